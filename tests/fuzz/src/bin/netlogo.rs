//! NetLogo code, through to verified IR.

#![no_main]

use logoc_core::Types;
use logoc_frontend::netlogo::shape;
use logoc_frontend::netlogo::lower::{Options, Root, lower};

libfuzzer_sys::fuzz_target!(|text: &str| logoc_fuzz::on_large_stack(|| {
    shape(text, None);
    let Some((program, sources)) = logoc_fuzz::check_model("fuzz.nls", text) else { return };
    let roots = program.procedures.iter().map(|code| Root {
        name: format!("root {}", code.name),
        title: code.name.clone(),
        code,
        inputs: &[],
        asker: Types::NOBODY,
        is_anonymous: false,
    });
    let options = Options { inline_primitives: true, ..Options::default() };
    logoc_fuzz::optimise(lower(&program, &sources, &roots.collect::<Vec<_>>(), options));
}));
