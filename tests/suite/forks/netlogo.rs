//! Each kind of state that a model has.

use logoc::{Bounds, Kind, Program, RunOptions, Source};

use super::{Half, checked, fork_at_every_step, is_refused, prints};
use crate::differential::generator::generate;
use crate::engine::compile;
use crate::support::{Folder, repository};

const MODEL: &str = "extensions [array containers matrix nw profiler table]
    globals [a b c] breed [wolves wolf] wolves-own [prey] patches-own [food] links-own [weight]
    to-report counter let n 0 report list [ -> set n n + 1 ] [ -> n ] end
    to idle end";

fn model_prints(steps: &[&str], ending: &str) {
    checked(|| prints(&compile("model.nls", MODEL), &Folder::new(), steps, ending));
}

#[test]
fn agents_keep_their_slots_orders_and_ties() {
    model_prints(
        &[
            "create-wolves 30 [ fd random 3 set prey one-of other turtles ] reset-ticks",
            "ask turtles [ create-link-with one-of other turtles ] ask n-of 3 links [ tie ] set a n-of 12 turtles",
            "set b sort wolves ask n-of 10 turtles [ die ] set-default-shape wolves \"circle\" follow one-of turtles",
            "ask n-of 5 turtles [ hatch 2 [ rt 40 fd 1 ] ] ask patches [ set food random-float 1 ] print random-normal 0 1",
            "print random-normal 0 1 diffuse food 0.5 ask a [ show [who] of turtles-here ] print b output-print count a",
            "set c patch 16 16 with-local-randomness [ print random 100 ] resize-world -3 3 -3 3 tick",
            "create-turtles 1 print (list (c = nobody) count a [who] of turtles ticks)",
        ],
        "[true 0 [40] 1]\n",
    );
}

#[test]
fn what_was_one_object_stays_one() {
    model_prints(
        &[
            "set a table:make set b (list a a array:from-list [0 0] matrix:make-identity 2) table:put a \"self\" b",
            "array:set item 2 b 0 item 2 b table:put a 1 item 3 b set c table:from-list (list list item 2 b \"key\")",
            "table:put first b 2 \"x\" matrix:set table:get item 1 b 1 0 1 7 table:remove a 1 table:put a 0 table:make",
            "array:set array:item item 2 b 0 1 5 print table:get c item 2 b",
            "print (list table:keys a matrix:get item 3 b 0 1 array:item item 2 b 1) set c 0",
        ],
        "key\n[[self 2 0] 7 5]\n",
    );
}

#[test]
fn closures_keep_sharing_their_variables() {
    model_prints(
        &[
            "set a counter run first a",
            "run \"let twice [ f -> run f run f ] set b twice set c [1 \\\"literal\\\"]\"",
            "(run b first a)",
            "print (list runresult last a c b)",
        ],
        "[3 [1 literal] (anonymous command: [ f -> run f run f ])]\n",
    );
}

#[test]
fn lists_on_one_buffer_grow_apart() {
    model_prints(
        &[
            "set a lput \"d\" map [ n -> (word n) ] [1 2 3] set b but-first a",
            "set a lput \"e\" a set c but-last b",
            "set b lput \"f\" b set c lput \"g\" c print (list a b c)",
        ],
        "[[1 2 3 d e] [2 3 d f] [2 3 g]]\n",
    );
}

#[test]
fn extensions_keep_their_state() {
    model_prints(
        &[
            "nw:generate-lattice-2d turtles links 6 6 true ask links [ set weight 1 + random 2 ] profiler:start idle",
            "nw:set-context turtles with [ who != 8 ] links ask turtle 21 [ print nw:distance-to turtle 0 ]",
            "ask turtle 35 [ print nw:weighted-distance-to turtle 14 weight ] containers:push \"s\" turtle 3 idle",
            "ask turtles with [ who > 8 ] [ print nw:turtles-on-path-to turtle 21 print nw:weighted-path-to turtle 35 weight ]",
            "containers:pprop \"p\" \"k\" word 1 2 set a table:make",
            "print (list count first nw:get-context containers:pop \"s\" containers:plist \"p\" profiler:calls \"idle\")",
        ],
        "[35 (turtle 3) [k 12] 2]\n",
    );
}

#[test]
fn the_drawing_is_copied() {
    model_prints(
        &[
            "create-turtles 3 [ pen-down fd 5 stamp ]",
            "__export-drawing \"early.png\" ask turtles [ rt 70 fd 4 ]",
            "ask turtles [ pen-erase bk 2 ] print count turtles",
        ],
        "3\n",
    );
}

