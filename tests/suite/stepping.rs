//! A run that is given its code a piece at a time: the pieces share code, and the model keeps its types until one
//! piece needs wider ones.

use logoc::{Code, Kind, Value};

use crate::engine::{compile, start};
use crate::support::{Folder, LOGOC, Running};

const COUNTER: &str = "globals [n other-value] turtles-own [age]
to setup clear-all crt 2 reset-ticks end
to go set n n + 1 ask turtles [ set age age + n ] tick end";

#[test]
fn a_step_may_store_what_the_model_never_does() {
    let program = compile("a.nls", COUNTER);
    let [mut run, mut bystander] = [(); 2].map(|()| program.start(&Default::default()).unwrap());
    for each in [&mut run, &mut bystander] {
        each.command("setup go go").unwrap();
    }
    run.command("ask turtle 1 [ set age \"old\" ]").unwrap();
    assert!(run.command("go").unwrap_err().message.contains("got the string \"old\""));
    run.command("ask turtles [ set age 1e308 ] set n 1e308").unwrap();
    assert!(run.command("go").unwrap_err().message.contains("too large"));
    bystander.command("go").unwrap();
    assert_eq!(bystander.report("[age] of turtle 1").unwrap(), 6.into());
}

#[test]
fn a_model_is_compiled_again_only_so_often() {
    let names: Vec<String> = (0..12).map(|index| format!("g{index}")).collect();
    let mut run = start("a.nls", &format!("globals [{0}] to go print (list {0}) end", names.join(" ")));
    for name in &names {
        run.set(name, name.as_str()).unwrap();
    }
    assert_eq!(run.report(&format!("(list {})", names.join(" "))).unwrap(), names.into());
}

#[test]
fn a_kept_procedure_sees_what_later_steps_store() {
    for (model, first) in [
        ("globals [f n] to setup set f (list [ -> n + 1 ]) end", "setup"),
        ("globals [f n] to keep set f (list [ -> n + 1 ]) end", "keep"),
        ("globals [f n] to-report next report n + 1 end", "set f (list [ -> next ])"),
    ] {
        let mut run = start("a.nls", model);
        run.command(first).unwrap();
        assert_eq!(run.report("runresult first f").unwrap(), 1.into());
        run.command("set n \"a\"").unwrap();
        assert!(
            run.report("runresult first f").unwrap_err().message.contains("got the string \"a\""),
            "{model}"
        );
    }
}

#[test]
fn texts_of_one_shape_keep_their_own_values_and_places() {
    let mut run = start("a.nls", "globals [g]");
    for (list, index, expected) in
        [("[1 2]", "0", Value::from(1)), ("[\"a\" [7] 3]", "1.0000", vec![7].into())]
    {
        assert_eq!(run.report(&format!("item {index} {list}")).unwrap(), expected);
    }
    for (name, literal) in [("one", "1"), ("two", "\"x\""), ("three", "22222"), ("four", "\"yyyyy\"")] {
        let text = format!("set g {literal} print first []");
        let place = run.command(Code::new(&text).named(name)).unwrap_err().place.clone().unwrap();
        assert_eq!((&*place.file, place.code()), (name, "first []"));
    }
    // NetLogo works out constants as it compiles, whatever shape has come before.
    assert_eq!(run.report("sqrt 4").unwrap(), 2.into());
    assert_eq!(run.report("sqrt -4").unwrap_err().kind, Kind::Compile);

    run.command(Code::new("set g [ x -> 10 / x ]").named("maker")).unwrap();
    assert_eq!(run.report("word g \"\"").unwrap().as_text(), Some("(anonymous reporter: [ x -> 10 / x ])"));
    let place = run.report("(runresult g 0)").unwrap_err().place.clone().unwrap();
    assert_eq!((&*place.file, place.code()), ("maker", "10 / x"));
}

#[test]
fn definitions_keep_their_places_when_later_steps_come() {
    for (name, definition, filler, call) in [
        ("a.logo", "to bad\nprint 1 / 0\nend", "make \"x 1", "bad"),
        ("a.hoc", "proc bad() { print 1 / 0 }", "x = 1", "bad()"),
    ] {
        let mut run = start(name, "");
        run.command(Code::new(definition).named("definition")).unwrap();
        for step in ["second", "third"] {
            run.command(filler).unwrap();
            let error = run.command(Code::new(call).named(step)).unwrap_err();
            let files = error.chain.iter().filter_map(|call| Some(&*call.place.as_ref()?.file));
            assert_eq!(Vec::from_iter(files), ["definition", step], "{error}");
        }
    }
}

/// The functions that were loaded, which `perf`'s map has a line for each of.
fn functions_loaded(name: &str, source: &str, entry: impl Fn(usize) -> String, count: usize) -> usize {
    let folder = Folder::new();
    folder.write(name, source);
    let script = format!("echo $$; exec '{LOGOC}' repl {name} >/dev/null");
    let input: String = (0..count).map(|index| entry(index + 2) + "\n").collect();
    let mut command = folder.command("sh", &["-c", &script]);
    let process = Running::start(command.env("LOGOC_PERF_MAP", "1"), input.as_bytes()).finish().succeeds();
    let map = format!("/tmp/perf-{}.map", process.trim());
    let functions = std::fs::read_to_string(&map).unwrap().lines().count();
    std::fs::remove_file(map).unwrap();
    functions
}

#[test]
fn more_steps_compile_no_more_code() {
    let model = |index| format!("setup go set n {index} set other-value [{index} 1] print \"{index}\"");
    let cases = [
        ("a.nls", COUNTER, &model as &dyn Fn(usize) -> String),
        ("a.nls", COUNTER, &|index| format!("n + {index}")),
        ("a.logo", "to go :n\nmake \"x :n\nend", &|index| format!("go {index}")),
        ("a.hoc", "x = 0\nproc go() { x += 1 }", &|_| "go()".to_owned()),
    ];
    for (name, source, entry) in cases {
        assert_eq!(
            functions_loaded(name, source, entry, 40),
            functions_loaded(name, source, entry, 2),
            "{}",
            entry(0)
        );
    }
}

#[test]
fn a_model_at_the_prompt_has_the_types_that_it_has_in_a_job() {
    let folder = Folder::new();
    folder.write("a.nls", COUNTER);
    let [prompt, job] =
        ["repl", "run"].map(|command| folder.logoc(&[command, "a.nls", "--emit", "ir"]).succeeds());
    assert!(prompt.contains("age: number"), "{prompt}");
    assert_eq!(prompt, job);
}

#[test]
fn a_prompt_that_is_over_its_bound_of_memory_can_free_some() {
    let folder = Folder::new().unchecked();
    folder.write(
        "a.nls",
        "globals [g] to setup set g [] end to go set g fput (n-values 100000 [ random 9 ]) g end",
    );
    let input = format!("setup\n{}setup\nprint length g\n", "go\n".repeat(60));
    let ran = Running::start(
        &mut folder.command(LOGOC, &["repl", "a.nls", "--max-memory", "30M"]),
        input.as_bytes(),
    );
    let ran = ran.finish();
    assert!(ran.errors.contains("more than the 30.00 MiB"), "{}", ran.errors);
    assert_eq!(ran.output, "0\n");
}
