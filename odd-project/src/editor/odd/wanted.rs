//! What each attribute of ODD may name.

use odd_compiler::internal::DeclaredKind::{self, AttClass, Data, Element as ElementSpec, Macro};
use odd_compiler::internal::DeclaredKind::{ModelClass, Module};

use super::{tei_name, token};
use crate::editor::syntax::Element;
use crate::xml_model::RELAX_NG;

const CLASSES: &[DeclaredKind] = &[ModelClass, AttClass];
const ALL_SPECS: &[DeclaredKind] = &[ElementSpec, ModelClass, AttClass, Macro, Data];

/// What an attribute may name.
pub(super) struct Wanted {
    pub(super) set: Set,
    /// The module that it should be in.
    pub(super) module: Option<String>,
}

pub(super) enum Set {
    Specs(&'static [DeclaredKind]),
    /// Those of the element or class with this ident.
    Attributes(String),
    /// The elements of a model class, or the attributes of an attribute class.
    MembersOrAttributes(String),
    Values {
        spec: String,
        attribute: String,
    },
}

impl Wanted {
    pub(super) fn of(element: Element<'_>, attribute: &str) -> Option<Self> {
        let name = tei_name(element);
        let mut module = None;

        // Only what is added has a new ident. One that is being typed may get its mode later.
        let names_existing =
            attribute == "ident" && token(element, "mode").is_none_or(|mode| mode != "add");

        let set = match (name, attribute) {
            ("", "name") if is_reference_of_relax_ng(element) => Set::Specs(ALL_SPECS),
            ("", _) => return None,

            ("moduleRef", "key") | (_, "module") => Set::Specs(&[Module]),
            ("moduleRef", "include" | "except") => {
                module = Some(token(element, "key")?);
                Set::Specs(&[ElementSpec])
            }
            ("elementRef", "key") | ("schemaSpec", "start") => Set::Specs(&[ElementSpec]),
            ("macroRef", "key") => Set::Specs(&[Macro]),
            ("dataRef", "key") => Set::Specs(&[Data]),
            ("specDesc", "key") => Set::Specs(ALL_SPECS),
            ("specDesc", "atts") => Set::Attributes(token(element, "key")?),

            ("classRef", "key") => Set::Specs(classes_to_refer_to(element)),
            ("classRef", "include" | "except") => Set::MembersOrAttributes(token(element, "key")?),
            ("memberOf", "key") => Set::Specs(match enclosing_spec(element) {
                Some(class) if tei_name(class) == "classSpec" => kinds_of(class)?,
                _ => CLASSES,
            }),
            ("attRef", "class") => Set::Specs(&[AttClass]),
            ("attRef", "name") => Set::Attributes(token(element, "class")?),

            ("attDef", _) if names_existing => {
                Set::Attributes(token(enclosing_spec(element)?, "ident")?)
            }
            ("valItem", _) if names_existing => {
                let mut outer = element.ancestors_or_self();
                let definition = outer.find(|outer| tei_name(*outer) == "attDef")?;
                Set::Values {
                    spec: token(enclosing_spec(element)?, "ident")?,
                    attribute: token(definition, "ident")?,
                }
            }
            _ if names_existing => {
                module = token(element, "module");
                Set::Specs(kinds_of(element)?)
            }
            _ => return None,
        };
        Some(Self { set, module })
    }
}

/// What an element may declare. For a class that has no `@type`, that is two kinds.
pub(super) fn kinds_of(element: Element<'_>) -> Option<&'static [DeclaredKind]> {
    Some(match tei_name(element) {
        "moduleSpec" => &[Module],
        "elementSpec" => &[ElementSpec],
        "macroSpec" => &[Macro],
        "dataSpec" => &[Data],
        "classSpec" => match token(element, "type").as_deref() {
            Some("atts") => &[AttClass],
            Some("model") => &[ModelClass],
            _ => CLASSES,
        },
        _ => return None,
    })
}

fn enclosing_spec(element: Element<'_>) -> Option<Element<'_>> {
    element
        .ancestors_or_self()
        .find(|outer| kinds_of(*outer).is_some())
}

fn classes_to_refer_to(reference: Element<'_>) -> &'static [DeclaredKind] {
    let mut outer = reference.ancestors_or_self().map(tei_name);

    match outer.find(|name| matches!(*name, "content" | "attList")) {
        Some("content") => &[ModelClass],
        Some(_) => &[AttClass],
        None => CLASSES,
    }
}

/// Older ODDs write their content models in RELAX NG.
fn is_reference_of_relax_ng(element: Element<'_>) -> bool {
    element.namespace() == RELAX_NG && element.local_name() == "ref"
}
