//! The XML reader: no panic, and the same verdict however the input is cut into reads.
#![no_main]

use std::io::{self, Read};

use odd_runtime::dom::Document;
use odd_runtime::xml::Reader;
use odd_runtime::{Limits, Resolver};

/// Whatever a document refers to is the part of the input after its first NUL.
struct Other(Vec<u8>);

impl Resolver for Other {
    fn open(&self, _: &str) -> io::Result<Box<dyn Read + Send>> {
        Ok(Box::new(io::Cursor::new(self.0.clone())))
    }
}

struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = buffer.len().min(3);
        self.0.read(&mut buffer[..length])
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let split = bytes
        .iter()
        .position(|&byte| byte == 0)
        .filter(|&at| at > 8)
        .unwrap_or(bytes.len());
    let (main, other) = (
        &bytes[..split],
        Other(bytes.get(split + 1..).unwrap_or_default().to_vec()),
    );
    let mut limits = Limits::DEFAULT;
    limits.max_entity_expansion = 50_000;
    let read = |reader: Reader<'_>| {
        let document = Document::read(&mut reader.resolver(&other).xinclude(true).limits(limits));
        document
            .map(|it| (it.root().end(), it.root().text().into_owned()))
            .map_err(|error| error.code() == "limit")
    };
    let (whole, cut) = (read(Reader::new(main)), read(Reader::new(Trickle(main))));
    assert!(whole == cut || whole == Err(true) || cut == Err(true));
});
