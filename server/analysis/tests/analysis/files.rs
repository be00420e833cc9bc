//! Roots, the disk, unsaved buffers, and positions.

use std::fs;
use std::path::Path;

use portent_analysis::{ColumnUnit, Configuration, Language, Position, Status, Workspace};
use tempfile::TempDir;

fn folder(files: &[(&str, &str)]) -> (TempDir, Workspace) {
    let folder = TempDir::new().unwrap();
    files.iter().for_each(|(name, text)| write(&folder.path().join(name), text));
    let mut workspace = Workspace::default();
    workspace.add_root(folder.path());
    (folder, workspace)
}

fn write(path: &Path, text: &str) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, text).unwrap();
}

fn names(workspace: &mut Workspace) -> Vec<String> {
    workspace
        .snapshot()
        .documents()
        .iter()
        .map(|document| document.path.file_name().unwrap().to_string_lossy().into_owned())
        .collect()
}

#[test]
fn ignored_excluded_and_built_files_are_left_out() {
    let (_folder, mut workspace) = folder(&[
        (".gitignore", "old/\n"),
        (".portentignore", "Draft.java\n"),
        ("portent.toml", "exclude = [\"src/generated\"]"),
        ("old/A.java", ""),
        ("Draft.java", ""),
        ("src/generated/B.java", ""),
        ("target/C.java", ""),
        (".hidden/D.java", ""),
        ("src/org/build/InPackage.java", ""),
        ("src/ring.future", ""),
    ]);
    assert_eq!(names(&mut workspace), ["InPackage.java", "ring.future"]);
}

#[test]
fn an_exclusion_reaches_into_other_projects_unless_they_are_named() {
    let (folder, mut workspace) = folder(&[
        ("portent.toml", "exclude = [\"vendor/\", \"./old\", \"Draft.java\"]"),
        ("vendor/portent.toml", ""),
        ("vendor/Theirs.java", ""),
        ("old/portent.toml", "broken"),
        ("old/Old.java", ""),
        ("own/portent.toml", ""),
        ("own/Draft.java", ""),
        ("own/old/Kept.java", ""),
    ]);
    assert_eq!((names(&mut workspace), workspace.errors()), (vec!["Kept.java".to_owned()], vec![]));
    workspace.add_root(&folder.path().join("vendor"));
    assert_eq!(names(&mut workspace), ["Kept.java", "Theirs.java"]);
}

#[test]
fn ignore_files_above_a_root_count_up_to_the_top_of_the_project() {
    let (folder, _) = folder(&[
        (".gitignore", "*.java"),
        ("project/pom.xml", ""),
        ("project/.gitignore", "/src/generated/"),
        ("project/src/generated/Made.java", ""),
        ("project/src/Own.java", ""),
    ]);
    let mut workspace = Workspace::default();
    workspace.add_root(&folder.path().join("project/src"));
    assert_eq!(names(&mut workspace), ["Own.java"]);
}

#[cfg(unix)]
#[test]
fn a_file_is_read_once_and_keeps_its_links_when_it_is_saved() {
    let (folder, mut workspace) = folder(&[("src/A.java", "old")]);
    let path = |name: &str| folder.path().join(name);
    std::os::unix::fs::symlink(path("src/A.java"), path("Link.java")).unwrap();
    fs::hard_link(path("src/A.java"), path("copy.txt")).unwrap();
    workspace.refresh_all();
    assert_eq!(names(&mut workspace), ["A.java"]);
    (0..2).for_each(|_| workspace.snapshot().documents()[0].save("new").unwrap());
    assert_eq!(fs::read_to_string(path("copy.txt")).unwrap(), "new");
}

#[test]
fn changes_on_disk_are_followed() {
    let (folder, mut workspace) = folder(&[("a/A.java", "old"), ("b/B.java", "")]);
    let mut change = |name: &str, text: Option<&str>| {
        let path = folder.path().join(name);
        text.map_or_else(|| fs::remove_dir_all(&path).unwrap(), |text| write(&path, text));
        workspace.refresh(&path);
        names(&mut workspace)
    };
    assert_eq!(change("c/C.java", Some("")), ["A.java", "B.java", "C.java"]);
    assert_eq!(change("b", None), ["A.java", "C.java"]);
    assert_eq!(change(".gitignore", Some("c")), ["A.java"]);
    assert_eq!(change("c/D.java", Some("")), ["A.java"]);
    change("a/A.java", Some("new"));
    assert_eq!(&*workspace.snapshot().documents()[0].text, "new");
}

