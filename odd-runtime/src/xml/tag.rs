//! Start tags: their syntax, the DTD's part in their attributes, and their namespaces.

use super::bindings::Bindings;
use super::chars::leading_name;
use super::dtd::{AttributeList, Dtd};
use super::environment::Environment;
use super::event::NameId;
use super::names::{EMPTY, Names, SpellingId, XML_BASE, XMLNS};
use super::scan;
use super::token::{Stop, expected};
use super::window::Window;
use crate::Diagnostic;

/// The latest start tag, as offsets into the window.
#[derive(Default)]
pub(super) struct Tag {
    pub(super) start: usize,
    pub(super) name_end: usize,
    pub(super) spelling: SpellingId,
    pub(super) is_empty: bool,
    /// It has `xml:base`.
    pub(super) has_base: bool,
    pub(super) slots: Vec<Slot>,
    /// The values that differ from what is written.
    rewritten: String,
}

/// An attribute.
pub(super) struct Slot {
    spelling: SpellingId,
    pub(super) name: NameId,
    pub(super) start: usize,
    pub(super) end: usize,
    value: (usize, usize),
    is_rewritten: bool,
    pub(super) is_id: bool,
}

const INSIDE: Stop = Stop::Inside("tag");

impl Tag {
    #[inline(always)]
    pub(super) fn value<'a>(&'a self, slot: &Slot, window: &'a Window) -> &'a str {
        &(if slot.is_rewritten {
            &self.rewritten
        } else {
            &window.text
        })[slot.value.0..slot.value.1]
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
        (self.start, self.name_end) = (start, at);
        self.slots.clear();
        self.rewritten.clear();
        loop {
            let next = scan::space_end(bytes, at);
            match *bytes.get(next).ok_or(INSIDE)? {
                b'>' => {
                    self.is_empty = false;
                    return Ok(next + 1);
                }
                b'/' if *bytes.get(next + 1).ok_or(INSIDE)? == b'>' => {
                    self.is_empty = true;
                    return Ok(next + 2);
                }
                _ if next == at => return Err(expected(window, at, "a space, `>` or `/>`").into()),
                _ => at = self.attribute(window, next, names, dtd, environment)?,
            }
        }
    }

