//! Turns a stream of bytes into text that holds only XML's characters (XML 2.2), with `\n` for
//! every line end (XML 2.11). The rest of the reader relies on both.

use std::io::{ErrorKind, Read};

use encoding_rs::UTF_8;

use super::chars::is_char;
use super::charset::{self, Charset, Fault};
use super::offsets::FileOffsets;
use super::{declaration, scan};

/// The buffer starts small, for the many small files, and doubles while reads fill it.
const FIRST_READ: usize = 8 << 10;
const LARGEST_READ: usize = 64 << 10;

/// The most bytes that one character takes.
const LONGEST_CHARACTER: usize = 4;

/// What the bytes are, which decides how the encoding is found.
#[derive(Clone, Copy)]
pub(super) enum Form<'a> {
    Document,
    /// A document that was decoded already, whatever it declares.
    Decoded,
    /// An external entity or DTD.
    Entity,
    /// Text that is not XML, with the name of its encoding if that is known from elsewhere.
    Text(Option<&'a str>),
}

/// The state of decoding. The input is lent to it for each call.
pub(super) struct Decoder {
    charset: Charset,
    /// Empty once the last of the input is decoded.
    buffer: Vec<u8>,
    /// How many bytes at the start of `buffer` wait to be decoded.
    waiting: usize,
    /// Whether the input has reached its end.
    is_drained: bool,
    /// Whether a carriage return is held back, because a line feed may be the next to come.
    holds_return: bool,
    /// Comes out once the text before it has been taken.
    fault: Option<Fault>,
    /// The length of the byte order mark if the file is in UTF-8, where byte offsets count it.
    pub(super) utf8_bom_length: usize,
    pub(super) has_declaration: bool,
    pub(super) is_standalone: bool,
}

impl Decoder {
    /// Reads enough of the input to find its encoding (XML appendix F).
    pub(super) fn new(input: &mut dyn Read, form: Form<'_>) -> Result<Self, Fault> {
        let mut decoder = Self {
            charset: Charset::Utf8,
            buffer: vec![0; FIRST_READ],
            waiting: 0,
            is_drained: false,
            holds_return: false,
            fault: None,
            utf8_bom_length: 0,
            has_declaration: false,
            is_standalone: false,
        };
        while !decoder.is_drained && decoder.waiting < FIRST_READ && decoder.head().is_none() {
            decoder.read(input)?;
        }

        let signature = charset::sniff(decoder.waiting_bytes())?;
        decoder.consume(signature.bom_length);
        if signature.encoding == Some(UTF_8) {
            decoder.utf8_bom_length = signature.bom_length;
        }

        // A declaration is ASCII, so the encoding that the first bytes show is enough to read it.
        let head = decoder.head().unwrap_or(decoder.waiting_bytes());
        let (head, _) = signature
            .encoding
            .unwrap_or(UTF_8)
            .decode_without_bom_handling(head);
        let declaration = match form {
            Form::Text(_) => Ok(declaration::Declaration::default()),
            Form::Entity => declaration::parse(&head, false),
            Form::Document | Form::Decoded => declaration::parse(&head, true),
        };
        let declaration = declaration.map_err(|message| Fault::new("ill-formed", message))?;

        let label = match form {
            Form::Text(label) => label,
            Form::Decoded => None,
            Form::Document | Form::Entity => declaration.encoding,
        };
        Ok(Self {
            charset: Charset::choose(signature.encoding, label)?,
            has_declaration: declaration.is_present,
            is_standalone: declaration.is_standalone,
            ..decoder
        })
    }

