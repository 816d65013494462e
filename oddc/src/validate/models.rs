//! The schemas that documents name in `<?xml-model?>`, each compiled once.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock, PoisonError};

use odd_compiler::Compiler;
use odd_runtime::dom::Document;
use odd_runtime::resolve::{Files, is_url, join};
use odd_runtime::xml::{EndTag, Instruction, Sink, StartTag, Text};
use odd_runtime::{Diagnostic, Diagnostics, Resolver, Span};

use super::access::ForModel;
use super::{Job, Standard, schema_warnings};

const RELAX_NG: &str = "http://relaxng.org/ns/structure/1.0";
const SCHEMATRON: [&str; 2] = [
    "http://purl.oclc.org/dsdl/schematron",
    "http://www.ascc.net/xml/schematron",
];
const TEI: &str = "http://www.tei-c.org/ns/1.0";

/// Collects the `xml-model` instructions before the root element.
#[derive(Default)]
pub(super) struct Prolog {
    instructions: Vec<(String, Span)>,
    has_ended: bool,
}

impl Sink for Prolog {
    fn start(&mut self, _: &StartTag<'_>) {
        self.has_ended = true;
    }

    fn end(&mut self, _: &EndTag<'_>) {}

    fn text(&mut self, _: &Text<'_>) {}

    fn instruction(&mut self, instruction: &Instruction<'_>) {
        if instruction.target() == "xml-model" && !self.has_ended {
            self.instructions
                .push((instruction.data().to_owned(), instruction.span()));
        }
    }

    fn wants_pause(&self) -> bool {
        self.has_ended
    }
}

/// A schema that a document names.
struct Reference {
    location: String,
    phase: Option<String>,
    wants_grammar: bool,
    span: Span,
}

impl Prolog {
    /// Schemas in other languages get a warning. Those in a `group` are alternatives, which apply only on request.
    fn references(self, base: &str, findings: &mut Diagnostics) -> Vec<Reference> {
        let mut references: Vec<Reference> = Vec::new();
        for (data, span) in self.instructions {
            let tag = Document::parse(&format!("<model {data}/>")).ok();
            let get = |name| {
                tag.as_ref()
                    .and_then(|tag| tag.root_element().attribute(name))
                    .unwrap_or_default()
            };
            let (href, language) = (get("href"), get("schematypens"));
            let is_foreign = !["", RELAX_NG, TEI, SCHEMATRON[0], SCHEMATRON[1]].contains(&language)
                || get("type") == "application/xml-dtd";
            if href.is_empty() {
                let error = Diagnostic::error(
                    "no-schema",
                    span,
                    "this xml-model instruction names no schema",
                );
                findings.push(error.with_help("write it as <?xml-model href=\"schema.rng\"?>"));
            } else if is_foreign {
                let message =
                    format!("`{href}` is not checked: it is not ODD, RELAX NG or Schematron");
                findings.push(Diagnostic::warning("unchecked-schema", span, message));
            } else if get("group").is_empty() {
                let phase = Some(get("phase").to_owned()).filter(|phase| !phase.is_empty());
                let (location, wants_grammar) = (join(base, href), !SCHEMATRON.contains(&language));
                match references
                    .iter_mut()
                    .find(|known| known.location == location)
                {
                    Some(known) => {
                        known.wants_grammar |= wants_grammar;
                        known.phase = known.phase.take().or(phase);
                    }
                    None => references.push(Reference {
                        location,
                        phase,
                        wants_grammar,
                        span,
                    }),
                }
            }
        }
        references
    }
}

/// What came of compiling one schema.
pub(super) struct Model {
    standard: Option<Standard>,
    diagnostics: Mutex<Diagnostics>,
}

impl Model {
    /// What there is to say about the schema, the first time; then nothing.
    pub(super) fn take_diagnostics(&self) -> Diagnostics {
        std::mem::take(
            &mut self
                .diagnostics
                .lock()
                .unwrap_or_else(PoisonError::into_inner),
        )
    }
}

/// The location, the phase, and the document's folder if the schema needed to read in it.
type Key = (String, Option<String>, Option<PathBuf>);

pub(super) struct Models {
    compiler: Compiler,
    compiled: Mutex<HashMap<Key, &'static OnceLock<Model>>>,
}

impl Models {
    pub(super) fn new(compiler: Compiler) -> Self {
        Self {
            compiler,
            compiled: Mutex::default(),
        }
    }
}

impl Job<'_> {
    /// The schemas of the document at `path` that can be used. Why others cannot goes into `findings`.
    pub(super) fn standards_named_in(
        &self,
        prolog: Prolog,
        (path, base): (Option<&Path>, &str),
        findings: &mut Diagnostics,
        models: &mut Vec<&'static Model>,
    ) -> Vec<Standard> {
        let mut standards = Vec::new();
        for reference in prolog.references(base, findings) {
            let refuse = |message| Diagnostic::error("no-schema", reference.span.clone(), message);
            let location = &reference.location;
            if !is_url(location)
                && let Err(error) = self.access.for_document(path).open(location)
            {
                findings.push(refuse(format!(
                    "cannot read the schema `{location}`: {error}"
                )));
                continue;
            }
            let mut model = self.model(&reference, None);
            if model.standard.is_none() && path.is_some() && !is_url(location) {
                model = self.model(&reference, path);
            }
            models.push(model);
            match model.standard {
                Some(standard) if reference.wants_grammar => standards.push(standard),
                Some(standard) => standards.push(Standard {
                    grammar: None,
                    ..standard
                }),
                None => findings.push(refuse(format!("the schema `{location}` cannot be used"))),
            }
        }
        let is_void = |standard: &Standard| standard.grammar.is_none() && self.arguments.no_rules;
        if standards.iter().all(is_void) && !findings.has_errors() {
            let error = Diagnostic::error(
                "no-schema",
                Span::file(base),
                "the document names no schema to check it with",
            );
            findings.push(error.with_help(
                "pass --schema, or add <?xml-model href=\"schema.rng\"?> before its root",
            ));
        }
        standards
    }

    fn model(&self, reference: &Reference, document: Option<&Path>) -> &'static Model {
        let phase = self
            .arguments
            .phase
            .clone()
            .or_else(|| reference.phase.clone());
        let key = (
            reference.location.clone(),
            phase.clone(),
            document.and_then(Path::parent).map(Path::to_owned),
        );
        let mut compiled = self
            .models
            .compiled
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        let cell = *compiled
            .entry(key)
            .or_insert_with(|| Box::leak(Box::default()));
        drop(compiled);
        cell.get_or_init(|| {
            let files = if self.access.catalog.map(&reference.location).is_some() {
                Files::anywhere() // The catalog is the user's word for it.
            } else {
                let own =
                    Some(Path::new(&reference.location)).filter(|_| !is_url(&reference.location));
                let given = self
                    .common
                    .catalog
                    .iter()
                    .chain(&self.common.source)
                    .map(PathBuf::as_path);
                self.access.beside(given.chain(own).chain(document))
            };
            let resolver = ForModel {
                files,
                allow_network: self.arguments.allow_network && !self.common.offline,
            };
            let compiler = phase.into_iter().fold(
                self.models.compiler.clone().resolver(resolver),
                Compiler::phase,
            );
            let outcome = compiler
                .compile([&reference.location])
                .and_then(|it| Standard::new(it, self.arguments));
            let (standard, diagnostics) = match outcome {
                Ok((standard, warnings)) => (
                    Some(standard),
                    schema_warnings::summarize(warnings, &reference.location, self.common),
                ),
                Err(errors) => (None, errors),
            };
            Model {
                standard: standard.filter(|_| !diagnostics.has_errors()),
                diagnostics: Mutex::new(diagnostics),
            }
        })
    }
}
