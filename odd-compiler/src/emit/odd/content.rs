//! Content models: in ODD's own elements where they can say it, and otherwise in RELAX NG.

use super::{Attributes, Writer};
use crate::grammar::{Grammar, ns};
use crate::specs::{Content, ContentKind, Expand, Filter, Occurs, RefKind, Reference, SpecKind, Target, Wildcard};

pub(super) fn counts(Occurs { min, max }: Occurs) -> (String, String) {
    (min.to_string(), max.map_or("unbounded".into(), |max| max.to_string()))
}

/// The value of `@except`, and the namespace declarations that it needs.
pub(super) fn wildcards(list: Option<&[Wildcard]>) -> (Option<String>, Vec<(String, &str)>) {
    let (mut words, mut declarations) = (Vec::new(), Vec::new());
    for (number, Wildcard { ns, local }) in list.into_iter().flatten().enumerate() {
        words.push(local.as_ref().map_or_else(|| ns.clone(), |local| format!("ns{number}:{local}")));
        declarations.extend(local.as_ref().map(|_| (format!("xmlns:ns{number}"), ns.as_str())));
    }
    (list.map(|_| words.join(" ")), declarations)
}

impl Writer<'_, '_> {
    /// `content` is pruned already.
    pub(super) fn content(&mut self, name: &str, attributes: &Attributes<'_>, content: &Content) {
        let names_defines = content.references().any(|(reference, _)| reference.kind == RefKind::Define);
        let attributes = [attributes, &[("autoPrefix", names_defines.then_some("false"))]].concat();
        self.element(name, &attributes, |writer| writer.part(content, Occurs::ONCE));
    }

    fn part(&mut self, content: &Content, occurs: Occurs) {
        let (min, max) = counts(occurs);
        let counted =
            [("minOccurs", Some(&*min).filter(|it| *it != "1")), ("maxOccurs", Some(&*max).filter(|it| *it != "1"))];
        let group = |writer: &mut Self, name, first: &Attributes<'_>, items: &[Content]| {
            writer.element(name, &[first, &counted].concat(), |writer| {
                items.iter().for_each(|item| writer.part(item, Occurs::ONCE))
            });
        };
        match &content.kind {
            ContentKind::Sequence(items) => group(self, "sequence", &[], items),
            ContentKind::Alternate(items) => group(self, "alternate", &[], items),
            ContentKind::Interleave(items) => group(self, "sequence", &[("preserveOrder", Some("false"))], items),
            ContentKind::Ref(reference) if self.reference(reference, &counted) => {}
            ContentKind::AnyElement { require, except } => {
                let (require, (except, declarations)) = (require.join(" "), wildcards(except.as_deref()));
                let mut attributes =
                    vec![("require", Some(&*require).filter(|it| !it.is_empty())), ("except", except.as_deref())];
                attributes.extend(declarations.iter().map(|(name, uri)| (name.as_str(), Some(*uri))).chain(counted));
                self.leaf("anyElement", &attributes, "");
            }
            _ if occurs != Occurs::ONCE => group(self, "sequence", &[], std::slice::from_ref(content)),
            ContentKind::Repeat(item, occurs) => self.part(item, *occurs),
            ContentKind::Empty => self.leaf("empty", &[], ""),
            ContentKind::Text => self.leaf("textNode", &[], ""),
            ContentKind::Values(list) => self.values(list, false),
            ContentKind::List(item) => {
                self.element("rng:list", &[("xmlns:rng", Some(ns::RNG))], |writer| writer.part(item, Occurs::ONCE))
            }
            ContentKind::Data(datatype) if datatype.library == ns::XSD && datatype.except.is_none() => {
                self.element("dataRef", &[("name", Some(&datatype.name))], |writer| {
                    for (name, value) in &datatype.facets {
                        writer.leaf("dataFacet", &[("name", Some(name)), ("value", Some(value))], "");
                    }
                });
            }
            _ => self.relax_ng(&Grammar::of_pattern(content.to_pattern()), false),
        }
    }

    /// False if only RELAX NG can name the target.
    fn reference(&mut self, reference: &Reference, counted: &Attributes<'_>) -> bool {
        let Some(Target::Spec(spec, expand)) = self.index.resolve(reference) else { return false };
        let name = match spec.kind {
            SpecKind::Element => "elementRef",
            SpecKind::AttClass | SpecKind::ModelClass => "classRef",
            SpecKind::Macro => "macroRef",
            SpecKind::Data if counted.iter().all(|it| it.1.is_none()) => "dataRef",
            SpecKind::Data => return false,
        };
        let names = reference.filter.names().join(" ");
        let filter = match reference.filter {
            Filter::All => ("", None),
            Filter::Include(_) => ("include", Some(&*names)),
            Filter::Except(_) => ("except", Some(&*names)),
        };
        let own =
            [("key", Some(&*spec.ident)), ("expand", (expand != Expand::Alternation).then(|| expand.as_str())), filter];
        self.leaf(name, &[&own, counted].concat(), "");
        true
    }
}