#[test]
fn a_buffer_stands_for_its_file_until_it_is_closed() {
    let (folder, mut workspace) = folder(&[("A.java", "saved")]);
    let (path, unsaved) = (folder.path().join("A.java"), folder.path().join("New.java"));
    workspace.open(&path, Language::Java, "typed");
    workspace.open(&unsaved, Language::Java, "");
    let before = workspace.snapshot();
    workspace.refresh(&path);
    workspace.edit(&path, 3..99, "o");
    assert_eq!(&*workspace.document(&path).unwrap().text, "typo");
    assert_eq!(&*before.documents()[0].text, "typed");
    workspace.close(&path);
    workspace.close(&unsaved);
    assert_eq!(workspace.snapshot().documents().iter().map(|document| &*document.text).collect::<Vec<_>>(), ["saved"]);
}

#[test]
fn imported_files_come_and_go_with_their_imports() {
    let (folder, mut workspace) =
        folder(&[("lib/a.future", "import \"b.future\";"), ("lib/b.future", "import \"a.future\";")]);
    workspace.remove_root(folder.path());
    let path = folder.path().join("src/Main.java");
    workspace.open(&path, Language::Java, "//@ import \"../lib/a.future\";");
    assert_eq!(names(&mut workspace), ["a.future", "b.future", "Main.java"]);
    workspace.edit(&path, 0..99, "");
    assert_eq!(names(&mut workspace), ["Main.java"]);
}

#[test]
fn the_nearest_settings_file_applies_under_the_overrides() {
    let (folder, mut workspace) = folder(&[
        ("portent.toml", "sizes = 3"),
        ("A.java", ""),
        ("b/portent.toml", "sizes = \"4..5\""),
        ("b/c/B.java", ""),
    ]);
    let sizes = |workspace: &mut Workspace| -> Vec<Vec<u32>> {
        workspace
            .snapshot()
            .documents()
            .iter()
            .map(|document| document.settings.sizes.clone().unwrap().as_slice().to_vec())
            .collect()
    };
    assert_eq!(sizes(&mut workspace), [vec![3], vec![4, 5]]);
    write(&folder.path().join("b/portent.toml"), "\nsizes = 0");
    workspace.refresh(&folder.path().join("b/portent.toml"));
    assert_eq!(sizes(&mut workspace), [[3], [3]]);
    assert!(workspace.errors()[0].message.starts_with("line 2: Portent checks from 1 to"));
    workspace.configure(Configuration { sizes: "9".parse().ok(), ..Configuration::default() });
    assert_eq!(sizes(&mut workspace), [[9], [9]]);
}

#[test]
fn positions_count_any_line_end_and_any_unit() {
    let mut workspace = Workspace::default();
    workspace.open(Path::new("A.java"), Language::Java, "a\r\nb\rc\né😀x");
    let document = workspace.document(Path::new("A.java")).unwrap();
    let x = document.text.find('x').unwrap() as u32;
    for (unit, column) in [(ColumnUnit::Utf8, 6), (ColumnUnit::Utf16, 3), (ColumnUnit::Character, 2)] {
        assert_eq!(document.position(x, unit), Position { line: 3, column });
        assert_eq!(document.offset(Position { line: 3, column }, unit), x);
    }
    let offset = |line, column| document.offset(Position { line, column }, ColumnUnit::Utf16);
    assert_eq!([offset(0, 99), offset(3, 2), offset(99, 0)], [1, x - 4, x + 1]);
}

#[test]
fn a_class_beside_the_file_is_not_taken_for_a_librarys() {
    let main = format!("import org.json.*;\n{}", crate::support::program("new Worker().run();"));
    let status = |neighbour: &str, text: &str| {
        let folder = TempDir::new().unwrap();
        write(&folder.path().join("Main.java"), &main);
        write(&folder.path().join(neighbour), text);
        let mut workspace = Workspace::new(crate::support::bounded());
        workspace.add_root(&folder.path().join("Main.java"));
        workspace.snapshot().check(&Default::default(), &Default::default()).models[0].status
    };
    assert_eq!(status("Worker.java", "public class Worker {}"), Status::Unknown);
    assert_eq!(status("Others.java", "class Master {} class /* aux */ Worker {}"), Status::Unknown);
    assert_eq!(status("Others.java", "class Master {} // class Worker"), Status::Checked);
}
