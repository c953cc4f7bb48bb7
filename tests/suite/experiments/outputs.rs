//! What each kind of output holds. The expected texts are model-labelled.

use super::{experiment, manifest};
use crate::support::{Folder, repository};

/// Run k takes k steps, and adds k to `burned` in each. Repetitions are not adjacent.
const UNEVEN: &str = r#"<experiments><experiment repetitions="3" sequentialRunOrder="false">
  <setup>set notes [] reset-ticks</setup>
  <go>set burned burned + behaviorspace-run-number set notes lput burned notes tick</go>
  <exitCondition>ticks = min list 2 behaviorspace-run-number</exitCondition>
  <metric>burned</metric><metric>notes</metric><metric>word place ticks</metric>
  <enumeratedValueSet variable="gusts?"><value value="true"/><value value="false"/></enumeratedValueSet>
  <enumeratedValueSet variable="place"><value value='"=a,b"'/></enumeratedValueSet>
</experiment></experiments>"#;

/// One output alone, from its titles on.
fn output(xml: &str, kind: &str) -> String {
    let folder = Folder::with_model();
    folder.write("setup.xml", xml);
    let printed = experiment(&folder, &format!("--setup-file setup.xml --seed 1 --{kind} -")).succeeds();
    printed.split_inclusive('\n').skip(if kind == "tidy" { 0 } else { 6 }).collect()
}

#[test]
fn stats_are_right_for_booleans_commas_lists_and_uneven_runs() {
    let expected = r#""gusts?","place","[step]","(mean) burned","(std) burned","(mean) notes","(std) notes"
"true","=a,b","0","0","0","[]","[]"
"true","=a,b","1","3","1.632993161855452","[3.0]","[1.632993161855452]"
"true","=a,b","2","8","N/A","[4.0 8.0]","[N/A N/A]"
"false","=a,b","0","0","0","[]","[]"
"false","=a,b","1","4","1.632993161855452","[4.0]","[1.632993161855452]"
"false","=a,b","2","8","3.265986323710904","[4.0 8.0]","[1.632993161855452 3.265986323710904]"
"#;
    assert_eq!(output(UNEVEN, "stats"), expected);
}

