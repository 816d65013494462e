//! Comments, processing instructions and references, which both content and the DTD hold.

use super::chars::{describe_next, is_char, is_ncname, is_space, leading_name};
use super::event::{Comment, Instruction};
use super::window::Stretch;
use super::window::Window;
use crate::Diagnostic;

/// Why a token was not read.
pub(super) enum Stop {
    /// The window ends inside the thing that is named.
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

pub(super) fn expected(window: &Window, at: usize, what: &str) -> Diagnostic {
    window.error(
        at,
        format!(
            "expected {what}, but found {}",
            describe_next(&window.text[at..])
        ),
    )
}

/// The comment at `at`, and its end.
pub(super) fn comment(window: &Window, at: usize) -> Result<(Comment<'_>, usize), Stop> {
    let start = at + "<!--".len();
    let end = start
        + memchr::memmem::find(&window.text.as_bytes()[start..], b"--")
            .ok_or(Stop::Inside("comment"))?;
    match window.text.as_bytes().get(end + 2) {
        Some(b'>') => Ok((
            Comment(&window.text[start..end], Stretch::new(window, at, start)),
            end + 3,
        )),
        Some(_) => Err(window
            .error_over(end, end + 2, "a comment may not hold `--`")
            .into()),
        None => Err(Stop::Inside("comment")),
    }
}

/// The processing instruction at `at`, and its end.
pub(super) fn instruction(window: &Window, at: usize) -> Result<(Instruction<'_>, usize), Stop> {
    let (body, _) = window.text[at + 2..]
        .split_once("?>")
        .ok_or(Stop::Inside("processing instruction"))?;
    let target = leading_name(body);
    let (data, target_end) = (&body[target.len()..], at + 2 + target.len());
    if target == "xml" {
        let error = window.error_over(
            at,
            target_end,
            "the XML declaration must be at the very start of the file",
        );
        return Err(error
            .with_help("remove the blank lines, spaces or other text before it")
            .into());
    }
    if !is_ncname(target) || target.eq_ignore_ascii_case("xml") {
        return Err(window
            .error_over(
                at,
                target_end,
                format!("`{target}` cannot name a processing instruction"),
            )
            .into());
    }
    if !data.is_empty() && !data.starts_with(is_space) {
        return Err(expected(window, target_end, "a space").into());
    }
    let place = Stretch::new(window, at, target_end);
    Ok((
        Instruction {
            target,
            data: data.trim_start_matches(is_space),
            place,
        },
        at + body.len() + 4,
    ))
}

pub(super) enum Reference<'a> {
    Character(char),
    /// One of the five entities that need no declaration.
    Predefined(char),
    Entity(&'a str),
}

/// The reference that `text` starts with, and its length. The error is a message.
pub(super) fn reference(text: &str) -> Result<(Reference<'_>, usize), String> {
    if let Some(number) = text.strip_prefix("&#") {
        let (digits, radix) = number
            .strip_prefix('x')
            .map_or((number, 10), |digits| (digits, 16));
        let count = digits.chars().take_while(|c| c.is_digit(radix)).count();
        if count == 0 || !digits[count..].starts_with(';') {
            return Err("a character reference is written `&#233;` or `&#xE9;`".into());
        }
        let length = text.len() - digits.len() + count + 1;
        return match u32::from_str_radix(&digits[..count], radix)
            .ok()
            .and_then(char::from_u32)
        {
            Some(c) if is_char(c) => Ok((Reference::Character(c), length)),
            _ => Err(format!(
                "XML does not allow the character `{}`",
                &text[..length]
            )),
        };
    }
    let name = leading_name(&text[1..]);
    if !is_ncname(name) || !text[1 + name.len()..].starts_with(';') {
        return Err(
            "`&` starts a reference, which ends with `;`; write `&amp;` for the character itself"
                .into(),
        );
    }
    let predefined = [
        ("amp", '&'),
        ("lt", '<'),
        ("gt", '>'),
        ("quot", '"'),
        ("apos", '\''),
    ];
    let found = predefined.iter().find(|it| it.0 == name);
    Ok((
        found.map_or(Reference::Entity(name), |it| Reference::Predefined(it.1)),
        name.len() + 2,
    ))
}
