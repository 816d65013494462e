//! Start tags (XML 3.1). The parser reads each into the one [`Tag`] that it keeps, in three steps:
//! the syntax and the DTD's part in the attributes, which are here, and then [`namespaces`].

mod namespaces;

use std::ops::Range;

use super::chars::leading_name;
use super::dtd::{self, AttributeList, Dtd};
use super::environment::Environment;
use super::event::NameId;
use super::names::{Names, SpellingId};
use super::scan;
use super::token::{Stop, expected};
use super::window::Window;
use crate::Diagnostic;

const INSIDE: Stop = Stop::Inside("tag");

/// How many bytes of defaults a tag gets without cost. A real DTD gives a short tag a dozen, which
/// should not count against the document's limit on expansion.
const FREE_DEFAULTS: usize = 200;

/// The latest start tag, as offsets into the window.
#[derive(Default)]
pub(super) struct Tag {
    pub(super) start: usize,
    pub(super) name_end: usize,
    pub(super) spelling: SpellingId,
    /// Whether it is an empty-element tag.
    pub(super) is_empty: bool,
    /// Whether it has `xml:base`.
    pub(super) has_base: bool,
    pub(super) attributes: Vec<TagAttribute>,
    /// The values that differ from what is written, end to end.
    rewritten: String,
}

/// An attribute of a [`Tag`].
pub(super) struct TagAttribute {
    spelling: SpellingId,
    /// Known once the tag's prefixes are resolved.
    pub(super) name: NameId,
    /// The place of `name="value"`; that of the tag's `<name`, for a default.
    pub(super) start: usize,
    pub(super) end: usize,
    /// A range of the tag's `rewritten` if `is_rewritten`, and else of the window.
    value: Range<usize>,
    is_rewritten: bool,
    /// Whether the DTD declares it as an ID.
    pub(super) is_id: bool,
}

impl Tag {
    #[inline(always)]
    pub(super) fn value<'a>(&'a self, attribute: &TagAttribute, window: &'a Window) -> &'a str {
        let text = if attribute.is_rewritten {
            &self.rewritten
        } else {
            &window.text
        };
        &text[attribute.value.clone()]
    }

    /// Reads the tag at `start`, and returns its end.
    #[inline(always)]
    pub(super) fn parse(
        &mut self,
        window: &Window,
        start: usize,
        names: &mut Names,
        dtd: &Dtd,
        environment: &mut Environment<'_>,
    ) -> Result<usize, Stop> {
        let bytes = window.text.as_bytes();
        let mut at = scan::name_end(bytes, start + 1);

        self.spelling = read_name(window, start + 1, at, names)?;
        self.start = start;
        self.name_end = at;
        self.attributes.clear();
        self.rewritten.clear();

        loop {
            let next = scan::space_end(bytes, at);
            match *bytes.get(next).ok_or(INSIDE)? {
                b'>' => {
                    self.is_empty = false;
                    return Ok(next + ">".len());
                }
                b'/' if *bytes.get(next + 1).ok_or(INSIDE)? == b'>' => {
                    self.is_empty = true;
                    return Ok(next + "/>".len());
                }
                _ if next == at => return Err(expected(window, at, "a space, `>` or `/>`").into()),
                _ => at = self.parse_attribute(window, next, names, dtd, environment)?,
            }
        }
    }

