//! The machine that code is generated for.

use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use logoc_ir::passes::Level;
use std::sync::OnceLock;

/// Generated code gains nothing from these, and without them an executable starts at once on more machines.
const UNWANTED: [&str; 5] =
    ["has_avx512bitalg", "has_avx512dq", "has_avx512f", "has_avx512vbmi", "has_avx512vl"];

pub struct Machine {
    pub isa: OwnedTargetIsa,
    /// The processor features that its code may use.
    pub features: Vec<String>,
}

/// It is described only once, since a run may compile and load many small pieces of code.
pub fn this_machine(level: Level) -> Result<&'static Machine, String> {
    static MACHINES: [OnceLock<Result<Machine, String>>; 2] = [const { OnceLock::new() }; 2];
    let machine = MACHINES[usize::from(level == Level::Full)].get_or_init(|| {
        let isa = describe(level, false)?;
        let enabled = isa.isa_flags().into_iter().filter(|flag| flag.as_bool() == Some(true));
        let features = enabled.filter_map(|flag| flag.name.strip_prefix("has_").map(str::to_owned)).collect();
        Ok(Machine { isa, features })
    });
    machine.as_ref().map_err(String::clone)
}

/// A linker wants to leave code as it is, where our loader writes addresses into it.
pub fn for_objects(level: Level) -> Result<OwnedTargetIsa, String> {
    describe(level, true)
}

fn describe(level: Level, is_position_independent: bool) -> Result<OwnedTargetIsa, String> {
    let mut flags = settings::builder();
    let choices = [
        ("opt_level", if level == Level::Full { "speed" } else { "none" }),
        ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
        ("is_pic", if is_position_independent { "true" } else { "false" }),
        // Tail calls, profilers and `logoc_os::unwind` need these.
        ("preserve_frame_pointers", "true"),
        ("unwind_info", "false"),
    ];
    for (name, value) in choices {
        flags.set(name, value).map_err(|error| error.to_string())?;
    }
    let mut machine =
        cranelift_native::builder().map_err(|reason| format!("this processor is not supported: {reason}"))?;
    for feature in UNWANTED {
        // Other architectures have no such setting.
        _ = machine.set(feature, "false");
    }
    machine.finish(settings::Flags::new(flags)).map_err(|error| error.to_string())
}
