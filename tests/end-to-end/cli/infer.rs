//! `portent infer`, and what `--write` must leave as it was.

use serde_json::json;

use crate::saved_forms::{utf16, windows_1251};
use crate::support::*;

#[test]
fn without_write_no_file_changes() {
    let folder = Folder::with(&[("Ring.java", RING)]);
    folder.run("infer Ring.java").exits(0).prints("future").prints("public static void main").complains("--write");
    assert_eq!(folder.read("Ring.java"), RING.as_bytes());
}

#[test]
fn written_annotations_are_proved_and_written_once() {
    let folder = Folder::with(&[("Ring.java", RING)]);
    folder.run("infer --write .").exits(0).prints("Annotated Ring.java");
    assert_eq!(
        column(&folder.run("check --format json -n 2..3").exits(0).json()["methods"], "status"),
        json!(["proved"])
    );
    let written = folder.read("Ring.java");
    folder.run("infer --write .").exits(0).complains("nothing to add");
    assert_eq!(folder.read("Ring.java"), written);
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 1, "no draft is left behind");
}

#[test]
fn encoding_and_line_ends_are_kept() {
    let text = format!("// Кольцо процессов\n{RING}");
    let annotated = |bytes: Vec<u8>| {
        let folder = Folder::with(&[]);
        folder.write("Ring.java", bytes);
        folder.run("infer --write Ring.java").exits(0);
        folder.read("Ring.java")
    };
    let expected = String::from_utf8(annotated(text.clone().into())).unwrap();
    let forms: [fn(&str) -> Vec<u8>; 4] = [
        |text| utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
        |text| windows_1251(&text.replace('\n', "\r\n")),
        |text| format!("\u{feff}{text}").into(),
        |text| text.replace('\n', "\r").into(),
    ];
    for form in forms {
        assert_eq!(annotated(form(&text)), form(&expected));
    }
}

#[cfg(unix)]
#[test]
fn links_and_permissions_are_respected() {
    use std::fs::{self, Permissions};
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::with(&[("real/Ring.java", RING)]);
    symlink("real/Ring.java", folder.path("Ring.java")).unwrap();
    fs::set_permissions(folder.path("real/Ring.java"), Permissions::from_mode(0o444)).unwrap();
    folder.run("infer --write Ring.java").exits(2).complains("read-only");
    assert_eq!(folder.read("Ring.java"), RING.as_bytes());
    fs::set_permissions(folder.path("real/Ring.java"), Permissions::from_mode(0o640)).unwrap();
    folder.run("infer --write Ring.java").exits(0);
    assert!(folder.path("Ring.java").is_symlink());
    assert_ne!(folder.read("real/Ring.java"), RING.as_bytes());
    assert_eq!(fs::metadata(folder.path("real/Ring.java")).unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn a_method_that_cannot_be_annotated_is_named() {
    let broken = RING.replace("MPI.Finalize();", "MPI.Finalize(;");
    let folder = Folder::with(&[("Ring.java", &broken)]);
    folder.run("infer --write Ring.java").exits(3).complains("Ring.java:");
    assert_eq!(folder.read("Ring.java"), broken.as_bytes());
}

#[test]
fn a_variable_may_be_called_any() {
    let rounds = "for (int any = 0; any < size; any++) MPI.COMM_WORLD.Barrier(); MPI.Finalize();";
    let folder = Folder::with(&[("Ring.java", &RING.replace("MPI.Finalize();", rounds))]);
    folder.run("infer --write Ring.java").exits(0);
    folder.run("check -n 2").exits(0).prints("proved contract of RingOrdered.main").prints("checked RingOrdered.main");
}
