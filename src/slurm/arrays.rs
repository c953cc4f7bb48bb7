//! Sharing shards among as many job arrays as Slurm's limit on one array calls for.

/// The highest task number under Slurm's default `MaxArraySize`.
pub const USUAL_TASKS: u64 = 1000;

/// Its task `t`, from 1, does shard `offset + t`.
pub struct Array {
    pub offset: u64,
    tasks: u64,
    throttle: Option<u64>,
}

impl Array {
    pub fn all(shards: u64, most_tasks: u64, throttle: Option<u64>) -> Vec<Array> {
        let array = |offset| Array { offset, tasks: most_tasks.min(shards - offset), throttle };
        (0..shards).step_by(most_tasks as usize).map(array).collect()
    }

    pub fn range_flag(&self) -> String {
        let throttle = self.throttle.map_or(String::new(), |most| format!("%{most}"));
        format!("--array=1-{}{throttle}", self.tasks)
    }

    /// What sbatch needs beside the script, which describes the first array.
    pub fn flags(&self, keeps_log: bool) -> Vec<String> {
        let log = (self.offset > 0 && !keeps_log).then(|| format!("--output={}+%a.log", self.offset));
        [self.range_flag()].into_iter().chain(log).collect()
    }
}
