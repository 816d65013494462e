//! The row of attributes, and the page that lists the attributes of all the specs.

use std::collections::BTreeMap;

use indexmap::IndexMap;

use super::Site;
use super::text::{escape, term, wrap};
use crate::emit::rnc;
use crate::forms::specs::{
    Attribute, Datatype, Index, Occurs, ProseKind, Spec, Usage, ValItem, ValList, ValListKind,
};
use crate::markup::snippet::Part;
use crate::readers::pages::labels::Label;

/// The file of the page that lists all the attributes.
pub(super) const ATTRIBUTE_INDEX: &str = "attributes.html";

/// The specs that declare or change an attribute, by its name.
pub(super) fn owners<'a>(index: &Index<'a>) -> BTreeMap<String, Vec<&'a Spec>> {
    let mut owners: BTreeMap<_, Vec<_>> = BTreeMap::new();

    for spec in index.specs.specs.values() {
        for attribute in index.attributes(spec) {
            if attribute.owner.ident == spec.ident {
                owners.entry(name(attribute)).or_default().push(spec);
            }
        }
    }
    owners
}

pub(super) fn status(attribute: &Attribute<'_>) -> Label {
    match attribute.def.usage {
        _ if attribute.is_required() => Label::Required,
        Some(Usage::Recommended) => Label::Recommended,
        _ => Label::Optional,
    }
}

/// The label that says how binding the values of a list are.
pub(super) fn label_of_values(list: &ValList) -> Label {
    match list.kind {
        Some(ValListKind::Closed) => Label::LegalValues,
        Some(ValListKind::Semi) => Label::SuggestedValues,
        _ => Label::SampleValues,
    }
}

/// The name in documents, with the prefix that the ODD uses.
pub(super) fn name(attribute: &Attribute<'_>) -> String {
    match attribute.def.ident.split_once(':') {
        Some((prefix, _)) => format!("{prefix}:{}", attribute.name),
        None => attribute.name.to_owned(),
    }
}

