//! Content models and datatypes: in ODD's own elements, in RELAX NG's, or as compact syntax.

use odd_runtime::Diagnostic;
use odd_runtime::dom::{Kind, Node};
use odd_runtime::internal::suggest::did_you_mean;

use super::{Reader, span_of, tei_name, token};
use crate::forms::grammar::ns;
use crate::forms::specs::{
    Content, ContentKind, DataType, EXAMPLES_NS, Expand, Mode, Occurs, RefKind, Reference, TEI_NS,
    Wildcard, merge, stylesheets_differ,
};
use crate::readers::relaxng;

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

/// Stands for the TEI Stylesheets' `<?NameList?>`, until the elements of the schema are known.
pub(crate) const EVERY_ELEMENT: &str = "*";

/// What holds for all of one content model.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub(super) ns: &'a str,
    pub(super) names: RefKind,
    pub(super) depth: usize,
    /// Whether the parts are the items of a list.
    pub(super) in_list: bool,
}

impl Reader<'_> {
    /// The model in a `content` or `datatype`; `None` if it holds none. `ns` is the element's own namespace.
    pub(crate) fn content(&mut self, node: Node<'_>, ns: Option<&str>) -> Option<Content> {
        self.check_attributes(node);

        let names = if self.boolean(node, "autoPrefix") == Some(false) {
            RefKind::Define
        } else {
            RefKind::Pattern
        };
        let in_list =
            node.local() == "datatype" && token(node, "maxOccurs").is_some_and(|max| max != "1");
        let setting = Setting {
            ns: ns.unwrap_or(self.ns),
            names,
            depth: 0,
            in_list,
        };

        if node
            .children()
            .any(|child| child.kind() == Kind::Instruction && child.local() == "NameList")
        {
            return Some(Content::new(
                ContentKind::Ref(Reference::new(RefKind::Pattern, EVERY_ELEMENT)),
                node.span(),
            ));
        }
        if node.elements().next().is_none() {
            return self.compact(node, setting);
        }
        let parts = self.parts(node, setting);
        (!parts.is_empty()).then(|| Content::sequence(parts, node.span()))
    }

    fn compact(&mut self, node: Node<'_>, setting: Setting<'_>) -> Option<Content> {
        let text = node
            .children()
            .find(|child| child.kind() == Kind::Text && !child.value().trim_ascii().is_empty())?;
        let grammar = relaxng::embedded_rnc(
            self.cx,
            node.text().trim_ascii(),
            &text.span(),
            &[("", setting.ns)],
        );
        let grammar = self.cx.ok(grammar)?;
        Some(match grammar.as_pattern() {
            Some(pattern) => Content::from_pattern_with(pattern, setting.names),
            None => Content::new(ContentKind::Grammar(Box::new(grammar)), text.span()),
        })
    }

    pub(super) fn parts(&mut self, parent: Node<'_>, setting: Setting<'_>) -> Vec<Content> {
        if !self.may_nest(parent, setting.depth) {
            return Vec::new();
        }
        parent
            .elements()
            .filter_map(|node| {
                self.part(
                    node,
                    Setting {
                        depth: setting.depth + 1,
                        ..setting
                    },
                )
            })
            .collect()
    }

    pub(super) fn part(&mut self, node: Node<'_>, setting: Setting<'_>) -> Option<Content> {
        let span = node.span();
        let plain = |kind| Content::new(kind, span.clone());
        let content = match tei_name(node) {
            "" if node.namespace() == ns::RNG => return self.pattern(node, setting),
            "" => {
                self.stray(node, &[]);
                return None;
            }
            "sequence" | "interleave" => {
                self.check_attributes(node);
                return Some(self.group(node, setting));
            }
            "alternate" => Content::alternate(self.parts(node, setting), span),
            "textNode" => plain(ContentKind::Text),
            "empty" => plain(ContentKind::Empty),
            "elementRef" => plain(self.reference(node, RefKind::Element)),
            "classRef" => plain(self.reference(node, RefKind::Class)),
            "macroRef" => plain(self.reference(node, RefKind::Macro)),
            "dataRef" => plain(self.datatype(node)?),
            "anyElement" => {
                let require = super::words(node, "require").unwrap_or_default();
                if !require.is_empty() {
                    self.warnings.push(stylesheets_differ(
                        span_of(node, "require"),
                        "leave `require` out of the grammar",
                    ));
                }
                plain(ContentKind::AnyElement {
                    require,
                    except: self.wildcards(node, "except"),
                })
            }
            "valList" => match self.values(node) {
                // Only a list that is all the content can change an earlier one.
                list if list.mode == Mode::Change && setting.depth == 1 => {
                    plain(ContentKind::Values(list))
                }
                list => plain(ContentKind::Values(merge::settled_values(
                    list,
                    self.warnings,
                )?)),
            },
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
    fn group(&mut self, node: Node<'_>, setting: Setting<'_>) -> Content {
        let occurs = self.occurs(node);
        let is_ordered =
            node.local() == "sequence" && self.boolean(node, "preserveOrder") != Some(false);

        // RELAX NG can join data only in a list, which is what the TEI Stylesheets write.
        let has_several = node.elements().nth(1).is_some() || occurs.max != Some(1);
        let is_data = node.elements().next().is_some()
            && node.elements().all(|child| tei_name(child) == "dataRef");
        let is_list = is_ordered && is_data && has_several && !setting.in_list;

        let parts = self.parts(node, setting);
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

    /// A TEI element that is none of the [`PARTS`]. A slip for one is an error, since no schema without it was meant.
    fn unknown_part(&mut self, node: Node<'_>) {
        match did_you_mean(node.local(), PARTS) {
            Some(help) => {
                let message = format!("`{}` cannot be part of a content model", node.local());
                self.error(node, "", message, Some(help));
            }
            None => self.stray(node, &[]),
        }
    }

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

    fn datatype(&mut self, node: Node<'_>) -> Option<ContentKind> {
        let mut facets = Vec::from_iter(
            node.attribute("restriction")
                .map(|regex| ("pattern".to_owned(), regex.to_owned())),
        );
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
        let (library, name) = match (
            token(node, "key"),
            token(node, "name"),
            token(node, "ref").and_then(|it| it.rsplit_once('#')),
        ) {
            (Some(key), None, None) => {
                if !facets.is_empty() {
                    let warning = Diagnostic::warning(
                        "ignored",
                        node.span(),
                        format!("`{key}` is no built-in datatype, so its restriction is ignored"),
                    );
                    self.warnings.push(
                        warning.with_help("restrict a datatype of XML Schema, given as `name`"),
                    );
                }
                return Some(ContentKind::Ref(Reference::new(RefKind::Data, key)));
            }
            // No datatype of XML Schema has a dot in its name, and all of TEI's do.
            (None, Some(name), None) if name.contains('.') => {
                return Some(ContentKind::Ref(Reference::new(
                    RefKind::Data,
                    self.key(node),
                )));
            }
            (None, Some(name), None) => (ns::XSD, name),
            (None, None, Some((library, name))) => (
                if library.starts_with("http://www.w3.org/2001/XMLSchema") {
                    ns::XSD
                } else {
                    library
                },
                name,
            ),
            _ => {
                self.error(
                    node,
                    "",
                    "`dataRef` needs one of `key`, `name`, or `ref` as `LIBRARY#TYPE`".into(),
                    None,
                );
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

    /// A list of namespaces and prefixed names.
    pub(super) fn wildcards(&mut self, node: Node<'_>, attribute: &str) -> Option<Vec<Wildcard>> {
        let wildcard = |word: &str| {
            let named = word
                .split_once(':')
                .filter(|(_, local)| odd_runtime::internal::chars::is_ncname(local))
                .and_then(|(prefix, local)| {
                    let usual = [("teix", EXAMPLES_NS), ("tei", TEI_NS)]
                        .into_iter()
                        .find(|it| it.0 == prefix);
                    Some(Wildcard {
                        ns: node.lookup(prefix).or(usual.map(|it| it.1))?.into(),
                        local: Some(local.into()),
                    })
                });
            named.unwrap_or_else(|| Wildcard {
                ns: word.into(),
                local: None,
            })
        };
        Some(
            node.attribute(attribute)?
                .split_ascii_whitespace()
                .map(wildcard)
                .collect(),
        )
    }

    pub(super) fn occurs(&mut self, node: Node<'_>) -> Occurs {
        self.occurs_by(node, "minOccurs", "maxOccurs")
    }

    pub(super) fn occurs_by(&mut self, node: Node<'_>, min_name: &str, max_name: &str) -> Occurs {
        let min = self.count(node, min_name).unwrap_or(1);
        let max = match (
            token(node, max_name),
            self.count_unless_unbounded(node, max_name),
        ) {
            (Some(_), None) => None,
            (_, Some(max)) if max >= min => Some(max),
            (None, _) if min <= 1 => Some(1),
            (_, max) => {
                let message = format!(
                    "`{min_name}` is {min}, which is more than `{max_name}` ({}); exactly {min} are required",
                    max.unwrap_or(1)
                );
                let warning = Diagnostic::warning("bad-occurs", span_of(node, min_name), message);
                self.warnings.push(warning.with_help(format!(
                    "give `{max_name}` a number that is large enough, or `unbounded`"
                )));
                Some(min)
            }
        };
        Occurs { min, max }
    }

    fn count_unless_unbounded(&mut self, node: Node<'_>, name: &str) -> Option<u32> {
        (token(node, name) != Some("unbounded")).then(|| self.count(node, name))?
    }

    fn count(&mut self, node: Node<'_>, name: &str) -> Option<u32> {
        let (written, limit) = (token(node, name)?, self.cx.limits().max_occurs);
        match written.parse::<u32>() {
            Ok(count) if count as usize <= limit => return Some(count),
            _ if !written.is_empty() && written.bytes().all(|byte| byte.is_ascii_digit()) => {
                let error = Diagnostic::error(
                    "limit",
                    span_of(node, name),
                    format!("`{name}` is above {limit}"),
                );
                self.cx.report(error.with_help(format!(
                    "write `unbounded`, or raise {}",
                    odd_runtime::Setting::MaxOccurs
                )));
            }
            _ => self.error(
                node,
                name,
                format!("`{name}` must be a whole number, not `{written}`"),
                did_you_mean(written, ["unbounded"]),
            ),
        }
        None
    }
}
