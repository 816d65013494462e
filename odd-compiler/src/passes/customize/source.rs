//! Reads a source: TEI's own specs, a compiled ODD, or a customization that is resolved first.

use indexmap::IndexMap;
use odd_runtime::Setting;
use odd_runtime::dom::Document;
use odd_runtime::resolve::is_url;
use odd_runtime::{Diagnostic, Span};

use super::Link;
use crate::forms::specs::{Source, Specs};
use crate::readers::input::{self, Input};
use crate::readers::odd::find;

impl Link<'_> {
    /// All the specs at `location`, which is named at `from`. The last of their sources is that one.
    pub(super) fn load(&mut self, location: &str, from: &Span) -> Option<Specs> {
        let limit = self.cx.limits().max_include_depth;
        if self.chain.iter().any(|earlier| earlier == location) {
            let message = format!("`{location}` is a source of itself");
            return self.cx.ok(Err(Diagnostic::error(
                "source-cycle",
                from.clone(),
                message,
            )));
        }
        if self.chain.len() >= limit {
            let error = Diagnostic::error(
                "limit",
                from.clone(),
                format!("sources are chained more than {limit} deep"),
            );
            return self.cx.ok(Err(error.with_help(format!(
                "if that is meant, raise {}",
                Setting::MaxIncludeDepth
            ))));
        }
        let input = input::read(self.cx, location, from)?;
        let (odds, pages) = match &input {
            Input::Odd(document) => (std::slice::from_ref(document), &[][..]),
            Input::Folder { odds, pages, .. } => (&odds[..], &pages[..]),
            Input::Page(page) => (&[][..], std::slice::from_ref(page)),
            Input::AllOfTei => (&[][..], &[][..]),
            Input::Rng(_) | Input::Rnc(_) | Input::Schematron(_) => {
                let error = Diagnostic::error(
                    "bad-source",
                    from.clone(),
                    format!("the source `{location}` is not an ODD"),
                );
                return self.cx.ok(Err(
                    error.with_help("bring RELAX NG in with <moduleRef url=\"…\"/>")
                ));
            }
        };
        let files = odds
            .iter()
            .flat_map(Document::files)
            .chain(pages.iter().map(|page| &page.location))
            .cloned()
            .collect();
        let source = Source {
            tei_version: odds.first().and_then(find::tei_version),
            files,
        };
        if let Some(version) = source.tei_version.as_ref().filter(|_| is_url(location)) {
            self.cx.report(Diagnostic::note(
                "source",
                Span::default(),
                format!("using TEI P5 {version} (`{location}`)"),
            ));
        }
        let chain = self
            .chain
            .iter()
            .cloned()
            .chain([location.to_owned()])
            .collect();
        let mut link = Link::new(
            self.cx,
            chain,
            self.specs.schema.ns.clone().or(self.outer_ns.clone()),
        );
        let outcome = link.apply(vec![input]);
        self.unknown_markup.extend(once_each(link.unknown_markup));
        outcome?;

        let mut specs = link.specs;
        specs.mentions.clear();
        specs.sources.push(source);
        Some(specs)
    }
}

/// One warning for each thing that a source says and oddc does not understand, however often it says it.
fn once_each(warnings: Vec<Diagnostic>) -> impl Iterator<Item = Diagnostic> {
    let mut by_message: IndexMap<String, Vec<Diagnostic>> = IndexMap::new();
    for warning in warnings {
        by_message
            .entry(warning.message().to_owned())
            .or_default()
            .push(warning);
    }

    by_message.into_values().map(|mut alike| {
        let first = alike.swap_remove(0);
        match alike.len() {
            0 => first,
            others => first.with_help(format!(
                "the source has this in {} places; it may be newer than oddc",
                others + 1
            )),
        }
    })
}
