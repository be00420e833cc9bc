//! Bad paths, flags, settings and files are refused, with their cause.

use crate::support::*;

#[test]
fn bad_paths_are_named() {
    let folder = Folder::with(&[("notes.txt", ""), ("empty/readme.md", ""), ("Ring.java", RING)]);
    folder.run("check Ring.java Missing.java").exits(2).complains("cannot use Missing.java: ");
    folder.run("check notes.txt").exits(2).complains("neither a .java nor a .future file");
    folder.run("check empty").exits(2).complains("found no .java or .future file");
    folder.run("check --report Ring.java").exits(2).complains("must end in .html");
    folder.run("check --report nowhere/page.html").exits(2).complains("folder does not exist");
    assert_eq!(folder.read("Ring.java"), RING.as_bytes());
}

#[test]
fn bad_flags_say_what_is_wanted() {
    let folder = Folder::with(&[("Ring.java", RING)]);
    for (flags, complaint) in [
        ("--size 0", "from 1 to 65536 ranks"),
        ("--size 99999999999", "from 1 to 65536 ranks"),
        ("--size 5..2", "write `2..5`"),
        ("--size -3", "such as `2..5`"),
        ("--size 2-5", "such as `2..5`"),
        ("--timeout 0", "seconds above 0"),
        ("--timeout soon", "seconds above 0"),
        ("--format xml", "text, json, sarif"),
        ("--jobs 0", "a whole number above 0"),
        ("--max-states many", "a whole number above 0"),
        ("-np 4", "`--size 4`"),
    ] {
        assert_eq!(folder.run(&format!("check {flags}")).exits(2).complains(complaint).stdout, "");
    }
    folder.run("Ring.java").exits(2).complains("`portent check Ring.java`");
    folder.run("check --color always --format xml").exits(2).complains("\x1b[");
}

#[test]
fn bad_settings_name_their_line() {
    for (settings, complaint) in [
        ("\nsize = 4", "line 2: there is no setting `size`; did you mean `sizes`?"),
        ("z3 = \"./evil\"", "no setting `z3`; the settings are `sizes`, `all-sizes`"),
        ("sizes = 2..4", "a range in quotes"),
        ("timeout = \"60\"", "without quotes"),
        ("max-states = 0", "a whole number above 0"),
        ("timeout = -1", "seconds above 0"),
        ("sizes = true", "a number of ranks"),
        ("sizes = ", "line 1"),
        ("\nexclude = [\"a[z-a]\"]", "line 2: in `exclude`"),
    ] {
        Folder::with(&[("portent.toml", settings), ("Ring.java", RING)])
            .run("check")
            .exits(2)
            .complains("portent.toml")
            .complains(complaint);
    }
}

#[test]
fn a_file_that_cannot_be_read_leaves_its_folder_undecided() {
    let folder = Folder::with(&[("Ring.java", RING), ("Huge.java", &" ".repeat(5 << 20))]);
    folder.write("Binary.java", [0xCA, 0xFE, 0, 0, 0, 0]);
    folder.write("alone/Binary.java", [0, 0]);
    folder.run("check alone").exits(2).complains("no file could be read");
    folder.run("check Huge.java").exits(2).complains("larger than 4 MiB");
    folder
        .run("check -n 2")
        .exits(3)
        .complains("Huge.java")
        .complains("Binary.java: it is not text")
        .prints("Checked for 2 ranks");
}

#[test]
fn deep_nesting_is_refused_without_a_crash() {
    let nested = |inner: &str| format!("{}{inner}{}", "(".repeat(50_000), ")".repeat(50_000));
    let java = RING.replace("MPI.Finalize();", &format!("int deep = {}; MPI.Finalize();", nested("1")));
    Folder::with(&[("Ring.java", &java)]).run("check").exits(3).prints("nest");
    let run = Folder::with(&[("m.future", &format!("model M {{ run {}; }}", nested("skip")))])
        .run("check")
        .exits(1)
        .prints("nest");
    assert!(run.stdout.len() < 5000, "the excerpt of a long line is cut");
}

#[test]
fn thirty_branches_in_a_row_are_checked() {
    let branches: String = (0..30).map(|index| format!("if (Math.random() < 0.5) out[0] += {index};\n")).collect();
    Folder::with(&[("Ring.java", &RING.replace("MPI.Finalize();", &format!("{branches} MPI.Finalize();")))])
        .run("check -n 2..3")
        .exits(0);
}
