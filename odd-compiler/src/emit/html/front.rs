//! The front page, and the data that the search box uses.

use odd_runtime::Diagnostic;
use serde_json::json;

use super::text::{escape, name_list, wrap};
use super::{Site, attributes, words};
use crate::emit::odd;
use crate::forms::specs::{ProseKind, RefKind, SpecKind, Target};
use crate::readers::pages::labels::Label;
use crate::readers::pages::site::MARK;

impl Site<'_> {
    pub(super) fn front_page(&self) -> Result<String, Diagnostic> {
        let schema = &self.index.specs.schema;
        let mut main = format!("<h1>{}</h1>\n", escape(self.title));
        main += &wrap("div class=\"lead\"", &self.summary(&schema.docs));

        main += &section("id=\"root\"", self.word(words::ROOT), &self.roots());
        for (kind, id, heading) in words::KINDS {
            main += &section(
                &format!("id=\"{id}\""),
                self.word(heading),
                &self.list_of(kind),
            );
        }

        main += &self.row(Label::Note, &self.prose(&schema.docs, ProseKind::Remarks));
        main += &self.row(Label::Schematron, &self.rules(&schema.constraints));
        main += &section(MARK, self.label(Label::Declaration), &self.schema_spec()?);
        Ok(self.frame(self.title, &main))
    }

    fn roots(&self) -> String {
        let mut roots = Vec::new();
        for name in self.index.roots() {
            if let Some(Target::Spec(spec, _)) = self.index.resolve_name(name, RefKind::Pattern) {
                roots.push(spec);
            }
        }
        name_list(&self.links(roots))
    }

    /// Links to all the specs of one kind.
    fn list_of(&self, kind: SpecKind) -> String {
        let mut items = String::new();
        for spec in self.sorted(self.index.specs.of_kind(kind)) {
            let summary = escape(&spec.docs.summary(self.langs).unwrap_or_default());
            items += &format!("<li title=\"{summary}\">{}</li>\n", self.link(spec));
        }

        match kind {
            SpecKind::Element => wrap("ul class=\"index\"", &items),
            _ => wrap("ul class=\"index wide\"", &items),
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

    /// The name, address and summary of each spec and attribute. It is a script rather than JSON,
    /// since a page that is opened from disk may not fetch files.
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

        let names = json!(entries).to_string().replace('<', "\\u003c");
        format!("const NAMES = {names};\n")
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
