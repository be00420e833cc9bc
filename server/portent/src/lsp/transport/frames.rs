//! Cuts a byte stream into the bodies of LSP's frames, and finds its footing again after a bad one.

use std::io::{BufRead, Read};

const MAX_BODY_BYTES: u64 = 256 << 20;
/// Of a longer line only the end is kept, which is where a header can be.
const MAX_LINE_BYTES: usize = 4096;
const LENGTH_HEADER: &str = "content-length:";

#[derive(Debug, PartialEq, Eq)]
pub enum Frame {
    Body(Vec<u8>),
    Malformed(&'static str),
}

/// Ends when the input ends or fails.
pub struct FrameReader<R> {
    input: R,
}

impl<R: BufRead> FrameReader<R> {
    pub fn new(input: R) -> FrameReader<R> {
        FrameReader { input }
    }

    fn read_line(&mut self) -> Option<String> {
        let mut line = Vec::new();
        while line.last() != Some(&b'\n') {
            line.drain(..line.len().saturating_sub(MAX_LINE_BYTES));
            if self.input.by_ref().take(MAX_LINE_BYTES as u64).read_until(b'\n', &mut line).ok()? == 0 {
                return None;
            }
        }
        Some(String::from_utf8_lossy(&line).trim().to_ascii_lowercase())
    }

    fn read_body(&mut self, length: &str) -> Option<Frame> {
        let Ok(length) = length.trim().parse::<u64>() else {
            return Some(Frame::Malformed("Content-Length is not a number of bytes"));
        };
        // Skipping that many bytes would swallow all later messages if the header is wrong.
        if length > MAX_BODY_BYTES {
            return Some(Frame::Malformed("the message is longer than 256 MB"));
        }
        let mut body = Vec::new();
        let n_read = self.input.by_ref().take(length).read_to_end(&mut body).ok()?;
        (n_read as u64 == length).then_some(Frame::Body(body))
    }
}

impl<R: BufRead> Iterator for FrameReader<R> {
    type Item = Frame;

    fn next(&mut self) -> Option<Frame> {
        let mut length: Option<String> = None;
        let mut has_header = false;
        loop {
            let line = self.read_line()?;
            match (line.is_empty(), &length) {
                (true, Some(length)) => return self.read_body(length),
                (true, None) if has_header => return Some(Frame::Malformed("the header has no Content-Length")),
                (true, None) => {}
                (false, _) => {
                    has_header = true;
                    // Anywhere in the line: what is left of a bad frame stands right before the next header.
                    length = line.rsplit_once(LENGTH_HEADER).map(|(_, value)| value.to_owned()).or(length);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const GOOD: &str = "Content-Length: 2\r\n\r\n{}";

    fn frames(input: &str) -> Vec<Frame> {
        FrameReader::new(input.as_bytes()).collect()
    }

    #[test]
    fn headers_may_vary() {
        let input = "A: 1\r\ncontent-length:2\r\nContent-Type: x\r\nB: 2\r\n\r\n{}\r\nContent-Length: 2\n\n{}";
        assert_eq!(frames(input), [Frame::Body(b"{}".into()), Frame::Body(b"{}".into())]);
    }

    #[test]
    fn the_frame_after_a_bad_one_is_read() {
        let bad_frames = [
            "Content-Type: x\r\n\r\n{}".to_owned(),
            "Content-Length: -1\r\n\r\n{}".to_owned(),
            "Content-Length: 99999999999\r\n\r\n{}".to_owned(),
            "Content-Length: 1\r\n\r\n{\"too\": \"short\"}".to_owned(),
            "x".repeat(3 * MAX_LINE_BYTES - 5),
        ];
        for bad in bad_frames {
            assert_eq!(frames(&(bad + GOOD)).last(), Some(&Frame::Body(b"{}".into())));
        }
    }

    #[test]
    fn a_frame_that_is_cut_short_is_the_end() {
        (0..GOOD.len()).for_each(|length| assert_eq!(frames(&GOOD[..length]), []));
    }
}
