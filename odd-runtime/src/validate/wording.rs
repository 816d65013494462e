//! Names, values and lists of them as messages show them.

use super::names::Spelling;
use crate::internal::suggest::{by_nearness, did_you_mean, nearest};
use crate::tables::{NameClass, NameClassId, Tables};
use crate::xml::XML_NAMESPACE;

/// How many names or values a message lists before it only counts.
const SHOWN: usize = 6;

/// A user's text in back-ticks, cut short if it is long.
pub(super) fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("`{}…`", &text[..end]),
        None => format!("`{text}`"),
    }
}

/// The code point and name of the first character in `text` that a reader cannot see, or cannot tell from a space.
pub(super) fn invisible_character(text: &str) -> Option<String> {
    text.chars().find_map(|c| {
        let name = match c {
            '\u{A0}' => "no-break space",
            '\u{AD}' => "soft hyphen",
            '\u{200B}' => "zero width space",
            '\u{200C}' => "zero width non-joiner",
            '\u{200D}' => "zero width joiner",
            '\u{2060}' => "word joiner",
            '\u{FEFF}' => "byte order mark",
            '\u{61C}'
            | '\u{200E}'
            | '\u{200F}'
            | '\u{202A}'..='\u{202E}'
            | '\u{2066}'..='\u{2069}' => "direction mark",
            '\u{180E}' | '\u{2061}'..='\u{2064}' | '\u{206A}'..='\u{206F}' => "format character",
            _ if c.is_ascii_whitespace() => return None,
            _ if c.is_whitespace() => "space",
            _ if c.is_control() => "control character",
            _ => return None,
        };
        Some(format!("U+{:04X} ({name})", u32::from(c)))
    })
}

/// "a, b or c".
pub(super) fn joined(items: &[String], conjunction: &str) -> String {
    match items {
        [] => "nothing".into(),
        [only] => only.clone(),
        [most @ .., last] => format!("{} {conjunction} {last}", most.join(", ")),
    }
}

/// The few of `all` that are nearest to `wrong`, quoted, and a count of the other `things`.
pub(super) fn nearest_few<'a>(
    wrong: Option<&str>,
    all: impl IntoIterator<Item = &'a str>,
    things: &str,
) -> Vec<String> {
    let mut all: Vec<_> = all.into_iter().collect();
    all.sort_unstable_by_key(|name| (name.starts_with('{'), *name));
    all.dedup();
    if all.len() <= SHOWN + 1 {
        return all.into_iter().map(quoted_whole).collect();
    }
    let ranked = wrong.map_or_else(
        || all.clone(),
        |wrong| by_nearness(wrong, all.iter().copied()),
    );
    let shown = ranked.into_iter().take(SHOWN - 1).map(quoted_whole);
    shown
        .chain([format!("one of {} other {things}", all.len() - (SHOWN - 1))])
        .collect()
}

fn quoted_whole(text: &str) -> String {
    if text.is_empty() {
        "an empty value".into()
    } else {
        format!("`{text}`")
    }
}

/// The names that some name classes allow.
pub(super) struct Allowed<'s> {
    /// Namespace and local name.
    pub(super) names: Vec<(&'s str, &'s str)>,
    /// The namespace of each wildcard, or `None` if it has no one namespace.
    wildcards: Vec<(Option<&'s str>, bool)>,
    /// The namespace that goes without saying.
    home: String,
}

impl<'s> Allowed<'s> {
    pub(super) fn new(
        tables: &'s Tables,
        classes: impl IntoIterator<Item = NameClassId>,
        home: &str,
    ) -> Self {
        let (mut names, mut wildcards) = (Vec::new(), Vec::new());
        for class in classes
            .into_iter()
            .flat_map(|class| tables.alternatives(class))
        {
            match class {
                NameClass::Name(namespace, local) => {
                    names.push((tables.string(namespace), tables.string(local)))
                }
                NameClass::NsName(namespace, except) => {
                    wildcards.push((Some(tables.string(namespace)), except.is_some()))
                }
                NameClass::AnyName(except) => wildcards.push((None, except.is_some())),
                NameClass::Choice(_) => {}
            }
        }
        wildcards.sort_unstable();
        wildcards.dedup_by_key(|wildcard| wildcard.0);
        Self {
            names,
            wildcards,
            home: home.to_owned(),
        }
    }

    fn show(&self, (namespace, local): (&str, &str)) -> String {
        match namespace {
            XML_NAMESPACE => format!("xml:{local}"),
            _ if namespace == self.home => local.to_owned(),
            _ => format!("{{{namespace}}}{local}"),
        }
    }

    pub(super) fn shown(&self) -> Vec<String> {
        self.names.iter().map(|&name| self.show(name)).collect()
    }

    /// Items for a list of alternatives; `thing` is "element" or "attribute".
    pub(super) fn items(&self, wrong: Option<&str>, thing: &str) -> Vec<String> {
        let mut items = nearest_few(
            wrong,
            self.shown().iter().map(String::as_str),
            &format!("{thing}s"),
        );
        items.extend(
            self.wildcards
                .iter()
                .take(SHOWN)
                .map(|wildcard| match wildcard {
                    (Some(namespace), _) => {
                        format!("an {thing} in {}", namespace_phrase(namespace))
                    }
                    (None, true) => {
                        format!("an {thing} that the schema's wildcard does not exclude")
                    }
                    (None, false) => format!("any {thing}"),
                }),
        );
        items
    }

    /// The one of these names that `wrong` is probably a slip for.
    pub(super) fn meant(&self, wrong: &Spelling) -> Option<(&'s str, &'s str)> {
        let others = || {
            self.names
                .iter()
                .copied()
                .filter(|&name| name != (&*wrong.namespace, wrong.local()))
        };
        let local = others()
            .map(|name| name.1)
            .find(|&local| local == wrong.local());
        let local = local.or_else(|| nearest(wrong.local(), others().map(|name| name.1)))?;
        others()
            .filter(|name| name.1 == local)
            .min_by_key(|name| name.0 != &*wrong.namespace)
    }

    /// The cure, if `wrong` is a slip for one of these names.
    pub(super) fn suggestion(&self, wrong: &Spelling) -> Option<String> {
        let (namespace, local) = self.meant(wrong)?;
        if namespace == &*wrong.namespace {
            return did_you_mean(&wrong.to_string(), [&*self.show((namespace, local))])
                .or_else(|| Some(format!("did you mean `{}`?", self.show((namespace, local)))));
        }
        let (is, should) = (
            namespace_phrase(&wrong.namespace),
            namespace_phrase(namespace),
        );
        Some(match (local == wrong.local(), namespace) {
            (true, XML_NAMESPACE) => {
                format!("did you mean `xml:{local}`? Only the namespace is wrong")
            }
            (false, XML_NAMESPACE) => format!("did you mean `xml:{local}`?"),
            (true, _) if wrong.namespace.is_empty() && !self.home.is_empty() => {
                format!("only the namespace is wrong: it is in {is}; add xmlns=\"{namespace}\"")
            }
            (true, _) => {
                format!("only the namespace is wrong: it is in {is}, and should be in {should}")
            }
            (false, _) => format!("did you mean `{local}` in {should}?"),
        })
    }
}

fn namespace_phrase(namespace: &str) -> String {
    if namespace.is_empty() {
        "no namespace".into()
    } else {
        format!("the namespace `{namespace}`")
    }
}
