//! Names of elements and attributes.

use std::fmt;
use std::sync::Arc;

use smol_str::SmolStr;

use super::Error;
use crate::xml::{XML_NAMESPACE, is_ncname};

const XMLNS_NAMESPACE: &str = "http://www.w3.org/2000/xmlns/";

/// The name of an element or attribute. Its prefix takes no part in equality.
///
/// Where a method takes a name as a string, write `n`, `xml:id`, or `{namespace}local`. To choose
/// the prefix that is written, put it before the local part: `{namespace}prefix:local`.
#[derive(Clone)]
pub struct Name(Arc<Parts>);

struct Parts {
    namespace: SmolStr,
    prefix: SmolStr,
    local: SmolStr,
}

/// A name given as a string, taken apart.
#[derive(Clone, Copy)]
pub(super) struct Key<'a> {
    namespace: &'a str,
    prefix: &'a str,
    local: &'a str,
}

impl<'a> Key<'a> {
    pub(super) fn new(name: &'a str) -> Self {
        let braced = name
            .strip_prefix('{')
            .and_then(|rest| rest.rsplit_once('}'));
        let (namespace, qualified) = braced.unwrap_or(("", name));
        let (prefix, local) = qualified.split_once(':').unwrap_or(("", qualified));
        Self {
            namespace: if prefix == "xml" && braced.is_none() {
                XML_NAMESPACE
            } else {
                namespace
            },
            prefix,
            local,
        }
    }

    /// A prefix without a namespace stands for whatever the document binds it to.
    pub(super) fn matches(self, name: &Name) -> bool {
        let by_prefix = self.namespace.is_empty() && !self.prefix.is_empty();
        name.local() == self.local
            && if by_prefix {
                name.prefix() == self.prefix
            } else {
                name.namespace() == self.namespace
            }
    }
}

/// Whether Namespaces in XML 1.0 (section 3) lets a document bind `prefix` to `namespace`.
pub(super) fn may_bind(prefix: &str, namespace: &str) -> bool {
    (prefix.is_empty() || is_ncname(prefix) && !namespace.is_empty())
        && (prefix == "xml") == (namespace == XML_NAMESPACE)
        && prefix != "xmlns"
        && namespace != XMLNS_NAMESPACE
}

impl Name {
    pub(super) fn new(namespace: &str, prefix: &str, local: &str) -> Self {
        let prefix = if namespace == XML_NAMESPACE {
            "xml"
        } else {
            prefix
        };
        Self(Arc::new(Parts {
            namespace: namespace.into(),
            prefix: prefix.into(),
            local: local.into(),
        }))
    }

    /// A name that comes from a schema, and so needs no check.
    pub(super) fn declared(name: &'static str) -> Self {
        let Key {
            namespace,
            prefix,
            local,
        } = Key::new(name);
        let [namespace, prefix, local] = [namespace, prefix, local].map(SmolStr::new_static);
        Self(Arc::new(Parts {
            namespace,
            prefix,
            local,
        }))
    }

    /// A name that comes from a caller.
    pub(super) fn parse(name: &str) -> Result<Self, Error> {
        let Key {
            namespace,
            prefix,
            local,
        } = Key::new(name);
        let parsed = Self::new(namespace, prefix, local);
        let why = if !is_ncname(local) || name.starts_with(':') {
            "it is not an XML name"
        } else if namespace.is_empty() && !prefix.is_empty() {
            "its namespace is not known; write it as {namespace}prefix:local"
        } else if !may_bind(parsed.prefix(), namespace) {
            "its prefix or namespace is reserved or ill-formed"
        } else {
            return Ok(parsed);
        };
        Err(Error::new(
            "bad-name",
            format!("{name:?} cannot be used as a name: {why}"),
        ))
    }

    /// The namespace; empty for none.
    pub fn namespace(&self) -> &str {
        &self.0.namespace
    }

    /// The prefix that it was read or made with; empty for none.
    pub fn prefix(&self) -> &str {
        &self.0.prefix
    }

    /// The part after the prefix.
    pub fn local(&self) -> &str {
        &self.0.local
    }

    /// The name as it is written, in three pieces.
    pub(super) fn parts(&self) -> [&str; 3] {
        [
            self.prefix(),
            if self.prefix().is_empty() { "" } else { ":" },
            self.local(),
        ]
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        self.local() == other.local() && self.namespace() == other.namespace()
    }
}

impl Eq for Name {}

impl std::hash::Hash for Name {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        (self.namespace(), self.local()).hash(state);
    }
}

/// Writes `prefix:local`, or `local`.
impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.parts().concat())
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.namespace() {
            "" => write!(f, "{self}"),
            namespace => write!(f, "{{{namespace}}}{self}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parses_the_three_forms() {
        let parts = |name| {
            Name::parse(name)
                .map(|n| [n.namespace(), n.prefix(), n.local()].map(str::to_owned))
                .unwrap()
        };
        assert_eq!(parts("n"), ["", "", "n"]);
        assert_eq!(parts("xml:id"), [XML_NAMESPACE, "xml", "id"]);
        assert_eq!(parts("{urn:a}b"), ["urn:a", "", "b"]);
        assert_eq!(parts("{urn:{a}}p:b"), ["urn:{a}", "p", "b"]);
    }

    #[test]
    fn refuses_what_xml_cannot_write() {
        for name in [
            "",
            "a b",
            "1a",
            ":a",
            "a:",
            "p:a",
            "xmlns:a",
            "{urn:a}xml:b",
            "{urn:a}xmlns:b",
            "{urn:a}1:b",
            "a>",
        ] {
            assert!(Name::parse(name).is_err(), "{name}");
        }
    }
}
