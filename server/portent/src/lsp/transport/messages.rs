//! Decodes a frame, and mends what tower-lsp would refuse or drop in silence.

use serde::Deserialize;
use serde_json::Value;
use tower_lsp::jsonrpc::{Error, Id, Request, Response};
use tower_lsp::lsp_types::DidChangeTextDocumentParams;

use super::Frame;

/// Takes the place of a `didChange` that cannot be decoded. Its parameter is the document's identifier.
pub const LOST_CHANGE: &str = "portent/lostChange";

pub enum Incoming {
    /// Or a notification.
    Request(Request),
    Response(Response),
    /// Not a message; this is the answer to it.
    Refused(Response),
}

impl From<Frame> for Incoming {
    fn from(frame: Frame) -> Incoming {
        let value = match frame {
            Frame::Body(body) => parse(&body).map_err(|error| error.to_string()),
            Frame::Malformed(reason) => Err(reason.to_owned()),
        };
        match value {
            Ok(value) => classify(value),
            Err(reason) => refuse(Id::Null, Error::parse_error(), &reason),
        }
    }
}

/// Each mend keeps the text's length in UTF-16, so later edits still land where they should.
fn parse(body: &[u8]) -> serde_json::Result<Value> {
    serde_json::from_slice(body)
        .or_else(|_| serde_json::from_str(&without_lone_surrogates(&String::from_utf8_lossy(body))))
}

/// An editor's buffer may hold half of a surrogate pair, which a Rust string cannot.
fn without_lone_surrogates(json: &str) -> String {
    let unit_at = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let mut mended = String::new();
    let mut rest = json;
    while let Some(backslash) = rest.find('\\') {
        let (before, escape) = rest.split_at(backslash);
        let (length, is_lone) = match (unit_at(escape), escape.get(6..).and_then(unit_at)) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => (12, false),
            (Some(0xD800..=0xDFFF), _) => (6, true),
            _ => (if escape.starts_with("\\\\") { 2 } else { 1 }, false),
        };
        mended.extend([before, if is_lone { "\\ufffd" } else { &escape[..length] }]);
        rest = &escape[length..];
    }
    mended + rest
}

fn classify(mut message: Value) -> Incoming {
    let id = Id::deserialize(&message["id"]).unwrap_or(Id::Null);
    let Some(fields) = message.as_object_mut() else {
        return refuse(id, Error::invalid_request(), "a message is a JSON object");
    };
    let decoded = if fields.contains_key("method") {
        let takes_none = fields["method"] == "shutdown";
        fields.retain(|name, value| name != "params" || !(takes_none || value.is_null()));
        fields.get_mut("params").into_iter().for_each(clamp_positions);
        report_lost_change(&mut message);
        serde_json::from_value(message).map(Incoming::Request)
    } else {
        // Some clients leave out a null result.
        if !fields.contains_key("error") && id != Id::Null {
            fields.entry("result").or_insert(Value::Null);
        }
        serde_json::from_value(message).map(Incoming::Response)
    };
    decoded.unwrap_or_else(|error| refuse(id, Error::invalid_request(), &error.to_string()))
}

/// Clients write -1 and `Number.MAX_VALUE` for the two ends of a text.
fn clamp_positions(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(clamp_positions),
        Value::Object(fields) => {
            for (name, field) in fields {
                match (name.as_str(), field.as_f64()) {
                    ("line" | "character" | "rangeLength", Some(number)) => *field = (number as u32).into(),
                    _ => clamp_positions(field),
                }
            }
        }
        _ => {}
    }
}

fn report_lost_change(message: &mut Value) {
    if message["method"] == "textDocument/didChange"
        && DidChangeTextDocumentParams::deserialize(&message["params"]).is_err()
    {
        message["method"] = LOST_CHANGE.into();
        message["params"] = message["params"]["textDocument"].clone();
    }
}

fn refuse(id: Id, error: Error, reason: &str) -> Incoming {
    let message = format!("{}: {reason}", error.message).into();
    Incoming::Refused(Response::from_error(id, Error { message, ..error }))
}

#[cfg(test)]
mod tests {
    #[test]
    fn text_without_surrogates_is_left_as_it_is() {
        let pieces = ["\\", "u", "\\u", "00e9", "+", "é", "😀", "\""];
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..5000 {
            let text: String = (0..8).map(|_| pieces[random.usize(..pieces.len())]).collect();
            assert_eq!(super::without_lone_surrogates(&text), text);
        }
    }

    #[test]
    fn only_lone_surrogates_are_replaced() {
        let parsed = super::parse(br#""\ud83d \ud83d\ude00 \\ud83d \ude00""#).unwrap();
        assert_eq!(parsed, "\u{fffd} 😀 \\ud83d \u{fffd}");
    }
}
