//! How much memory there is to be had.

use std::path::Path;

/// What all runs together may hold: a safe share of the machine, the control group or the address space.
pub fn ceiling() -> usize {
    // SAFETY: these calls only read settings.
    let [pages, page_size] =
        unsafe { [libc::sysconf(libc::_SC_PHYS_PAGES), libc::sysconf(libc::_SC_PAGESIZE)] };
    let physical = (pages as usize).saturating_mul(page_size as usize);
    (physical.min(control_group_limit()) / 4 * 3).min(address_space_for_runs())
}

/// Stacks and the allocator's reserves take address space too, and a run that copies a value needs it twice.
pub fn address_space_for_runs() -> usize {
    address_space().map_or(usize::MAX, |space| space / 3)
}

/// How many more stacks of this size can be afforded; at least one.
pub fn room_for(stack: usize) -> usize {
    /// For the program's own code, the compiler and the first thread.
    const SET_ASIDE: usize = 256 << 20;
    address_space().map_or(usize::MAX, |space| (space.saturating_sub(SET_ASIDE) / 3 / stack).max(1))
}

/// The lower of `ulimit -v` and `ulimit -d`, if either is set. Both count stacks and reserves that are never used.
pub fn address_space() -> Option<usize> {
    let limits = [libc::RLIMIT_AS, libc::RLIMIT_DATA].map(|resource| {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
        // SAFETY: the call only fills in a structure that is ours.
        unsafe { libc::getrlimit(resource, &mut limit) };
        limit.rlim_cur
    });
    limits.into_iter().filter(|&limit| limit != libc::RLIM_INFINITY).min().map(|limit| limit as usize)
}

/// The memory that the process has really touched, apart from files, or 0 if the system does not say.
pub fn resident() -> usize {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let line = status.lines().find_map(|line| line.strip_prefix("RssAnon:"));
    line.and_then(|line| line.trim().strip_suffix(" kB")?.parse::<usize>().ok()).unwrap_or(0) << 10
}

/// The tightest limit of this process's control group and its ancestors, in either version's layout.
fn control_group_limit() -> usize {
    let groups = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let groups = groups.lines().filter_map(|line| line.split_once(":/")).map(|(_, group)| Path::new(group));
    let root = Path::new("/sys/fs/cgroup");
    let files = groups.flat_map(Path::ancestors).flat_map(|group| {
        [root.join(group).join("memory.max"), root.join("memory").join(group).join("memory.limit_in_bytes")]
    });
    files
        .filter_map(|file| std::fs::read_to_string(file).ok()?.trim().parse().ok())
        .min()
        .unwrap_or(usize::MAX)
}