#[test]
fn lists_and_the_spreadsheet_take_uneven_runs() {
    let two_runs = UNEVEN.replace(r#"repetitions="3""#, "");
    let lists = r#""[reporter]","[run number]","gusts?","place","[step]","[0]","[1]"
"notes","1","true","=a,b","0",""
"notes","1","true","=a,b","1","1"
"notes","2","false","=a,b","0",""
"notes","2","false","=a,b","1","2"
"notes","2","false","=a,b","2","2","4"
"#;
    assert_eq!(output(&two_runs, "lists"), lists);
    let spreadsheet = r#""[run number]","1","1","1","2","2","2"
"gusts?","true",,,"false",,
"place","=a,b",,,"=a,b",,
"[reporter]","[step]","burned","notes","[step]","burned","notes"
"[final]","1","1","[1]","2","4","[2 4]"
"[min]","0","0",,"0","0",
"[max]","1","1",,"2","4",
"[mean]","0.5","0.5",,"1","2",
"[total steps]","1","1","1","2","2","2"

"[all run data]","[step]","burned","notes","[step]","burned","notes"
,"0","0","[]","0","0","[]"
,"1","1","[1]","1","2","[2]"
,,,,"2","4","[2 4]"
"#;
    assert_eq!(
        output(&two_runs.replace("<metric>word place ticks</metric>", ""), "spreadsheet"),
        spreadsheet
    );
}

#[test]
fn tidy_rows_are_plain_and_hold_no_formula() {
    let tidy = output(UNEVEN, "tidy");
    let mut lines = tidy.lines();
    assert_eq!(lines.next(), Some("run,seed,gusts?,place,step,burned,notes,word place ticks"));
    assert!(lines.nth(1).unwrap().ends_with(r#",true,"'=a,b",1,1,[1],"'=a,b1""#), "{tidy}");
}

#[test]
fn a_run_that_is_never_measured_is_valid() {
    let xml = r#"<experiments><experiment repetitions="2" runMetricsEveryStep="false"><timeLimit steps="1"/>
      <metric>7</metric><runMetricsCondition>behaviorspace-run-number = 2</runMetricsCondition>
    </experiment></experiments>"#;
    assert_eq!(
        output(xml, "table"),
        "\"[run number]\",\"[step]\",\"7\"\n\"2\",\"0\",\"7\"\n\"2\",\"1\",\"7\"\n"
    );
    assert!(output(xml, "spreadsheet").contains("\"[mean]\",,,\"0.5\",\"7\"\n"));
}

#[test]
fn a_large_spreadsheet_holds_what_the_table_does() {
    let folder = Folder::with_model();
    let sweep = "--setup reset-ticks --go tick --repetitions 40 --ticks 1500 --every 1 --metric 'random-float 1 + ticks'";
    experiment(&folder, &format!("{sweep} --table table.csv --spreadsheet sheet.csv")).succeeds();
    let (table, sheet) = (folder.read("table.csv"), folder.read("sheet.csv"));
    let measurements: Vec<&str> = table.lines().skip(7).map(|row| row.split_once(',').unwrap().1).collect();
    let row = |step: usize| {
        measurements[step..].iter().step_by(1501).map(|cells| format!(",{cells}")).collect::<String>()
    };
    assert!(sheet.lines().skip(15).eq((0..=1500).map(row)));
}

#[test]
fn under_netlogos_name_only_netlogos_files_are_left_unless_a_seed_needs_recording() {
    let folder = Folder::with_model();
    let line = "./netlogo-headless.sh --headless --MODEL heath.nlogo --Experiment 'by density' --table t.csv";
    folder.shell(&format!("ln -s \"$(command -v logoc)\" netlogo-headless.sh && {line}")).succeeds();
    assert!(manifest(&folder, "t.csv")["base_seed"].is_i64() && !folder.has("t.csv.journal"));
    folder.write("heath.nlogo", folder.read("heath.nlogo").replace("clear-all", "clear-all random-seed 1"));
    folder.shell(line).succeeds();
    assert_eq!(folder.shell("ls").succeeds(), "heath.nlogo\nnetlogo-headless.sh\nt.csv\n");
    assert_eq!(folder.shell("./netlogo-headless.sh --version").succeeds(), "NetLogo 6.4.0\n");
}

#[test]
fn strings_inside_lists_keep_their_quotes_in_the_tidy_table_alone() {
    let folder = Folder::new();
    folder.write("m.nls", "globals [ names ] to setup end");
    let values = r#"--vary 'names=["a b" ["c"]]' --metric '(list "x\"y" "" 1)'"#;
    folder.shell(&format!("logoc experiment --model m.nls --go stop {values} --tidy a --table b")).succeeds();
    let tidy = r#","[""a b"" [""c""]]",0,"[""x\""y"" """" 1]""#;
    assert!(folder.read("a").trim_end().ends_with(tidy), "{}", folder.read("a"));
    let table = r#""1","[a b [c]]","0","[x""y  1]""#;
    assert_eq!(folder.read("b").lines().last(), Some(table));
}

#[test]
fn netlogos_flags_need_neither_its_name_nor_the_subcommand() {
    let folder = Folder::with_model();
    let flags = "--experiment 'by density' --seed 1 --tidy -";
    let expected = experiment(&folder, flags).succeeds();
    let scripts = repository("packaging/wheel/scripts");
    let setup = format!(
        "cp '{}'/* . && ln -s \"$(command -v logoc)\" . && logoc build heath.nlogo",
        scripts.display()
    );
    folder.shell(&setup).succeeds();
    for start in
        ["logoc --headless", "logoc --threads 1", "./NetLogo_Console --headless", "./netlogo-headless.sh"]
    {
        assert_eq!(
            folder.shell(&format!("{start} --model heath.nlogo {flags}")).succeeds(),
            expected,
            "{start}"
        );
    }
    assert_eq!(folder.shell(&format!("./heath --headless {flags}")).succeeds(), expected);
    assert_eq!(folder.shell("logoc --headless --version").succeeds(), "NetLogo 6.4.0\n");
    assert!(folder.shell("logoc --version").succeeds().starts_with("logoc "));
}
