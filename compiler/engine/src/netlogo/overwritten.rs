//! Noticing that `setup` has undone what a run was given, so that runs which should differ do not.

use logoc_core::file_log::FileLog;
use logoc_core::{Outcome, Value};
use logoc_lab::Warning;
use logoc_netlogo::import::RestoredGenerator;
use logoc_world::World;

/// The globals that a run was given, as they were before `setup`.
pub struct Given(Vec<(usize, Value)>);

impl Given {
    pub fn before_setup(world: &mut World, globals: impl Iterator<Item = usize>) -> Given {
        // The log tells a world that the run exported itself from one that all runs share.
        world.context.state::<FileLog>();
        world.context.state::<RestoredGenerator>().0 = None;
        Given(globals.map(|index| (index, world.context.globals[index].clone())).collect())
    }

    /// A warning for each global that has another value now.
    pub fn overwritten(&self, world: &World) -> Vec<Warning> {
        let warn = |(index, given): &(usize, Value)| {
            let (global, now) = (&world.schema().globals[*index], &world.context.globals[*index]);
            (!world.equal(given, now)).then(|| {
                let mut warning = changed(&global.name, &excerpt(world, given), &excerpt(world, now));
                if global.setting.is_none() && now.as_number() == Some(0.0) {
                    warning.text += "  = help: `clear-all` zeroes a global that has no widget\n";
                }
                warning
            })
        };
        self.0.iter().filter_map(warn).collect()
    }
}

fn excerpt(world: &World, value: &Value) -> String {
    let text = world.readable(value);
    text.char_indices().nth(80).map(|(end, _)| format!("{}...", &text[..end])).unwrap_or(text)
}

pub fn changed(name: &str, given: &str, now: &str) -> Warning {
    let text = format!("warning: setup overwrites {name}: it was given {given}, and is {now} afterwards\n");
    Warning { about: format!("variable {name}"), text }
}

/// A warning if the run goes on with a generator from a file.
pub fn restored_generator(world: &World) -> Option<Warning> {
    let file = world.context.existing_state::<RestoredGenerator>()?.0.as_ref()?;
    let text = format!(
        "warning: setup restores the random generator saved in {file}, so runs with different seeds are the same run\n  \
         = help: keep the seed with `let seed random 2147483647` before `import-world`, and `random-seed seed` after it\n"
    );
    Some(Warning { about: "the random generator".to_owned(), text })
}

/// Warns of what the `setup` of a lone run has undone.
pub fn tell_of_job(world: &mut World, given: &Given, is_seeded: bool) -> Outcome {
    let mut warnings = given.overwritten(world);
    warnings.dedup();
    warnings.extend(restored_generator(world).filter(|_| is_seeded));
    warnings.iter().try_for_each(|warning| world.context.console.note(warning.text.trim_end()))
}
