//! Saved dictionaries and databases.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    for kind in ["dictionary", "database"] {
        let _ = logoc_core::containers::file::entries(text, kind);
    }
});
