//! The reader behind `read-from-string` and `file-read`.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| logoc_fuzz::on_large_stack(|| {
    let _ = logoc_netlogo::literal::read(&mut logoc_fuzz::world(), text);
    let _ = logoc_syntax::netlogo::parse_literal(text);
}));
