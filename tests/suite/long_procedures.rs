//! The back end cuts a long procedure into parts. It must do what it did whole, and its code grow no faster than it.

use crate::support::Folder;

fn arguments<'a>(name: &'a str, options: &[&'a str]) -> Vec<&'a str> {
    let steps: &[&str] = if name.ends_with(".nls") { &["--seed", "1", "-e", "go"] } else { &[] };
    [&["run", name], steps, options].concat()
}

/// The text of each machine function.
fn listing(name: &str, source: &str, kind: &str) -> Vec<String> {
    let folder = Folder::new().unchecked();
    folder.write(name, source);
    let listing = folder.logoc(&arguments(name, &["--emit", kind])).output;
    format!("\n{listing}").split("\n; ").skip(1).map(str::to_owned).collect()
}

/// Each `PAD` stands for a statement that shows nothing: once, and then often enough to fill a part. The program must
/// print `output` and then fail, with the same report either way.
fn check_padded(name: &str, source: &str, statement: &str, output: &str, error: &[&str]) {
    let [short, long] = [1, 400].map(|times| source.replace("PAD", &statement.repeat(times)));
    assert!(listing(name, &long, "clif").iter().any(|function| function.contains(" (part 3)\n")));
    let folder = Folder::new();
    let reports = [(&short, "0"), (&long, "0"), (&long, "2")].map(|(source, level)| {
        folder.write(name, source);
        let ran = folder.logoc(&arguments(name, &["--opt-level", level]));
        let report = ran.errors.clone();
        assert_eq!(ran.fails(1, error), output);
        report
    });
    assert!(reports.iter().all(|report| *report == reports[0]), "{reports:#?}");
}

#[test]
fn parts_of_a_netlogo_procedure_share_its_locals_and_its_ways_out() {
    let source = r#"globals [ n ]
to-report walk [ items limit ]
  let total 0 let seen [] let odd? false
  foreach items [ x ->
    PAD
    set total total + x set seen lput x seen set odd? not odd?
    if total > limit [ report (list total seen odd?) ]
    PAD
    if x = 0 [ report false ]
    PAD
  ]
  PAD
  report word "all " total
end
to risk [ k ]
  let note "none" let stage 0
  carefully [
    set note word "try " k set stage 1
    PAD
    if k = 1 [ error "boom" ]
    PAD
    set stage 2
  ] [
    PAD
    set note word note error-message
  ]
  print (list note stage) if k = 1 [ stop ]
  PAD
  print "went on"
end
to visit [ divisor ]
  let total 0
  ask turtles [
    PAD
    if who = 0 [ stop ]
    PAD
    if who = 1 [ die ]
    PAD
    set total total + who / divisor
    PAD
  ]
  print (list total count turtles)
end
to go
  print walk (range 1 9) 5 print walk [ 1 0 2 ] 5 print walk [ 1 2 ] 5
  risk 1 risk 2 crt 3 visit 4 visit 0
end"#;
    let output = "[6 [1 2 3] true]\nfalse\nall 3\n[try 1boom 1]\n[try 2 2]\nwent on\n[0.5 2]\n";
    check_padded("long.nls", source, "set n n * 0.5 + 1 ", output, &["Division by zero", "turtle 2"]);
}

#[test]
fn parts_of_a_logo_procedure_make_tail_calls_and_throw() {
    let source = r#"to ping :k :trail
localmake "n :k
PAD
if :k = 0 [output :trail]
PAD
if :k = 2 [output ping 1 fput "again :trail]
if :k = -1 [(throw "out :trail)]
if :k = -2 [output first []]
PAD
if :k > 0 [output pong :k - 1 (list :k)]
PAD
output :n
end
to pong :k :trail
output ping :k :trail
end
print ping 20000 []
print ping 2 [a]
print catch "out [ping -1 [thrown]]
print ping -2 []"#;
    check_padded("long.logo", source, "make \"n :n / 2 + 1 ", "1\n1\nthrown\n", &["first doesn't like"]);
}

#[test]
fn parts_of_a_hoc_procedure_leave_loops_and_free_objects() {
    let source = r#"begintemplate Note
proc unref() { if ($1 == 0) print "freed" }
endtemplate Note
func scan() { local i, total, n localobj note
  note = new Note()
  total = 0
  n = 0
  for i = 1, 9 {
    PAD
    if (i == 2) continue
    PAD
    if (i == $1) break
    total = total + i
    PAD
    if (total > $2) return -total
    PAD
  }
  return total / $3
}
print scan(5, 99, 1)
print scan(9, 5, 1)
print scan(5, 99, 0)
"#;
    let output = "freed\n8 \nfreed\n-8 \nfreed\n";
    check_padded("long.hoc", source, "n = n / 2 + 1 ", output, &["division by zero"]);
}

#[test]
fn twice_the_source_is_twice_the_code_in_functions_no_longer() {
    let asks = |count| format!("to go\n{}end", "ask turtles [ rt random 9 ]\n".repeat(count));
    let terms = |count| format!("make \"x 1\nprint (sum {})", ":x ".repeat(count));
    for (name, sources) in [("asks.nls", [160, 320].map(asks)), ("terms.logo", [400, 800].map(terms))] {
        let [short, long] = sources.map(|source| {
            let functions = listing(name, &source, "clif");
            let blocks = || functions.iter().map(|function| function.matches("\nblock").count());
            (blocks().sum::<usize>(), blocks().max().unwrap())
        });
        assert!(long.0 * 10 < short.0 * 23 && long.1 * 10 < short.1 * 13, "{name}: {short:?} and {long:?}");
    }
}

#[test]
fn values_that_wait_together_share_their_way_out() {
    let [short, long] = [120, 240].map(|count| {
        listing("terms.logo", &format!("make \"x 1\nprint (sum {})", ":x ".repeat(count)), "clif")
            .concat()
            .len()
    });
    assert!(long < short * 2, "{short} and {long}");
}

#[test]
fn a_long_sum_is_added_up_as_it_goes() {
    let source = format!("make \"x 1\nprint 0{}", " + :x".repeat(200));
    let listing = listing("sum.logo", &source, "asm").concat();
    let frames =
        listing.lines().filter_map(|line| line.trim().strip_prefix("subq $0x")?.strip_suffix(", %rsp"));
    let largest = frames.map(|bytes| usize::from_str_radix(bytes, 16).unwrap()).max().unwrap();
    assert!(largest < 100 * size_of::<f64>(), "a frame of {largest} bytes holds most of the terms");
}

#[test]
fn a_value_is_followed_along_a_backward_chain_of_globals() {
    let infinity = "matrix:get (matrix:times-scalar (matrix:make-constant 1 1 1E308) 10) 0 0";
    let folder = Folder::new();
    // The proof that numbers are finite gives up on the longer chain.
    for length in [50, 150] {
        let globals: String = (0..=length).map(|index| format!("g{index} ")).collect();
        let copies: String = (0..length).map(|index| format!("set g{index} g{} ", index + 1)).collect();
        for (value, error) in
            [("\"a\"", "expected input to be a number"), (infinity, "too large for NetLogo")]
        {
            let go = format!("to go repeat 200 [ {copies} set g{length} {value} ] print g0 + 1 end");
            folder.write("chain.nls", format!("extensions [ matrix ] globals [ {globals} ] {go}"));
            assert_eq!(folder.logoc(&arguments("chain.nls", &[])).fails(1, &[error]), "");
        }
    }
}
