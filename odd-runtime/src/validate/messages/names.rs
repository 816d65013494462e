//! Expected names as messages show them, and the one that a wrong name was meant to be.

use super::wording::{MAX_LISTED, nearest_few};
use crate::internal::suggest::{did_you_mean, nearest};
use crate::validate::ExpectedName;
use crate::validate::names::Spelling;
use crate::xml::XML_NAMESPACE;

/// Some expected names and wildcards.
pub(super) struct NameList<'s> {
    names: Vec<ExpandedName<'s>>,
    /// One for each namespace.
    wildcards: Vec<Wildcard<'s>>,
    /// The namespace that goes without saying.
    default_namespace: String,
}

#[derive(Clone, Copy)]
struct ExpandedName<'s> {
    namespace: &'s str,
    local: &'s str,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Wildcard<'s> {
    /// `None` for any namespace.
    namespace: Option<&'s str>,
    has_exceptions: bool,
}

impl<'s> NameList<'s> {
    /// The default namespace is that of the first name, unless one is given.
    pub(super) fn new(
        expected: impl IntoIterator<Item = ExpectedName<'s>>,
        default_namespace: Option<&str>,
    ) -> Self {
        let mut names = Vec::new();
        let mut wildcards = Vec::new();
        for name in expected {
            match name {
                ExpectedName::Name { namespace, local } => {
                    names.push(ExpandedName { namespace, local });
                }
                ExpectedName::Wildcard { namespace, except } => wildcards.push(Wildcard {
                    namespace,
                    has_exceptions: !except.is_empty(),
                }),
            }
        }
        wildcards.sort_unstable();
        wildcards.dedup_by_key(|wildcard| wildcard.namespace);

        let of_first = names.first().map_or("", |name| name.namespace);
        Self {
            default_namespace: default_namespace.unwrap_or(of_first).to_owned(),
            names,
            wildcards,
        }
    }

    fn show(&self, ExpandedName { namespace, local }: ExpandedName<'_>) -> String {
        match namespace {
            XML_NAMESPACE => format!("xml:{local}"),
            _ if namespace == self.default_namespace => local.to_owned(),
            _ => format!("{{{namespace}}}{local}"),
        }
    }

    /// The names, without the wildcards.
    pub(super) fn shown(&self) -> Vec<String> {
        self.names.iter().map(|&name| self.show(name)).collect()
    }

    /// Items for a list of alternatives; `thing` is "element" or "attribute".
    pub(super) fn items(&self, wrong: Option<&str>, thing: &str) -> Vec<String> {
        let names = self.shown();
        let things = format!("{thing}s");
        let mut items = nearest_few(wrong, names.iter().map(String::as_str), &things);

        for wildcard in self.wildcards.iter().take(MAX_LISTED) {
            items.push(match wildcard.namespace {
                Some(namespace) => format!("an {thing} in {}", namespace_phrase(namespace)),
                None if wildcard.has_exceptions => {
                    format!("an {thing} that the schema's wildcard does not exclude")
                }
                None => format!("any {thing}"),
            });
        }
        items
    }

    /// Whether `wrong` is probably a slip for one of these names.
    pub(super) fn has_near(&self, wrong: &Spelling) -> bool {
        self.meant_by(wrong).is_some()
    }

    /// The one of these names that `wrong` is probably a slip for.
    fn meant_by(&self, wrong: &Spelling) -> Option<ExpandedName<'s>> {
        let has_other_namespace = |name: &ExpandedName<'_>| name.namespace != &*wrong.namespace;
        let others = || {
            let names = self.names.iter().copied();
            names.filter(|name| has_other_namespace(name) || name.local != wrong.local())
        };

        // The same local name in another namespace is likelier than any misspelling.
        let locals = || others().map(|name| name.local);
        let local = locals()
            .find(|&local| local == wrong.local())
            .or_else(|| nearest(wrong.local(), locals()))?;

        others()
            .filter(|name| name.local == local)
            .min_by_key(has_other_namespace)
    }

    /// How to mend `wrong`, if it is a slip for one of these names.
    pub(super) fn suggestion(&self, wrong: &Spelling) -> Option<String> {
        let meant = self.meant_by(wrong)?;
        let ExpandedName { namespace, local } = meant;
        if namespace == &*wrong.namespace {
            let shown = self.show(meant);
            let suggestion = did_you_mean(&wrong.to_string(), [shown.as_str()]);
            return Some(suggestion.unwrap_or_else(|| format!("did you mean `{shown}`?")));
        }

        let is = namespace_phrase(&wrong.namespace);
        let should = namespace_phrase(namespace);
        let is_misspelt = local != wrong.local();
        let lacks_declaration = wrong.namespace.is_empty() && !self.default_namespace.is_empty();

        Some(match namespace {
            XML_NAMESPACE if is_misspelt => format!("did you mean `xml:{local}`?"),
            XML_NAMESPACE => format!("did you mean `xml:{local}`? Only the namespace is wrong"),
            _ if is_misspelt => format!("did you mean `{local}` in {should}?"),
            _ if lacks_declaration => {
                format!("only the namespace is wrong: it is in {is}; add xmlns=\"{namespace}\"")
            }
            _ => format!("only the namespace is wrong: it is in {is}, and should be in {should}"),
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
