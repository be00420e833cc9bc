//! The table of library behaviour, and its defaults.

use portent_java::{Agreement, Behaviour, Waits};

#[test]
fn the_nearest_line_that_names_the_member_holds() {
    assert_eq!(Behaviour::of("ArrayBlockingQueue", "put", Some(1)).waits, Waits::Indefinitely);
    assert_eq!(Behaviour::of("HashMap", "put", Some(2)).waits, Waits::Never);
    assert!(Behaviour::of("StringBuilder", "setLength", Some(1)).changes_receiver);
    assert!(!Behaviour::of("StringBuilder", "length", Some(0)).changes_receiver);
    assert_eq!(Behaviour::of("Random", "<init>", Some(0)).agreement, Agreement::Never);
    assert_eq!(Behaviour::of("Random", "<init>", Some(1)).agreement, Agreement::Known);
}

#[test]
fn a_call_without_a_line_gets_the_worst_case_however_it_is_spelt() {
    for member in ["<init>", "getInfo", "print", "write"] {
        let own = Behaviour::of("Socket", member, Some(2));
        assert!(own.changes_receiver && own.changes.contains(1) && own.runs && own.may_give_null, "{member}");
        assert_eq!(own.agreement, Agreement::Never, "{member}");
    }
}

#[test]
fn each_heading_names_classes_of_the_jdk_or_gives_full_names() {
    let listed = include_str!("../../src/jdk/classes.txt").split([' ', '\n', '*', '!', ':']).collect::<Vec<_>>();
    let headings = include_str!("../../src/jdk/behaviour.txt").lines().filter_map(|line| line.strip_prefix('['));
    for class in headings.flat_map(|line| line.split(']').next().expect("a heading").split(' ')) {
        assert!(listed.contains(&class) || class.contains('.') || class == "Entry", "{class}");
    }
}
