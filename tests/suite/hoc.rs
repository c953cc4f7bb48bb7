//! What HOC's programs in `tests/programs/hoc` cannot show: pictures, memory, limits, executables and experiments.

use std::fs;

use proptest::prelude::*;
use proptest::test_runner::{Config, TestRng, TestRunner};

use crate::support::{Folder, repository};

fn programs() -> Folder {
    Folder::copy_of(&repository("tests/programs/hoc"))
}

#[test]
fn each_graph_that_was_drawn_on_becomes_a_picture() {
    let folder = Folder::new();
    let program = "objref blank, g, v
        blank = new Graph()
        v = new Vector()
        for i = 1, 2 { g = new Graph()  v.indgen(0, i, 0.5).line(g, 0.5, 2, 1) }";
    folder.write("waves.hoc", program);
    folder.logoc(&["run", "waves.hoc"]).succeeds();
    let pictures = ["waves-graph.png", "waves-graph-2.png"].map(|name| fs::read(folder.path(name)).unwrap());
    assert!(pictures.iter().all(|picture| picture.starts_with(b"\x89PNG")) && pictures[0] != pictures[1]);
    assert!(!folder.has("waves-graph-3.png"));

    folder.logoc(&["run", "waves.hoc", "--export-view", "chosen.png"]).succeeds();
    assert_eq!(fs::read(folder.path("chosen.png")).unwrap(), pictures[0]);
}

#[test]
fn an_executable_needs_none_of_the_files_that_it_loads_by_a_literal_name() {
    let folder = programs();
    folder.write(
        "main.hoc",
        "loads = 0\n{ load_file(\"library/shapes.hoc\") }\nif (1) xopen(\"library/count.hoc\")\n",
    );
    let script = "logoc build main.hoc && rm -r library main.hoc && ./main -e 'objref s' -e 's = new Square(loads)' --report 's.surface()'";
    assert_eq!(folder.shell(script).succeeds(), "4\n");
}

