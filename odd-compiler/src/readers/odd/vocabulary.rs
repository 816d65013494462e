//! The attributes and children that ODD's elements may have, and warnings for all others.
//!
//! What oddc does not know may change the schema, so it is never passed over in silence.

use odd_runtime::Diagnostic;
use odd_runtime::dom::Node;
use odd_runtime::internal::suggest::did_you_mean;

use super::{Reader, tei_name};
use crate::forms::grammar::ns;
use crate::forms::specs::TEI_NS;

/// The attributes of `att.global`, which any element may have. TEI's `exclude` is missing on
/// purpose: in an ODD it is a mistake for `except`.
const GLOBAL: &[&str] = &[
    "ana",
    "cert",
    "change",
    "copyOf",
    "corresp",
    "facs",
    "n",
    "next",
    "prev",
    "rend",
    "rendition",
    "resp",
    "sameAs",
    "select",
    "source",
    "style",
    "synch",
];

/// The attributes of `att.identified`, with the `status` that it had in early releases.
const IDENTIFIED: &[&str] = &[
    "ident",
    "mode",
    "module",
    "predeclare",
    "status",
    "validUntil",
];

const COMBINABLE: &[&str] = &["mode", "validUntil"];
const COUNTED: &[&str] = &["minOccurs", "maxOccurs"];
const FILTERED: &[&str] = &["include", "except"];
const TYPED: &[&str] = &["type", "subtype"];

/// The attributes that an element of ODD may have beside the global ones, in groups.
fn attributes_of(element: &str) -> &'static [&'static [&'static str]] {
    match element {
        "schemaSpec" => &[
            IDENTIFIED,
            &[
                "defaultExceptions",
                "docLang",
                "ns",
                "prefix",
                "start",
                "targetLang",
            ],
        ],
        "moduleSpec" => &[IDENTIFIED, TYPED],
        "elementSpec" => &[IDENTIFIED, &["ns", "prefix", "usage"]],
        "classSpec" => &[IDENTIFIED, TYPED, &["generate", "prefix"]],
        "macroSpec" | "dataSpec" => &[IDENTIFIED, &["prefix", "type"]],
        "constraintSpec" => &[IDENTIFIED, TYPED, &["scheme"]],
        "constraintDecl" => &[&["queryBinding", "scheme"]],
        "specGrpRef" => &[&["target"]],
        "moduleRef" => &[FILTERED, &["key", "prefix", "url"]],
        "elementRef" | "macroRef" => &[COUNTED, &["key", "name"]],
        "classRef" => &[COUNTED, FILTERED, &["expand", "key", "name"]],
        "dataRef" => &[COUNTED, &["key", "name", "ref", "restriction"]],
        "dataFacet" => &[&["name", "value"]],
        "classes" => &[&["mode"]],
        "memberOf" => &[&["key", "max", "min", "mode"]],
        "content" => &[&["autoPrefix"]],
        "sequence" => &[COUNTED, &["preserveOrder"]],
        "alternate" | "interleave" | "datatype" | "textNode" | "empty" => &[COUNTED],
        "anyElement" => &[COUNTED, &["except", "require"]],
        "attList" => &[&["org"]],
        "attDef" => &[IDENTIFIED, &["ns", "usage"]],
        "attRef" => &[&["class", "key", "name"]],
        "defaultVal" => &[COMBINABLE],
        "valList" => &[COMBINABLE, &["type"]],
        "valItem" => &[COMBINABLE, &["ident", "status"]],
        _ => &[],
    }
}

impl Reader<'_> {
    /// Warns of each attribute that has no meaning on `element`. Those of other vocabularies pass.
    pub(crate) fn check_attributes(&mut self, element: Node<'_>) {
        let known = attributes_of(element.local())
            .iter()
            .copied()
            .flatten()
            .copied();

        for attribute in element.attributes() {
            let name = attribute.local();
            let help = match attribute.namespace() {
                "" if GLOBAL.contains(&name) || known.clone().any(|known| known == name) => {
                    continue;
                }
                // `exclude` is too far from `except` for a suggestion, so a nearer word stands in.
                "" if name == "exclude" => did_you_mean("excep", known.clone()),
                "" => did_you_mean(name, known.clone()),
                TEI_NS => Some("write it without a prefix".to_owned()),
                _ => continue,
            };

            let message = format!(
                "the attribute `{}` of `{}` has no effect",
                attribute.qualified(),
                element.local()
            );
            self.not_understood(attribute, message, help);
        }
    }

    /// Warns of a child that has no meaning where it stands. `known` are the names that it may be a
    /// misspelling of.
    pub(crate) fn stray(&mut self, child: Node<'_>, known: &[&str]) {
        let help = match child.namespace() {
            ns::ANNOTATIONS => return,
            TEI_NS => did_you_mean(child.local(), known.iter().copied()),
            "" => Some("it is in no namespace; put it in TEI's".to_owned()),
            ns::RNG => Some("put RELAX NG in a `content` or a `datatype`".to_owned()),
            other if other.contains("schematron") => {
                Some("put rules in a `constraint` inside a `constraintSpec`".to_owned())
            }
            other => Some(format!("it is in the namespace `{other}`")),
        };

        let parent = child.parent().map_or("", Node::local);
        let message = format!(
            "`{}` has no meaning inside `{parent}`, and is ignored",
            child.qualified()
        );
        self.not_understood(child, message, help);
    }

    /// Warns of what has no effect in a `moduleRef` or the like that selects specs by `@key`.
    pub(crate) fn check_selection(&mut self, reference: Node<'_>) {
        self.check_empty(reference);

        if reference.local() == "moduleRef"
            && let Some(url) = reference.attribute_node("", "url")
        {
            let message = "`url` has no effect beside `key`".to_owned();
            let help = "give each a `moduleRef` of its own".to_owned();
            self.not_understood(url, message, Some(help));
        }
    }

    /// Warns of every child element, for an element that should have none.
    pub(crate) fn check_empty(&mut self, element: Node<'_>) {
        for child in element.elements() {
            self.stray(child, &[]);
        }
    }

    /// Warns of the children called one of `names` that a later one of the same name hides.
    pub(super) fn check_single(&mut self, parent: Node<'_>, names: &[&str]) {
        for name in names {
            let mut earlier = None;

            for child in parent.elements().filter(|child| tei_name(*child) == *name) {
                if let Some(hidden) = earlier.replace(child) {
                    let message = format!(
                        "`{}` takes one `{name}`, so only the last is used",
                        parent.local()
                    );
                    self.not_understood(hidden, message, None);
                }
            }
        }
    }

    /// Warns of markup that is ignored. The warning is shown even if `node` is in a source.
    pub(crate) fn not_understood(&mut self, node: Node<'_>, message: String, help: Option<String>) {
        let warning = Diagnostic::warning("ignored", node.span(), message);
        self.unknown_markup.push(warning.with_optional_help(help));
    }
}
