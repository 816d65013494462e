//! The front page, and the data that the search box uses.

use odd_runtime::Diagnostic;
use rustc_hash::FxHashSet;
use serde_json::json;

use super::attributes::ATTRIBUTE_INDEX;
use super::text::{escape, name_list, one_line, wrap};
use super::{Site, attributes, words};
use crate::emit::odd;
use crate::forms::specs::{ContentKind, ProseKind, RefKind, Spec, SpecKind, Target};
use crate::readers::pages::labels::Label;
use crate::readers::pages::site::MARK;

impl Site<'_> {
    pub(super) fn front_page(&self) -> Result<String, Diagnostic> {
        let schema = &self.index.specs.schema;
        let mut main = self.title_block();
        main += &wrap("div class=\"lead\"", &self.summary(&schema.docs));
        main += &self.loose_prose();
        main += &section(
            "id=\"contents\"",
            self.word(words::CONTENTS),
            &self.all_contents(),
        );

        main += "<span id=\"reference\"></span>";
        main += &section("id=\"root\"", self.word(words::ROOT), &self.roots());
        for (kind, id, heading) in words::KINDS {
            main += &section(
                &format!("id=\"{id}\""),
                self.word(heading),
                &self.list_of(kind),
            );
        }

        main += &self.row(Label::Attributes, &self.link_to_attributes());
        main += &section(
            "id=\"changes\"",
            self.word(words::CUSTOMIZATION),
            &self.all_changes(),
        );
        main += &self.row(Label::Note, &self.prose(&schema.docs, ProseKind::Remarks));
        main += &self.row(
            Label::Example,
            &self.prose(&schema.docs, ProseKind::Example),
        );
        main += &self.row(Label::Schematron, &self.rules(&schema.constraints));
        main += &section(MARK, self.label(Label::Declaration), &self.schema_spec()?);
        Ok(self.frame(self.title, &main))
    }

    /// The elements that the start leads to, through any classes and macros.
    fn roots(&self) -> String {
        let mut todo = Vec::new();
        for name in self.index.roots() {
            if let Some(Target::Spec(spec, _)) = self.index.resolve_name(name, RefKind::Pattern) {
                todo.push(spec);
            }
        }

        let mut roots = Vec::new();
        let mut has_wildcard = false;
        let mut seen = FxHashSet::default();
        while let Some(spec) = todo.pop() {
            if !seen.insert(&spec.ident) {
                continue;
            }
            if spec.kind == SpecKind::Element {
                roots.push(spec);
                continue;
            }

            todo.extend(self.index.members(spec));
            let mut parts: Vec<_> = spec.content.iter().collect();
            while let Some(part) = parts.pop() {
                match &part.kind {
                    ContentKind::Ref(reference) => todo.extend(self.index.target(reference)),
                    ContentKind::AnyElement { .. } => has_wildcard = true,
                    ContentKind::Element(name, _) => has_wildcard |= name.as_name().is_none(),
                    _ => parts.extend(part.children()),
                }
            }
        }

        let mut html = self.links(roots);
        if has_wildcard {
            html += &format!(" {}", self.word(words::ANY_ELEMENT));
        }
        name_list(&html)
    }

    /// A link to the page that lists the attributes, if there are any.
    fn link_to_attributes(&self) -> String {
        let mut names = self.attribute_owners.keys();
        let Some(first) = names.next() else {
            return String::new();
        };

        let mut range = format!("@{first}");
        if let Some(last) = names.next_back() {
            range += &format!(" … @{last}");
        }
        name_list(&format!(
            "<a href=\"{ATTRIBUTE_INDEX}\">{}</a>",
            escape(&range)
        ))
    }

    /// Links to all the specs of one kind.
    fn list_of(&self, kind: SpecKind) -> String {
        let mut items = String::new();
        for spec in self.sorted(self.index.specs.of_kind(kind)) {
            let summary = escape(&spec.docs.summary(self.langs).unwrap_or_default());
            items += &format!("<li title=\"{summary}\">{}</li>\n", self.listed(spec));
        }

        match kind {
            SpecKind::Element => wrap("ul class=\"index\"", &items),
            _ => wrap("ul class=\"index wide\"", &items),
        }
    }

    /// A link to `spec`, with its ident if another element has its name.
    fn listed(&self, spec: &Spec) -> String {
        let name = self.name(spec);
        if name != spec.ident && self.shared_names.contains(name) {
            let ident = escape(&spec.ident);
            format!("{} <span class=\"aside\">{ident}</span>", self.link(spec))
        } else {
            self.link(spec)
        }
    }

    /// The `schemaSpec` without its specs, and their idents in order, for the reader of pages.
    fn schema_spec(&self) -> Result<String, Diagnostic> {
        let schema = self.odd(&odd::snippet(self.lean, None)?);

        let mut list = String::from("<specList>\n");
        for ident in self.index.specs.specs.keys() {
            list += &format!("  <specDesc key=\"{}\"/>\n", escape(ident));
        }
        list += "</specList>";
        let list = self.odd(&list);

        Ok(format!(
            "<details><summary>ODD</summary>{schema}{list}</details>"
        ))
    }

    /// The name, address and summary of each spec and attribute, and the heading, address and text
    /// of each section. It is a script rather than JSON, since a page that is opened from disk may
    /// not fetch files.
    pub(super) fn search_data(&self) -> String {
        let mut entries = Vec::new();

        for spec in self.sorted(self.index.specs.specs.values()) {
            let file = self.file(spec);
            let name = self.name(spec);
            let summary = spec.docs.summary(self.langs).unwrap_or_default();
            entries.push(json!([name, file, summary]));

            for attribute in self.index.attributes(spec) {
                if attribute.owner.ident != spec.ident {
                    continue;
                }
                let shown = attributes::name(attribute);
                let address = format!("{file}#att-{shown}");
                let about = match attribute.def.docs.summary(self.langs) {
                    Some(summary) => format!("{name}: {summary}"),
                    None => name.to_owned(),
                };
                entries.push(json!([format!("@{shown}"), address, about]));
            }
        }

        let mut sections = Vec::new();
        for section in &self.outline.sections {
            let text = one_line(&section.text);
            if !text.is_empty() {
                sections.push(json!([section.heading(), section.address, text]));
            }
        }

        let script = format!(
            "const NAMES = {};\nconst SECTIONS = {};\n",
            json!(entries),
            json!(sections)
        );
        script.replace('<', "\\u003c")
    }
}

/// A section with these attributes, or only a line break if there is no `html`.
fn section(attributes: &str, heading: &str, html: &str) -> String {
    if html.is_empty() {
        "\n".to_owned()
    } else {
        format!("<section {attributes}><h2>{heading}</h2>\n{html}</section>\n")
    }
}
