//! Chooses a prefix for each namespace as a writer comes to need it.

use indexmap::IndexMap;
use odd_runtime::dom::Node;
use odd_runtime::internal::chars::{is_ncname, is_ncname_char};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::forms::grammar::{Component, Grammar, Pattern, PatternKind, Str, ns};

/// The prefixes for namespaces for which the grammar prefers none.
const CUSTOMARY: [(&str, &str); 12] = [
    ("a", ns::ANNOTATIONS),
    ("local", ""),
    ("rng", ns::RNG),
    ("sch", "http://purl.oclc.org/dsdl/schematron"),
    ("s", "http://www.ascc.net/xml/schematron"),
    ("tei", "http://www.tei-c.org/ns/1.0"),
    ("teix", "http://www.tei-c.org/ns/Examples"),
    ("html", "http://www.w3.org/1999/xhtml"),
    ("math", "http://www.w3.org/1998/Math/MathML"),
    ("svg", "http://www.w3.org/2000/svg"),
    ("xlink", "http://www.w3.org/1999/xlink"),
    ("xsl", "http://www.w3.org/1999/XSL/Transform"),
];

pub(in crate::emit) struct Prefixes<'g> {
    /// The namespace of element names without a prefix.
    pub(in crate::emit) default: &'g str,
    /// The prefixes of the source, each with its URI.
    preferred: &'g [(Str, Str)],
    /// The URI of each prefix in use.
    declared: IndexMap<Str, Str, FxBuildHasher>,
    /// The first prefix of each URI in use.
    first: FxHashMap<Str, Str>,
}

impl<'g> Prefixes<'g> {
    pub(in crate::emit) fn new(preferred: &'g [(Str, Str)]) -> Self {
        let default = preferred_default(preferred).unwrap_or_default();
        Self {
            default,
            preferred,
            declared: IndexMap::default(),
            first: FxHashMap::default(),
        }
    }

    /// For a whole grammar. If it prefers no default namespace, that of its first element serves.
    pub(in crate::emit) fn of(grammar: &'g Grammar) -> Self {
        let mut prefixes = Self::new(&grammar.prefixes);

        let mut uris = grammar.prefixes.iter().map(|(_, uri)| &**uri);
        if uris.any(|uri| uri == ns::INHERITED) {
            // In RNG, only names without a prefix can inherit their namespace.
            prefixes.default = ns::INHERITED;
        } else if preferred_default(&grammar.prefixes).is_none() {
            prefixes.default = namespace_of_first_element(grammar).unwrap_or_default();
        }

        prefixes
    }

    /// A prefix for `uri`: `wanted`, if that can be.
    pub(in crate::emit) fn get(&mut self, uri: &str, wanted: Option<&str>) -> Str {
        if uri == ns::XML {
            return "xml".into();
        }
        if let Some(prefix) = wanted.and_then(|wanted| self.claim(wanted, uri)) {
            return prefix;
        }
        if let Some(prefix) = self.first.get(uri) {
            return prefix.clone();
        }

        let preferred = self.preferred.iter();
        let preferred = preferred.map(|(prefix, uri)| (&**prefix, &**uri));
        for (prefix, known) in preferred.chain(CUSTOMARY) {
            if known == uri
                && let Some(prefix) = self.claim(prefix, uri)
            {
                return prefix;
            }
        }

        (self.declared.len() + 1..)
            .find_map(|number| self.claim(&format!("ns{number}"), uri))
            .expect("there are more numbers than prefixes")
    }

    /// Declares the prefixes that a value or text in an annotation seems to use, as XPath does.
    pub(in crate::emit) fn keep_used_by(&mut self, node: Node<'_>) {
        let mut before_colons = node.value().split(':');
        before_colons.next_back();

        for before in before_colons {
            let prefix = &before[before.trim_end_matches(is_ncname_char).len()..];
            if let Some(uri) = node.lookup(prefix) {
                self.claim(prefix, uri);
            }
        }
    }

    /// Binds `prefix` to `uri`, unless it is unusable or taken.
    fn claim(&mut self, prefix: &str, uri: &str) -> Option<Str> {
        if let Some((prefix, bound)) = self.declared.get_key_value(prefix) {
            return (**bound == *uri).then(|| prefix.clone());
        }
        if !is_ncname(prefix) || matches!(prefix, "xml" | "xmlns") || uri == ns::XML {
            return None;
        }

        let prefix = Str::from(prefix);
        self.declared.insert(prefix.clone(), uri.into());
        self.first
            .entry(uri.into())
            .or_insert_with(|| prefix.clone());
        Some(prefix)
    }

    /// The prefixes in use with their URIs, in alphabetical order.
    pub(in crate::emit) fn into_declarations(self) -> Vec<(Str, Str)> {
        self.declared.sorted_by(|a, _, b, _| a.cmp(b)).collect()
    }
}

fn preferred_default(preferred: &[(Str, Str)]) -> Option<&str> {
    preferred
        .iter()
        .find(|(prefix, _)| prefix.is_empty())
        .map(|(_, uri)| &**uri)
}

fn namespace_of_first_element(grammar: &Grammar) -> Option<&str> {
    grammar
        .all_components()
        .find_map(|component| match component {
            Component::Start(define) | Component::Define(define) => {
                first_namespace(&define.pattern)
            }
            _ => None,
        })
}

/// An element whose name was written with a prefix gives no namespace, so that it keeps the prefix.
fn first_namespace(pattern: &Pattern) -> Option<&str> {
    match &pattern.kind {
        PatternKind::Element(class, _) => class
            .as_name()
            .map(|name| if name.prefix.is_some() { "" } else { &*name.ns }),
        _ => pattern.children().iter().find_map(first_namespace),
    }
}
