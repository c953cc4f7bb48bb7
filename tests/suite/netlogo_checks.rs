//! The NetLogo front end, from a file's text to the checked tree.

use std::fs;
use std::path::Path;

use logoc_formats::Literal;
use logoc_frontend::netlogo::{Fragment, Program, Project, shape};
use logoc_syntax::limits::{ANONYMOUS_NESTING, NESTING, REPORTED_ERRORS};
use logoc_syntax::{Diagnostic, Sources};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::support::{Folder, repository};

fn check(name: &str, text: &str) -> Result<Program, Vec<Diagnostic>> {
    let mut sources = Sources::default();
    let project = Project::from_text(Path::new(name), text, &mut sources, &mut |_, _| Ok(Vec::new()))?;
    Program::check(&project, &sources)
}

fn errors(name: &str, text: &str) -> Vec<String> {
    check(name, text).err().unwrap_or_default().into_iter().map(|error| error.message).collect()
}

fn widgets_model() -> String {
    fs::read_to_string(repository("tests/programs/model-files/widgets.nlogo")).unwrap()
}

/// Runs `logoc check` on the first of some files, and gives its status and standard error.
fn check_files(files: &[(&str, &str)]) -> (Option<i32>, String) {
    let folder = Folder::new();
    files.iter().for_each(|(name, text)| fs::write(folder.path(name), text).unwrap());
    let ran = folder.logoc(&["check", files[0].0]);
    (ran.status, ran.errors)
}

#[test]
fn errors_are_in_netlogos_words() {
    for line in include_str!("netlogo_errors.tsv").lines().skip(1) {
        let (code, expected) = line.split_once('\t').unwrap();
        assert_eq!(errors("a.nls", code).first().map_or("ok", String::as_str), expected, "{code}");
    }
}

#[test]
fn several_errors_come_at_once_with_near_names() {
    let code = "turtles-own [ energy ]\nto a\n  fd energey\n  rt \"left\"\nend\nto b\n  fd 1 sprout 1\nend\n";
    let (status, errors) = check_files(&[("farm.nls", code)]);
    assert_eq!(status, Some(2));
    for piece in ["farm.nls:3:6", "did you mean `energy`?", "farm.nls:4:6", "farm.nls:7:8"] {
        assert!(errors.contains(piece), "{piece} is not in {errors}");
    }
}

#[test]
fn errors_are_limited_in_number() {
    let code: String = (0..100).map(|number| format!("print missing-{number}\n")).collect();
    assert_eq!(errors("a.nls", &format!("to f {code} end")).len(), REPORTED_ERRORS);
}

#[test]
fn nesting_is_limited_in_every_form() {
    let forms = [("(", ")"), ("[", "]"), ("abs ", ""), ("", " + 1"), ("[ ", " ] of turtles")];
    let nested = |(open, close): (&str, &str), depth: usize| {
        check_files(&[("a.nls", &format!("to f print {}1{} end", open.repeat(depth), close.repeat(depth)))])
    };
    for form in forms {
        assert_eq!(nested(form, NESTING / 4), (Some(0), String::new()), "{form:?}");
        let (status, errors) = nested(form, 200_000);
        assert!(
            status == Some(2) && errors.contains("levels deep") && errors.len() < 1000,
            "{form:?}: {errors}"
        );
    }
    assert_eq!(nested(("(", ")"), NESTING - 1).0, Some(0));
    assert_eq!(nested(("(", ")"), NESTING).0, Some(2));
    assert_eq!(nested(("[ -> ", " ]"), ANONYMOUS_NESTING).0, Some(0));
    assert_eq!(nested(("[ -> ", " ]"), ANONYMOUS_NESTING + 1).0, Some(2));
}

#[test]
fn a_cycle_of_includes_is_refused() {
    let (status, errors) = check_files(&[
        ("a.nls", "__includes [ \"b.nls\" \"c.nls\" ]"),
        ("b.nls", "__includes [ \"c.nls\" ]"),
        ("c.nls", "\n__includes [ \"B.nls\" ]"),
    ]);
    assert!(status == Some(2) && errors.contains("cycle") && errors.contains("c.nls:2:"), "{errors}");
}

#[test]
fn a_source_over_the_size_limit_is_refused() {
    let folder = Folder::new();
    fs::File::create(folder.path("a.nls")).unwrap().set_len(logoc_formats::limits::SOURCE_BYTES + 1).unwrap();
    let ran = folder.logoc(&["check", "a.nls"]);
    assert!(ran.status == Some(2) && ran.errors.contains("limit of 64 MiB"), "{ran:?}");
}