    /// Reads the attribute at `start`, and returns its end.
    #[inline(always)]
    fn parse_attribute(
        &mut self,
        window: &Window,
        start: usize,
        names: &mut Names,
        dtd: &Dtd,
        environment: &mut Environment<'_>,
    ) -> Result<usize, Stop> {
        let bytes = window.text.as_bytes();
        let name_end = scan::name_end(bytes, start);
        let spelling = read_name(window, start, name_end, names)?;

        let equals = scan::space_end(bytes, name_end);
        if *bytes.get(equals).ok_or(INSIDE)? != b'=' {
            let what = "`=` and a value after the attribute's name";
            return Err(expected(window, equals, what).into());
        }

        let open = scan::space_end(bytes, equals + 1);
        let quote = *bytes.get(open).ok_or(INSIDE)?;
        if quote != b'"' && quote != b'\'' {
            return Err(expected(window, open, "a value in straight quotation marks").into());
        }

        // A value without references, tabs and line ends is used where it stands.
        let mut close = scan::value_end(bytes, open + 1, quote);
        let mut value = open + 1..close;
        let is_rewritten = *bytes.get(close).ok_or(INSIDE)? != quote;

        if is_rewritten {
            close += memchr::memchr2(quote, b'<', &bytes[close..]).ok_or(INSIDE)?;
            if bytes[close] == b'<' {
                return Err(less_than_in_value(window, close).into());
            }

            let written = &window.text[open + 1..close];
            let span = || window.span(start, close + 1);
            value.start = self.rewritten.len();
            dtd.normalize(written, &mut self.rewritten, environment, &span)?;
            value.end = self.rewritten.len();
        }

        let end = close + 1;
        self.attributes.push(TagAttribute {
            spelling,
            name: NameId::UNRESOLVED,
            start,
            end,
            value,
            is_rewritten,
            is_id: false,
        });
        Ok(end)
    }

    /// Normalizes values by their declared types, and adds the defaults. Returns how many bytes
    /// that counts for against the limit on expansion.
    #[inline(never)]
    pub(super) fn apply(&mut self, list: &AttributeList, window: &Window) -> usize {
        self.apply_types(list, window);
        if list.defaults.is_empty() {
            return 0;
        }

        let before = self.rewritten.len();
        self.add_defaults(list);

        let added = self.rewritten.len() - before;
        (added + list.defaults.len()).saturating_sub(FREE_DEFAULTS)
    }

    /// Collapses the spaces in values of types other than CDATA (XML 3.3.3), and notes the IDs.
    fn apply_types(&mut self, list: &AttributeList, window: &Window) {
        for index in 0..self.attributes.len() {
            let Some(declared) = list.types.get(&self.attributes[index].spelling) else {
                continue;
            };
            self.attributes[index].is_id = declared.is_id;

            let value = self.value(&self.attributes[index], window);
            if declared.is_tokenized && value.contains(' ') {
                let collapsed = dtd::collapse(value);
                self.attributes[index].value = self.store(&collapsed);
                self.attributes[index].is_rewritten = true;
            }
        }
    }

    /// Adds the attributes that have a default and are not given (XML 3.3.2).
    fn add_defaults(&mut self, list: &AttributeList) {
        let mut given: Vec<_> = self.attributes.iter().map(|given| given.spelling).collect();
        given.sort_unstable();

        for (spelling, default) in &list.defaults {
            if given.binary_search(spelling).is_ok() {
                continue;
            }

            let value = self.store(default);
            self.attributes.push(TagAttribute {
                spelling: *spelling,
                name: NameId::UNRESOLVED,
                start: self.start,
                end: self.name_end,
                value,
                is_rewritten: true,
                is_id: false,
            });
        }
    }

    /// Appends a value to `rewritten`, and returns its range there.
    fn store(&mut self, value: &str) -> Range<usize> {
        let start = self.rewritten.len();
        self.rewritten.push_str(value);
        start..self.rewritten.len()
    }
}

#[inline(always)]
fn read_name(
    window: &Window,
    start: usize,
    end: usize,
    names: &mut Names,
) -> Result<SpellingId, Stop> {
    // A name that reaches the end of the window may go on.
    if end == window.text.len() {
        return Err(INSIDE);
    }
    names
        .read(&window.text, start, end)
        .ok_or_else(|| bad_name(window, start, end).into())
}

#[cold]
fn bad_name(window: &Window, start: usize, end: usize) -> Diagnostic {
    let written = &window.text[start..end];
    let is_of_element = window.text[..start].ends_with('<');

    match leading_name(written).len() {
        0 if is_of_element => expected(window, start, "a name after `<`")
            .with_help("write `&lt;` for the character itself"),
        0 => expected(window, start, "the name of an attribute, `>` or `/>`"),
        length if length < written.len() => {
            expected(window, start + length, "a space or the rest of a name")
        }
        _ => window.error_over(start, end, format!("`{written}` is not an XML name")),
    }
}

#[cold]
fn less_than_in_value(window: &Window, at: usize) -> Diagnostic {
    window
        .error(at, "an attribute value may not hold `<`")
        .with_help("write `&lt;`, or add the quotation mark that ends the value")
}
