//! Any bytes as a `.nlogo` or `.nlogox` file, through to the checked model.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| logoc_fuzz::on_large_stack(|| {
    if let Ok(text) = logoc_formats::text::decode_source(bytes) {
        logoc_fuzz::check_model("fuzz.nlogo", &text);
    }
}));
