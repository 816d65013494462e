//! Turns a stream of bytes into text that holds only XML's characters, with `\n` for every line end.

use std::io::{ErrorKind, Read};

use super::chars::is_char;
use super::charset::{self, Charset, Fault};
use super::{declaration, scan};

const FIRST_READ: usize = 8 << 10;
const LARGEST_READ: usize = 64 << 10;

/// What the bytes are, which decides how the encoding is found.
#[derive(Clone, Copy)]
pub(super) enum Form<'a> {
    Document,
    /// A document that was decoded already, whatever it declares.
    Decoded,
    /// An external entity or DTD.
    Entity,
    /// No XML, in an encoding that is known from elsewhere.
    Text(Option<&'a str>),
}

pub(super) struct Decoder<'a> {
    input: Box<dyn Read + 'a>,
    charset: Charset,
    bytes: Vec<u8>,
    /// How many of `bytes` wait to be decoded.
    waiting: usize,
    is_drained: bool,
    follows_return: bool,
    /// Comes out once the text before it has been taken.
    fault: Option<Fault>,
    pub(super) has_declaration: bool,
    pub(super) is_standalone: bool,
}

impl<'a> Decoder<'a> {
    pub(super) fn new(input: Box<dyn Read + 'a>, form: Form<'_>) -> Result<Self, Fault> {
        let mut decoder = Self {
            input,
            charset: Charset::Utf8,
            bytes: vec![0; FIRST_READ],
            waiting: 0,
            is_drained: false,
            follows_return: false,
            fault: None,
            has_declaration: false,
            is_standalone: false,
        };
        let head_end = |bytes: &[u8]| {
            memchr::memchr(b'>', bytes)
                .map(|end| end + 2)
                .filter(|&end| end <= bytes.len())
        };
        while !decoder.is_drained
            && decoder.waiting < FIRST_READ
            && head_end(&decoder.bytes[..decoder.waiting]).is_none()
        {
            decoder.read()?;
        }
        let (shown, mark) = charset::sniff(&decoder.bytes[..decoder.waiting])?;
        decoder.consume(mark);
        let head = &decoder.bytes[..decoder.waiting];
        let head = &head[..head_end(head).unwrap_or(head.len())];
        let head = shown
            .unwrap_or(encoding_rs::UTF_8)
            .decode_without_bom_handling(head)
            .0;
        let declared = match form {
            Form::Text(label) => label,
            _ => {
                let fault = |message| Fault {
                    code: "ill-formed",
                    message,
                    help: None,
                };
                let declaration =
                    declaration::parse(&head, !matches!(form, Form::Entity)).map_err(fault)?;
                (decoder.has_declaration, decoder.is_standalone) =
                    (declaration.is_present, declaration.is_standalone);
                declaration
                    .encoding
                    .filter(|_| !matches!(form, Form::Decoded))
            }
        };
        decoder.charset = Charset::choose(shown, declared)?;
        Ok(decoder)
    }

    /// Appends more text. False at the end of the input.
    pub(super) fn fill(&mut self, text: &mut String) -> Result<bool, Fault> {
        let start = text.len();
        while text.len() == start {
            if let Some(fault) = self.fault.take() {
                return Err(fault);
            }
            if self.bytes.is_empty() {
                return Ok(false);
            }
            if self.waiting < 4 && !self.is_drained {
                self.read()?;
            }
            match self
                .charset
                .decode(&self.bytes[..self.waiting], self.is_drained, text)
            {
                Ok(used) => self.consume(used),
                Err(fault) => self.fault = Some(fault),
            }
            self.clean(text, start);
            if self.is_drained {
                self.bytes = Vec::new();
            } else if text.len() - start > self.bytes.len() / 2 {
                self.bytes
                    .resize((self.bytes.len() * 2).min(LARGEST_READ), 0);
            }
        }
        Ok(true)
    }

    fn read(&mut self) -> Result<(), Fault> {
        loop {
            match self.input.read(&mut self.bytes[self.waiting..]) {
                Ok(count) => {
                    (self.waiting, self.is_drained) = (self.waiting + count, count == 0);
                    return Ok(());
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => {
                    return Err(Fault {
                        code: "io",
                        message: format!("cannot be read: {error}"),
                        help: None,
                    });
                }
            }
        }
    }

    fn consume(&mut self, count: usize) {
        self.bytes.copy_within(count..self.waiting, 0);
        self.waiting -= count;
    }

    /// Normalizes the line ends from `start` on, and cuts the text at a forbidden character.
    fn clean(&mut self, text: &mut String, start: usize) {
        if text.len() > start
            && std::mem::take(&mut self.follows_return)
            && text.as_bytes()[start] == b'\n'
        {
            text.remove(start);
        }
        if !scan::needs_a_look(&text.as_bytes()[start..]) {
            return;
        }
        if let Some((at, c)) = first_forbidden(&text[start..]) {
            text.truncate(start + at);
            let message = format!("XML does not allow the character U+{:04X}", u32::from(c));
            self.fault = Some(Fault {
                code: "ill-formed",
                message,
                help: Some("remove it"),
            });
        }
        if memchr::memchr(b'\r', &text.as_bytes()[start..]).is_some() {
            let (raw, mut from) = (text.split_off(start), 0);
            for at in memchr::memchr_iter(b'\r', raw.as_bytes()) {
                text.push_str(&raw[from..at]);
                if raw.as_bytes().get(at + 1) != Some(&b'\n') {
                    text.push('\n');
                }
                from = at + 1;
            }
            text.push_str(&raw[from..]);
            self.follows_return = raw.ends_with('\r');
        }
    }
}

fn first_forbidden(text: &str) -> Option<(usize, char)> {
    let is_control = |byte: u8| (byte < b' ') & (byte != b'\n') & (byte != b'\t') & (byte != b'\r');
    let has_control = text
        .bytes()
        .fold(0, |found, byte| found | u8::from(is_control(byte)))
        != 0;
    let may_have = has_control || memchr::memmem::find(text.as_bytes(), b"\xEF\xBF").is_some();
    may_have
        .then(|| text.char_indices().find(|&(_, c)| !is_char(c)))
        .flatten()
}
