//! What a Logo program's printed output cannot show.

use std::fs;

use crate::support::{Folder, repository};

#[test]
fn containers_saved_by_the_first_release_still_load() {
    let folder = Folder::copy_of(&repository("tests/stored"));
    let program = "loaddictionary \"d \"dictionary-1.txt show dictionary \"d
        loaddatabase \"b \"database-1.txt retrieve \"b \"monday (show :lives :route)";
    folder.write("load.logo", program);
    let expected = "[cat chat [a key] [0.5 two words 12 {x [y]} true]]\n3 [north [up 2]]\n";
    assert_eq!(folder.logoc(&["run", "load.logo"]).output, expected);
}

#[test]
fn nesting_is_allowed_up_to_its_limit_and_refused_past_it() {
    let folder = Folder::new();
    for (depth, status, output) in [(990, 0, "1\n"), (1001, 2, ""), (200_000, 2, "")] {
        let parentheses = format!("print {}1{}", "(".repeat(depth), ")".repeat(depth));
        for program in [parentheses, format!("print {}[1]", "first ".repeat(depth))] {
            folder.write("deep.logo", program);
            let ran = folder.logoc(&["run", "deep.logo"]);
            assert_eq!((ran.status, ran.output.as_str()), (Some(status), output), "{}", ran.errors);
            assert_eq!(ran.errors.contains("nested more than 1000 deep"), status == 2);
        }
    }
}

#[test]
fn a_picture_does_not_depend_on_the_threads() {
    let folder = Folder::new();
    let program = "to star :size
          setpencolor 1 + random 15 setpensize 9 right random 360
          repeat 5 [forward :size right 144]
        end
        rerandom (star 700) @ newturtles 24 []";
    folder.write("stars.logo", program);
    folder.write("blank.logo", "");
    let picture = |program, threads| {
        let ran = folder.logoc(&[
            "run",
            program,
            "--threads",
            threads,
            "--export-view",
            "view.png",
            "--scale",
            "0.2",
        ]);
        assert_eq!(ran.status, Some(0), "{}", ran.errors);
        fs::read(folder.path("view.png")).unwrap()
    };
    let alone = picture("stars.logo", "1");
    assert!(alone == picture("stars.logo", "8") && alone != picture("blank.logo", "1"));
}

#[test]
fn frames_follow_the_waits_or_else_the_lines() {
    for (program, frames) in [("repeat 3 [fd 9 rt 9 fd 9 wait 6000]", 4), ("repeat 6 [fd 9]", 6)] {
        let folder = Folder::new();
        folder.write("walk.logo", program);
        let ran = folder.logoc(&["run", "walk.logo", "--frames", "frames", "--scale", "0.05"]);
        assert_eq!(
            fs::read_dir(folder.path("frames")).map(Iterator::count).ok(),
            Some(frames),
            "{}",
            ran.errors
        );
    }
}

#[test]
fn the_library_example_finds_what_is_overdue() {
    let ran = Folder::copy_of(&repository("examples")).logoc(&["run", "library.logo"]);
    assert!(
        ran.output.contains("   4 days: Persuasion - cy\n  15 days: Moby-Dick - ada\n"),
        "{}",
        ran.errors
    );
}
