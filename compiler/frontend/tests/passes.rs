//! What each pass does to the tiny programs in `tests/golden/PASS`, whose procedure `go` is compiled.
//!
//! `REFRESH=1 cargo test golden` writes the files again.

#![expect(clippy::disallowed_methods, reason = "a test may read the environment")]

use std::fs;
use std::path::{Path, PathBuf};

use logoc_core::Types;
use logoc_frontend::netlogo::lower::{Options, Root, lower};
use logoc_frontend::netlogo::{Program, Project};
use logoc_ir::Module;
use logoc_ir::passes::{self, Level};
use logoc_syntax::Sources;

fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

fn pass_names() -> Vec<&'static str> {
    let mut names: Vec<_> = passes::all(Level::Full).map(|pass| pass.name).collect();
    names.sort_unstable();
    names.dedup();
    names
}

fn programs_of(pass: &str) -> Vec<PathBuf> {
    let files = fs::read_dir(repository("tests/golden").join(pass)).into_iter().flatten();
    let paths = files.map(|file| file.unwrap().path());
    let programs: Vec<_> = paths.filter(|path| path.extension().is_some_and(|end| end == "nls")).collect();
    assert!(!programs.is_empty(), "{pass} has no program in tests/golden/{pass}");
    programs
}

fn module_of(path: &Path) -> Module {
    let mut sources = Sources::default();
    let project = Project::load(path, &mut sources, &mut |_, _| Ok(Vec::new()));
    let program = project.and_then(|project| Program::check(&project, &sources));
    let program = program.unwrap_or_else(|errors| panic!("{}", errors[0].render(&sources)));
    let code = program.procedures.iter().find(|code| code.name == "go").expect("the program has a `go`");
    let root = Root {
        name: "go".into(),
        title: "GO".into(),
        code,
        inputs: &[],
        asker: Types::NOBODY,
        is_anonymous: false,
    };
    lower(&program, &sources, &[root], Options { inline_primitives: true, ..Options::default() })
}

/// The module's text, without the variables that its code does not mention.
fn listing(module: &Module) -> String {
    let text = module.to_string();
    let (variables, code) = text.split_once("\n\n").unwrap();
    let is_mentioned = |line: &&str| code.split_whitespace().any(|word| line.contains(&format!(" {word}:")));
    let variables: String = variables.lines().filter(is_mentioned).map(|line| format!("{line}\n")).collect();
    format!("{variables}\n{code}").trim_start().to_owned()
}

/// The IR just before and just after the first run of a pass.
fn around(name: &str, program: &Path) -> [String; 2] {
    let mut module = module_of(program);
    passes::all(Level::Full).take_while(|pass| pass.name != name).for_each(|pass| pass.run(&mut module));
    let before = listing(&module);
    passes::all(Level::Full).find(|pass| pass.name == name).unwrap().run(&mut module);
    [before, listing(&module)]
}

#[test]
fn every_pass_does_what_its_golden_files_record() {
    for pass in pass_names() {
        for program in programs_of(pass) {
            let [before, after] = around(pass, &program);
            assert!(before != after, "{pass} does nothing to {}:\n{before}", program.display());
            for (ending, found) in [("before.ir", before), ("after.ir", after)] {
                let path = program.with_extension(ending);
                if std::env::var_os("REFRESH").is_some() {
                    fs::write(&path, &found).unwrap();
                }
                let recorded = fs::read_to_string(&path).unwrap_or_default();
                assert!(found == recorded, "{} is now:\n{found}", path.display());
            }
        }
    }
}

/// The two columns of the example that a pass's file opens with. The second begins under the word `after`.
fn example_of(pass: &str) -> [Vec<String>; 2] {
    let files = ["passes/?.rs", "agents/passes/?.rs", "agents/passes/?/mod.rs"];
    let read =
        |file: &&str| fs::read_to_string(repository("compiler/ir/src").join(file.replace('?', pass))).ok();
    let source = files.iter().find_map(read).unwrap_or_else(|| panic!("{pass} has no file of its name"));
    let header = source.lines().map_while(|line| line.strip_prefix("//!"));
    let mut lines = header.skip_while(|line| !line.split_whitespace().eq(["before", "after"]));
    let title = lines.next().unwrap_or_else(|| panic!("{pass} opens with no example"));
    let (mut columns, gutter) = ([Vec::new(), Vec::new()], title.find("after").unwrap());
    for line in lines.take_while(|line| line.trim() != "```") {
        let (left, right) = line.split_at(gutter.min(line.len()));
        for (column, cell) in columns.iter_mut().zip([left.trim(), right.trim()]) {
            column.extend((!cell.is_empty()).then(|| cell.to_owned()));
        }
    }
    columns
}

/// Pairs of a value's name in an example and in a listing.
type Names<'a> = Vec<(&'a str, &'a str)>;

/// Whether two lines are the same but for the numbers of values, which must correspond one to one.
/// A `..` stands for the rest of its line.
fn is_alike<'a>(wanted: &'a str, found: &'a str, names: &mut Names<'a>) -> bool {
    let words = |line: &'a str| line.split([' ', ':', '|', '(', ')', ',']).filter(|word| !word.is_empty());
    let is_value = |word: &str| word.strip_prefix('v').is_some_and(|number| number.parse::<u32>().is_ok());
    let (wanted, is_cut_short) = wanted.strip_suffix("..").map_or((wanted, false), |start| (start, true));
    let (shown, all) = (words(wanted).count(), words(found).count());
    (shown == all || is_cut_short && shown < all)
        && words(wanted).zip(words(found)).all(|(one, other)| {
            if !(is_value(one) && is_value(other)) {
                return one == other;
            }
            names.push((one, other));
            names.iter().all(|&(left, right)| (left == one) == (right == other))
        })
}

/// Whether the listing begins with the example's lines, where `..` stands for any number of lines.
fn begins_with<'a>(listing: &[&'a str], example: &'a [String], mut names: Names<'a>) -> bool {
    match (example, listing) {
        ([], _) => true,
        ([gap, rest @ ..], _) if gap == ".." => holds(listing, rest, &names),
        ([wanted, rest @ ..], [found, later @ ..]) => {
            is_alike(wanted, found, &mut names) && begins_with(later, rest, names)
        }
        (_, []) => false,
    }
}

fn holds<'a>(listing: &[&'a str], example: &'a [String], names: &Names<'a>) -> bool {
    (0..=listing.len()).any(|start| begins_with(&listing[start..], example, names.clone()))
}

#[test]
fn every_pass_opens_with_an_example_from_its_golden_files() {
    let shows = |listing: &str, example: &[String]| {
        holds(&Vec::from_iter(listing.lines().filter(|line| !line.is_empty())), example, &Names::new())
    };
    for pass in pass_names() {
        let [old, new] = example_of(pass);
        let is_its_source = |program: &PathBuf| {
            let [before, after] = around(pass, program);
            // Columns that would also fit the other way round show no change.
            shows(&before, &old) && shows(&after, &new) && !(shows(&after, &old) && shows(&before, &new))
        };
        assert!(programs_of(pass).iter().any(is_its_source), "no program of {pass} bears out its example");
    }
}
