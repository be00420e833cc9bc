//! Files as people save them.

use portent_java::{ExprKind, Part, Program, decode, encode};

use crate::{class, method};

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn every_encoding_is_read_and_written_back() {
    for (bytes, text) in [
        ("// é😀\r\n".as_bytes().to_vec(), "// é😀\r\n"),
        ("\u{feff}// é".as_bytes().to_vec(), "// é"),
        (utf16("\u{feff}// 😀", u16::to_le_bytes), "// 😀"),
        (utf16("\u{feff}// 😀", u16::to_be_bytes), "// 😀"),
        (utf16("class Я", u16::to_le_bytes), "class Я"),
        (b"// \xEA\xEE\xEB\xFC\xF6\xEE".to_vec(), "// кольцо"),
        (b"// d\xE9j\xE0 \x80".to_vec(), "// déjà €"),
        (b"int \xF7;".to_vec(), "int ч;"),
        (b"s = \"\x95\x5C\";".to_vec(), "s = \"表\";"),
        (b"\xA0\xA0int n;".to_vec(), "\u{a0}\u{a0}int n;"),
    ] {
        let (decoded, encoding) = decode(&bytes).unwrap();
        assert_eq!(decoded, text);
        assert_eq!(encode(&decoded, encoding).unwrap(), bytes);
    }
}

#[test]
fn whatever_is_decoded_is_encoded_without_loss() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..2_000 {
        let mark: &[u8] = random.choice([&b""[..], b"\xEF\xBB\xBF", b"\xFF\xFE", b"\xFE\xFF"]).unwrap();
        let bytes: Vec<u8> = mark.iter().copied().chain((0..random.usize(..12)).map(|_| random.u8(..))).collect();
        if let Ok((text, encoding)) = decode(&bytes) {
            assert_eq!(encode(&text, encoding).unwrap(), bytes);
        }
    }
}

#[test]
fn what_cannot_be_kept_is_refused() {
    assert!(decode(b"\xFF\xFE\x00\xD8").unwrap_err().contains("UTF-16"));
    assert!(encode("😀", decode(b"\xE9").unwrap().1).unwrap_err().contains("windows-1252"));
}

#[test]
fn no_code_hides_in_a_comment_or_an_escape() {
    for (before, call) in [
        ("// note\r", "MPI.COMM_WORLD.Barrier()"),
        ("// note \\u000a", "MPI.COMM_WORLD.Barrier()"),
        ("/* \\u002a/ int \\uD835\\uDC00, имя;", "\\u004dPI.COMM_WORLD.\\uuu0042arrier()"),
        ("// \\\\u000a MPI.Finalize();\r\nchar c = '\\uD800';", "MPI.COMM_WORLD.Barrier()"),
    ] {
        let program =
            Program::from_sources(&[("A.java", &(class(&format!("void run() {{ {before} {call}; }}")) + "\u{1a}"))]);
        let mut calls = Vec::new();
        Part::Stmt(&program.body(method(&program, "A.run")).unwrap().block).for_each_expr(|expression| {
            calls.extend(matches!(expression.kind, ExprKind::Mpi(_)).then(|| program.text(expression.span)));
        });
        assert_eq!(calls, [call]);
    }
}

#[test]
fn a_name_may_have_any_character_that_java_allows() {
    let program =
        crate::program("//@ requires संख्या > value€ + any;\nvoid run(int संख्या, int value€, int any) { value€++; }");
    assert!(crate::is_supported(&program, "A.run"));
    assert_eq!(program.findings(), []);
}
