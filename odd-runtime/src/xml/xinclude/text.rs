//! Includes a file as text (XInclude 4.3): all of it, or the lines or characters that a `fragid`
//! names (RFC 5147).

use std::collections::hash_map::Entry;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Unmet;
use super::request::Request;
use crate::xml::decoder::Form;
use crate::xml::environment::Environment;
use crate::xml::event::{Sink, Text};
use crate::xml::source::Source;
use crate::xml::window::{Stretch, Window};

/// The offset of one character in this many is kept.
const CHARACTERS_PER_MARK: usize = 256;

/// A part of a text, such as `line=10,20`.
pub(super) struct TextFragment {
    counts_lines: bool,
    /// How many lines or characters come before its start and before its end.
    range: Range<usize>,
    /// How many characters the whole file must have.
    length: Option<usize>,
}

impl TextFragment {
    /// The error is a message.
    pub(super) fn parse(text: &str) -> Result<Self, String> {
        let fragment = Self::read(text).ok_or_else(|| {
            format!("the `fragid` of text is such as `line=10,20` or `char=0,80`, not `{text}`")
        })?;

        if fragment.range.start > fragment.range.end {
            return Err(format!("`{text}` ends before it starts"));
        }
        Ok(fragment)
    }

    fn read(text: &str) -> Option<Self> {
        let mut fields = text.trim_ascii().split(';');
        let (unit, positions) = fields.next()?.split_once('=')?;

        let counts_lines = match unit {
            "line" => true,
            "char" => false,
            _ => return None,
        };
        let range = match positions.split_once(',') {
            None => number(positions)?..number(positions)?,
            Some(("", end)) => 0..number(end)?,
            Some((start, "")) => number(start)?..usize::MAX,
            Some((start, end)) => number(start)?..number(end)?,
        };

        // RFC 5147 lets a reader pass over the checks of integrity. The length is cheap to check.
        let mut length = None;
        for check in fields {
            match check.split_once('=')? {
                ("length", value) => length = Some(number(value.split(',').next()?)?),
                ("md5", _) => {}
                _ => return None,
            }
        }

        Some(Self {
            counts_lines,
            range,
            length,
        })
    }
}

/// A number that is too large lies past the end of any text, like the largest.
fn number(digits: &str) -> Option<usize> {
    let is_number = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    is_number.then(|| digits.parse().unwrap_or(usize::MAX))
}

/// A text in which any line or character is found without a search.
struct IndexedText {
    window: Window,
    line_starts: Vec<usize>,
    /// The offset of every [`CHARACTERS_PER_MARK`]th character.
    marks: Vec<usize>,
    characters: usize,
}

impl IndexedText {
    fn new(window: Window) -> Self {
        let text = &window.text;
        let after_line_ends = memchr::memchr_iter(b'\n', text.as_bytes()).map(|end| end + 1);
        let offsets = text.char_indices().map(|(offset, _)| offset);

        Self {
            line_starts: [0].into_iter().chain(after_line_ends).collect(),
            marks: offsets.step_by(CHARACTERS_PER_MARK).collect(),
            characters: text.chars().count(),
            window,
        }
    }

    /// The offsets of a fragment. A position past the end means the end.
    fn find(&self, fragment: &TextFragment) -> Range<usize> {
        let offset = |position: usize| {
            let found = if fragment.counts_lines {
                self.line_starts.get(position).copied()
            } else {
                self.character(position)
            };
            found.unwrap_or(self.window.text.len())
        };
        offset(fragment.range.start)..offset(fragment.range.end)
    }

    fn character(&self, position: usize) -> Option<usize> {
        let mark = *self.marks.get(position / CHARACTERS_PER_MARK)?;
        let mut characters = self.window.text[mark..].char_indices();
        let (distance, _) = characters.nth(position % CHARACTERS_PER_MARK)?;
        Some(mark + distance)
    }
}

/// The files that one document has taken fragments of, by location and encoding.
#[derive(Default)]
pub(super) struct TextFiles {
    known: FxHashMap<(String, Option<String>), IndexedText>,
}

impl TextFiles {
    /// Pushes the file, or a fragment of it, as one piece of text.
    pub(super) fn include(
        &mut self,
        request: &Request,
        encoding: Option<&str>,
        fragment: Option<&TextFragment>,
        environment: &mut Environment<'_>,
        sink: &mut dyn Sink,
    ) -> Result<(), Unmet> {
        let Some(fragment) = fragment else {
            let window = read(request, encoding, environment)?;
            push(&window, 0..window.text.len(), sink);
            return Ok(());
        };

        let key = (request.location.clone(), encoding.map(str::to_owned));
        let text = match self.known.entry(key) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                new.insert(IndexedText::new(read(request, encoding, environment)?))
            }
        };

        if let Some(length) = fragment.length
            && length != text.characters
        {
            let cause = format!("it has {} characters, not {length}", text.characters);
            return Err(request.failure(&cause).into());
        }

        let range = text.find(fragment);
        environment.add(range.len(), || request.span.clone())?;
        push(&text.window, range, sink);
        Ok(())
    }
}

fn read(
    request: &Request,
    encoding: Option<&str>,
    environment: &mut Environment<'_>,
) -> Result<Window, Unmet> {
    let mut file = environment
        .open(&request.location)
        .map_err(|error| request.unopened(&error))?;
    let window = Source::read_whole(&mut file.input, Form::Text(encoding), Some(file.location))?;

    environment.receive(window.text.len(), file.is_repeat, || request.span.clone())?;
    Ok(window)
}

fn push(window: &Window, range: Range<usize>, sink: &mut dyn Sink) {
    if !range.is_empty() {
        let place = Stretch::new(window, range.start, range.end);
        sink.text(&Text::new(place, None));
    }
}