#[test]
fn a_model_that_makes_and_drops_objects_for_ever_stays_flat_in_memory() {
    let folder = Folder::new().unchecked();
    let template = "begintemplate Bag
        objref numbers, inner
        strdef name
        double cells[50]
        proc init() { numbers = new Vector(500)  sprint(name, \"%200d\", $1)  if ($1) inner = new Bag(0) }
        endtemplate Bag";
    folder.write("bag.hoc", template);
    let model = "__includes [\"bag.hoc\"] turtles-own [bag]
        to churn [keep?] repeat 2000 [ crt 10 [ set bag bag:new 1 ] ask turtles [ if not keep? [ die ] ] ] end";
    folder.write("bags.nls", model);
    // Kept, these bags take some 350 MB, which shows that the bound can be felt.
    let run = |step: &str| folder.logoc(&["run", "bags.nls", "--max-memory", "24M", "-e", step]);
    run("repeat 5 [ churn false ]").succeeds();
    run("churn true").fails(1, &["memory"]);
}

#[test]
fn executing_ever_new_texts_stays_flat_in_memory() {
    let folder = Folder::new();
    let program =
        "strdef code, word\nfor i = 1, 3000 { sprint(code, \"word = \\\"%9000d\\\"\", i)  execute(code) }";
    folder.write("texts.hoc", program);
    folder.logoc(&["run", "texts.hoc", "--max-memory", "30M", "--opt-level", "0"]).succeeds();
}

#[test]
fn a_model_with_templates_gives_the_same_table_when_built_and_on_any_threads() {
    let folder = Folder::copy_of(&repository("examples"));
    let sweep = "--seed 1 --repetitions 4 --ticks 30 --metric 'sum [heading] of turtles'";
    let script = format!(
        "logoc experiment --model grazers.nlogo {sweep} --threads 1 --tidy one.csv &&
        logoc build grazers.nlogo && rm brain.hoc grazers.nlogo &&
        ./grazers experiment {sweep} --threads 3 --tidy three.csv"
    );
    folder.shell(&script).succeeds();
    assert_eq!(folder.read("one.csv").lines().count(), 5);
    assert_eq!(folder.read("one.csv"), folder.read("three.csv"));
}

#[test]
fn the_prompt_reads_whole_definitions_and_survives_errors() {
    let script = "printf 'func f() {\\nreturn $1 + 1\\n}\\n1 / 0\\nf(2)\\n' | logoc repl --language hoc";
    let ran = Folder::new().shell(script);
    assert!(ran.output.ends_with("\t3 \n") && ran.errors.contains("division by zero"), "{ran:?}");
}

#[test]
fn nesting_is_limited_on_both_sides() {
    let folder = Folder::new();
    let run = |depth: usize| {
        folder.write("deep.hoc", format!("x = 1\nprint {}x{}\n", "-(".repeat(depth), ")".repeat(depth)));
        folder.logoc(&["run", "deep.hoc"])
    };
    assert_eq!(run(490).succeeds(), "1 \n");
    run(200_000).fails(2, &["nested more than 1000 levels"]);
}

#[test]
fn a_full_disk_is_an_error_that_names_the_file() {
    let folder = Folder::new();
    folder.write("full.hoc", "objref f\nf = new File()\n{ f.wopen(\"/dev/full\")  f.printf(\"lost\") }\n");
    folder.logoc(&["run", "full.hoc"]).fails(1, &["cannot write /dev/full"]);
}

/// Programs made of good fragments in a random order must be refused, or else give IR that verifies.
#[test]
fn any_program_is_refused_or_lowered_soundly() {
    const PRELUDE: &str =
        "begintemplate T\npublic n, m, f, o, each\nobjref o\ndouble m[2]\nproc init() { n = 1 }
        func f() { return $1 }\niterator each() { iterator_statement }\nendtemplate T
        objref a, b[2]\nstrdef s\ndouble d[2][2]\ncreate soma\nobfunc g() { return a }\nproc p() { }\n";
    #[rustfmt::skip]
    const OPERANDS: [&str; 24] = [
        "1", "\"t\"", "x", "i", "k", "a", "b[i]", "s", "d[1][x]", "L", "$1", "$o2", "$s1", "$&i", "new T()", "T[0]",
        "g()", "p()", "unknown", "soma", "numarg()", "new Vector(&i)", "new NetCon()", "secname()",
    ];
    let expression =
        prop::sample::select(&OPERANDS[..]).prop_map(str::to_owned).prop_recursive(3, 8, 2, |inner| {
            let forms = [
                "(A + B)",
                "(A == B)",
                "(A % B)",
                "(A = B)",
                "(A *= B)",
                "A.n",
                "A.o",
                "A.f(B)",
                "A.x[B]",
                "A.m[B]",
                "g(A, &B)",
                "int(A)",
                "A.append(B)",
            ];
            (prop::sample::select(forms.to_vec()), inner.clone(), inner)
                .prop_map(|(form, a, b)| form.replace('B', &b).replace('A', &a))
        });
    let simple = (
        prop::sample::select(vec![
            "A", "print A", "return A", "return", "break", "continue", "stop", "objref a",
        ]),
        expression.clone(),
    );
    let statement =
        simple.prop_map(|(form, a)| form.replace('A', &a)).prop_recursive(3, 6, 2, move |inner| {
            let forms = [
                "{ X\nY }",
                "if (A) { X } else { Y }",
                "while (A) { X }",
                "for i = 1, A { X }",
                "for a.each(A) { X }",
                "forall { X }",
                "soma { X }",
            ];
            (prop::sample::select(forms.to_vec()), expression.clone(), inner.clone(), inner)
                .prop_map(|(form, a, x, y)| form.replace('A', &a).replace('X', &x).replace('Y', &y))
        });
    let kind = prop::sample::select(vec!["proc", "func", "obfunc", "iterator"]);
    let config = Config { cases: 600, failure_persistence: None, ..Config::default() };
    let mut runner =
        TestRunner::new_with_rng(config.clone(), TestRng::deterministic_rng(config.rng_algorithm));
    let accepted = std::cell::Cell::new(0);
    let verdict = runner.run(&(kind, statement), |(kind, body)| {
        let mut sources = logoc_syntax::Sources::default();
        let file =
            sources.add("random.hoc", format!("{PRELUDE}{kind} test() {{ local i  localobj k\n{body}\n}}\n"));
        let input = logoc_frontend::hoc::Input::Files(&[file]);
        if let Ok(unit) = logoc_frontend::hoc::compile(input, &Default::default(), None, &mut sources) {
            prop_assert_eq!(logoc_ir::verify(&unit.module), Ok(()));
            accepted.set(accepted.get() + 1);
            if accepted.get() % 8 == 0 {
                let source = logoc::Source::Text { name: "random.hoc", text: &sources[file].text };
                prop_assert!(logoc::Program::compile(source, &Default::default()).is_ok());
            }
        }
        Ok(())
    });
    verdict.unwrap();
    assert!(accepted.get() > 100, "only {} programs were accepted", accepted.get());
}
