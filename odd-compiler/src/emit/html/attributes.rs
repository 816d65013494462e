//! The row of attributes.

use indexmap::IndexMap;

use super::Site;
use super::text::{escape, term, wrap};
use crate::emit::rnc;
use crate::forms::specs::{
    Attribute, Datatype, Occurs, ProseKind, Spec, Usage, ValItem, ValListKind,
};
use crate::markup::snippet::Part;
use crate::readers::pages::labels::Label;

/// The name in documents, with the prefix that the ODD uses.
pub(super) fn name(attribute: &Attribute<'_>) -> String {
    let prefix = attribute
        .def
        .ident
        .split_once(':')
        .map(|(prefix, _)| format!("{prefix}:"));
    prefix.unwrap_or_default() + attribute.name
}

impl Site<'_> {
    /// The inherited attributes by the class that they come from, and then the spec's own in full.
    pub(super) fn attributes(&self, spec: &Spec) -> String {
        let (mut inherited, mut own) = (IndexMap::<&str, String>::new(), String::new());
        for attribute in self.index.attributes(spec) {
            let name = escape(&name(attribute));
            if attribute.owner.ident == spec.ident {
                own += &format!(
                    "<dt id=\"att-{name}\">@{name}</dt>\n<dd>{}</dd>\n",
                    self.attribute(attribute)
                );
            } else {
                let file = &self.files[&*attribute.owner.ident];
                let link = format!("<a href=\"{file}#att-{name}\">@{name}</a>");
                let is_required = attribute.is_required();
                let link = if is_required {
                    format!("<b title=\"{}\">{link}</b>", self.label(Label::Required))
                } else {
                    link
                };
                inherited
                    .entry(&attribute.owner.ident)
                    .or_default()
                    .extend([&*link, " "]);
            }
        }
        let class = |(class, links): (&&str, &String)| {
            term(
                &self.link(&self.index.specs.specs[*class]),
                links.trim_end(),
            )
        };
        let mut html = wrap(
            "dl class=\"prose modules names\"",
            &inherited.iter().map(class).collect::<String>(),
        );
        // Those that a content model declares, as all do in a schema that is not an ODD.
        for (name, from) in self
            .relations
            .inside(spec)
            .iter()
            .flat_map(|inside| &inside.attributes)
        {
            let from = from.map(|from| term(self.label(Label::DerivedFrom), &self.link(from)));
            own += &format!(
                "<dt>@{}</dt>\n<dd>{}</dd>\n",
                escape(name),
                wrap("dl class=\"facts\"", &from.unwrap_or_default())
            );
        }
        html += &wrap("dl class=\"attributes\"", &own);
        html
    }

    fn attribute(&self, attribute: &Attribute<'_>) -> String {
        let def = &attribute.def;
        let overridden = attribute
            .overrides
            .and_then(|slot| self.index.slot(slot).attribute());
        let status = match def.usage {
            _ if attribute.is_required() => Label::Required,
            Some(Usage::Recommended) => Label::Recommended,
            _ => Label::Optional,
        };
        let list = match def.values.as_ref().and_then(|list| list.kind) {
            Some(ValListKind::Closed) => Label::LegalValues,
            Some(ValListKind::Semi) => Label::SuggestedValues,
            _ => Label::SampleValues,
        };
        let items: String = def
            .values
            .iter()
            .flat_map(|list| &list.items)
            .map(|item| self.value(item))
            .collect();
        let facts = [
            (
                Label::DerivedFrom,
                overridden.map(|it| self.link(it.owner)).unwrap_or_default(),
            ),
            (
                Label::Deprecated,
                self.deprecation(def.valid_until.as_deref(), &def.docs),
            ),
            (Label::Status, self.label(status).to_owned()),
            (
                Label::Datatype,
                def.datatype
                    .as_ref()
                    .map(|datatype| self.datatype(datatype))
                    .unwrap_or_default(),
            ),
            (
                Label::Default,
                wrap("code", &escape(def.default.as_deref().unwrap_or_default())),
            ),
            (Label::Values, self.prose(&def.docs, ProseKind::ValDesc)),
            (list, wrap("dl class=\"values\"", &items)),
            (Label::Note, self.prose(&def.docs, ProseKind::Remarks)),
            (Label::Example, self.prose(&def.docs, ProseKind::Example)),
            (Label::Schematron, self.rules(&def.constraints)),
        ];
        let fact = |(label, html): &(Label, String)| {
            term(self.label(*label), &wrap("div class=\"prose\"", html))
        };
        wrap("div class=\"prose\"", &self.summary(&def.docs))
            + &wrap(
                "dl class=\"facts\"",
                &facts.iter().map(fact).collect::<String>(),
            )
    }

    fn value(&self, item: &ValItem) -> String {
        let value = self.index.specs.renamed(&item.docs).unwrap_or(&item.ident);
        let shown = if value.is_empty() { "\"\"" } else { value };
        format!(
            "<dt><code>{}</code></dt><dd>{}</dd>\n",
            escape(shown),
            self.summary(&item.docs)
        )
    }

    fn datatype(&self, Datatype { content, occurs }: &Datatype) -> String {
        let Some(content) = self.index.prune(content) else {
            return String::new();
        };
        let count = match *occurs {
            Occurs::ONCE => String::new(),
            Occurs {
                min,
                max: Some(max),
            } => format!("{min}–{max} × "),
            Occurs { min, max: None } => format!("{min}–∞ × "),
        };
        let snippet = rnc::snippet(Part::Pattern(&content.to_pattern()), &self.grammar.prefixes);
        count + &wrap("code", &self.compact(&snippet))
    }
}
