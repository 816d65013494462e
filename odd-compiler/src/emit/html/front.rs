//! The front page, and the data that the search box uses.

use odd_runtime::Diagnostic;
use serde_json::json;

use super::text::{escape, wrap};
use super::{Site, words};
use crate::emit::odd;
use crate::forms::specs::{ProseKind, RefKind, SpecKind, Target};
use crate::readers::pages::labels::Label;
use crate::readers::pages::site::MARK;

impl Site<'_> {
    pub(super) fn front_page(&self) -> Result<String, Diagnostic> {
        let specs = self.index.specs;
        let mut main = format!(
            "<h1>{}</h1>\n{}",
            escape(self.title),
            wrap("div class=\"lead\"", &self.summary(&specs.schema.docs))
        );
        let roots = self.index.roots().into_iter().filter_map(|name| {
            match self.index.resolve_name(name, RefKind::Pattern)? {
                Target::Spec(spec, _) => Some(spec),
                _ => None,
            }
        });
        let section = |id: &str, heading: &str, html: &str| {
            wrap(
                &format!("section {id}"),
                &if html.is_empty() {
                    String::new()
                } else {
                    format!("<h2>{heading}</h2>\n{html}")
                },
            ) + "\n"
        };
        main += &section(
            "id=\"root\"",
            self.word(words::ROOT),
            &wrap("p class=\"names\"", &self.links(roots)),
        );
        for (kind, id, heading) in words::KINDS {
            let item = |spec| {
                let summary = self
                    .index
                    .specs
                    .get(spec)
                    .and_then(|spec| spec.docs.summary(self.langs));
                format!(
                    "<li title=\"{}\">{}</li>\n",
                    escape(&summary.unwrap_or_default()),
                    self.link(&specs.specs[spec])
                )
            };
            let items: String = self
                .sorted(specs.of_kind(kind))
                .into_iter()
                .map(|spec| item(&spec.ident))
                .collect();
            let class = if kind == SpecKind::Element {
                "ul class=\"index\""
            } else {
                "ul class=\"index wide\""
            };
            main += &section(
                &format!("id=\"{id}\""),
                self.word(heading),
                &wrap(class, &items),
            );
        }
        main += &self.row(
            Label::Note,
            &self.prose(&specs.schema.docs, ProseKind::Remarks),
        );
        main += &self.row(Label::Schematron, &self.rules(&specs.schema.constraints));
        let contents: String = specs
            .specs
            .keys()
            .map(|ident| format!("  <specDesc key=\"{}\"/>\n", escape(ident)))
            .collect();
        let blocks = self.odd(&odd::snippet(self.lean, None)?)
            + &self.odd(&format!("<specList>\n{contents}</specList>"));
        main += &section(
            MARK,
            self.label(Label::Declaration),
            &format!("<details><summary>ODD</summary>{blocks}</details>"),
        );
        Ok(self.frame(self.title, &main))
    }

    /// A script rather than JSON, since a page that is opened from disk may not fetch files.
    pub(super) fn search_data(&self) -> String {
        let mut entries = Vec::new();
        for spec in self.sorted(self.index.specs.specs.values()) {
            let (file, name) = (&self.files[&*spec.ident], self.name(spec));
            entries.push(json!([
                name,
                file,
                spec.docs.summary(self.langs).unwrap_or_default()
            ]));
            for attribute in self
                .index
                .attributes(spec)
                .filter(|attribute| attribute.owner.ident == spec.ident)
            {
                let (shown, summary) = (
                    super::attributes::name(attribute),
                    attribute.def.docs.summary(self.langs),
                );
                let about = summary.map_or(name.to_owned(), |summary| format!("{name}: {summary}"));
                entries.push(json!([
                    format!("@{shown}"),
                    format!("{file}#att-{shown}"),
                    about
                ]));
            }
        }
        format!(
            "const NAMES = {};\n",
            json!(entries).to_string().replace('<', "\\u003c")
        )
    }
}
