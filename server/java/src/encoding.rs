//! From the bytes of a source file to text, and back without loss.

use encoding_rs::{BIG5, EUC_KR, GBK, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};

use crate::syntax::first_illegal_token;
use crate::thresholds::MAX_FILE_BYTES;

/// How a file was saved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Encoding {
    charset: Charset,
    has_mark: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Charset {
    #[default]
    Utf8,
    Utf16Little,
    Utf16Big,
    CodePage(&'static encoding_rs::Encoding),
}

/// The text without its byte-order mark, and with its own line ends. The error says why the bytes are not source text.
pub fn decode(bytes: &[u8]) -> Result<(String, Encoding), String> {
    if bytes.len() > MAX_FILE_BYTES {
        return Err(too_large());
    }
    let marked = [Charset::Utf8, Charset::Utf16Little, Charset::Utf16Big]
        .into_iter()
        .find(|charset| bytes.starts_with(charset.mark()));
    let content = &bytes[marked.map_or(0, |charset| charset.mark().len())..];
    // A file with a UTF-8 mark may since have been edited in a Windows code page.
    let charset = marked.filter(|&charset| charset != Charset::Utf8).unwrap_or_else(|| Charset::guess(content));
    let text = match charset {
        Charset::Utf8 => String::from_utf8_lossy(content).into_owned(),
        Charset::Utf16Little => decode_utf16(content, u16::from_le_bytes)?,
        Charset::Utf16Big => decode_utf16(content, u16::from_be_bytes)?,
        Charset::CodePage(page) => page.decode_without_bom_handling(content).0.into_owned(),
    };
    Ok((text, Encoding { charset, has_mark: marked.is_some() }))
}

/// The inverse of [`decode`]. It fails if the encoding lacks a character of the text.
pub fn encode(text: &str, encoding: Encoding) -> Result<Vec<u8>, String> {
    let mut bytes = if encoding.has_mark { encoding.charset.mark().to_vec() } else { Vec::new() };
    match encoding.charset {
        Charset::Utf8 => bytes.extend(text.as_bytes()),
        Charset::Utf16Little => bytes.extend(text.encode_utf16().flat_map(u16::to_le_bytes)),
        Charset::Utf16Big => bytes.extend(text.encode_utf16().flat_map(u16::to_be_bytes)),
        Charset::CodePage(page) => bytes.extend(encode_code_page(text, page)?),
    }
    Ok(bytes)
}

pub(crate) fn too_large() -> String {
    format!("the file is larger than {} MiB, which is the most that Portent reads", MAX_FILE_BYTES >> 20)
}

impl Charset {
    fn mark(self) -> &'static [u8] {
        match self {
            Charset::Utf16Little => b"\xFF\xFE",
            Charset::Utf16Big => b"\xFE\xFF",
            _ => b"\xEF\xBB\xBF",
        }
    }

    fn guess(bytes: &[u8]) -> Charset {
        match bytes {
            [1..0x80, 0, 1..0x80, 0, ..] => Charset::Utf16Little,
            [0, 1..0x80, 0, 1..0x80, ..] => Charset::Utf16Big,
            _ if str::from_utf8(bytes).is_ok() => Charset::Utf8,
            _ => Charset::CodePage(guess_code_page(bytes)),
        }
    }
}

/// The likeliest one, unless another makes legal Java of what that one does not.
fn guess_code_page(bytes: &[u8]) -> &'static encoding_rs::Encoding {
    // Cyrillic words are runs of high bytes, whereas Western accents mostly stand alone.
    let letters = bytes.iter().filter(|&&byte| byte >= 0xC0).count();
    let neighbours = bytes.windows(2).filter(|pair| pair[0] >= 0xC0 && pair[1] >= 0xC0).count();
    let (likeliest, other) =
        if neighbours * 2 > letters { (WINDOWS_1251, WINDOWS_1252) } else { (WINDOWS_1252, WINDOWS_1251) };
    let is_legal = |page: &&'static encoding_rs::Encoding| {
        let (text, _) = page.decode_without_bom_handling(bytes);
        first_illegal_token(&text).is_none() && encode_code_page(&text, page).is_ok_and(|again| again == bytes)
    };
    match first_illegal_token(&likeliest.decode_without_bom_handling(bytes).0) {
        // These come with code that is pasted from slides, and a double-byte encoding would make letters of them.
        None | Some('\u{a0}' | '“' | '”' | '‘' | '’' | '–' | '—') => likeliest,
        Some(_) => [other, SHIFT_JIS, GBK, BIG5, EUC_KR].into_iter().find(is_legal).unwrap_or(likeliest),
    }
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (pairs, rest) = bytes.as_chunks::<2>();
    char::decode_utf16(pairs.iter().copied().map(unit))
        .collect::<Result<String, _>>()
        .ok()
        .filter(|_| rest.is_empty())
        .ok_or_else(|| "the file starts as UTF-16 does, but is not valid UTF-16".to_owned())
}

fn encode_code_page(text: &str, page: &'static encoding_rs::Encoding) -> Result<Vec<u8>, String> {
    match page.encode(text) {
        (bytes, _, false) => Ok(bytes.into_owned()),
        _ => Err(format!("the new text has a character that the file's encoding, {}, lacks", page.name())),
    }
}
