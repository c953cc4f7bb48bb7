//! The journal and manifest of an interrupted experiment, changed and then resumed.

#![no_main]

use std::fs;
use std::path::Path;

use logoc_formats::Literal;
use logoc_lab::{Axis, Kind, Measuring, Opened, Origin, Output, Plan, Study, Sweep, Values};

fn open(folder: &Path, resume: bool) -> logoc_lab::Result<Opened> {
    let axis =
        Axis { name: "rain".to_owned(), values: Values::Listed([1.0, 2.0].map(Literal::Number).to_vec()) };
    let study = Study {
        model: "farm.nlogo".to_owned(),
        name: "rain".to_owned(),
        started: "today".to_owned(),
        world: [0, 1, 0, 1],
        plan: Plan::new(vec![axis], &[], 2, true, |_| Ok(Literal::Nobody)).unwrap(),
        metrics: vec!["ticks".to_owned()],
        measuring: Measuring::Every(1),
        step_limit: Some(2),
        base_seed: 1,
        seed_was_drawn: false,
        model_digest: String::new(),
        experiment_digest: String::new(),
        shard: None,
        only_run: None,
    };
    let kinds = [Kind::Table, Kind::Tidy, Kind::Spreadsheet, Kind::Lists, Kind::Stats];
    let outputs = kinds.map(|kind| Output { kind, path: folder.join(format!("{kind:?}")) });
    Sweep::open(study, Origin::default(), outputs.to_vec(), resume, false, std::sync::Arc::new(logoc_core::host::Headless))
}

/// Frames with right checksums, without which nothing would get past the first check. Each is spelled as a tag, a
/// run, a length and the body.
fn frames(mut spelled: &[u8]) -> Vec<u8> {
    let mut frames = Vec::new();
    while let [tag, run, length, rest @ ..] = spelled {
        let body;
        (body, spelled) = rest.split_at(rest.len().min(usize::from(*length)));
        let frame =
            [&(body.len() as u32).to_le_bytes()[..], &[*tag], &u64::from(*run).to_le_bytes(), body].concat();
        frames.extend(crc32fast::hash(&frame).to_le_bytes().into_iter().chain(frame));
    }
    frames
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [change, high, low, rest @ ..] = bytes else { return };
    let folder = tempfile::tempdir().unwrap();
    drop(open(folder.path(), false).unwrap());
    let path = folder.path().join(if change % 4 == 0 { "Table.manifest.json" } else { "Table.journal" });
    let mut contents = fs::read(&path).unwrap();
    if change % 4 < 2 {
        let start = usize::from(u16::from_be_bytes([*high, *low])) % contents.len();
        contents.splice(start..contents.len().min(start + usize::from(change / 4)), rest.iter().copied());
    } else {
        contents.extend(frames(rest));
    }
    fs::write(&path, contents).unwrap();
    if let Ok(Opened::Ready(sweep)) = open(folder.path(), true) {
        let _ = sweep.close(true);
    }
});
