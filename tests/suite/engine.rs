//! The library: programs, runs, values, errors and hosts, used as a client would.

use std::sync::{Arc, Barrier, Mutex};
use std::time::Duration;

use logoc::experiment::{Experiment, Options, Output, OutputKind, Sweep};
use logoc::{
    Agent, AgentKind, AgentSet, Bounds, Code, Ending, Error, Exports, Host, Job, Kind, Mouse, Program, Run,
    RunOptions, Source, Value,
};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::support::{Folder, repository};

pub fn compile(name: &str, text: &str) -> Program {
    Program::compile(Source::Text { name, text }, &Default::default()).unwrap()
}

pub fn start(name: &str, text: &str) -> Run {
    compile(name, text).start(&RunOptions::seeded(1)).unwrap()
}

/// A user who reads everything, and has these answers ready.
#[derive(Default)]
pub struct User {
    printed: Mutex<Vec<u8>>,
    notes: Mutex<Vec<String>>,
    answers: Mutex<Vec<&'static str>>,
}

impl User {
    pub fn options(self: &Arc<User>) -> RunOptions {
        RunOptions { host: self.clone(), ..RunOptions::seeded(1) }
    }

    pub fn take(&self) -> String {
        String::from_utf8(std::mem::take(&mut self.printed.lock().unwrap())).unwrap()
    }
}

impl Host for User {
    fn write(&self, output: &[u8]) -> std::io::Result<()> {
        self.printed.lock().unwrap().extend(output);
        Ok(())
    }

    fn note(&self, text: &str) {
        self.notes.lock().unwrap().push(text.to_owned());
    }

    fn can_ask(&self) -> bool {
        true
    }

    fn ask(&self, question: &str) -> Option<String> {
        self.note(question);
        self.answers.lock().unwrap().pop().map(str::to_owned)
    }

    fn read(&self, read: &mut dyn FnMut(&mut dyn std::io::BufRead)) {
        read(&mut &b"typed line\n"[..])
    }

    fn mouse(&self) -> Mouse {
        Mouse { x: 2.5, y: f64::NAN, is_down: true, is_inside: false }
    }
}

/// Without its time stamp.
fn world(run: &mut Run) -> String {
    let folder = Folder::new();
    run.export(&Exports { world: Some(folder.path("world.csv")), ..Exports::default() }).unwrap();
    folder.read("world.csv").split_once("\n\n").unwrap().1.to_owned()
}

#[test]
fn runs_of_several_programs_share_a_process_and_fail_alone() {
    let [grazers, rumor] = ["grazers", "rumor"]
        .map(|name| Program::load(repository(&format!("examples/{name}.nlogo"))).unwrap());
    let logo = compile("sum.logo", "to total :n\nif :n = 0 [output 0]\noutput :n + total :n - 1\nend");
    let begun = |program: &Program| {
        let mut run = program.start(&RunOptions::seeded(7)).unwrap();
        run.command("setup repeat 10 [ go ]").unwrap();
        run
    };
    let go_on = |mut run: Run| {
        (0..20).for_each(|_| _ = run.command("go").unwrap());
        world(&mut run)
    };
    let alone = [&grazers, &rumor].map(|program| go_on(begun(program)));

    let (together, mut endless) = (Barrier::new(5), begun(&rumor));
    let interrupter = endless.interrupter();
    std::thread::scope(|scope| {
        let forked = scope.spawn(|| {
            together.wait();
            let mut run = begun(&grazers);
            let fork = run.fork().unwrap();
            let other_half = scope.spawn(move || go_on(fork));
            [go_on(run), other_half.join().unwrap()]
        });
        let interrupted = scope.spawn(|| {
            together.wait();
            let error = endless.command("loop [ ask turtles [ rt 0 ] ]").unwrap_err();
            (error.kind, go_on(endless))
        });
        let panicked = scope.spawn(|| {
            together.wait();
            let mut run = begun(&grazers);
            let error = run.command("carefully [ print unless-three 3 ] [ ]").unwrap_err();
            (error, run.report("1").unwrap_err().kind, run.can_go_on())
        });
        let summed = scope.spawn(|| {
            together.wait();
            logo.start(&RunOptions::default()).unwrap().report("total 100000").unwrap()
        });
        together.wait();
        let (error, next, can_go_on) = panicked.join().unwrap();
        assert!(error.message.contains("bug in logoc") && error.message.contains("it was 3"), "{error}");
        assert_eq!((error.kind, next, can_go_on), (Kind::Bug, Kind::Bug, false));
        assert_eq!(summed.join().unwrap(), Value::Number(5_000_050_000.0));
        assert!(forked.join().unwrap().iter().all(|half| *half == alone[0]));
        interrupter.interrupt();
        let (kind, world) = interrupted.join().unwrap();
        assert_eq!(kind, Kind::Interrupted);
        assert!(world.contains("TURTLES") && world.len() > alone[1].len() / 2);
    });
    assert!(go_on(begun(&rumor)) == alone[1]);
}

