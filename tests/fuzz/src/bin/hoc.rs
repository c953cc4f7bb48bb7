//! HOC code, through to verified IR.

#![no_main]

use logoc_frontend::hoc::{Input, compile};
use logoc_syntax::Sources;

libfuzzer_sys::fuzz_target!(|text: &str| logoc_fuzz::on_large_stack(|| {
    // The compiler reads the files that these name, and fuzzing must stay away from the machine's files.
    if ["load_file", "xopen"].iter().any(|word| text.contains(word)) {
        return;
    }
    let mut sources = Sources::default();
    let file = sources.add("fuzz.hoc", text);
    match compile(Input::Files(&[file]), &Default::default(), None, &mut sources) {
        Ok(unit) => logoc_fuzz::optimise(unit.module),
        Err(error) => logoc_fuzz::render(&[error], &sources),
    }
}));
