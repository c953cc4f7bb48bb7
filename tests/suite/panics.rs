//! A panic in a primitive fails its run alone. The primitives that panic exist only in this binary.

use logoc_core::{Context, Copier, Object, Outcome, Shared, Value, primitive};

use crate::support::Folder;

logoc_core::category!(NetLogo, "panics");

const MESSAGE: &str = "error: this is a bug in logoc, and not in your program: it was 3";

/// Gives its input, unless that is 3. It cannot fail, so generated code tests no status after it.
#[primitive("unless-three", effects = WRITES_STATE)]
fn unless_three(number: f64) -> f64 {
    assert!(number != 3.0, "it was {number}");
    number
}

/// The same, from a routine that can fail and that owns an input.
#[primitive("fail-at-three")]
fn fail_at_three(_: &mut Context, number: f64, _owned: Value) -> Outcome {
    unless_three(number);
    Ok(())
}

/// Runs a command, and tries to hide that it failed and to run it again.
#[primitive("insist", inputs = [COMMAND])]
fn insist(world: &mut logoc_world::World, command: &logoc_core::Closure) {
    (0..2).for_each(|_| _ = command.call(world, &[Value::OBSERVER, Value::NOBODY]));
}

struct Fragile;

impl Object for Fragile {
    fn copy(&self, _: &mut Copier) -> Outcome<Fragile> {
        Ok(Fragile)
    }
}

impl Drop for Fragile {
    fn drop(&mut self) {
        unless_three(3.0);
    }
}

/// An object that panics when it is freed.
#[primitive("fragile", effects = WRITES_STATE)]
fn fragile() -> Shared<Fragile> {
    Shared::new(Fragile)
}

mod logo {
    logoc_core::category!(Logo, "panics");

    /// As in NetLogo. It touches nothing, so a task may run it on another thread.
    #[logoc_core::primitive("unless.three")]
    fn unless_three(number: f64) -> f64 {
        super::unless_three(number)
    }
}

mod hoc {
    use logoc_core::{Value, primitive};
    use logoc_hoc::machine::Receiver;

    logoc_core::category!(Hoc, "panics");

    /// As in NetLogo.
    #[primitive("unless_three", effects = WRITES_STATE)]
    fn unless_three(number: f64) -> f64 {
        super::unless_three(number)
    }

    /// `shatter()` panics.
    #[primitive("List.shatter", effects = WRITES_STATE)]
    fn shatter(_: Receiver, _arguments: &[Value]) -> f64 {
        super::unless_three(3.0)
    }
}

/// Each program must print `before`, and then fail as a run does and print nothing more. The checking mode is on.
fn each_fails(name: &str, programs: &[String], more: &[&str]) {
    let folder = Folder::new();
    for program in programs {
        folder.write(name, program);
        for level in ["0", "1"] {
            let ran =
                folder.logoc_with_test_primitives(&[&["run", name, "--opt-level", level], more].concat());
            assert!(ran.status == Some(1) && ran.errors.contains(MESSAGE), "{program}: {ran:?}");
            assert_eq!(ran.output.trim(), "before", "{program}");
        }
    }
}

#[test]
fn no_netlogo_code_goes_on_after_a_panic() {
    let programs = [
        "print unless-three 3",
        "fail-at-three 3 range 5",
        r#"carefully [ print unless-three 3 ] [ print "caught" ]"#,
        r#"carefully [ fail-at-three 3 range 5 ] [ print "caught" ]"#,
        "crt 5 ask turtles [ set kept (list who unless-three who) ]",
        "print sort-by [ [a b] -> first sort-by [ [c d] -> unless-three c < d ] (list a b a) < 0 ] range 5",
        r#"carefully [ run "run \"print unless-three 3\"" ] [ print "caught" ]"#,
        r#"insist [ -> if kept = 1 [ print "again" ] set kept 1 print unless-three 3 ]"#,
        r#"crt 9 ask-concurrent turtles [ let held range 3 fd 2 fail-at-three who held fd 9 print "late" ]"#,
        "crt 9 ask-concurrent turtles [ ask-concurrent other turtles [ fd 2 run [ -> fd unless-three who ] ] ]",
        "set kept fragile set kept 0",
        "set kept fragile repeat 200 [ set kept (list kept range 2) ] set kept 0",
    ];
    let program = |code| format!(r#"globals [kept] to go print "before" {code} print "after" end"#);
    each_fails("model.nls", &programs.map(program), &["--keep-going", "-e", "go", "-e", "print 1"]);
}

#[test]
fn no_logo_code_goes_on_after_a_panic() {
    let programs = [
        "print unless.three 3",
        "catch \"error [print unless.three 3]",
        "catch \"error [run (list \"print \"run [unless.three 3])]",
        "make \"got (slow 3) @ newturtles 4 $worker\ncatch \"error [print :got]",
        "(slow 3) @ newturtles 4 $worker",
    ];
    let slow = "to worker\nto slow :n\nrepeat 3 [make \"m unless.three :n]\noutput :n\nend\nend";
    let program = |code| format!("{slow}\nprint \"before\n{code}\nprint \"after\n");
    each_fails("program.logo", &programs.map(program), &["--threads", "2"]);
}

#[test]
fn no_hoc_code_goes_on_after_a_panic() {
    let programs = [
        "print unless_three(3)",
        r#"execute1("print unless_three(3)")"#,
        r#"v = new Vector(5, 3)  v.apply("unless_three")"#,
        "v = new List()  poke(v, new Watched())",
    ];
    let prelude = "begintemplate Watched\nproc unref() { print \"released\" }\nendtemplate Watched\nobjref v\n\
        proc poke() { $o1.shatter() }";
    let program = |code| format!("{prelude}\nprint \"before\"\n{{ {code} }}\nprint \"after\"\n");
    each_fails("program.hoc", &programs.map(program), &[]);
}

#[test]
fn an_experiment_records_the_run_as_failed_and_goes_on() {
    let folder = Folder::new();
    folder.write(
        "model.nls",
        "globals [n twice] to setup reset-ticks end to go set twice 2 * unless-three n tick end",
    );
    let sweep = |more: &[&str]| {
        let experiment =
            "experiment --model model.nls --setup setup --go go --ticks 2 --vary n=1,2,3,4,5 --metric twice";
        let arguments: Vec<_> = experiment.split(' ').chain(["--tidy", "-"]).collect();
        folder
            .logoc_with_test_primitives(&[&arguments, more].concat())
            .fails(1, &["bug in logoc", "it was 3"])
    };
    let last_cells = |table: String| -> Vec<String> {
        table.lines().filter_map(|line| line.rsplit(',').next()).map(str::to_owned).collect()
    };
    for threads in ["1", "2"] {
        assert_eq!(last_cells(sweep(&["--threads", threads])), ["twice", "2", "4", "8", "10"]);
    }
    // The later runs would build on a poisoned world.
    assert_eq!(last_cells(sweep(&["--reuse-world"])), ["twice", "2", "4"]);
}
