//! The names of elements and attributes, and the string form in which callers give them.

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
pub struct Name(Arc<SharedName>);

/// All the elements and attributes that were read from one file with one name share one of these.
/// So it can say where they come from, at no cost for each.
#[derive(Clone)]
struct SharedName {
    namespace: SmolStr,
    prefix: SmolStr,
    local: SmolStr,
    file: Option<Arc<str>>,
    /// Whether it is the name of an attribute that the DTD has added.
    is_default: bool,
}

/// A name given as a string, taken apart but not checked. A missing part is empty.
#[derive(Clone, Copy)]
pub(super) struct NameParts<'a> {
    namespace: &'a str,
    prefix: &'a str,
    local: &'a str,
}

impl<'a> NameParts<'a> {
    /// Takes apart `{namespace}prefix:local`, in which the first two parts are optional.
    pub(super) fn split(name: &'a str) -> Self {
        let braced = name
            .strip_prefix('{')
            .and_then(|rest| rest.rsplit_once('}'));
        let (mut namespace, qualified) = braced.unwrap_or(("", name));
        let (prefix, local) = qualified.split_once(':').unwrap_or(("", qualified));

        // The prefix `xml` is bound without a declaration.
        if prefix == "xml" && braced.is_none() {
            namespace = XML_NAMESPACE;
        }

        Self {
            namespace,
            prefix,
            local,
        }
    }

    /// Whether it means `name`. A prefix without a namespace stands for whatever the document
    /// binds it to.
    pub(super) fn matches(self, name: &Name) -> bool {
        if name.local() != self.local {
            return false;
        }

        if self.namespace.is_empty() && !self.prefix.is_empty() {
            name.prefix() == self.prefix
        } else {
            name.namespace() == self.namespace
        }
    }
}

/// A name as it is written: the prefix, a colon if there is a prefix, and the local part.
/// Writing it in parts saves an allocation.
#[inline]
pub(super) fn qualified_parts<'a>(prefix: &'a str, local: &'a str) -> [&'a str; 3] {
    let colon = if prefix.is_empty() { "" } else { ":" };
    [prefix, colon, local]
}

/// Whether two handles are of one file. Comparing addresses is quick, and at worst a caller renews
/// what it could have kept.
#[inline]
pub(super) fn is_same_file(a: &Option<Arc<str>>, b: &Option<Arc<str>>) -> bool {
    a.as_deref().map(str::as_ptr) == b.as_deref().map(str::as_ptr)
}

/// Whether Namespaces in XML 1.0 (section 3) lets a document bind `prefix` to `namespace`.
pub(super) fn may_bind(prefix: &str, namespace: &str) -> bool {
    // Only the default namespace can be undeclared.
    let is_well_formed = prefix.is_empty() || (is_ncname(prefix) && !namespace.is_empty());
    let misuses_xml = (prefix == "xml") != (namespace == XML_NAMESPACE);
    let misuses_xmlns = prefix == "xmlns" || namespace == XMLNS_NAMESPACE;

    is_well_formed && !misuses_xml && !misuses_xmlns
}

impl Name {
    pub(super) fn new(namespace: &str, prefix: &str, local: &str) -> Self {
        Self::in_file(namespace, prefix, local, None)
    }

    pub(super) fn in_file(
        namespace: &str,
        prefix: &str,
        local: &str,
        file: Option<Arc<str>>,
    ) -> Self {
        let prefix = if namespace == XML_NAMESPACE {
            "xml"
        } else {
            prefix
        };

        Self(Arc::new(SharedName {
            namespace: namespace.into(),
            prefix: prefix.into(),
            local: local.into(),
            file,
            is_default: false,
        }))
    }

    /// The same name, for an attribute that the DTD has added.
    pub(super) fn of_default(&self) -> Self {
        Self(Arc::new(SharedName {
            is_default: true,
            ..SharedName::clone(&self.0)
        }))
    }

    pub(super) fn is_default(&self) -> bool {
        self.0.is_default
    }

    /// The file that it was read from, if that has a name.
    pub(super) fn file(&self) -> &Option<Arc<str>> {
        &self.0.file
    }

    /// A name that comes from a schema, and so needs no check.
    pub(super) fn declared(name: &'static str) -> Self {
        let parts = NameParts::split(name);
        Self(Arc::new(SharedName {
            namespace: SmolStr::new_static(parts.namespace),
            prefix: SmolStr::new_static(parts.prefix),
            local: SmolStr::new_static(parts.local),
            file: None,
            is_default: false,
        }))
    }

    /// A name that comes from a caller, if XML can write it.
    pub(super) fn parse(name: &str) -> Result<Self, Error> {
        let parts = NameParts::split(name);
        let parsed = Self::new(parts.namespace, parts.prefix, parts.local);

        let why = if !is_ncname(parts.local) || name.starts_with(':') {
            "it is not an XML name"
        } else if parts.namespace.is_empty() && !parts.prefix.is_empty() {
            "its namespace is not known; write it as {namespace}prefix:local"
        } else if !may_bind(parsed.prefix(), parts.namespace) {
            "its prefix or namespace is reserved or ill-formed"
        } else {
            return Ok(parsed);
        };

        let message = format!("{name:?} cannot be used as a name: {why}");
        Err(Error::new("bad-name", message))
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

    /// Its [`qualified_parts`].
    pub(super) fn parts(&self) -> [&str; 3] {
        qualified_parts(self.prefix(), self.local())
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
            let name = Name::parse(name).unwrap();
            [name.namespace(), name.prefix(), name.local()].map(str::to_owned)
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