#[test]
fn programs_are_shared_and_runs_are_sent() {
    fn shared<T: Send + Sync + 'static>() {}
    shared::<(Program, Error, Value, logoc::Interrupter, RunOptions)>();
    let mut run = start("a.nls", "to-report depth [n] if n = 0 [ report 0 ] report 1 + depth (n - 1) end");
    let small = std::thread::Builder::new().stack_size(64 << 10);
    let deep =
        small.spawn(move || (run.report("depth 200000").unwrap(), run.report("depth -1").unwrap_err().kind));
    assert_eq!(deep.unwrap().join().unwrap(), (Value::Number(200_000.0), Kind::Runtime));
}

#[test]
fn errors_are_data() {
    let source = "breed [wolves wolf]\nto go\n  ask wolves [ eat ]\nend\nto eat\n  print 1 / xcor\nend";
    let mut run = start("wolves.nls", source);
    run.command("create-wolves 1 reset-ticks tick random-seed 9").unwrap();
    let error = run.command(Code::new("\n go").named("mine")).unwrap_err();
    assert_eq!((error.kind, &*error.message), (Kind::Runtime, "Division by zero."));
    let place = error.place.as_ref().unwrap();
    assert_eq!((&*place.file, place.line, place.column, place.code()), ("wolves.nls", 6, 9, "1 / xcor"));
    let facts = (error.agent.as_deref(), error.tick, error.seed, error.later_seed);
    assert_eq!(facts, (Some("wolf 0"), Some(1.0), Some(1), Some(9)));
    let call = |call: &logoc::Call| format!("{} {}", call.procedure, call.place.as_ref().unwrap());
    assert_eq!(
        Vec::from_iter(error.chain.iter().map(call)),
        ["EAT wolves.nls:6:9", "GO wolves.nls:3:16", " mine:2:2"]
    );
    assert!(
        error
            .to_string()
            .contains("= note: while wolf 0 was running, at tick 1, with seed 1 and then random-seed 9")
    );
    assert_eq!(run.report("ticks").unwrap(), Value::Number(1.0));

    let text = "to a froward 1 end\nto b print end";
    let error = Program::compile(Source::Text { name: "a.nls", text }, &Default::default()).err().unwrap();
    let lines =
        [&*error].into_iter().chain(&error.others).map(|problem| problem.place.as_ref().unwrap().line);
    assert_eq!((error.kind, Vec::from_iter(lines)), (Kind::Compile, vec![1, 2]));
    assert_eq!(error.remarks, [logoc::Remark::Help("did you mean `forward`?".to_owned())]);
}

