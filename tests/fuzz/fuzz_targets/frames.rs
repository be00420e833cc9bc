//! Any bytes must give the same frames however they arrive, and any body that is framed must come back whole.

#![no_main]

// The file needs only the standard library, and the rest of its crate takes minutes to instrument.
#[path = "../../../server/portent/src/lsp/transport/frames.rs"]
mod frames;

use std::io::BufReader;

use frames::{Frame, FrameReader};
use libfuzzer_sys::fuzz_target;

fuzz_target!(|bytes: &[u8]| {
    for header in ["", "Content-Length:"] {
        let input = [header.as_bytes(), bytes].concat();
        assert!(FrameReader::new(&*input).eq(FrameReader::new(BufReader::with_capacity(3, &*input))));
    }
    let frame = [format!("Content-Length: {}\r\n\r\n", bytes.len()).as_bytes(), bytes].concat();
    assert!(FrameReader::new(&*frame.repeat(2)).eq([Frame::Body(bytes.into()), Frame::Body(bytes.into())]));
});