    #[inline(always)]
    fn attribute(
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
            return Err(
                expected(window, equals, "`=` and a value after the attribute's name").into(),
            );
        }
        let open = scan::space_end(bytes, equals + 1);
        let quote = *bytes.get(open).ok_or(INSIDE)?;
        if quote != b'"' && quote != b'\'' {
            return Err(expected(window, open, "a value in straight quotation marks").into());
        }
        let mut close = scan::value_end(bytes, open + 1, quote);
        let (mut value, is_rewritten) =
            ((open + 1, close), *bytes.get(close).ok_or(INSIDE)? != quote);
        if is_rewritten {
            close += memchr::memchr2(quote, b'<', &bytes[close..]).ok_or(INSIDE)?;
            if bytes[close] == b'<' {
                let error = window.error(close, "an attribute value may not hold `<`");
                return Err(error
                    .with_help("write `&lt;`, or add the quotation mark that ends the value")
                    .into());
            }
            let (from, span) = (self.rewritten.len(), || window.span(start, close + 1));
            dtd.normalize(
                &window.text[open + 1..close],
                &mut self.rewritten,
                environment,
                &span,
            )?;
            value = (from, self.rewritten.len());
        }
        self.slots.push(Slot {
            spelling,
            name: NameId(0),
            start,
            end: close + 1,
            value,
            is_rewritten,
            is_id: false,
        });
        Ok(close + 1)
    }

    /// Normalizes values by their declared types, and adds the defaults. Returns how much that costs, in bytes.
    #[inline(never)]
    pub(super) fn apply(&mut self, list: &AttributeList, window: &Window) -> usize {
        for index in 0..self.slots.len() {
            let Some(declared) = list.types.get(&self.slots[index].spelling) else {
                continue;
            };
            let value = self.value(&self.slots[index], window);
            if declared.is_tokenized && value.contains(' ') {
                let (from, tokens) = (self.rewritten.len(), super::dtd::collapse(value));
                self.rewritten.push_str(&tokens);
                (self.slots[index].value, self.slots[index].is_rewritten) =
                    ((from, self.rewritten.len()), true);
            }
            self.slots[index].is_id = declared.is_id;
        }
        if list.defaults.is_empty() {
            return 0;
        }
        let mut given: Vec<_> = self.slots.iter().map(|slot| slot.spelling).collect();
        given.sort_unstable();
        let before = self.rewritten.len();
        for &(spelling, ref default) in list
            .defaults
            .iter()
            .filter(|it| given.binary_search(&it.0).is_err())
        {
            let (from, start, end) = (self.rewritten.len(), self.start, self.name_end);
            self.rewritten.push_str(default);
            let value = (from, self.rewritten.len());
            self.slots.push(Slot {
                spelling,
                name: NameId(0),
                start,
                end,
                value,
                is_rewritten: true,
                is_id: false,
            });
        }
        // A real DTD gives a short tag a dozen defaults, which should not count against the document.
        (self.rewritten.len() - before + list.defaults.len()).saturating_sub(200)
    }

    /// Takes the namespace declarations out of the attributes, and resolves all prefixes.
    #[inline(always)]
    pub(super) fn resolve(
        &mut self,
        window: &Window,
        names: &mut Names,
        bindings: &mut Bindings,
    ) -> Result<NameId, Diagnostic> {
        self.has_base = false;
        if self
            .slots
            .iter()
            .any(|slot| names.spelling(slot.spelling).prefix == XMLNS)
        {
            self.declare(window, names, bindings)?;
        }
        let Some(namespace) = bindings.lookup(names.spelling(self.spelling).prefix) else {
            if &*names.spelling(self.spelling).text == "xmlns" {
                return Ok(names.resolve(self.spelling, bindings.lookup(EMPTY).unwrap_or(EMPTY)));
            }
            return Err(unbound(
                window,
                self.start,
                self.name_end,
                names,
                self.spelling,
            ));
        };
        for slot in &mut self.slots {
            let namespace = match names.spelling(slot.spelling).prefix {
                EMPTY => EMPTY,
                prefix => bindings
                    .lookup(prefix)
                    .ok_or_else(|| unbound(window, slot.start, slot.end, names, slot.spelling))?,
            };
            self.has_base |= slot.spelling == XML_BASE;
            slot.name = names.resolve(slot.spelling, namespace);
        }
        Ok(names.resolve(self.spelling, namespace))
    }

    #[inline(never)]
    fn declare(
        &mut self,
        window: &Window,
        names: &mut Names,
        bindings: &mut Bindings,
    ) -> Result<(), Diagnostic> {
        let mark = bindings.mark();
        for slot in &self.slots {
            let spelling = names.spelling(slot.spelling);
            if spelling.prefix == XMLNS {
                let prefix = spelling
                    .text
                    .get("xmlns:".len()..)
                    .unwrap_or_default()
                    .to_owned();
                let (prefix, namespace) =
                    (names.atom(&prefix), names.atom(self.value(slot, window)));
                bindings
                    .declare(prefix, namespace, mark)
                    .map_err(|why| window.error_over(slot.start, slot.end, why))?;
            }
        }
        self.slots
            .retain(|slot| names.spelling(slot.spelling).prefix != XMLNS);
        Ok(())
    }

    /// Refuses two attributes with one name.
    #[inline(always)]
    pub(super) fn check_distinct(&self, window: &Window, names: &Names) -> Result<(), Diagnostic> {
        let expanded = |slot: &Slot| names.resolved(slot.name).expanded.0;
        let bits = self
            .slots
            .iter()
            .fold(0u128, |bits, slot| bits | 1 << (expanded(slot) % 128));
        if bits.count_ones() as usize == self.slots.len() {
            return Ok(());
        }
        let mut sorted: Vec<_> = self.slots.iter().collect();
        sorted.sort_by_key(|slot| expanded(slot));
        sorted
            .windows(2)
            .find(|pair| expanded(pair[0]) == expanded(pair[1]))
            .map_or(Ok(()), |pair| {
                let message = format!(
                    "the tag has the attribute `{}` twice",
                    names.spelling(pair[1].spelling).text
                );
                Err(window.error_over(pair[1].start, pair[1].end, message))
            })
    }
}

#[inline(always)]
fn read_name(
    window: &Window,
    start: usize,
    end: usize,
    names: &mut Names,
) -> Result<SpellingId, Stop> {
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
    match leading_name(written).len() {
        0 if window.text[..start].ends_with('<') => expected(window, start, "a name after `<`")
            .with_help("write `&lt;` for the character itself"),
        0 => expected(window, start, "the name of an attribute, `>` or `/>`"),
        length if length < written.len() => {
            expected(window, start + length, "a space or the rest of a name")
        }
        _ => window.error_over(start, end, format!("`{written}` is not an XML name")),
    }
}

#[cold]
fn unbound(
    window: &Window,
    start: usize,
    end: usize,
    names: &Names,
    spelling: SpellingId,
) -> Diagnostic {
    let prefix = names.text(names.spelling(spelling).prefix);
    let error = window.error_over(start, end, format!("the prefix `{prefix}` is not declared"));
    error.with_help(format!(
        "add `xmlns:{prefix}=\"…\"` with its namespace to the root element"
    ))
}
