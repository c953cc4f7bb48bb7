//! The machine that code is generated for.

use cranelift_codegen::isa::{OwnedTargetIsa, TargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use logoc_ir::passes::Level;

/// Generated code gains nothing from these, and without them an executable starts at once on more machines.
const UNWANTED: [&str; 5] =
    ["has_avx512bitalg", "has_avx512dq", "has_avx512f", "has_avx512vbmi", "has_avx512vl"];

pub fn this_machine(level: Level) -> Result<OwnedTargetIsa, String> {
    let mut flags = settings::builder();
    let choices = [
        ("opt_level", if level == Level::Full { "speed" } else { "none" }),
        ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
        // Tail calls and profilers need these.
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

/// The processor features that code for this machine may use.
pub fn features(machine: &dyn TargetIsa) -> Vec<String> {
    let enabled = machine.isa_flags().into_iter().filter(|flag| flag.as_bool() == Some(true));
    enabled.filter_map(|flag| flag.name.strip_prefix("has_").map(str::to_owned)).collect()
}
