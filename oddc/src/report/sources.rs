//! Fetches the lines that snippets show. Documents are not kept in memory, so it reads them again.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::sync::{Arc, Mutex, PoisonError};

use encoding_rs::{Encoding, UTF_8};
use odd_runtime::Span;

use crate::schemas::STDIN;

/// How much of standard input is kept for snippets.
const STDIN_KEPT: usize = 4 << 20;

/// The inputs that cannot be read twice.
#[derive(Default)]
pub(crate) struct Sources {
    stdin: Mutex<Vec<u8>>,
}

impl Sources {
    /// Keeps the next bytes of standard input.
    pub(crate) fn keep_stdin(&self, bytes: &[u8]) {
        let mut kept = self.stdin.lock().unwrap_or_else(PoisonError::into_inner);
        let room = STDIN_KEPT - kept.len();
        kept.extend_from_slice(&bytes[..bytes.len().min(room)]);
    }

    /// The line of each span, by file and number, where it can be had.
    pub(super) fn lines<'a>(
        &self,
        spans: impl Iterator<Item = &'a Span>,
    ) -> HashMap<(Arc<str>, u32), String> {
        let mut wanted: BTreeMap<Arc<str>, BTreeSet<u32>> = BTreeMap::new();
        for span in spans.filter(|span| span.line > 0) {
            span.file
                .iter()
                .for_each(|file| _ = wanted.entry(file.clone()).or_default().insert(span.line));
        }
        let mut lines = HashMap::new();
        for (file, numbers) in wanted {
            let found = if &*file == STDIN {
                pick(
                    &self.stdin.lock().unwrap_or_else(PoisonError::into_inner)[..],
                    &numbers,
                )
            } else if let Some(odd) = odd_compiler::built_in_schema(&file) {
                pick(odd, &numbers)
            } else {
                let regular = std::fs::metadata(&*file).is_ok_and(|file| file.is_file());
                let opened = regular.then(|| File::open(&*file).ok()).flatten();
                opened
                    .map(|opened| pick(BufReader::with_capacity(1 << 16, opened), &numbers))
                    .unwrap_or_default()
            };
            lines.extend(
                found
                    .into_iter()
                    .map(|(number, line)| ((file.clone(), number), line)),
            );
        }
        lines
    }
}

/// Decodes leniently, since the snippet may be there to show a bad byte.
fn pick(mut input: impl BufRead, numbers: &BTreeSet<u32>) -> BTreeMap<u32, String> {
    let mut decoder = input
        .fill_buf()
        .ok()
        .and_then(declared_encoding)
        .unwrap_or(UTF_8)
        .new_decoder();
    let (mut found, mut number, mut after_return) = (BTreeMap::<u32, String>::new(), 1, false);
    let mut text = String::with_capacity(1 << 16);
    while let Ok(bytes @ [_, ..]) = input.fill_buf()
        && numbers.last().is_some_and(|last| number <= *last)
    {
        text.clear();
        let (_, read, _) = decoder.decode_to_string(bytes, &mut text, false);
        input.consume(read);
        let mut start = 0;
        for end in memchr::memchr2_iter(b'\n', b'\r', text.as_bytes()).chain([text.len()]) {
            let (piece, ending) = (&text[start..end], text.as_bytes().get(end));
            if numbers.contains(&number) {
                found.entry(number).or_default().push_str(piece);
            }
            after_return &= piece.is_empty();
            if let Some(&ending) = ending {
                number += u32::from(!(after_return && ending == b'\n'));
                after_return = ending == b'\r';
            }
            start = end + 1;
        }
    }
    found
}

fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes
        .strip_prefix(b"<?xml")?
        .split(|&byte| byte == b'>')
        .next()?;
    let rest = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
    Some(Encoding::for_label(rest.split(|byte| b"\"'".contains(byte)).nth(1)?)?.output_encoding())
}
