//! An exported world. Whatever an import leaves behind, even a failed one, must export.

#![no_main]

use logoc_netlogo::{export, import};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (folder, mut world) = (tempfile::tempdir().unwrap(), logoc_fuzz::world());
    world.context.directory = folder.path().to_owned();
    std::fs::write(folder.path().join("in.csv"), bytes).unwrap();
    let _ = import::import_world(&mut world, "in.csv");
    let _ = export::save_world(&mut world, &folder.path().join("out.csv"));
});
