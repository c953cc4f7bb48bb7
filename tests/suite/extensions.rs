//! The extensions' files, as they were stored and as people save them.

use crate::support::{Folder, repository};

#[test]
fn the_stored_objects_open_and_are_exported_alike() {
    let (folder, stored) = (Folder::new(), repository("tests/stored/objects-0.1.csv"));
    let model = repository("tests/programs/extensions/exported.nls");
    let steps = format!("import-world {stored:?} print table:get table:get alias \"self\" [1 2]");
    let ran = folder.logoc(&["run", model.to_str().unwrap(), "-e", &steps, "--export-world", "out.csv"]);
    assert_eq!(ran.succeeds(), "true\n");
    let body = |export: &str| export.split_once("\n\n").unwrap().1.to_owned();
    assert_eq!(body(&folder.read("out.csv")), body(&std::fs::read_to_string(stored).unwrap()));
}

#[test]
fn data_files_read_alike_in_any_encoding() {
    let folder = Folder::new();
    folder.write("model.nls", "extensions [CSV Table NW]");
    let files = [
        ("Data.csv", "café,1\n\"a\nb\",2\n"),
        ("Data.json", "{\"café\":\n1}\n"),
        ("Data.gdf", "nodedef> name,label\n1,café\n"),
        ("Data.gml", "graph [\nnode [ id 1 label \"café\" ]\n]\n"),
    ];
    let savers: [fn(&str) -> Vec<u8>; 3] = [
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.replace('\n', "\r").chars().map(|character| character as u8).collect(),
    ];
    let steps = r#"write csv:from-file "data.csv" type table:from-json-file ".\\data.json"
        foreach ["DATA.GDF" "data.gml"] [ name -> nw:load name turtles links [ write label ] ]"#;
    for save in savers {
        files.iter().for_each(|(name, text)| folder.write(name, save(text)));
        assert_eq!(
            folder.logoc(&["run", "model.nls", "-e", steps]).succeeds(),
            r#" [["café" 1] ["a\nb" 2]]{{table: [["café" 1]]}} "café" "café""#
        );
    }
}
