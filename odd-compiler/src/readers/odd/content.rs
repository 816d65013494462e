//! Reads content models and datatypes: in ODD's own elements, in RELAX NG's, or as compact syntax.

use odd_runtime::Diagnostic;
use odd_runtime::dom::{Kind, Node};
use odd_runtime::internal::chars::is_ncname;
use odd_runtime::internal::suggest::did_you_mean;

use super::{Reader, span_of, tei_name, token, words};
use crate::forms::grammar::ns;
use crate::forms::specs::{
    Content, ContentKind, DataType, EXAMPLES_NS, Expand, Mode, RefKind, Reference, TEI_NS,
    Wildcard, merge, stylesheets_differ,
};
use crate::readers::relaxng;

/// The elements of ODD that may be part of a content model.
pub(super) const PARTS: [&str; 11] = [
    "sequence",
    "alternate",
    "interleave",
    "elementRef",
    "classRef",
    "macroRef",
    "dataRef",
    "anyElement",
    "textNode",
    "empty",
    "valList",
];

/// How the URIs start that stand for the datatypes of XML Schema in `dataRef/@ref`.
const XML_SCHEMA: &str = "http://www.w3.org/2001/XMLSchema";

/// Stands for the TEI Stylesheets' `<?NameList?>`, until the elements of the schema are known.
pub(crate) const EVERY_ELEMENT: &str = "*";

/// What a part of a content model inherits from the elements around it.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    /// The namespace of an `rng:element` that states none.
    pub(super) ns: &'a str,
    /// How the name in an `rng:ref` is read.
    pub(super) names: RefKind,
    /// How deep the part stands: 1 for a child of `content` or `datatype`.
    pub(super) depth: usize,
    /// Whether the parts are the items of a list.
    pub(super) in_list: bool,
}

