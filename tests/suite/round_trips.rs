//! What is written out must come back the same, and damaged text must never cause a panic.

use std::fs;
use std::sync::Arc;

use logoc_core::{Value, number};
use logoc_formats::Literal;
use logoc_formats::model::{Dimensions, Global, Model};
use logoc_netlogo::{export, import, literal};
use logoc_world::{Style, World};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::{Folder, repository};

fn world() -> Box<World> {
    let mut model = Model::default();
    model.view.dimensions =
        Dimensions { min_pxcor: 0, max_pxcor: 1, min_pycor: 0, max_pycor: 0, ..Default::default() };
    model.schema.globals.push(Global { name: "kept".to_owned(), setting: None });
    World::new(Arc::new(model)).unwrap()
}

fn numbers() -> impl Strategy<Value = f64> {
    let any_finite = any::<u64>().prop_map(f64::from_bits).prop_filter("finite", |number| number.is_finite());
    prop_oneof![any_finite, -1e9..1e9, any::<i64>().prop_map(|integer| integer as f64)]
}

fn literals() -> impl Strategy<Value = Literal> {
    let characters = prop::sample::select("a,; \"\\\n\r\t[]{}é😀".chars().collect::<Vec<_>>());
    let leaf = prop_oneof![
        numbers().prop_map(Literal::Number),
        any::<bool>().prop_map(Literal::Boolean),
        Just(Literal::Nobody),
        prop::collection::vec(characters, 0..8).prop_map(|text| Literal::Text(text.into_iter().collect())),
    ];
    leaf.prop_recursive(4, 24, 5, |inner| prop::collection::vec(inner, 0..5).prop_map(Literal::List))
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn printed_numbers_parse_to_themselves(value in numbers()) {
        prop_assert_eq!(number::to_string(value).parse(), Ok(value));
    }

    #[test]
    fn written_values_are_read_back(literal in literals()) {
        let (mut world, value, mut text) = (world(), Value::from(&literal), String::new());
        world.write_value(&mut text, &value, Style::Readable).unwrap();
        let read = literal::read(&mut world, &text).unwrap();
        prop_assert!(world.equal(&value, &read), "{text}");
    }

    #[test]
    fn exported_values_and_draws_are_imported(literal in literals(), draws in 0..1300) {
        let (mut before, mut after, folder) = (world(), world(), Folder::new());
        before.context.globals[0] = Value::from(&literal);
        (0..draws).for_each(|_| _ = before.context.generator.word());
        export::save_world(&mut before, &folder.path("world.csv")).unwrap();
        let text = fs::read_to_string(folder.path("world.csv")).unwrap();
        prop_assert!(import::restore(&mut after, "world.csv", &text).unwrap().is_empty());
        prop_assert!(after.equal(&before.context.globals[0], &after.context.globals[0]));
        prop_assert_eq!(after.context.generator.word(), before.context.generator.word());
    }

    #[test]
    fn a_damaged_world_is_imported_or_refused_by_name(
        cell in any::<prop::sample::Index>(),
        damage in prop::sample::select(&["", "\"", "-1", "1e300", "\n", "{turtle 9}", "{link 0 0}", "[[", "{patches 1}"][..]),
    ) {
        let stored = fs::read_to_string(repository("tests/stored/world-0.1.csv")).unwrap();
        let mut cells: Vec<&str> = stored.split(',').collect();
        *cell.get_mut(&mut cells) = damage;
        if let Err(failure) = import::restore(&mut world(), "world.csv", &cells.join(",")) {
            prop_assert!(literal::message_of(failure).contains("world.csv"));
        }
    }
}

fn without_header(export: &str) -> &str {
    export.split_once("\n\n").unwrap().1
}

fn import_and_export(text: &str) -> (crate::support::Ran, String) {
    let (folder, model) = (Folder::new(), repository("tests/programs/dictionary/world.nlogo"));
    fs::write(folder.path("in.csv"), text).unwrap();
    let import = format!("import-world {:?}", folder.path("in.csv"));
    let ran = folder.logoc(&["run", model.to_str().unwrap(), "-e", &import, "--export-world", "out.csv"]);
    (ran, fs::read_to_string(folder.path("out.csv")).unwrap_or_default())
}

#[test]
fn the_stored_world_opens_even_after_a_spreadsheet_has_saved_it() {
    let stored = fs::read_to_string(repository("tests/stored/world-0.1.csv")).unwrap();
    let padded = format!("\u{feff}{}", stored.replace("\"true\"", "TRUE").replace('\n', ",,,\r\n"));
    for text in [&stored, &padded] {
        let (ran, exported) = import_and_export(text);
        assert_eq!((ran.status, ran.errors.as_str()), (Some(0), ""));
        assert_eq!(without_header(&exported), without_header(&stored));
    }
}

#[test]
fn what_the_model_lacks_is_named_once_and_left_out() {
    let stored = fs::read_to_string(repository("tests/stored/world-0.1.csv")).unwrap();
    let (ran, exported) = import_and_export(&stored.replace("\"notes\"", "\"memos\"").replace("box", "hat"));
    assert_eq!((ran.status, ran.errors.lines().count()), (Some(0), 2), "{ran:?}");
    assert!(ran.errors.contains("patch variable memos") && ran.errors.contains("\"hat\" is not"), "{ran:?}");
    assert!(exported.contains("\"33.3\""));
}

#[test]
fn a_world_that_is_cut_off_says_where() {
    let stored = fs::read_to_string(repository("tests/stored/world-0.1.csv")).unwrap();
    let kept = &stored[..stored.find("\"33.3\"").unwrap()];
    let (ran, _) = import_and_export(kept);
    assert_eq!(ran.status, Some(1));
    assert!(
        ran.errors.contains(&format!("in.csv, line {}: this row has 3 cells", kept.lines().count())),
        "{ran:?}"
    );
}
