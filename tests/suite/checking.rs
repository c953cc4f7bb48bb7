//! The checking mode must notice each kind of mistake. These primitives make them, and exist only in this binary.

use std::ptr::from_ref;

use logoc_core::{Caller, Copier, Link, List, Object, Outcome, Shared, Turtle, Value, primitive};
use logoc_world::World;

use crate::support::{self, Folder, Ran};

logoc_core::category!(NetLogo, "mistakes");

/// A second owner of the one reference that the value has.
fn forged(value: &Value) -> Value {
    // SAFETY: it is not, which is the point. The quarantine keeps the memory there.
    unsafe { from_ref(value).read() }
}

/// A new list, which has been freed already.
#[primitive("freed-list", effects = WRITES_STATE)]
fn freed_list() -> List {
    forged(&vec![Value::ZERO].into()).into_handle().unwrap()
}

struct Note(std::cell::Cell<u8>);

impl Object for Note {
    fn copy(&self, _: &mut Copier) -> Outcome<Note> {
        Ok(Note(self.0.clone()))
    }
}

/// Makes one of the mistakes that Rust code could.
#[primitive("mishandle")]
fn mishandle(how: &str) {
    let note = Shared::new(Note(0.into()));
    let (body, stray) = (from_ref(&note.0), std::mem::ManuallyDrop::new(forged(note.as_value())));
    drop(note);
    match how {
        "release" => drop(forged(&stray)),
        "retain" => std::mem::forget(Value::clone(&stray)),
        "read" => _ = stray.types(),
        // SAFETY: as in `forged`.
        _ => unsafe { (*body).set(1) },
    }
}

/// Takes a reference and never gives it up.
#[primitive("leak")]
fn leak(value: Value) {
    std::mem::forget(value);
}

/// Kills the turtle, and does not declare that it may.
#[primitive("vanish", effects = WRITES_STATE)]
fn vanish(world: &mut World, Caller(turtle): Caller<Turtle>) {
    world.kill_turtle(turtle);
}

/// The same for a link.
#[primitive("snap", effects = WRITES_STATE)]
fn snap(world: &mut World, Caller(link): Caller<Link>) {
    world.kill_link(link);
}

/// Replaces the patches, and does not declare that it may.
#[primitive("shrink", effects = WRITES_STATE)]
fn shrink(world: &mut World) {
    world.resize(logoc_formats::model::Dimensions { max_pxcor: 1, ..world.dimensions() }).ok().unwrap();
}

fn with_faulty_primitives(step: &str) -> Ran {
    let folder = Folder::new();
    folder.write("model.nls", "extensions [table] globals [kept] turtles-own [age] links-own [weight]");
    folder.logoc_with_test_primitives(&["run", "model.nls", "-e", step])
}

#[test]
fn each_kind_of_mistake_ends_the_process() {
    support::become_logoc_if_asked();
    let cycle = "let t table:make table:put t 1 (list t random 2)";
    let mut mistakes = vec![
        (r#"mishandle "release""#.to_owned(), "a freed object was released: suite::checking::Note"),
        (r#"mishandle "retain""#.into(), "a freed object was retained"),
        (r#"mishandle "write""#.into(), "a freed object was written to"),
        ("print length freed-list".into(), "a freed object was used by generated code"),
        ("let unused freed-list".into(), "a freed object was used by generated code"),
        ("crt 1 ask turtles [ vanish set age 1 ] print [age] of turtles".into(), "stale handle: <turtle"),
        ("crt 1 ask turtles [ vanish print xcor ]".into(), "stale handle: <turtle"),
        (
            "crt 2 [ create-links-with other turtles ] ask links [ snap print thickness ]".into(),
            "handle: <link",
        ),
        ("ask patch 9 9 [ shrink print pcolor ]".into(), "stale handle: <patch"),
        ("set kept range 3 leak kept".into(), "leaked: 1 of logoc_core::list::Window"),
        (format!("{cycle} leak t"), "leaked: 1 of logoc_extensions::table::Table"),
    ];
    mistakes
        .extend(cfg!(debug_assertions).then(|| (r#"mishandle "read""#.into(), "a freed object was read")));
    for (step, words) in mistakes {
        let Ran { status, errors, .. } = with_faulty_primitives(&step);
        let is_noticed = errors.contains("error: memory check failed") && errors.contains(words);
        assert!(status.is_none() && is_noticed, "{step}: {status:?} {errors}");
    }
    with_faulty_primitives(cycle).succeeds();
}

#[test]
fn a_cycle_that_a_program_makes_is_not_a_leak() {
    let folder = Folder::new();
    folder.write("knot.nls", "to knot let f 0 set f [ n -> ifelse-value n = 0 [1] [(runresult f 0)] ] end");
    folder.write("knot.logo", "make \"a array 1 .setitem 1 :a list :a 2");
    folder.shell("logoc run knot.nls -e knot && logoc run knot.logo").succeeds();
}

#[test]
fn no_page_is_both_writable_and_executable() {
    let folder = Folder::new();
    let reader =
        r#"to go file-open "/proc/self/maps" while [not file-at-end?] [ run "print file-read-line" ] end"#;
    folder.write("maps.nls", reader);
    let maps = folder.shell("logoc run maps.nls -e go && logoc build maps.nls && ./maps -e go").succeeds();
    let mappings: Vec<Vec<_>> = maps.lines().map(|line| line.split_whitespace().collect()).collect();
    let is_generated_code = |fields: &&Vec<&str>| fields[1] == "r-xp" && fields.len() == 5;
    assert!(mappings.iter().filter(is_generated_code).count() >= 2, "{maps}");
    assert!(mappings.iter().all(|fields| !fields[1].contains("wx")), "{maps}");
}
