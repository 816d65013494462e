//! Completion, hover and definition for the idents that an ODD names in its attributes.
//!
//! `wanted` tells from the element and the attribute what may be named. That is declared in the
//! ODD itself, which `own` reads from its syntax tree, or in its source, which is loaded once.

mod own;
mod wanted;

use std::collections::HashSet;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use odd_compiler::internal::{Declared, DeclaredKind, SourceSpecs};
use odd_runtime::dom::Document;
use odd_runtime::internal::chars::is_space;
use odd_runtime::internal::escape::{Place, escape};
use odd_runtime::xml::Reader;

use super::head::Kind;
use super::inputs::{Job, Memos};
use super::schemas::{IfBusy, folder_of};
use super::syntax::{Cursor, Element};
use super::{Completion, CompletionKind, Editor, Hover, Location, Snippet, Source};
use crate::xml_model::TEI;
use wanted::{Set, Wanted};

/// The sources of ODDs.
pub(super) type Sources = Memos<SourceKey, Option<Arc<SourceSpecs>>>;

/// All of an ODD that decides which source it has.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct SourceKey {
    file: PathBuf,
    /// An element with the same `@source`, which holds the ODD's `prefixDef`s.
    markup: String,
}

/// The word at the cursor in an attribute that names specs, and what it may name.
struct Mention {
    range: Range<usize>,
    /// The other words of a list.
    listed: Vec<String>,
    /// Those of the ODD itself first. An ident is there twice if the ODD changes it.
    candidates: Vec<Declared>,
}

/// What the word at the cursor is needed for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Complete,
    LookUp,
}

/// The first `schemaSpec` in a file.
pub(super) fn schema_spec(source: &Source) -> Option<Element<'_>> {
    let is_odd = source.kind() == Kind::Odd;
    let mut elements = is_odd.then(|| source.tree().elements())?;
    elements.find(|element| tei_name(*element) == "schemaSpec")
}

/// The name of an element of TEI. Any other has none, and nor have those in examples.
fn tei_name(element: Element<'_>) -> &str {
    if element.namespace() == TEI {
        element.local_name()
    } else {
        ""
    }
}

/// The value of an attribute, unless it is blank.
fn token(element: Element<'_>, name: &str) -> Option<String> {
    let value = element.attribute(name)?.value();
    Some(value.trim().to_owned()).filter(|value| !value.is_empty())
}

impl Editor {
    /// `None` if the cursor is in no attribute that names specs.
    pub(super) fn spec_completions(&self, file: &Path, offset: usize) -> Option<Vec<Completion>> {
        let mention = self.mention(file, offset, Purpose::Complete)?;
        let mut seen: HashSet<&str> = mention.listed.iter().map(String::as_str).collect();
        let mut completions = Vec::new();

        for declared in &mention.candidates {
            if !seen.insert(&declared.ident) {
                continue;
            }

            let namesakes = || {
                mention
                    .candidates
                    .iter()
                    .filter(|other| other.ident == declared.ident)
            };
            let summary = declared.summary.clone();
            completions.push(Completion {
                label: declared.ident.clone(),
                kind: CompletionKind::Spec,
                detail: Some(description(declared)),
                documentation: summary
                    .or_else(|| namesakes().find_map(|other| other.summary.clone())),
                range: mention.range.clone(),
                filter: None,
                snippet: Snippet::plain(escaped(&declared.ident)),
            });
        }
        Some(completions)
    }

    pub(super) fn spec_hover(&self, file: &Path, offset: usize) -> Option<Hover> {
        let mention = self.mention(file, offset, Purpose::LookUp)?;
        let original = mention.candidates.last()?;

        let title = match original.kind {
            DeclaredKind::Element => format!("<{}>", original.ident),
            DeclaredKind::Attribute => format!("@{}", original.ident),
            _ => original.ident.clone(),
        };
        let summary = mention
            .candidates
            .iter()
            .find_map(|declared| declared.summary.clone());

        Some(Hover {
            range: mention.range,
            title,
            paragraphs: summary.into_iter().chain([description(original)]).collect(),
        })
    }

    pub(super) fn spec_definitions(&self, file: &Path, offset: usize) -> Vec<Location> {
        let mention = self.mention(file, offset, Purpose::LookUp);
        let candidates = mention.iter().flat_map(|mention| &mention.candidates);

        let mut locations: Vec<_> = candidates
            .filter_map(|found| self.locate(&found.span))
            .collect();
        locations.dedup();
        locations
    }

    fn mention(&self, file: &Path, offset: usize, purpose: Purpose) -> Option<Mention> {
        let source = self
            .xml_source(file)
            .filter(|source| source.kind() == Kind::Odd)?;
        let offset = source.boundary(offset);
        let Cursor::AttributeValue(element, attribute) = source.tree().cursor(offset) else {
            return None;
        };
        let wanted = Wanted::of(element, attribute.name())?;

        let text = source.text();
        let value = attribute.value_range?;
        let start = value.start
            + text[value.start..offset]
                .trim_end_matches(|c| !is_space(c))
                .len();
        let end = value.end
            - text[offset..value.end]
                .trim_start_matches(|c| !is_space(c))
                .len();
        let around = [&text[value.start..start], &text[end..value.end]];
        let listed = around.into_iter().flat_map(str::split_ascii_whitespace);

        let ident = (purpose == Purpose::LookUp).then(|| &text[start..end]);
        let mut candidates = self.candidates(&source, element, &wanted, ident);
        if let Some(ident) = ident {
            candidates.retain(|declared| declared.ident == ident);
        } else if let Some(module) = &wanted.module {
            candidates.retain(|declared| declared.home.as_ref() == Some(module));
        }

        // A spec does not declare itself.
        let own = source.span(element.start_tag());
        candidates.retain(|declared| declared.span != own);

        Some(Mention {
            range: start..end,
            listed: listed.map(str::to_owned).collect(),
            candidates,
        })
    }

