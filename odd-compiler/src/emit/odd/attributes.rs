//! Attribute lists and value lists.

use super::Writer;
use super::content::Counts;
use crate::forms::specs::{
    AttDef, AttItem, AttList, Datatype, Mode, Occurs, Org, ProseBody, Spec, SpecKind, ValList,
};

/// The value of `@mode`, unless it is the default.
pub(super) fn mode(mode: Mode) -> Option<&'static str> {
    (mode != Mode::Add).then(|| mode.as_str())
}

impl Writer<'_, '_> {
    pub(super) fn attribute_list(&mut self, spec: &Spec, list: &AttList) {
        if !list.leaves().any(|item| self.has_effect(spec, item)) {
            return;
        }

        let org = (list.org == Org::Choice).then_some("choice");
        self.element("attList", &[("org", org)], |writer| {
            for item in &list.items {
                writer.attribute_item(spec, item);
            }
        });
    }

    /// Whether an item gives `spec` an attribute, or deletes one that it would inherit.
    fn has_effect(&self, spec: &Spec, item: &AttItem) -> bool {
        match item {
            AttItem::Def(def) if def.mode == Mode::Delete => self.inherits(spec, def),
            _ => !self.index.slots_of(item).is_empty(),
        }
    }

    fn inherits(&self, spec: &Spec, def: &AttDef) -> bool {
        let specs = self.index.specs;
        specs
            .classes_needed_by(spec)
            .map(|position| &specs.specs[position])
            .filter(|class| class.kind == SpecKind::AttClass)
            .flat_map(|class| self.index.attributes(class))
            .any(|other| other.def.key() == def.key() || other.def.ident == def.ident)
    }

    fn attribute_item(&mut self, spec: &Spec, item: &AttItem) {
        match item {
            AttItem::List(list) => self.attribute_list(spec, list),
            _ if !self.has_effect(spec, item) => {}
            AttItem::Ref(reference) => {
                let attributes = [
                    ("class", reference.class.as_deref()),
                    ("name", reference.name.as_deref()),
                ];
                self.leaf("attRef", &attributes, "");
            }
            AttItem::Def(def) => {
                // The compiled ODD states what a whole declaration does, whatever its source said.
                let effective = match def.mode {
                    Mode::Add | Mode::Replace if self.overrides(item) => Mode::Replace,
                    Mode::Add | Mode::Replace => Mode::Add,
                    other => other,
                };
                self.attribute(def, effective);
            }
        }
    }

    /// Whether an item takes the place of an inherited attribute.
    fn overrides(&self, item: &AttItem) -> bool {
        self.index
            .slots_of(item)
            .iter()
            .filter_map(|&slot| self.index.slot(slot).attribute())
            .any(|attribute| attribute.overrides.is_some())
    }

    fn attribute(&mut self, def: &AttDef, effective: Mode) {
        let (xmlns, uri) = self.xmlns(def.ns.as_deref());
        let ns = def.ns.as_deref().filter(|_| !def.ident.starts_with("xml:"));
        let attributes = [
            ("ident", Some(def.ident.as_str())),
            ("ns", ns),
            ("mode", mode(effective)),
            ("module", def.module.as_deref()),
            ("usage", def.usage.map(|usage| usage.as_str())),
            ("validUntil", def.valid_until.as_deref()),
            (&xmlns, uri),
        ];

        self.element("attDef", &attributes, |writer| {
            writer.opening_docs(&def.docs);
            writer.attribute_declarations(def);
            writer.closing_docs(&def.docs);
        });
    }

    fn attribute_declarations(&mut self, def: &AttDef) {
        let is_change = def.mode == Mode::Change;

        if let Some(datatype) = &def.datatype {
            self.datatype(datatype);
        }
        self.constraints(&def.constraints);
        if let Some(default) = &def.default {
            self.leaf("defaultVal", &[], default);
        }
        if let Some(list) = &def.values {
            self.values(list, is_change);
        }
        if is_change {
            self.deletions(def);
        }
    }

    fn datatype(&mut self, datatype: &Datatype) {
        let Counts { min, max } = Counts::new(datatype.occurs);
        let mut counts = Vec::new();
        if datatype.occurs != Occurs::ONCE {
            counts.extend([("minOccurs", Some(&*min)), ("maxOccurs", Some(&*max))]);
        }

        if let Some(content) = self.index.prune(&datatype.content) {
            return self.content("datatype", &counts, &content);
        }

        // The schema leaves out all that the datatype refers to. A list cannot hold text.
        let is_list = datatype.occurs.max != Some(1);
        let stand_in = if is_list { "empty" } else { "textNode" };
        self.element("datatype", &counts, |writer| writer.leaf(stand_in, &[], ""));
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

    /// If `states_mode`, even the mode `add` is written.
    pub(super) fn values(&mut self, list: &ValList, states_mode: bool) {
        let attributes = [
            ("type", list.kind.map(|kind| kind.as_str())),
            ("mode", mode(list.mode).or(states_mode.then_some("add"))),
        ];

        self.element("valList", &attributes, |writer| {
            for item in &list.items {
                let attributes = [
                    ("ident", Some(item.ident.as_str())),
                    ("mode", mode(item.mode)),
                    ("validUntil", item.valid_until.as_deref()),
                ];
                writer.element("valItem", &attributes, |writer| writer.docs(&item.docs));
            }
        });
    }
}