#[test]
fn agents_cross_by_name_and_are_checked() {
    let program = compile("a.nls", "extensions [table] directed-link-breed [roads road]");
    let [mut run, mut other] = [1, 2].map(|seed| program.start(&RunOptions::seeded(seed)).unwrap());
    run.command("crt 3 ask turtle 2 [ create-road-to turtle 0 ]").unwrap();
    let road = Agent::Link { end1: 2, end2: 0, breed: "roads".to_owned() };
    let agents = vec![Agent::Turtle { who: 1 }, Agent::Patch { x: -3, y: 4 }, road];
    assert_eq!(run.report("(list turtle 1 patch -3 4 road 2 0)").unwrap(), agents.clone().into());
    let named = run.report(Code::new("word them \"\"").with("them", agents.clone())).unwrap();
    assert_eq!(named.as_text(), Some("[(turtle 1) (patch -3 4) (road 2 0)]"));
    let set = run.report("turtles with [ who > 0 ]").unwrap();
    assert_eq!(run.report(Code::new("sum [who] of them").with("them", set)).unwrap(), 3.into());
    assert_eq!(run.report("no-links").unwrap(), AgentSet { kind: AgentKind::Link, members: vec![] }.into());

    let mixed = AgentSet { kind: AgentKind::Turtle, members: vec![Agent::Patch { x: 0, y: 0 }] };
    let refused: [(Value, &str); 7] = [
        (agents[0].clone().into(), "this run has no turtle 1"),
        (agents[2].clone().into(), "this run has none of roads from 2 to 0"),
        (Agent::Patch { x: 17, y: 0 }.into(), "this run has no patch 17 0"),
        (Agent::Turtle { who: u64::MAX }.into(), "this run has no turtle"),
        (mixed.into(), "patch 0 0 is in an agentset of another kind"),
        (f64::NAN.into(), "NaN is not a number"),
        (run.report("table:make").unwrap(), "{{table: []}} has left its run as text"),
    ];
    for (value, message) in refused {
        let error = other.report(Code::new("it").with("it", value)).unwrap_err();
        assert!(error.kind == Kind::Refused && error.message.starts_with(message), "{error}");
    }
    let error = run.report("reduce [ [inner i] -> (list inner) ] range 1000").unwrap_err();
    assert!(error.message.contains("nested more than 500 deep"), "{error}");
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 4, ..Config::default() })]

    #[test]
    fn a_value_comes_back_as_it_went_in(values in prop::collection::vec(plain_values(), 40)) {
        let mut run = start("a.nls", "globals [kept]");
        for value in values {
            run.set("KEPT", value.clone()).unwrap();
            prop_assert_eq!(run.report("kept").unwrap(), value);
        }
    }
}

fn plain_values() -> impl Strategy<Value = Value> {
    let leaf = prop_oneof![
        any::<f64>().prop_map(Value::Number),
        any::<bool>().prop_map(Value::Boolean),
        any::<String>().prop_map(Value::Text),
        Just(Value::Nobody),
    ];
    leaf.prop_recursive(3, 12, 4, |inner| prop::collection::vec(inner, 0..4).prop_map(Value::List))
}

#[test]
fn only_a_report_draws_from_the_generator() {
    let mut run = start("a.nls", "to go if random 1 = 0 [ stop ] end");
    let peeked = run.peek("random 1000000").unwrap();
    assert_eq!(run.report("random 1000000").unwrap(), peeked);
    assert_ne!(run.report("random 1000000").unwrap(), peeked);
    assert_eq!(
        [run.command("go").unwrap(), run.command("crt 1").unwrap()],
        [Ending::Stopped, Ending::Completed]
    );
    assert!(run.set("nothing", 1).unwrap_err().message.contains("no global called nothing"));
}

#[test]
fn the_host_takes_output_and_gives_answers() {
    let user = Arc::new(User { answers: vec!["y", "perhaps"].into(), ..User::default() });
    let mut run = compile("a.nls", "; nothing").start(&user.options()).unwrap();
    run.command("print 1 user-message \"hello\" print user-yes-or-no? \"Sure?\"").unwrap();
    assert_eq!(user.take(), "1\ntrue\n");
    assert_eq!(*user.notes.lock().unwrap(), ["hello", "Sure? (yes or no)", "Sure? (yes or no)"]);
    let mouse = run.report("(list mouse-xcor mouse-ycor mouse-down? mouse-inside?)").unwrap();
    assert_eq!(mouse, Value::List(vec![2.5.into(), 0.into(), true.into(), false.into()]));
    assert!(start("a.nls", ";").report("user-input 1").unwrap_err().message.contains("headless"));

    let mut logo = compile("a.logo", "print \"top").start(&user.options()).unwrap();
    assert_eq!(user.take(), "");
    assert_eq!(logo.report("readlist").unwrap(), vec!["typed", "line"].into());
    assert_eq!(user.take(), "top\n");
}