impl Site<'_> {
    /// Each name of an attribute, with links to the specs that declare it.
    pub(super) fn attribute_index(&self) -> String {
        let mut terms = String::new();

        for (name, owners) in &self.attribute_owners {
            let name = escape(name);
            terms += &format!("<dt id=\"att-{name}\">@{name}</dt><dd>");
            for owner in self.sorted(owners.iter().copied()) {
                let file = self.file(owner);
                let owner = escape(self.name(owner));
                terms += &format!("<a href=\"{file}#att-{name}\">{owner}</a> ");
            }
            terms += "</dd>\n";
        }

        let title = self.label(Label::Attributes);
        let main = format!("<div><h1>{title}</h1>\n<dl class=\"modules names\">{terms}</dl></div>");
        self.chapter_frame(title, &main)
    }

    /// The inherited attributes by the class that they come from, and then the spec's own in full.
    pub(super) fn attributes(&self, spec: &Spec) -> String {
        let mut own = String::new();
        let mut links_by_class: IndexMap<&str, Vec<String>> = IndexMap::new();
        let mut without_def = self.cross_references.attributes(spec);

        for attribute in self.index.attributes(spec) {
            let name = name(attribute);
            without_def.remove(&name);

            let name = escape(&name);
            if attribute.owner.ident == spec.ident {
                let description = self.attribute(attribute);
                own += &format!("<dt id=\"att-{name}\">@{name}</dt>\n<dd>{description}</dd>\n");
            } else {
                let links = links_by_class.entry(&attribute.owner.ident).or_default();
                links.push(self.link_to_inherited(attribute, &name));
            }
        }

        // Those that a content model declares, as all do in a schema that is not an ODD.
        for (name, through) in without_def {
            let source = through.map(|spec| self.link(spec)).unwrap_or_default();
            let fact = term(self.label(Label::DerivedFrom), &source);
            let facts = wrap("dl class=\"facts\"", &fact);
            own += &format!("<dt>@{}</dt>\n<dd>{facts}</dd>\n", escape(&name));
        }

        // Where they are too many, the pages of the classes must do.
        let count: usize = links_by_class.values().map(Vec::len).sum();
        if count > self.cross_references.longest_list {
            for links in links_by_class.values_mut() {
                *links = vec!["…".to_owned()];
            }
        }

        let mut inherited = String::new();
        for (class, links) in links_by_class {
            let class = &self.index.specs.specs[class];
            inherited += &term(&self.link(class), &links.join(" "));
        }

        wrap("dl class=\"prose modules names\"", &inherited)
            + &wrap("dl class=\"attributes\"", &own)
    }

    /// A link to the attribute on the page of its class. `name` is HTML.
    fn link_to_inherited(&self, attribute: &Attribute<'_>, name: &str) -> String {
        let file = self.file(attribute.owner);
        let link = format!("<a href=\"{file}#att-{name}\">@{name}</a>");
        if attribute.is_required() {
            format!("<b title=\"{}\">{link}</b>", self.label(Label::Required))
        } else {
            link
        }
    }

    /// The description of an attribute, and then all the facts about it.
    fn attribute(&self, attribute: &Attribute<'_>) -> String {
        let def = &attribute.def;
        let overridden_class = attribute
            .overrides
            .and_then(|slot| self.index.slot(slot).attribute())
            .map(|overridden| self.link(overridden.owner));
        let deprecation = self.deprecation(def.valid_until.as_deref(), &def.docs);
        let datatype = def
            .datatype
            .as_ref()
            .and_then(|datatype| self.datatype(datatype));
        let default = escape(def.default.as_deref().unwrap_or_default());

        let facts = [
            (Label::DerivedFrom, overridden_class.unwrap_or_default()),
            (Label::Deprecated, deprecation),
            (Label::Status, self.label(status(attribute)).to_owned()),
            (Label::Datatype, datatype.unwrap_or_default()),
            (Label::Default, wrap("code", &default)),
            (Label::Values, self.prose(&def.docs, ProseKind::ValDesc)),
            self.value_list(def.values.as_ref()),
            (Label::Note, self.prose(&def.docs, ProseKind::Remarks)),
            (Label::Example, self.prose(&def.docs, ProseKind::Example)),
            (Label::Schematron, self.rules(&def.constraints)),
        ];
        let mut terms = String::new();
        for (label, html) in facts {
            terms += &term(self.label(label), &wrap("div class=\"prose\"", &html));
        }

        wrap("div class=\"prose\"", &self.summary(&def.docs)) + &wrap("dl class=\"facts\"", &terms)
    }

    /// The listed values, after a label that says how binding they are.
    fn value_list(&self, list: Option<&ValList>) -> (Label, String) {
        let label = list.map_or(Label::SampleValues, label_of_values);
        let items = list.map_or(&[][..], |list| &list.items);
        let terms: String = items.iter().map(|item| self.value(item)).collect();
        (label, wrap("dl class=\"values\"", &terms))
    }

    fn value(&self, item: &ValItem) -> String {
        let mut about = self.summary(&item.docs);
        about += &self.prose(&item.docs, ProseKind::Remarks);
        format!("<dt>{}</dt><dd>{about}</dd>\n", self.value_code(item))
    }

    pub(super) fn value_code(&self, item: &ValItem) -> String {
        let value = self.index.specs.renamed(&item.docs).unwrap_or(&item.ident);
        wrap(
            "code",
            &escape(if value.is_empty() { "\"\"" } else { value }),
        )
    }

    /// `None` if the schema leaves out all that it refers to.
    pub(super) fn datatype(&self, datatype: &Datatype) -> Option<String> {
        let pattern = self.index.prune(&datatype.content)?.to_pattern();
        let snippet = rnc::snippet(Part::Pattern(&pattern), &self.grammar.prefixes);
        let code = wrap("code", &self.compact(&snippet));

        let Occurs { min, max } = datatype.occurs;
        Some(match max {
            _ if datatype.occurs == Occurs::ONCE => code,
            Some(max) => format!("{min}–{max} × {code}"),
            None => format!("{min}–∞ × {code}"),
        })
    }
}