#[test]
fn files_that_cannot_run_are_called_what_they_are() {
    let model = widgets_model();
    let cases = [
        (String::new(), "is empty"),
        ("to f end".to_owned(), "belongs in a .nls file"),
        (model.replace("NetLogo 6.4.0", "NetLogo 3D 6.4.0"), "3D"),
        (model.replace("NetLogo 6.4.0", "NetLogo 3.1.5"), "NetLogo 3.1.5"),
        (model.replace("140.5", "much"), "a number was expected"),
        (format!("extensions [ gis ]\n{model}"), "Can't find extension: gis"),
        ("<?xml version=\"1.0\"?>\n<model version=\"NetLogo 7.0.0\"><code>".to_owned(), "cut off"),
    ];
    for (text, cause) in cases {
        let errors = errors("a.nlogo", &text);
        assert!(errors.iter().any(|error| error.contains(cause)), "{cause} is not in {errors:?}");
    }
}

#[test]
fn a_model_cut_off_anywhere_before_its_last_shape_is_refused() {
    let model = widgets_model();
    for end in 0..=model.rfind("link direction").unwrap() {
        assert!(check("a.nlogo", &model[..end]).is_err(), "cut at {end}");
    }
}

#[test]
fn space_added_to_every_line_changes_nothing() {
    let [clean, padded] =
        ["\n", " \n"].map(|ending| check("a.nlogo", &widgets_model().replace('\n', ending)));
    assert_eq!(clean.ok().unwrap().model, padded.ok().unwrap().model);
}

#[test]
fn bare_code_gets_the_usual_shapes() {
    let model = check("a.nls", "").ok().unwrap().model;
    assert_eq!((model.turtle_shapes.len(), model.link_shapes.len()), (38, 1));
    assert!(model.turtle_shapes.iter().all(|shape| !shape.elements.is_empty()));
}

#[test]
fn a_local_that_netlogo_ignores_gets_a_warning() {
    let program =
        check("a.nls", "breed [ mice mouse ] to f let mice-here 1 print mice-here end").ok().unwrap();
    assert!(program.warnings[0].message.contains("MICE-HERE goes on meaning the breed reporter"));
}

#[test]
fn a_shape_leaves_out_only_the_literals_that_a_variable_can_stand_for() {
    let hidden = |text: &str| shape(text, None).literals;
    assert_eq!(shape("set x 1 print \"a\"", None).key, shape("set x 2.5 print \"\"", None).key);
    assert_ne!(shape("print 1", None).key, shape("print \"1\"", None).key);
    assert_eq!(hidden("if x [ print item 2 [7 [8] 9] ]"), [Literal::Number(2.0)]);
    for text in [
        "print [ x -> x + 1 ]",
        "fd 0.5",
        "print count turtles < 2.5",
        "print 1 / 0",
        "print __block [ a 1 ]",
    ] {
        assert_eq!(hidden(text), [], "{text}");
    }

    let (program, mut sources) = (check("a.nls", "").ok().unwrap(), Sources::default());
    let file = sources.add("run", "print (word a 1 \"b\" [2])");
    let (text, inputs) = (&sources[file].text, &["a".to_owned()]);
    let check =
        |holes| program.check_fragment(&sources, file, &Fragment { inputs, holes, ..Fragment::COMMANDS });
    let (loose, checked) = (shape(text, None), shape(text, Some(&check(&[]).unwrap())));
    assert_eq!(check(&loose.holes).unwrap().inputs, 3);
    assert_eq!(check(&checked.holes).unwrap().inputs, 4);
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn the_printed_text_of_a_list_reads_back_as_the_list(numbers: Vec<i32>, text: String) {
        let mut written = format!("[{numbers:?} ").replace(',', "");
        logoc_formats::spelling::write_string(&mut written, &text);
        let numbers = Literal::List(numbers.into_iter().map(|number| Literal::Number(number.into())).collect());
        let read = logoc_syntax::netlogo::parse_literal(&(written + "]"));
        prop_assert_eq!(read, Ok(Literal::List(vec![numbers, Literal::Text(text)])));
    }
}

#[test]
fn ten_times_the_locals_make_about_ten_times_the_code() {
    let folder = Folder::new();
    let size = |count: usize| {
        let lets: String = (0..count).map(|index| format!("let list-{index} range random 3\n")).collect();
        let uses: String = (0..count).map(|index| format!("print sum list-{index}\n")).collect();
        folder.write("a.nls", format!("to f {lets} {uses} end"));
        folder.logoc(&["run", "a.nls", "-e", "f", "--emit", "clif"]).succeeds().lines().count()
    };
    assert!(size(400) < 20 * size(40));
}