    /// Appends more text, and notes its CRLFs in `offsets`. False at the end of the input.
    pub(super) fn fill(
        &mut self,
        input: &mut dyn Read,
        text: &mut String,
        offsets: &mut FileOffsets,
    ) -> Result<bool, Fault> {
        let start = text.len();

        while text.len() == start {
            if let Some(fault) = self.fault.take() {
                return Err(fault);
            }
            if self.buffer.is_empty() {
                return Ok(false);
            }
            if self.waiting < LONGEST_CHARACTER && !self.is_drained {
                self.read(input)?;
            }

            if std::mem::take(&mut self.holds_return) {
                text.push('\r');
            }
            match self
                .charset
                .decode(&self.buffer[..self.waiting], self.is_drained, text)
            {
                Ok(used) => self.consume(used),
                Err(fault) => self.fault = Some(fault),
            }
            self.clean(text, start, offsets);

            if self.is_drained {
                self.buffer = Vec::new();
            } else if text.len() - start > self.buffer.len() / 2 {
                let doubled = (self.buffer.len() * 2).min(LARGEST_READ);
                self.buffer.resize(doubled, 0);
            }
        }
        Ok(true)
    }

    fn waiting_bytes(&self) -> &[u8] {
        &self.buffer[..self.waiting]
    }

    /// The bytes that would hold an XML declaration, if they have come: all up to the first `>`,
    /// and one more, which in UTF-16 may be its second half.
    fn head(&self) -> Option<&[u8]> {
        let bytes = self.waiting_bytes();
        bytes.get(..memchr::memchr(b'>', bytes)? + 2)
    }

    fn read(&mut self, input: &mut dyn Read) -> Result<(), Fault> {
        loop {
            match input.read(&mut self.buffer[self.waiting..]) {
                Ok(count) => {
                    self.waiting += count;
                    self.is_drained = count == 0;
                    return Ok(());
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(Fault::new("io", format!("cannot be read: {error}"))),
            }
        }
    }

    fn consume(&mut self, count: usize) {
        self.buffer.copy_within(count..self.waiting, 0);
        self.waiting -= count;
    }

    /// From `start` on, cuts the text at a forbidden character and normalizes its line ends.
    fn clean(&mut self, text: &mut String, start: usize, offsets: &mut FileOffsets) {
        if !scan::may_need_cleaning(&text.as_bytes()[start..]) {
            return;
        }

        if let Some((at, c)) = first_forbidden(&text[start..]) {
            text.truncate(start + at);
            let message = format!("XML does not allow the character U+{:04X}", u32::from(c));
            self.fault = Some(Fault::new("ill-formed", message).with_help("remove it"));
        }

        // A line end enters the text only when it is known how many bytes it has in the file.
        let more_may_come = !self.is_drained && self.fault.is_none();
        if more_may_come && text[start..].ends_with('\r') {
            text.pop();
            self.holds_return = true;
        }
        normalize_line_ends(text, start, offsets);
    }
}

/// From `start` on, turns each CRLF and each lone carriage return into a line feed.
fn normalize_line_ends(text: &mut String, start: usize, offsets: &mut FileOffsets) {
    if memchr::memchr(b'\r', &text.as_bytes()[start..]).is_none() {
        return;
    }

    let raw = text.split_off(start);
    let mut copied = 0;
    for at in memchr::memchr_iter(b'\r', raw.as_bytes()) {
        text.push_str(&raw[copied..at]);
        if raw.as_bytes().get(at + 1) == Some(&b'\n') {
            offsets.push_crlf(text.len());
        } else {
            text.push('\n');
        }
        copied = at + 1;
    }
    text.push_str(&raw[copied..]);
}

/// The first character that XML does not allow, with its offset.
fn first_forbidden(text: &str) -> Option<(usize, char)> {
    // Two quick searches spare most text the slow one by characters. The first vectorizes because
    // it has no branch. The second finds the first two bytes of U+FFFE and U+FFFF.
    let is_control = |byte: u8| (byte < b' ') & (byte != b'\n') & (byte != b'\t') & (byte != b'\r');
    let controls = text
        .bytes()
        .fold(0, |found, byte| found | u8::from(is_control(byte)));
    if controls == 0 && memchr::memmem::find(text.as_bytes(), b"\xEF\xBF").is_none() {
        return None;
    }

    text.char_indices().find(|&(_, c)| !is_char(c))
}
