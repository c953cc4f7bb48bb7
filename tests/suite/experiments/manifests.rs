//! What the manifest says a study was made from, and what is done when that changes.

use serde_json::json;

use super::{experiment, manifest};
use crate::support::Folder;

#[test]
fn the_command_and_its_values_are_recorded() {
    let folder = Folder::with_model();
    experiment(&folder, "--set DENSITY=7.5 --set gusts?=true --set 'place=a b' --ticks 0 --tidy t.csv")
        .succeeds();
    let manifest = manifest(&folder, "t.csv");
    assert_eq!(manifest["settings"], json!({ "density": 7.5, "gusts?": true, "place": "a b" }));
    let words = manifest["command"].as_array().unwrap().iter().map(|word| word.as_str().unwrap());
    assert_eq!(
        words.collect::<Vec<_>>().join("|"),
        "logoc|experiment|--model|heath.nlogo|--set|DENSITY=7.5|--set|gusts?=true|--set|place=a b|--ticks|0|--tidy|t.csv"
    );
}

#[test]
fn every_way_of_reading_data_is_hashed() {
    let folder = Folder::new();
    let model = r#"extensions [ csv table ]
    to setup
      import-world "world.csv" import-pcolors "view.png"
      file-open "DATA\\rain.txt" let rain file-read
      let rows csv:from-file "rows.csv" let keys table:from-json-file "keys.json"
      let own (word "own-" behaviorspace-run-number) csv:to-file own rows set rows csv:from-file own
    end"#;
    folder.shell("mkdir -p m/data; cd m; echo 1 >data/rain.txt; echo 2 >rows.csv; echo {} >keys.json; echo 3 >first").succeeds();
    folder.write("m/m.nls", model);
    folder.write("e.xml", r#"<experiments><experiment repetitions="3"><preExperiment>file-open "first" print file-read</preExperiment>
      <setup>setup</setup><go>stop</go></experiment></experiments>"#);
    folder.shell("logoc run m/m.nls -e ca --export-world m/world.csv --export-view m/view.png").succeeds();
    folder.shell("logoc experiment --model m/m.nls --setup-file e.xml --tidy t.csv").succeeds();
    let line = |data: &serde_json::Value| {
        format!("{}  {}\n", data["sha256"].as_str().unwrap(), data["file"].as_str().unwrap())
    };
    let listed: String =
        manifest(&folder, "t.csv")["data_files"].as_array().unwrap().iter().map(line).collect();
    let sums = folder.shell("cd m; sha256sum data/rain.txt first keys.json rows.csv view.png world.csv");
    assert_eq!(listed, sums.succeeds());
}

/// Reads `rain`, which is data, and `tally`, which each run makes longer.
const READER: &str = r#"--seed 1 --repetitions 2 --threads 1 --ticks 0 --metric burned --setup 'file-open "rain" set burned file-read
  file-open "tally" let n file-read file-close file-open "tally" file-print 1'"#;

#[test]
fn changed_data_is_not_mixed_in_by_resuming_or_merging() {
    let folder = Folder::with_model();
    let shard =
        |index: u8| experiment(&folder, &format!("{READER} --shard {index}/2 --table {index}.csv --resume"));
    folder.write("rain", "1");
    folder.write("tally", "1\n");
    shard(1).succeeds();
    folder.write("rain", "2");
    shard(1).fails(2, &["the data file rain has changed"]);
    // As if it had been killed, so that only the journal knows.
    folder.shell("mv 1.csv.manifest.json kept").succeeds();
    shard(1).fails(2, &["the data file rain has changed"]);
    shard(2).succeeds();
    folder
        .shell("mv kept 1.csv.manifest.json; logoc merge -o t.csv 1.csv 2.csv")
        .fails(2, &["different data from rain"]);

    folder.write("rain", "1");
    folder.shell("rm 2.csv*").succeeds();
    shard(1).succeeds();
    shard(2).succeeds();
    folder.shell("logoc merge -o t.csv 1.csv 2.csv").succeeds();
    let data = &manifest(&folder, "t.csv")["data_files"];
    assert_eq!([&data[0]["is_also_written"], &data[1]["is_also_written"]], [false, true]);
    assert!(data[2].is_null());
}
