//! Attribute lists and value lists.

use super::{Writer, content};
use crate::forms::specs::{
    AttDef, AttItem, AttList, Mode, Occurs, Org, ProseBody, Spec, SpecKind, ValList,
};

pub(super) fn mode(mode: Mode) -> Option<&'static str> {
    (mode != Mode::Add).then(|| mode.as_str())
}

impl Writer<'_, '_> {
    pub(super) fn attribute_list(&mut self, spec: &Spec, list: &AttList) {
        if list.leaves().any(|item| self.has_effect(spec, item)) {
            self.element(
                "attList",
                &[("org", (list.org == Org::Choice).then_some("choice"))],
                |writer| {
                    list.items
                        .iter()
                        .for_each(|item| writer.attribute_item(spec, item));
                },
            );
        }
    }

    fn has_effect(&self, spec: &Spec, item: &AttItem) -> bool {
        match item {
            AttItem::Def(def) if def.mode == Mode::Delete => {
                let needed = self
                    .index
                    .specs
                    .classes_needed_by(spec)
                    .map(|at| &self.index.specs.specs[at]);
                let mut inherited = needed
                    .filter(|class| class.kind == SpecKind::AttClass)
                    .flat_map(|class| self.index.attributes(class));
                inherited.any(|it| it.def.key() == def.key() || it.def.ident == def.ident)
            }
            _ => !self.index.slots_of(item).is_empty(),
        }
    }

    fn attribute_item(&mut self, spec: &Spec, item: &AttItem) {
        match item {
            AttItem::List(list) => self.attribute_list(spec, list),
            _ if !self.has_effect(spec, item) => {}
            AttItem::Ref(it) => self.leaf(
                "attRef",
                &[("class", it.class.as_deref()), ("name", it.name.as_deref())],
                "",
            ),
            AttItem::Def(def) => {
                let overrides = self.index.slots_of(item).iter().any(|&slot| {
                    self.index
                        .slot(slot)
                        .attribute()
                        .is_some_and(|it| it.overrides.is_some())
                });
                let effective = match def.mode {
                    Mode::Add | Mode::Replace if overrides => Mode::Replace,
                    Mode::Add | Mode::Replace => Mode::Add,
                    other => other,
                };
                self.attribute(def, effective);
            }
        }
    }

    fn attribute(&mut self, def: &AttDef, effective: Mode) {
        let (xmlns, uri) = self.xmlns(def.ns.as_deref());
        let attributes = [
            ("ident", Some(def.ident.as_str())),
            (
                "ns",
                def.ns.as_deref().filter(|_| !def.ident.starts_with("xml:")),
            ),
            ("mode", mode(effective)),
            ("module", def.module.as_deref()),
            ("usage", def.usage.map(|usage| usage.as_str())),
            ("validUntil", def.valid_until.as_deref()),
            (&xmlns, uri),
        ];
        self.element("attDef", &attributes, |writer| {
            writer.docs(&def.docs, |writer| {
                if let Some(datatype) = &def.datatype {
                    let (min, max) = (datatype.occurs != Occurs::ONCE)
                        .then(|| content::counts(datatype.occurs))
                        .unzip();
                    let counts = [("minOccurs", min.as_deref()), ("maxOccurs", max.as_deref())];
                    match writer.index.prune(&datatype.content) {
                        Some(content) => writer.content("datatype", &counts, &content),
                        None => writer.element("datatype", &counts, |writer| {
                            writer.leaf(
                                if datatype.occurs.max == Some(1) {
                                    "textNode"
                                } else {
                                    "empty"
                                },
                                &[],
                                "",
                            )
                        }),
                    }
                }
                def.constraints
                    .iter()
                    .for_each(|constraint| writer.constraint(constraint));
                def.default
                    .iter()
                    .for_each(|default| writer.leaf("defaultVal", &[], default));
                def.values
                    .iter()
                    .for_each(|list| writer.values(list, def.mode == Mode::Change));
                if def.mode == Mode::Change {
                    writer.deletions(def);
                }
            });
        });
    }

    /// What a change takes away from the inherited attribute.
    fn deletions(&mut self, def: &AttDef) {
        if def.deletes_default {
            self.leaf("defaultVal", &[("mode", Some("delete"))], "");
        }
        for deletion in &def.docs.deletions {
            if let ProseBody::Markup(element) = &deletion.body {
                self.copy(element.node(), &[]);
            }
        }
    }

    pub(super) fn values(&mut self, list: &ValList, states_mode: bool) {
        self.element(
            "valList",
            &[
                ("type", list.kind.map(|kind| kind.as_str())),
                ("mode", mode(list.mode).or(states_mode.then_some("add"))),
            ],
            |writer| {
                for item in &list.items {
                    writer.element(
                        "valItem",
                        &[
                            ("ident", Some(&item.ident)),
                            ("mode", mode(item.mode)),
                            ("validUntil", item.valid_until.as_deref()),
                        ],
                        |writer| writer.docs(&item.docs, |_| {}),
                    );
                }
            },
        );
    }
}
