//! Comments, processing instructions and references, which both content and the DTD hold.

use memchr::memmem;

use super::chars::{describe_next, is_char, is_ncname, is_space, leading_name};
use super::event::{Comment, Instruction};
use super::window::{Stretch, Window};
use crate::Diagnostic;

/// Why a token was not read.
pub(super) enum Stop {
    /// The window ends inside the thing that is named. With more text, it may be read anew.
    Inside(&'static str),
    Error(Diagnostic),
}

impl From<Diagnostic> for Stop {
    fn from(error: Diagnostic) -> Self {
        Self::Error(error)
    }
}

impl Stop {
    /// The error, where no more text is to come for the token that starts at `at`.
    pub(super) fn at_end(self, window: &Window, at: usize) -> Diagnostic {
        match self {
            Self::Inside(what) => window.error(at, format!("this {what} is never closed")),
            Self::Error(error) => error,
        }
    }
}

/// The error that something other than `what` stands at `at`.
pub(super) fn expected(window: &Window, at: usize, what: &str) -> Diagnostic {
    let found = describe_next(&window.text[at..]);
    window.error(at, format!("expected {what}, but found {found}"))
}

/// The comment at `at` (XML 2.5), and its end.
pub(super) fn comment(window: &Window, at: usize) -> Result<(Comment<'_>, usize), Stop> {
    const INSIDE: Stop = Stop::Inside("comment");

    let bytes = window.text.as_bytes();
    let start = at + "<!--".len();
    let end = start + memmem::find(&bytes[start..], b"--").ok_or(INSIDE)?;

    let after_hyphens = end + "--".len();
    if *bytes.get(after_hyphens).ok_or(INSIDE)? != b'>' {
        let error = window.error_over(end, after_hyphens, "a comment may not hold `--`");
        return Err(error.into());
    }

    let comment = Comment {
        text: &window.text[start..end],
        place: Stretch::new(window, at, start),
    };
    Ok((comment, end + "-->".len()))
}

/// The processing instruction at `at` (XML 2.6), and its end.
pub(super) fn instruction(window: &Window, at: usize) -> Result<(Instruction<'_>, usize), Stop> {
    let start = at + "<?".len();
    let Some((body, _)) = window.text[start..].split_once("?>") else {
        return Err(Stop::Inside("processing instruction"));
    };

    let target = leading_name(body);
    let place = Stretch::new(window, at, start + target.len());
    check_target(target, place)?;

    let data = &body[target.len()..];
    if !data.is_empty() && !data.starts_with(is_space) {
        return Err(expected(window, place.end, "a space").into());
    }

    let instruction = Instruction {
        target,
        data: data.trim_start_matches(is_space),
        place,
    };
    Ok((instruction, start + body.len() + "?>".len()))
}

fn check_target(target: &str, place: Stretch<'_>) -> Result<(), Diagnostic> {
    if target == "xml" {
        let error = place.error("the XML declaration must be at the very start of the file");
        return Err(error.with_help("remove the blank lines, spaces or other text before it"));
    }
    if !is_ncname(target) || target.eq_ignore_ascii_case("xml") {
        return Err(place.error(format!("`{target}` cannot name a processing instruction")));
    }
    Ok(())
}

/// What starts with `&` (XML 4.1).
pub(super) enum Reference<'a> {
    Character(char),
    /// One of the five entities that need no declaration.
    Predefined(char),
    Entity(&'a str),
}

/// The reference that `text` starts with, and its length. The error is a message.
pub(super) fn reference(text: &str) -> Result<(Reference<'_>, usize), String> {
    if text.starts_with("&#") {
        return character_reference(text);
    }

    let name = leading_name(&text["&".len()..]);
    let name_end = "&".len() + name.len();
    if !is_ncname(name) || !text[name_end..].starts_with(';') {
        let message = "`&` starts a reference, which ends with `;`; \
                       write `&amp;` for the character itself";
        return Err(message.into());
    }

    let reference = match name {
        "amp" => Reference::Predefined('&'),
        "lt" => Reference::Predefined('<'),
        "gt" => Reference::Predefined('>'),
        "quot" => Reference::Predefined('"'),
        "apos" => Reference::Predefined('\''),
        _ => Reference::Entity(name),
    };
    Ok((reference, name_end + ";".len()))
}

fn character_reference(text: &str) -> Result<(Reference<'_>, usize), String> {
    let is_hexadecimal = text.starts_with("&#x");
    let radix = if is_hexadecimal { 16 } else { 10 };
    let start = if is_hexadecimal { "&#x" } else { "&#" }.len();

    let digits = text[start..]
        .chars()
        .take_while(|c| c.is_digit(radix))
        .count();
    let end = start + digits;
    if digits == 0 || !text[end..].starts_with(';') {
        return Err("a character reference is written `&#233;` or `&#xE9;`".into());
    }

    let written = &text[..end + ";".len()];
    let code_point = u32::from_str_radix(&text[start..end], radix).ok();
    match code_point.and_then(char::from_u32) {
        Some(c) if is_char(c) => Ok((Reference::Character(c), written.len())),
        _ => Err(format!("XML does not allow the character `{written}`")),
    }
}
