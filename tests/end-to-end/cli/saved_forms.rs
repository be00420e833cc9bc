//! Files as people save them give the same findings at the same places.

use serde_json::{Value, json};

use crate::support::*;

pub fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

pub fn windows_1251(text: &str) -> Vec<u8> {
    let byte = |character: char| {
        if character.is_ascii() { character as u8 } else { (character as u32 - 'А' as u32 + 0xC0) as u8 }
    };
    text.chars().map(byte).collect()
}

fn windows_1252(text: &str) -> Vec<u8> {
    text.chars().map(|character| character as u8).collect()
}

fn findings(name: &str, bytes: impl AsRef<[u8]>) -> Value {
    let folder = Folder::with(&[]);
    folder.write(name, bytes);
    Run::of(&mut folder.command(&["check", "-n", "3", name])).exits(1).prints(name);
    let report = Run::of(&mut folder.command(&["check", "--format", "json", "-n", "3", name])).exits(1).json();
    json!(["code", "line", "column"].map(|field| column(&report["findings"], field)))
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    let model = "// A comment.\nmodel M {\n  // Another.\n  run recv(0, 0);\n}\n";
    for (name, text) in [("A.java", MEANT_FOR_TWO), ("A.java", EXTRA_ROUND), ("a.future", model)] {
        let expected = findings(name, text);
        let marked = format!("\u{feff}{text}");
        let forms = [
            marked.clone().into(),
            utf16(&marked, u16::to_le_bytes),
            utf16(text, u16::to_be_bytes),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
        ];
        for (index, form) in forms.iter().enumerate() {
            assert_eq!(findings(name, form), expected, "form {index} of {text}");
        }
    }
}

#[test]
fn names_may_be_in_any_alphabet() {
    let expected = findings("A.java", MEANT_FOR_TWO);
    let named = |name| MEANT_FOR_TWO.replace("rank", name);
    assert_eq!(findings("A.java", windows_1251(&named("число"))), expected);
    assert_eq!(findings("A.java", windows_1252(&named("numéro"))), expected);
    assert_eq!(findings("my course/Задание 1.java", named("番号")), expected);
    assert_eq!(findings("A.java", MEANT_FOR_TWO.replace("(rank", "(\\u0072ank")), expected);
}

#[test]
fn columns_count_characters() {
    assert_eq!(
        findings("A.java", MEANT_FOR_TWO.replace("        else", "\t/*😀😀*/ else")),
        findings("A.java", MEANT_FOR_TWO)
    );
}