#[test]
fn logo_and_hoc_give_values() {
    let mut logo = start("a.logo", "make \"x 1 / 3");
    let expected =
        vec![(1.0 / 3.0).into(), "word".into(), true.into(), vec![2].into(), Value::Other("{a}".into())];
    assert_eq!(logo.report("(list :x \"word 1 < 2 [2] {a})").unwrap(), Value::List(expected));
    assert_eq!(logo.command("bye").unwrap_err().kind, Kind::Quit);
    assert_eq!(logo.command(Code::new("print :n").with("n", 1)).unwrap_err().kind, Kind::Refused);
    let folder = Folder::new();
    logo.command("repeat 4 [fd 50 rt 90]").unwrap();
    logo.export(&Exports { view: Some(folder.path("square.png")), ..Exports::default() }).unwrap();
    assert!(folder.has("square.png"));

    let user = Arc::new(User::default());
    let program = compile("a.hoc", "strdef s\ns = \"a b\"\nfunc third() { print \"in\"\nreturn 1/3 }");
    let mut hoc = program.start(&user.options()).unwrap();
    assert_eq!(
        [hoc.report("third()").unwrap(), hoc.report("s").unwrap()],
        [(1.0 / 3.0).into(), "a b".into()]
    );
    assert_eq!(user.take(), "in\n");
}

#[test]
fn a_call_that_takes_too_long_fails_alone() {
    let bounds = Bounds { timeout: Some(Duration::from_secs(2)), ..Bounds::default() };
    let mut run =
        compile("a.nls", "to go end").start(&RunOptions { bounds, ..RunOptions::default() }).unwrap();
    let error = run.command("loop [ carefully [ go ] [ ] ]").unwrap_err();
    assert!(error.kind == Kind::Fatal && error.message.contains("took longer"), "{error}");
    run.command("go").unwrap();
    run.interrupter().interrupt();
    assert_eq!(run.command("go").unwrap_err().kind, Kind::Interrupted);
    run.command("go").unwrap();
}

#[test]
fn one_program_does_jobs_and_experiments() {
    let program = compile("a.nls", "globals [g] to setup reset-ticks end to go tick end");
    let (user, mut passed_over) = (Arc::new(User::default()), Vec::new());
    let steps = ["setup go", "print 1 / g", "set g \"text\""].map(str::to_owned).into();
    let job = Job { steps, reports: vec!["word g ticks".to_owned()], keep_going: true, ..Job::default() };
    program.run(&job, &user.options(), &mut |error| passed_over.push(error.message.clone())).unwrap();
    assert_eq!((user.take(), passed_over), ("text1\n".to_owned(), vec!["Division by zero.".to_owned()]));

    let (vary, metrics) = (vec!["g=2,3".parse().unwrap()], vec!["g * ticks".to_owned()]);
    let sweep = Sweep { vary, metrics, ticks: Some(5), ..Sweep::default() };
    let outputs = vec![Output { kind: OutputKind::Tidy, path: "-".into() }];
    let experiment =
        Experiment::of(&program, &Options { sweep, outputs, seed: Some(1), ..Options::default() });
    let summary = experiment.unwrap().run(&(user.clone() as _), &Arc::default()).unwrap();
    let table = user.take();
    let last_cells = table.lines().map(|row| row.rsplit(',').next().unwrap());
    assert_eq!((summary.finished, Vec::from_iter(last_cells.skip(1))), (2, vec!["10", "15"]), "{table}");
}
