//! Each kind of state that a HOC machine has.

use super::{Half, checked, is_refused, prints};
use crate::engine::compile;
use crate::support::Folder;

const PROGRAM: &str = r#"
begintemplate Node
    public id, next, name, grid, kin, self
    objref next, this, kin[2]
    strdef name
    double grid[2][2]
    proc init() { id = $1  sprint(name, "node %d", id) }
    proc unref() { if ($1 == 0) printf("%s is gone\n", name) }
    obfunc self() { return this }
endtemplate Node
objref a, b, all, some[3], numbers, stream, file
strdef text
double row[4]
"#;

fn hoc_prints(steps: &[&str], ending: &str) {
    checked(|| prints(&compile("program.hoc", PROGRAM), &Folder::new(), steps, ending));
}

#[test]
fn objects_keep_their_names_references_and_counts() {
    hoc_prints(
        &[
            "{ a = new Node(1)  b = new Node(2)  a.next = b  b.kin[1] = a  some[2] = new Node(3)  all = new List(\"Node\") }",
            "{ some[0] = new List()  for i = 10, 40 some[0].append(new Node(i))  a.grid[1][0] = 7  row[3] = 8 }",
            "{ for i = 0, 28 some[0].remove(1)  sprint(text, \"%s!\", b.name)  some[1] = new Node(4) }",
            "print b.self().id",
            "print all.count(), text, b.kin[1].self().grid[1][0], row[3], some[0].o(1), Node[1].name",
            "{ objref b, some[1]  a.next.kin[1] = b  a = b }",
        ],
        "6 node 2!7 8 Node[33] node 2 \nnode 10 is gone\nnode 40 is gone\nnode 4 is gone\nnode 3 is gone\nnode 1 is gone\nnode 2 is gone\n",
    );
}

#[test]
fn vectors_streams_and_sections_are_copied() {
    hoc_prints(
        &[
            "{ stream = new Random(3)  numbers = new Vector(3)  print stream.normal(0, 1) }",
            "create soma, dend[2]\naccess dend[1]\nsoma.L = 7",
            "{ numbers.setrand(stream)  numbers.append(5)  numbers.printf()  L = 9 }",
            "print stream.repick()",
            "print numbers.size(), numbers.x[3], soma.L, dend[1].L, secname()",
        ],
        "4 5 7 9 dend[1]\n",
    );
}

#[test]
fn each_half_declares_its_own_names() {
    checked(|| {
        let mut one = Half::start(&compile("program.hoc", PROGRAM), &Folder::new());
        one.step("func f() { return 1 }\nproc show() { execute(\"print y, f()\") }");
        let mut other = one.fork();
        one.step("x = 2\ny = 3");
        other.step("y = 4\nx = 5\nfunc f() { return 6 }");
        assert_eq!([&mut one, &mut other].map(|half| half.step("show()")), ["3 1 \n", "4 6 \n"]);
    });
}

#[test]
fn so_does_each_half_of_a_model_that_includes_hoc() {
    checked(|| {
        let folder = Folder::new();
        folder.write("model.nls", "__includes [\"shell.hoc\"] globals [shell]");
        folder.write(
            "shell.hoc",
            "begintemplate Shell\npublic do\nproc do() { execute($s1) }\nendtemplate Shell\n",
        );
        let mut one = Half::start(&logoc::Program::load(folder.path("model.nls")).unwrap(), &folder);
        one.step("set shell shell:new");
        let mut other = one.fork();
        one.step("shell:do shell \"x = 1\" shell:do shell \"y = 2\"");
        other.step("shell:do shell \"y = 3\" shell:do shell \"x = 4\"");
        assert_eq!(
            [&mut one, &mut other].map(|half| half.step("shell:do shell \"print x\"")),
            ["1 \n", "4 \n"]
        );
    });
}

#[test]
fn a_file_is_read_on_and_never_written_twice() {
    checked(|| {
        let (program, folder) = (compile("program.hoc", PROGRAM), Folder::new());
        folder.write("in.txt", "1 2\n3\n");
        let steps =
            ["{ file = new File()  file.ropen(\"in.txt\") }", "print file.scanvar()", "print file.scanvar()"];
        prints(&program, &folder, &steps, "1 \n2 \n");

        let mut half = Half::start(&program, &folder);
        half.step("{ a = new Node(1)  text = a.name  file = new File()  file.wopen(\"out.txt\")  file.printf(\"1 \") }");
        is_refused(&mut half, "out.txt is open for writing", "{ file.printf(\"%s\", text)  file.close() }");
        assert_eq!(folder.read("out.txt"), "1 node 1");
    });
}