impl Reader<'_> {
    /// The model in a `content` or `datatype`; `None` if it holds none. `ns` is the element's own
    /// namespace.
    pub(crate) fn content(&mut self, node: Node<'_>, ns: Option<&str>) -> Option<Content> {
        self.check_attributes(node);

        let names = if self.boolean(node, "autoPrefix") == Some(false) {
            RefKind::Define
        } else {
            RefKind::Pattern
        };
        let in_list =
            node.local() == "datatype" && token(node, "maxOccurs").is_some_and(|max| max != "1");
        let scope = Scope {
            ns: ns.unwrap_or(self.ns),
            names,
            depth: 0,
            in_list,
        };

        let is_name_list =
            |child: Node<'_>| child.kind() == Kind::Instruction && child.local() == "NameList";
        if node.children().any(is_name_list) {
            let reference = Reference::new(RefKind::Pattern, EVERY_ELEMENT);
            return Some(Content::new(ContentKind::Ref(reference), node.span()));
        }
        if node.elements().next().is_none() {
            return self.compact(node, scope);
        }

        let parts = self.parts(node, scope);
        (!parts.is_empty()).then(|| Content::sequence(parts, node.span()))
    }

    /// The model that the text of `node` states in RELAX NG's compact syntax.
    fn compact(&mut self, node: Node<'_>, scope: Scope<'_>) -> Option<Content> {
        let first_text = node
            .children()
            .find(|child| child.kind() == Kind::Text && !child.value().trim_ascii().is_empty())?;
        let span = first_text.span();

        let text = node.text();
        let grammar = relaxng::embedded_rnc(self.cx, text.trim_ascii(), &span, &[("", scope.ns)]);
        let grammar = self.cx.ok(grammar)?;

        Some(match grammar.as_pattern() {
            Some(pattern) => Content::from_pattern_with(pattern, scope.names),
            None => Content::new(ContentKind::Grammar(Box::new(grammar)), span),
        })
    }

    /// The models that the children of `parent` state.
    pub(super) fn parts(&mut self, parent: Node<'_>, scope: Scope<'_>) -> Vec<Content> {
        if !self.may_nest(parent, scope.depth) {
            return Vec::new();
        }

        let inner = Scope {
            depth: scope.depth + 1,
            ..scope
        };
        parent
            .elements()
            .filter_map(|node| self.part(node, inner))
            .collect()
    }

    /// The model that one element states, with its counts; `None` if it states none.
    pub(super) fn part(&mut self, node: Node<'_>, scope: Scope<'_>) -> Option<Content> {
        let span = node.span();
        let plain = |kind| Content::new(kind, span.clone());

        let content = match tei_name(node) {
            "" if node.namespace() == ns::RNG => return self.pattern(node, scope),
            "" => {
                self.stray(node, &[]);
                return None;
            }
            "sequence" | "interleave" => {
                self.check_attributes(node);
                return Some(self.group(node, scope));
            }
            "alternate" => Content::alternate(self.parts(node, scope), span),
            "textNode" => plain(ContentKind::Text),
            "empty" => plain(ContentKind::Empty),
            "elementRef" => plain(self.reference(node, RefKind::Element)),
            "classRef" => plain(self.reference(node, RefKind::Class)),
            "macroRef" => plain(self.reference(node, RefKind::Macro)),
            "dataRef" => plain(self.data_reference(node)?),
            "anyElement" => plain(self.any_element(node)),
            "valList" => {
                // Only a list that is all the content can change an earlier one.
                let mut list = self.values(node);
                if list.mode != Mode::Change || scope.depth != 1 {
                    list = merge::settled_values(list, self.warnings)?;
                }
                plain(ContentKind::Values(list))
            }
            _ => {
                self.unknown_part(node);
                return None;
            }
        };

        if node.local() != "valList" {
            self.check_attributes(node);
        }
        if !matches!(node.local(), "alternate" | "dataRef" | "valList") {
            self.check_empty(node);
        }
        Some(content.repeated(self.occurs(node)))
    }

    /// A `sequence` or an `interleave`, with its counts.
    fn group(&mut self, node: Node<'_>, scope: Scope<'_>) -> Content {
        let occurs = self.occurs(node);
        let is_ordered =
            node.local() == "sequence" && self.boolean(node, "preserveOrder") != Some(false);

        // RELAX NG can join data only in a list, which is what the TEI Stylesheets write.
        let has_several = node.elements().nth(1).is_some() || occurs.max != Some(1);
        let is_data = node.elements().next().is_some()
            && node.elements().all(|child| tei_name(child) == "dataRef");
        let is_list = is_ordered && is_data && has_several && !scope.in_list;

        let parts = self.parts(node, scope);
        let group = if is_ordered {
            Content::sequence(parts, node.span())
        } else {
            Content::interleave(parts, node.span())
        };
        let group = group.repeated(occurs);
        if !is_list {
            return group;
        }

        let message =
            "this sequence of datatypes is read as a list with spaces between its items".to_owned();
        self.irregular(node, "", message, "to say so, put it in an `rng:list`");
        Content::new(ContentKind::List(Box::new(group)), node.span())
    }

    /// Reports a TEI element that is none of the [`PARTS`]. A misspelling of one is an error, since
    /// the author cannot have meant the schema without it.
    fn unknown_part(&mut self, node: Node<'_>) {
        match did_you_mean(node.local(), PARTS) {
            Some(help) => {
                let message = format!("`{}` cannot be part of a content model", node.local());
                self.error(node, "", message, Some(help));
            }
            None => self.stray(node, &[]),
        }
    }

    /// Reads an `elementRef`, `classRef` or `macroRef`.
    fn reference(&mut self, node: Node<'_>, kind: RefKind) -> ContentKind {
        let expand = self
            .keyword(node, "expand", &Expand::ALL, Expand::as_str)
            .unwrap_or(Expand::Alternation);
        ContentKind::Ref(Reference {
            expand,
            filter: self.filter(node),
            ..Reference::new(kind, self.key(node))
        })
    }

    fn any_element(&mut self, node: Node<'_>) -> ContentKind {
        let require = words(node, "require").unwrap_or_default();
        if !require.is_empty() {
            let what = "leave `require` out of the grammar";
            self.warnings
                .push(stylesheets_differ(span_of(node, "require"), what));
        }

        ContentKind::AnyElement {
            require,
            except: wildcards(node, "except"),
        }
    }

    /// Reads a `dataRef`: a reference to a `dataSpec`, or a datatype from a library.
    fn data_reference(&mut self, node: Node<'_>) -> Option<ContentKind> {
        let facets = self.facets(node);
        let library_and_type = token(node, "ref").and_then(|uri| uri.rsplit_once('#'));

        let (library, name) = match (token(node, "key"), token(node, "name"), library_and_type) {
            (Some(key), None, None) => {
                if !facets.is_empty() {
                    let message =
                        format!("`{key}` is no built-in datatype, so its restriction is ignored");
                    let help = "restrict a datatype of XML Schema, given as `name`";
                    let warning = Diagnostic::warning("ignored", node.span(), message);
                    self.warnings.push(warning.with_help(help));
                }
                return Some(ContentKind::Ref(Reference::new(RefKind::Data, key)));
            }
            // No datatype of XML Schema has a dot in its name, and all of TEI's do.
            (None, Some(name), None) if name.contains('.') => {
                let key = self.key(node);
                return Some(ContentKind::Ref(Reference::new(RefKind::Data, key)));
            }
            (None, Some(name), None) => (ns::XSD, name),
            (None, None, Some((library, name))) if library.starts_with(XML_SCHEMA) => {
                (ns::XSD, name)
            }
            (None, None, Some((library, name))) => (library, name),
            _ => {
                let message = "`dataRef` needs one of `key`, `name`, or `ref` as `LIBRARY#TYPE`";
                self.error(node, "", message.into(), None);
                return None;
            }
        };

        Some(ContentKind::Data(Box::new(DataType {
            library: library.into(),
            name: name.into(),
            facets,
            except: None,
        })))
    }

    /// The names and values of the facets of a `dataRef`: its `@restriction` and its `dataFacet`s.
    fn facets(&mut self, node: Node<'_>) -> Vec<(String, String)> {
        let mut facets = Vec::new();
        if let Some(regex) = node.attribute("restriction") {
            facets.push(("pattern".to_owned(), regex.to_owned()));
        }

        for facet in node.elements() {
            if tei_name(facet) != "dataFacet" {
                self.stray(facet, &["dataFacet"]);
                continue;
            }
            self.check_attributes(facet);

            let value = facet
                .attribute("value")
                .unwrap_or_else(|| self.required(facet, "value"));
            facets.push((self.required(facet, "name").to_owned(), value.to_owned()));
        }
        facets
    }
}

/// The namespaces and prefixed names that an attribute lists, if it is there.
pub(super) fn wildcards(node: Node<'_>, attribute: &str) -> Option<Vec<Wildcard>> {
    let wildcard = |word: &str| {
        prefixed_name(node, word).unwrap_or_else(|| Wildcard {
            ns: word.into(),
            local: None,
        })
    };

    let list = node.attribute(attribute)?;
    Some(list.split_ascii_whitespace().map(wildcard).collect())
}

/// `word` as one name, if it has a prefix that is known on `node`. `tei` and `teix` always are.
fn prefixed_name(node: Node<'_>, word: &str) -> Option<Wildcard> {
    let (prefix, local) = word.split_once(':')?;
    if !is_ncname(local) {
        return None;
    }

    let customary = match prefix {
        "tei" => Some(TEI_NS),
        "teix" => Some(EXAMPLES_NS),
        _ => None,
    };
    Some(Wildcard {
        ns: node.lookup(prefix).or(customary)?.into(),
        local: Some(local.into()),
    })
}
