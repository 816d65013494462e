//! Writes RELAX NG's compact syntax.
//!
//! A [`Writer`] knows the syntax, and its [`Page`] knows the columns. The declarations at the top
//! are written last, since the body decides which are needed.

mod annotations;
mod components;
mod layout;
mod names;
mod patterns;
mod text;

use indexmap::IndexSet;
use odd_runtime::Diagnostic;

use super::relaxng::{self, Prefixes, Role};
use crate::forms::grammar::{Grammar, Str, ns};
use crate::markup::snippet::{Part, Snippet};
use layout::Page;
use patterns::Place;

pub(crate) fn generate(grammar: &Grammar) -> Result<String, Diagnostic> {
    generate_as(grammar, Role::Schema)
}

pub(crate) fn generate_as(grammar: &Grammar, role: Role) -> Result<String, Diagnostic> {
    relaxng::check(grammar)?;

    let mut body = Writer::new(Prefixes::of(grammar), true);
    body.schema(grammar);
    body.page.line(0);

    let mut head = Writer::new(Prefixes::new(&[]), true);
    for comment in grammar.annotations.comments() {
        head.prose("#", comment);
        head.page.blank_line(0);
    }

    let default = body.prefixes.default;
    let is_implied = default == ns::INHERITED || (default.is_empty() && role == Role::Schema);
    Ok(body
        .finish(head, Some(default).filter(|_| !is_implied))
        .text)
}

/// Writes part of a grammar whose [`Grammar::prefixes`] are given. The prefixes that it uses are
/// declared, but the default namespace is not.
pub(crate) fn snippet(part: Part<'_>, prefixes: &[(Str, Str)]) -> Snippet {
    let mut body = Writer::new(Prefixes::new(prefixes), false);
    match part {
        Part::Define(define) => body.define(define),
        Part::Pattern(pattern) => body.pattern(pattern, Place::Whole),
    }
    body.finish(Writer::new(Prefixes::new(&[]), false), None)
}

struct Writer<'g> {
    page: Page,
    prefixes: Prefixes<'g>,
    /// The datatype libraries that need a declaration.
    libraries: IndexSet<Str>,
    /// Whether annotations are written. A snippet has none.
    is_annotated: bool,
}

impl<'g> Writer<'g> {
    fn new(prefixes: Prefixes<'g>, is_annotated: bool) -> Self {
        Self {
            page: Page::default(),
            prefixes,
            libraries: IndexSet::new(),
            is_annotated,
        }
    }

    /// Runs `write` so that it stays on one line if it can, and takes its line breaks if not.
    fn group(&mut self, write: impl Fn(&mut Self)) {
        if self.page.has_overflowed() {
            return;
        }

        // Inside another group that is being tried on one line, that attempt decides.
        if !self.page.is_flat() {
            let attempt = self.page.begin_attempt();
            write(self);
            if self.page.end_attempt(attempt) {
                return;
            }
        }
        write(self);
    }

    /// Puts `head` and the declarations, which are known only now, before what is written.
    fn finish(self, mut head: Writer<'_>, default: Option<&str>) -> Snippet {
        let mut namespaces = self.prefixes.into_declarations();

        // If the default namespace has a prefix too, one declaration makes both.
        if let Some(default) = default {
            let mut prefix = None;
            if let Some(index) = namespaces.iter().position(|(_, uri)| **uri == *default) {
                let (alias, _) = namespaces.remove(index);
                prefix = Some(alias);
            }
            head.declaration("default namespace", prefix.as_deref(), default);
        }

        for (prefix, uri) in &namespaces {
            head.declaration("namespace", Some(prefix), uri);
        }
        for (index, uri) in self.libraries.iter().enumerate() {
            head.declaration("datatypes", Some(&library_prefix(index)), uri);
        }
        head.page.blank_line(0);

        let mut snippet = self.page.finish();
        snippet.insert(0, &head.page.finish().text);
        snippet
    }

    fn declaration(&mut self, keyword: &str, prefix: Option<&str>, uri: &str) {
        self.page.push(keyword);
        if let Some(prefix) = prefix {
            self.page.push_all(&[" ", prefix]);
        }

        self.page.push(" = ");
        if uri == ns::INHERITED {
            self.page.push("inherit");
        } else {
            self.literal(uri);
        }
        self.page.line(0);
    }
}

/// The prefix of the datatype library at this index of [`Writer::libraries`].
fn library_prefix(index: usize) -> String {
    format!("d{}", index + 1)
}
