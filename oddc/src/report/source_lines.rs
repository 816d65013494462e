//! Fetches the lines that messages show. Documents are not kept in memory, so it reads them again.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use encoding_rs::{Encoding, UTF_8};
use odd_runtime::Span;

use crate::setup::STDIN;

/// How many bytes of standard input are kept, since it cannot be read again.
const STDIN_KEPT: usize = 4 << 20;

const BUFFER_SIZE: usize = 1 << 16;

/// The text of lines, by file and number.
pub(super) type Lines = HashMap<(Arc<str>, u32), String>;

#[derive(Default)]
pub(super) struct SourceLines {
    stdin: Mutex<Vec<u8>>,
}

impl SourceLines {
    /// Keeps the next bytes of standard input.
    pub(super) fn keep_stdin(&self, bytes: &[u8]) {
        let mut kept = self.stdin();
        let room = STDIN_KEPT - kept.len();

        kept.extend_from_slice(&bytes[..bytes.len().min(room)]);
    }

    /// The line of each span, where it can be had. Each file is read once.
    pub(super) fn lines<'a>(&self, spans: impl Iterator<Item = &'a Span>) -> Lines {
        let mut wanted: BTreeMap<Arc<str>, BTreeSet<u32>> = BTreeMap::new();
        for span in spans.filter(|span| span.line > 0) {
            if let Some(file) = &span.file {
                wanted.entry(file.clone()).or_default().insert(span.line);
            }
        }

        let mut lines = Lines::new();
        for (file, numbers) in wanted {
            for (number, text) in self.lines_of(&file, &numbers) {
                lines.insert((file.clone(), number), text);
            }
        }
        lines
    }

    fn lines_of(&self, file: &str, numbers: &BTreeSet<u32>) -> BTreeMap<u32, String> {
        if file == STDIN {
            return pick_lines(&self.stdin()[..], numbers);
        }
        if let Some(odd) = odd_compiler::built_in_schema(file) {
            return pick_lines(odd, numbers);
        }

        // To open a pipe again could block for ever.
        let is_regular = std::fs::metadata(file).is_ok_and(|metadata| metadata.is_file());
        if is_regular && let Ok(opened) = File::open(file) {
            return pick_lines(BufReader::with_capacity(BUFFER_SIZE, opened), numbers);
        }
        BTreeMap::new()
    }

    fn stdin(&self) -> MutexGuard<'_, Vec<u8>> {
        self.stdin.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The lines with these numbers. It decodes leniently, since a line may be wanted for its bad byte.
fn pick_lines(mut input: impl BufRead, numbers: &BTreeSet<u32>) -> BTreeMap<u32, String> {
    let encoding = input
        .fill_buf()
        .ok()
        .and_then(declared_encoding)
        .unwrap_or(UTF_8);
    let mut decoder = encoding.new_decoder();
    let mut text = String::with_capacity(BUFFER_SIZE);

    let mut found: BTreeMap<u32, String> = BTreeMap::new();
    let mut number = 1;
    let mut follows_return = false;

    while let Ok(bytes @ [_, ..]) = input.fill_buf()
        && numbers.last().is_some_and(|last| number <= *last)
    {
        text.clear();
        let (_, read, _) = decoder.decode_to_string(bytes, &mut text, false);
        input.consume(read);

        // A piece ends at a line end or where the buffer does, so a line may have several.
        let mut start = 0;
        for end in memchr::memchr2_iter(b'\n', b'\r', text.as_bytes()).chain([text.len()]) {
            let piece = &text[start..end];
            if numbers.contains(&number) {
                found.entry(number).or_default().push_str(piece);
            }

            // A line feed straight after a carriage return belongs to the same line end.
            follows_return &= piece.is_empty();
            if let Some(&ending) = text.as_bytes().get(end) {
                if !(follows_return && ending == b'\n') {
                    number += 1;
                }
                follows_return = ending == b'\r';
            }
            start = end + 1;
        }
    }
    found
}

/// The encoding that the XML declaration at the start of `bytes` names.
fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes
        .strip_prefix(b"<?xml")?
        .split(|&byte| byte == b'>')
        .next()?;
    let from_keyword = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
    let label = from_keyword.split(|byte| b"\"'".contains(byte)).nth(1)?;

    // A declaration that can be read as ASCII is not in UTF-16, whatever it says.
    Some(Encoding::for_label(label)?.output_encoding())
}
