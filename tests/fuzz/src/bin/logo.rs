//! Logo code in both dialects, through to verified IR.

#![no_main]

use logoc_frontend::logo::Program;
use logoc_logo::machine::workspace::Dialect;
use logoc_syntax::Sources;

libfuzzer_sys::fuzz_target!(|text: &str| logoc_fuzz::on_large_stack(|| {
    let mut sources = Sources::default();
    let file = sources.add("fuzz.logo", text);
    for dialect in [Dialect::Ucb, Dialect::TurtleSpaces] {
        let entries = logoc_syntax::logo::parse(file, text);
        match entries.and_then(|entries| Ok(Program::new(&entries, dialect)?.lower(&entries))) {
            Ok((module, _)) => logoc_fuzz::optimise(module),
            Err(error) => logoc_fuzz::render(&[error], &sources),
        }
    }
}));
