//! Random models must give the same output, errors and world however they are compiled and run.
//!
//! `DIFFERENTIAL=100..5000` chooses the seeds, for a long run or to repeat one.

mod models;

use std::fs;

use crate::support::Folder;

const SETTINGS: [[&str; 4]; 3] = [
    ["--opt-level", "0", "--threads", "1"],
    ["--opt-level", "2", "--threads", "1"],
    ["--opt-level", "2", "--threads", "2"],
];

/// What a run printed, its errors and status, and its world without the time stamp.
fn observe(folder: &Folder, steps: &[String], setting: [&str; 4]) -> [String; 3] {
    let mut arguments = vec!["run", "model.nls", "--seed", "1", "--keep-going"];
    arguments.extend(setting);
    // The last step succeeds whatever came before it, so the world is always written.
    let steps = steps.iter().map(String::as_str).chain(["print \"end\""]);
    arguments.extend(steps.flat_map(|step| ["-e", step]).chain(["--export-world", "world.csv"]));
    let ran = folder.logoc(&arguments);
    assert!(matches!(ran.status, Some(0 | 1)) && ran.output.ends_with("end\n"), "{setting:?} {ran:#?}");
    let world = fs::read_to_string(folder.path("world.csv")).unwrap();
    [
        ran.output,
        format!("{}status {:?}", ran.errors, ran.status),
        world.split_once("\n\n").unwrap().1.to_owned(),
    ]
}

#[test]
fn random_models_agree() {
    let chosen = std::env::var("DIFFERENTIAL").unwrap_or_else(|_| "0..8".to_owned());
    let (first, end) = chosen.split_once("..").expect("DIFFERENTIAL is a range, such as 0..100");
    for seed in first.parse().unwrap()..end.parse().unwrap() {
        let (folder, (source, steps)) = (Folder::new(), models::generate(seed));
        fs::write(folder.path("model.nls"), &source).unwrap();
        // Shown only if the test fails.
        let story = format!("seed {seed}\n{source}\nsteps: {steps:#?}");
        let observed = std::panic::catch_unwind(|| SETTINGS.map(|setting| observe(&folder, &steps, setting)));
        let [plain, others @ ..] = observed.unwrap_or_else(|_| panic!("{story}"));
        for (expected, found) in others.iter().flat_map(|other| plain.iter().zip(other)) {
            let difference = expected.lines().zip(found.lines()).find(|(one, other)| one != other);
            assert!(expected == found, "{story}\nfirst difference: {difference:.300?}");
        }
    }
}
