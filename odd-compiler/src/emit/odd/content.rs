//! Content models: in ODD's own elements where they can say it, and otherwise in RELAX NG.

use super::{Attributes, Writer};
use crate::forms::grammar::{Grammar, NameClass, NameClassKind, ns};
use crate::forms::specs::{
    Content, ContentKind, Expand, Filter, Occurs, RefKind, Reference, SpecKind, Target, Wildcard,
};

pub(super) fn counts(Occurs { min, max }: Occurs) -> (String, String) {
    (
        min.to_string(),
        max.map_or("unbounded".into(), |max| max.to_string()),
    )
}

/// The value of `@except`, and the namespace declarations that it needs.
pub(super) fn wildcards(list: Option<&[Wildcard]>) -> (Option<String>, Vec<(String, &str)>) {
    let (mut words, mut declarations) = (Vec::new(), Vec::new());
    for (number, Wildcard { ns, local }) in list.into_iter().flatten().enumerate() {
        words.push(
            local
                .as_ref()
                .map_or_else(|| ns.clone(), |local| format!("ns{number}:{local}")),
        );
        declarations.extend(
            local
                .as_ref()
                .map(|_| (format!("xmlns:ns{number}"), ns.as_str())),
        );
    }
    (list.map(|_| words.join(" ")), declarations)
}

/// Whether `content` has a part that [`Content::to_pattern`] cannot say exactly.
fn needs_odd(content: &Content) -> bool {
    content.descendants().any(|part| match &part.kind {
        ContentKind::AnyElement { .. } => true,
        ContentKind::Ref(reference) => {
            reference.expand != Expand::Alternation || reference.filter != Filter::All
        }
        ContentKind::Repeat(_, occurs) => {
            ![Occurs::OPTIONAL, Occurs::ZERO_OR_MORE, Occurs::ONE_OR_MORE].contains(occurs)
        }
        _ => false,
    })
}

impl Writer<'_, '_> {
    /// `content` is pruned already.
    pub(super) fn content(&mut self, name: &str, attributes: &Attributes<'_>, content: &Content) {
        let names_defines = content
            .references()
            .any(|(reference, _)| reference.kind == RefKind::Define);
        let attributes = [
            attributes,
            &[("autoPrefix", names_defines.then_some("false"))],
        ]
        .concat();
        self.element(name, &attributes, |writer| {
            writer.part(content, Occurs::ONCE)
        });
    }

    fn part(&mut self, content: &Content, occurs: Occurs) {
        let (min, max) = counts(occurs);
        let counted = [
            ("minOccurs", Some(&*min).filter(|it| *it != "1")),
            ("maxOccurs", Some(&*max).filter(|it| *it != "1")),
        ];
        let group = |writer: &mut Self, name, first: &Attributes<'_>, items: &[Content]| {
            writer.element(name, &[first, &counted].concat(), |writer| {
                items
                    .iter()
                    .for_each(|item| writer.part(item, Occurs::ONCE))
            });
        };
        match &content.kind {
            ContentKind::Sequence(items) => group(self, "sequence", &[], items),
            ContentKind::Alternate(items) => group(self, "alternate", &[], items),
            ContentKind::Interleave(items) => {
                group(self, "sequence", &[("preserveOrder", Some("false"))], items)
            }
            ContentKind::Ref(reference) if self.reference(reference, &counted) => {}
            ContentKind::AnyElement { require, except } => {
                let (require, (except, declarations)) =
                    (require.join(" "), wildcards(except.as_deref()));
                let mut attributes = vec![
                    ("require", Some(&*require).filter(|it| !it.is_empty())),
                    ("except", except.as_deref()),
                ];
                attributes.extend(
                    declarations
                        .iter()
                        .map(|(name, uri)| (name.as_str(), Some(*uri)))
                        .chain(counted),
                );
                self.leaf("anyElement", &attributes, "");
            }
            _ if occurs != Occurs::ONCE => {
                group(self, "sequence", &[], std::slice::from_ref(content))
            }
            ContentKind::Repeat(item, occurs) => self.part(item, *occurs),
            ContentKind::Empty => self.leaf("empty", &[], ""),
            ContentKind::Text => self.leaf("textNode", &[], ""),
            ContentKind::Values(list) => self.values(list, false),
            ContentKind::List(item) => {
                self.element("rng:list", &[("xmlns:rng", Some(ns::RNG))], |writer| {
                    writer.part(item, Occurs::ONCE)
                })
            }
            ContentKind::Data(datatype)
                if datatype.library == ns::XSD && datatype.except.is_none() =>
            {
                self.element("dataRef", &[("name", Some(&datatype.name))], |writer| {
                    for (name, value) in &datatype.facets {
                        writer.leaf(
                            "dataFacet",
                            &[("name", Some(name)), ("value", Some(value))],
                            "",
                        );
                    }
                });
            }
            ContentKind::Element(name, inner) if needs_odd(inner) => {
                self.hybrid("rng:element", name, inner)
            }
            ContentKind::Attribute(name, inner) if needs_odd(inner) => {
                self.hybrid("rng:attribute", name, inner)
            }
            _ => self.relax_ng(&Grammar::of_pattern(content.to_pattern()), false),
        }
    }

    /// An element or attribute of RELAX NG whose content is in ODD's own elements.
    fn hybrid(&mut self, tag: &str, name: &NameClass, content: &Content) {
        self.element(tag, &[("xmlns:rng", Some(ns::RNG))], |writer| {
            writer.name_class(name);
            writer.part(content, Occurs::ONCE);
        });
    }

    fn name_class(&mut self, class: &NameClass) {
        let except = |writer: &mut Self, except: &Option<Box<NameClass>>| {
            if let Some(except) = except {
                writer.element("rng:except", &[], |writer| writer.name_class(except));
            }
        };

        match &class.kind {
            NameClassKind::Name(name) => {
                self.leaf("rng:name", &[("ns", Some(&name.ns))], &name.local)
            }
            NameClassKind::AnyName { except: rest } => {
                self.element("rng:anyName", &[], |writer| except(writer, rest))
            }
            NameClassKind::NsName { ns, except: rest } => {
                self.element("rng:nsName", &[("ns", Some(ns))], |writer| {
                    except(writer, rest)
                });
            }
            NameClassKind::Choice(members) => self.element("rng:choice", &[], |writer| {
                for member in members {
                    writer.name_class(member);
                }
            }),
        }
    }

    /// False if only RELAX NG can name the target.
    fn reference(&mut self, reference: &Reference, counted: &Attributes<'_>) -> bool {
        let Some(Target::Spec(spec, expand)) = self.index.resolve(reference) else {
            return false;
        };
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
        let own = [
            ("key", Some(&*spec.ident)),
            (
                "expand",
                (expand != Expand::Alternation).then(|| expand.as_str()),
            ),
            filter,
        ];
        self.leaf(name, &[&own, counted].concat(), "");
        true
    }
}