#[test]
fn a_value_of_any_depth_is_copied() {
    model_prints(
        &[
            "set a [] repeat 10000 [ let inner a let t table:make table:put t 0 [ -> inner ] set a (list t t) ]",
            "let n 0 while [ not empty? a ] [ set a runresult table:get last a 0 set n n + 1 ] print n",
        ],
        "10000\n",
    );
}

#[test]
fn a_file_is_read_on_and_never_written_twice() {
    checked(|| {
        let (program, folder) = (compile("model.nls", MODEL), Folder::new());
        folder.write("in.txt", "1 2\nthree\n");
        let steps = ["file-open \"in.txt\"", "print file-read", "print file-read", "print file-read-line"];
        prints(&program, &folder, &steps, "1\n2\nthree\n");

        let mut half = Half::start(&program, &folder);
        half.step("set a table:make table:put a 0 a file-open \"out.txt\" file-print 1");
        is_refused(&mut half, "out.txt is open for writing", "file-print table:length a + 1 file-close");
        assert_eq!(folder.read("out.txt"), "1\n2\n");
    });
}

#[test]
fn included_hoc_keeps_its_objects_and_when_they_die() {
    checked(|| {
        let folder = Folder::copy_of(&repository("tests/programs/hoc"));
        let text = "__includes [\"tank.hoc\"] extensions [table] globals [a b]
            to abandon [id] let t table:make table:put t 0 t table:put t 1 tank:new id end";
        let name = folder.path("model.nls").display().to_string();
        let program = Program::compile(Source::Text { name: &name, text }, &Default::default()).unwrap();
        let steps = [
            "set a tank:new 1 set b tank:spare a tank:set-twin a b",
            "tank:fill b 5 tank:set-label b word 4 2 foreach [7 8 9] abandon",
            "set b 0 print (list tank:twin a tank:level tank:twin a tank:label tank:twin a tank:living a)",
            "clear-all",
            "print tank:living tank:new 0",
        ];
        let printed = fork_at_every_step(&program, &folder, &steps);
        let gone = [1, 101, 9, 8, 7].map(|id| format!("tank {id} is gone\n")).concat();
        assert_eq!(printed, format!("[Tank[1] 5 42 5]\n{gone}1\ntank 0 is gone\n"));
    });
}

#[test]
fn the_halves_are_interrupted_and_bounded_apart() {
    let bounds = Bounds { max_memory: Some(64 << 20), ..Bounds::default() };
    let mut run = compile("model.nls", MODEL).start(&RunOptions { bounds, ..RunOptions::seeded(1) }).unwrap();
    let mut copy = run.fork().unwrap();
    copy.interrupter().interrupt();
    run.command("repeat 10 [ idle ]").unwrap();
    assert_eq!(copy.command("loop [ idle ]").unwrap_err().kind, Kind::Interrupted);
    assert!(copy.command("set a range 1e8").unwrap_err().message.contains("64.00 MiB"));
    run.interrupter().interrupt();
    assert_eq!(run.fork().err().map(|error| error.kind), Some(Kind::Interrupted));
    run.fork().unwrap().command("idle").unwrap();
}

#[test]
fn the_examples_go_on_alike() {
    checked(|| {
        for name in ["grazers", "reef", "rumor", "slime"] {
            let program = Program::load(repository(&format!("examples/{name}.nlogo"))).unwrap();
            prints(&program, &Folder::new(), &["setup go", "go", "go print ticks"], "3\n");
        }
    });
}

/// `FORKS=100..5000` chooses the seeds.
#[test]
fn random_programs_go_on_alike() {
    checked(|| {
        let chosen = std::env::var("FORKS").unwrap_or_else(|_| "0..6".to_owned());
        let (first, end) = chosen.split_once("..").expect("FORKS is a range, such as 0..100");
        let (seeds, mut tried) = (first.parse().unwrap()..end.parse().unwrap(), 0);
        for seed in seeds.clone() {
            let generated = generate(seed);
            let source = Source::Text { name: "model.nls", text: &generated.model() };
            // The compiler refuses some, as it does `1 / 0`.
            let Ok(program) = Program::compile(source, &Default::default()) else { continue };
            println!("seed {seed}");
            let steps = generated.steps();
            fork_at_every_step(&program, &Folder::new(), &Vec::from_iter(steps.iter().map(String::as_str)));
            tried += 1;
        }
        assert!(2 * tried > seeds.len());
    });
}
