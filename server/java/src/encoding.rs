//! From the bytes of a source file to text, and back without loss.

use encoding_rs::{BIG5, EUC_KR, GBK, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1251, WINDOWS_1252};

use crate::syntax::first_illegal_token;
use crate::thresholds::MAX_FILE_BYTES;

type Charset = &'static encoding_rs::Encoding;

/// How a file was saved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding {
    charset: Charset,
    has_mark: bool,
}

impl Default for Encoding {
    fn default() -> Encoding {
        Encoding { charset: UTF_8, has_mark: false }
    }
}

/// The text without its byte-order mark, and with its own line ends. The error says why the bytes are not source text.
pub fn decode(bytes: &[u8]) -> Result<(String, Encoding), String> {
    if bytes.len() > MAX_FILE_BYTES {
        return Err(too_large());
    }
    let (marked, mark_length) = encoding_rs::Encoding::for_bom(bytes).unwrap_or((UTF_8, 0));
    let content = &bytes[mark_length..];
    // A file with a UTF-8 mark may since have been edited in a Windows code page.
    let charset = if marked == UTF_8 { guess_charset(content) } else { marked };
    let (text, has_errors) = charset.decode_without_bom_handling(content);
    if has_errors && [UTF_16LE, UTF_16BE].contains(&charset) {
        return Err("the file starts as UTF-16 does, but is not valid UTF-16".to_owned());
    }
    Ok((text.into_owned(), Encoding { charset, has_mark: mark_length > 0 }))
}

/// The inverse of [`decode`]. It fails if the encoding lacks a character of the text.
pub fn encode(text: &str, encoding: Encoding) -> Result<Vec<u8>, String> {
    let mark = if encoding.has_mark { "\u{feff}" } else { "" };
    let units = mark.encode_utf16().chain(text.encode_utf16());
    Ok(match encoding.charset {
        charset if charset == UTF_16LE => units.flat_map(u16::to_le_bytes).collect(),
        charset if charset == UTF_16BE => units.flat_map(u16::to_be_bytes).collect(),
        charset => [mark.as_bytes(), &encode_code_page(text, charset)?].concat(),
    })
}

pub(crate) fn too_large() -> String {
    format!("the file is larger than {} MiB, which is the most that Portent reads", MAX_FILE_BYTES >> 20)
}

fn guess_charset(bytes: &[u8]) -> Charset {
    match bytes {
        [1..0x80, 0, 1..0x80, 0, ..] => UTF_16LE,
        [0, 1..0x80, 0, 1..0x80, ..] => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => guess_code_page(bytes),
    }
}

/// The likeliest one, unless another makes legal Java of what that one does not.
fn guess_code_page(bytes: &[u8]) -> Charset {
    // Cyrillic words are runs of high bytes, whereas Western accents mostly stand alone.
    let letters = bytes.iter().filter(|&&byte| byte >= 0xC0).count();
    let neighbours = bytes.windows(2).filter(|pair| pair[0] >= 0xC0 && pair[1] >= 0xC0).count();
    let (likeliest, other) =
        if neighbours * 2 > letters { (WINDOWS_1251, WINDOWS_1252) } else { (WINDOWS_1252, WINDOWS_1251) };
    let is_legal = |page: &Charset| {
        let (text, _) = page.decode_without_bom_handling(bytes);
        first_illegal_token(&text).is_none() && encode_code_page(&text, page).is_ok_and(|again| again == bytes)
    };
    match first_illegal_token(&likeliest.decode_without_bom_handling(bytes).0) {
        // These come with code that is pasted from slides, and a double-byte encoding would make letters of them.
        None | Some('\u{a0}' | '“' | '”' | '‘' | '’' | '–' | '—') => likeliest,
        Some(_) => [other, SHIFT_JIS, GBK, BIG5, EUC_KR].into_iter().find(is_legal).unwrap_or(likeliest),
    }
}

fn encode_code_page(text: &str, page: Charset) -> Result<Vec<u8>, String> {
    match page.encode(text) {
        (bytes, _, false) => Ok(bytes.into_owned()),
        _ => Err(format!("the new text has a character that the file's encoding, {}, lacks", page.name())),
    }
}
