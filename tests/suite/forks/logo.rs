//! Each kind of state that a Logo machine has.

use super::{Half, checked, fork_at_every_step, is_refused, prints};
use crate::engine::compile;
use crate::support::{Folder, repository};

const PROGRAM: &str = "
to ticket
  if not namep \"n [private \"n make \"n 0]
  inc \"n
  output :n
end
to worker
  make \"scratch array 2
  to work :n
    repeat :n [setitem 1 :scratch random 1000]
    output list item 1 :scratch :scratch
  end
end
make \"literal [a.long.word {1 2}]";

fn logo_prints(steps: &[&str], ending: &str) {
    checked(|| prints(&compile("program.logo", PROGRAM), &Folder::new(), steps, ending));
}

#[test]
fn variables_and_containers_are_copied() {
    logo_prints(
        &[
            "print ticket pprop \"p \"k [v] newdictionary \"d enter \"d [a key] word \"long \"enough print random 1000",
            "make! \"double 2 * :base setsurname \"other make \"base 1 setsurname \"default make \"base 4 share \"base",
            "print gensym bury [[] [literal]] catch \"error [print 1 / 0] print random 1000",
            "(show ticket :double get \"other \"base plist \"p lookup \"d [a key] gensym emptyp error)",
        ],
        "2 8 1 [k [v]] longenough g2 false\n",
    );
}

#[test]
fn arrays_lists_and_words_keep_their_identities() {
    logo_prints(
        &[
            "make \"a last :literal make \"ring array 1 .setitem 1 :ring :ring make \"l iseq 1 9 make \"m bf :l",
            "make \"w word \"abcdefghijklmnop \"qrstuvwxyz make \"v bf :w setitem 1 :a \"one",
            "make \"w word :w \"! make \"v word :v \"?",
            "(show :literal .eq :m bf :l .eq :m iseq 2 9 .eq :ring item 1 :ring :w :v)",
        ],
        "[a.long.word {one 2}] true false true abcdefghijklmnopqrstuvwxyz! bcdefghijklmnopqrstuvwxyz?\n",
    );
}

#[test]
fn each_half_defines_its_own_procedures() {
    checked(|| {
        let mut one = Half::start(&compile("program.logo", PROGRAM), &Folder::new());
        one.step("define \"motto [[] [output [first.constant]]] make \"code [(show motto greet)]");
        assert_eq!(one.step("show motto"), "[first.constant]\n");
        let mut other = one.fork();
        one.step("make \"x 1 define \"greet [[] [output (list :x [hello.there])]]");
        other.step("make \"y 2 define \"greet [[] [output (list [good.morning] :y)]]");
        assert_eq!(one.step("run :code"), "[first.constant] [1 [hello.there]]\n");
        drop(one);
        assert_eq!(other.step("run :code"), "[first.constant] [[good.morning] 2]\n");
    });
}

#[test]
fn turtles_keep_their_promises_and_common_arrays() {
    checked(|| {
        let steps = [
            "make \"team (newturtles 3 $worker)",
            "make \"results (work 50) @ :team make \"failed (work \"many) @ first :team",
            "setitem 2 last first :results \"poked show :results",
            "show (work 9) @ :team show item 2 :scratch @ first :team",
            "print :failed",
        ];
        let printed = fork_at_every_step(&compile("program.logo", PROGRAM), &Folder::new(), &steps);
        assert!(printed.contains("\npoked\nerror: ") && printed.contains("doesn't like many"), "{printed}");
    });
}

#[test]
fn the_screen_is_copied() {
    logo_prints(
        &[
            "setpalette 9 [10 20 30] setpencolor 9 right 30 forward 80 window",
            "tell [0 1] left 120 forward 900 setbackground 2",
            "back 900 tell 0 right 120 back 80 show map \"round pos",
        ],
        "[0 0]\n",
    );
}

#[test]
fn a_file_is_read_on_and_never_written_twice() {
    checked(|| {
        let (program, folder) = (compile("program.logo", PROGRAM), Folder::new());
        folder.write("in.txt", "\u{FEFF}one\ntwo\nthree\n");
        let steps =
            ["openread \"in.txt setread \"in.txt", "print readword", "print readchar", "print readword"];
        prints(&program, &folder, &steps, "one\nt\nwo\n");

        let mut half = Half::start(&program, &folder);
        half.step("openwrite \"out.txt setwrite \"out.txt print 1");
        is_refused(&mut half, "out.txt is open for writing", "print 2 close \"out.txt");
        assert_eq!(folder.read("out.txt"), "1\n2\n");

        half.step(steps[0]);
        std::fs::rename(folder.path("out.txt"), folder.path("in.txt")).unwrap();
        is_refused(&mut half, "in.txt cannot be opened again: another file has taken its name", "closeall");
    });
}

#[test]
fn an_example_goes_on_alike() {
    checked(|| {
        let program = logoc::Program::load(repository("examples/library.logo")).unwrap();
        assert!(fork_at_every_step(&program, &Folder::new(), &["poall"]).contains("\nend\n"));
    });
}