    /// `ident` only saves work: others may be among them.
    fn candidates(
        &self,
        source: &Arc<Source>,
        element: Element<'_>,
        wanted: &Wanted,
        ident: Option<&str>,
    ) -> Vec<Declared> {
        let job = &self.job();
        let master = self.master(job, source, IfBusy::UseLastGood).source;
        let mut parts = vec![source.clone()];
        parts.extend(self.others_in(job, &master, source));
        parts.retain(|part| part.kind() == Kind::Odd);

        let key = source_key(source, element, &parts);
        let specs = self.source_specs(job, &key);
        let specs = specs.as_deref();
        let lang = self.project(job, source.file()).settings().lang.clone();
        let own = own::Specs::new(&parts, lang.as_deref());

        let (mut candidates, inherited) = match &wanted.set {
            Set::Specs(kinds) => (
                own.of_kinds(kinds),
                specs.map(|specs| specs.of_kinds(kinds, ident)),
            ),
            Set::Attributes(spec) => {
                let idents = own.with_classes(spec);
                (
                    own.attributes(&idents),
                    specs.map(|specs| specs.attributes(&idents)),
                )
            }
            Set::MembersOrAttributes(class) => {
                let idents = own.with_classes(class);
                let inherited = |specs: &SourceSpecs| {
                    [specs.members(class), specs.attributes(&idents)].concat()
                };
                (
                    [own.members(class), own.attributes(&idents)].concat(),
                    specs.map(inherited),
                )
            }
            Set::Values { spec, attribute } => {
                let idents = own.with_classes(spec);
                (
                    Vec::new(),
                    specs.map(|specs| specs.values(&idents, attribute)),
                )
            }
        };
        candidates.extend(inherited.into_iter().flatten());
        candidates
    }

    fn source_specs(&self, job: &Job, key: &SourceKey) -> Option<Arc<SourceSpecs>> {
        let specs = self.odd_sources.get(key, job, |job| {
            let project = self.project(job, &key.file);
            let inputs = [key.file.clone()];
            let compiler =
                project.compiler_for(&project.key_of_chosen(&inputs, folder_of(&key.file)));

            let mut reader = Reader::from_text(&key.markup).location(key.file.to_string_lossy());
            let document = Document::read(&mut reader).ok()?;
            compiler.source_specs(document.root_element()).map(Arc::new)
        });

        self.odd_sources.sweep();
        specs
    }
}

/// The source of an element is its own, or that of the `schemaSpec`.
fn source_key(source: &Source, element: Element<'_>, parts: &[Arc<Source>]) -> SourceKey {
    let has_source = |outer: &Element<'_>| match tei_name(*outer) {
        "schemaSpec" => true,
        name => name.ends_with("Ref") && token(*outer, "source").is_some(),
    };

    let nearest = element.ancestors_or_self().find(has_source);
    let deciding = nearest.map(|element| (source, element)).or_else(|| {
        let mut all = parts.iter();
        all.find_map(|part| Some((&**part, schema_spec(part)?)))
    });

    let mut prefixes = String::new();
    for part in parts {
        for definition in part
            .tree()
            .elements()
            .filter(|other| tei_name(*other) == "prefixDef")
        {
            let attributes =
                attributes(definition, &["ident", "matchPattern", "replacementPattern"]);
            prefixes.push_str(&format!("<prefixDef{attributes}/>"));
        }
    }

    let (file, name, attributes) = match deciding {
        Some((part, element)) => (
            part.file(),
            element.local_name(),
            attributes(element, &["source"]),
        ),
        None => (source.file(), "schemaSpec", String::new()),
    };
    SourceKey {
        file: file.to_owned(),
        markup: format!("<{name} xmlns=\"{TEI}\"{attributes}>{prefixes}</{name}>"),
    }
}

fn attributes(element: Element<'_>, names: &[&str]) -> String {
    let written = |name: &&str| Some(format!(" {name}=\"{}\"", escaped(&token(element, name)?)));
    names.iter().filter_map(written).collect()
}

fn escaped(value: &str) -> String {
    let mut markup = String::new();
    escape(&mut markup, value, Place::Attribute);
    markup
}

/// Such as `element in the module core`.
fn description(declared: &Declared) -> String {
    let noun = match declared.kind {
        DeclaredKind::Module => "module",
        DeclaredKind::Element => "element",
        DeclaredKind::AttClass => "attribute class",
        DeclaredKind::ModelClass => "model class",
        DeclaredKind::Macro => "macro",
        DeclaredKind::Data => "datatype",
        DeclaredKind::Attribute => "attribute",
        DeclaredKind::Value => "value",
    };

    match (&declared.home, declared.kind) {
        (None, _) => noun.to_owned(),
        (Some(spec), DeclaredKind::Attribute) => format!("{noun} of {spec}"),
        (Some(module), _) => format!("{noun} in the module {module}"),
    }
}
