//! A bound stops a run in the middle of any loop. Left alone, each of these would take days, or all memory.

use crate::support::{Folder, Ran};

const MODEL: &str = "patches-own [near]
to-report crowd [x] report count patches with [pxcor > x] end
to setup resize-world 0 299 0 299 end";

fn run(level: u8, bound: &str, code: &str) -> Ran {
    let folder = Folder::new();
    folder.write("wide.nls", MODEL);
    folder.shell(&format!("logoc run wide.nls --opt-level {level} {bound} -e setup -e '{code} print 1'"))
}

#[test]
fn a_timeout_stops_every_kind_of_loop() {
    let slow = "count patches with [ count patches with [ pxcor > [pycor] of myself ] > pycor ]";
    let loops = [
        format!("ask patches [ set near {slow} ]"),
        format!("ask patches [ set near random 2 + {slow} ]"),
        format!("let all [ {slow} ] of patches"),
        format!("let best max-one-of patches [ {slow} ]"),
        "let long range 1E5 foreach long [ x -> foreach long [ y -> let all map [ z -> z + y ] long ] ]"
            .to_owned(),
        "let all n-values 1E5 [ x -> sum n-values 1E5 [ y -> crowd y ] ]".to_owned(),
        "ask patches [ ask other patches [ set near length sort range 1E5 ] ]".to_owned(),
    ];
    for (code, level) in loops.iter().flat_map(|code| [(code, 0), (code, 2)]) {
        assert_eq!(run(level, "--timeout 0.5", code).fails(1, &["--timeout allows", "<step"]), "", "{code}");
    }
}

#[test]
fn a_bound_on_memory_stops_an_ask_or_a_map() {
    for level in [0, 2] {
        let ran = run(level, "--max-memory 60M", "ask patches [ set near range 20000 ]");
        assert_eq!(ran.fails(1, &["--max-memory"]), "");
        let ran = run(level, "--max-memory 60M", "let long range 6E6 let copy map [ x -> x ] long");
        assert_eq!(ran.fails(1, &["--max-memory"]), "");
    }
}
