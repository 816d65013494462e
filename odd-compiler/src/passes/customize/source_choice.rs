//! Decides which source is meant, where an ODD has `@source` and the caller names one too.

use odd_runtime::dom::Node;
use odd_runtime::resolve::{is_url, join};
use odd_runtime::{Diagnostic, Span};

use super::Link;
use crate::context::Context;
use crate::readers::input::{self, ALL_OF_TEI, Input};
use crate::readers::odd::{find, pointer, span_of, token};

const CURRENT_TEI: &str = "tei:current";

impl Link<'_> {
    /// The caller's source, if this link is the user's own inputs rather than one of their sources.
    pub(super) fn source_option(&self) -> Option<String> {
        self.cx
            .options
            .source
            .clone()
            .filter(|_| self.chain.is_empty())
    }

    /// The source for the references that name none of their own.
    pub(super) fn default_source(&mut self, schema_spec: Option<Node<'_>>) -> String {
        let written = schema_spec.and_then(|node| self.written_source(node));
        let written = written.unwrap_or_else(|| CURRENT_TEI.to_owned());
        let Some(given) = self.cx.options.source.clone() else {
            return written;
        };

        // In the usual case, neither source has to be read to decide.
        let is_first_link = self.chain.is_empty();
        if is_first_link && written == CURRENT_TEI {
            return given;
        }

        // A given release of TEI replaces only the release at the end of a chain. Any other given
        // source replaces the whole chain.
        let given_wins = if is_tei_release(self.cx, &given) {
            is_tei_release(self.cx, &written)
        } else {
            is_first_link
        };
        if given_wins { given } else { written }
    }

    /// The source that a `moduleRef` or the like names itself, if it does.
    pub(super) fn own_source(&mut self, reference: Node<'_>) -> Option<String> {
        let written = self.written_source(reference)?;
        let Some(given) = self.cx.options.source.clone() else {
            return Some(written);
        };

        // A reference may well ask for another release than the rest of the schema, and then gets
        // it.
        let is_current = written == CURRENT_TEI;
        let is_unreadable = !is_current
            && is_named_like_tei(&written)
            && self.cx.resolver().open(&written).is_err();
        if !(is_current || is_unreadable) || !is_tei_release(self.cx, &given) {
            return Some(written);
        }

        if is_unreadable {
            let message = format!("cannot read `{written}`, so `{given}` stands for it");
            let span = span_of(reference, "source");
            self.warnings
                .push(Diagnostic::warning("source", span, message));
        }
        Some(given)
    }

    /// Where the `@source` of `node` leads.
    fn written_source(&mut self, node: Node<'_>) -> Option<String> {
        let source = token(node, "source").filter(|source| !source.is_empty())?;
        let source = pointer::expand(self.cx, node, source);

        Some(if self.cx.is_built_in(&source) {
            source
        } else {
            join(&node.base(), &source)
        })
    }
}

/// Whether `location` is TEI itself, rather than a customization. What cannot be read goes by its
/// name.
fn is_tei_release(cx: &Context, location: &str) -> bool {
    if is_url(location) && is_named_like_tei(location) {
        return true;
    }

    // This context is thrown away: what is wrong with the source is reported if it is used.
    let trial = &mut Context::new(cx.options.clone());
    match input::read(trial, location, &Span::default()) {
        Some(Input::Odd(document)) => find::is_tei_release(&document),
        Some(Input::Folder { odds, .. }) => {
            odds.iter().any(find::is_tei_release) && !odds.iter().any(find::has_schema_spec)
        }
        Some(_) => false,
        None => is_named_like_tei(location),
    }
}

/// Whether it is `tei:VERSION`, or has a file name such as `p5subset.xml` or `p5.xml`.
fn is_named_like_tei(location: &str) -> bool {
    let file = location
        .rsplit(['/', '\\'])
        .next()
        .unwrap_or(location)
        .to_ascii_lowercase();

    (location.starts_with("tei:") && location != ALL_OF_TEI)
        || file.contains("p5subset")
        || file == "p5.xml"
}
