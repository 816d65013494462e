//! Reads a source: TEI's own specs, a compiled ODD, or a customization that is resolved first.

use indexmap::IndexMap;
use odd_runtime::dom::Document;
use odd_runtime::resolve::is_url;
use odd_runtime::{Diagnostic, Setting, Span};

use super::Link;
use crate::forms::specs::{Lineage, Source, Specs};
use crate::readers::input::{self, Input};
use crate::readers::odd::find;

/// The source that has no specs.
const NO_SOURCE: &str = "none";

impl Link<'_> {
    /// All the specs at `location`, which is named at `from`. The last of their sources is that
    /// one.
    pub(super) fn load(&mut self, location: &str, from: &Span) -> Option<Specs> {
        if location == NO_SOURCE {
            return Some(Specs::default());
        }

        self.cx.ok(self.check_chain(location, from))?;
        let input = input::read(self.cx, location, from)?;
        let source = self.cx.ok(describe(&input, location, from))?;

        if let Some(version) = &source.tei_version
            && is_url(location)
        {
            let message = format!("using TEI P5 {version} (`{location}`)");
            self.cx
                .report(Diagnostic::note("source", Span::default(), message));
        }

        let mut chain = self.chain.clone();
        chain.push(location.to_owned());
        let ns = self.namespace();
        let mut link = Link::new(self.cx, chain, ns);
        let outcome = link.apply(vec![input]);
        self.unknown_markup.extend(once_each(link.unknown_markup));
        outcome?;

        let mut specs = link.specs;
        specs.mentions.clear();
        specs.documents.clear();
        specs.schema_spec = None;
        for spec in specs.specs.values_mut() {
            spec.lineage = Lineage::Taken;
        }
        specs.sources.push(source);
        Some(specs)
    }

    /// An error if `location` would make the chain of sources a cycle, or too long.
    fn check_chain(&self, location: &str, from: &Span) -> Result<(), Diagnostic> {
        if self.chain.iter().any(|earlier| earlier == location) {
            let message = format!("`{location}` is a source of itself");
            return Err(Diagnostic::error("source-cycle", from.clone(), message));
        }

        let limit = self.cx.limits().max_include_depth;
        if self.chain.len() >= limit {
            let message = format!("sources are chained more than {limit} deep");
            let help = format!("if that is meant, raise {}", Setting::MaxIncludeDepth);
            return Err(Diagnostic::error("limit", from.clone(), message).with_help(help));
        }
        Ok(())
    }
}

/// The files of `input` and its release of TEI; an error if it cannot be a source.
fn describe(input: &Input, location: &str, from: &Span) -> Result<Source, Diagnostic> {
    let (odds, pages): (&[_], &[_]) = match input {
        Input::Odd(document) => (std::slice::from_ref(document), &[]),
        Input::Folder { odds, pages, .. } => (odds, pages),
        Input::Page(page) => (&[], std::slice::from_ref(page)),
        Input::AllOfTei => (&[], &[]),
        Input::Rng(_) | Input::Rnc(_) | Input::Schematron(_) => {
            let message = format!("the source `{location}` is not an ODD");
            let help = "bring RELAX NG in with <moduleRef url=\"…\"/>";
            return Err(Diagnostic::error("bad-source", from.clone(), message).with_help(help));
        }
    };

    let odd_files = odds.iter().flat_map(Document::files);
    let page_files = pages.iter().map(|page| &page.location);
    Ok(Source {
        tei_version: odds.first().and_then(find::tei_version),
        files: odd_files.chain(page_files).cloned().collect(),
    })
}

/// One warning for each thing that a source says and oddc does not understand, however often it
/// says it.
fn once_each(warnings: Vec<Diagnostic>) -> impl Iterator<Item = Diagnostic> {
    let mut by_message: IndexMap<String, Vec<Diagnostic>> = IndexMap::new();
    for warning in warnings {
        by_message
            .entry(warning.message().to_owned())
            .or_default()
            .push(warning);
    }

    by_message.into_values().map(|mut alike| {
        let places = alike.len();
        let first = alike.swap_remove(0);
        if places == 1 {
            return first;
        }

        let help = format!("the source has this in {places} places; it may be newer than oddc");
        first.with_help(help)
    })
}
