//! Which schemas apply to a document when the caller gives none: those that `oddc.toml` gives it, or
//! else those that it names itself.

use std::path::Path;
use std::sync::Arc;

use odd_runtime::resolve::is_url;
use odd_runtime::{Diagnostic, Resolver, Setting, Span};
use odd_schematron::Rules;

use crate::access::Folders;
use crate::cache::{CacheEntry, Load};
use crate::checked::Checked;
use crate::project::Project;
use crate::schema::LoadedSchema;
use crate::xml_model::{Prolog, SchemaReference};

/// A schema as far as it applies to one document.
#[derive(Clone)]
pub(crate) struct Applicable {
    pub(crate) schema: Arc<LoadedSchema>,
    /// False if it has no grammar, or if the document asks only for its rules.
    pub(crate) checks_grammar: bool,
    /// False if the document asks for its rules elsewhere, in a certain phase.
    wants_rules: bool,
}

impl Applicable {
    pub(crate) fn whole(schema: Arc<LoadedSchema>) -> Self {
        Self {
            checks_grammar: schema.compiled().schema().is_some(),
            wants_rules: true,
            schema,
        }
    }

    pub(crate) fn rules(&self) -> Option<&Rules> {
        self.schema.rules().filter(|_| self.wants_rules)
    }

    fn checks_something(&self) -> bool {
        self.checks_grammar || self.rules().is_some()
    }
}

/// The usable schemas that `oddc.toml` gives the document at `location`; `None` if it gives none. Why
/// others are not usable goes into `checked`.
pub(crate) fn configured_schemas(
    project: &Project,
    location: &str,
    folder: Option<&Path>,
    load: Load<'_>,
    checked: &mut Checked,
) -> Option<Vec<Applicable>> {
    let config = project.config()?;
    let inside = project.path_inside(folder?, Path::new(location));

    let mut associations = config.associations_for(&inside).peekable();
    associations.peek()?;

    let mut schemas = Vec::new();
    for association in associations {
        match usable(load(&project.key_of_association(association)), checked) {
            Some(loaded) => schemas.extend(loaded.into_iter().map(Applicable::whole)),
            None => {
                let message = "a schema that oddc.toml gives this document cannot be used";
                let error = Diagnostic::error("no-schema", Span::file(location), message)
                    .with_related(association.span.clone(), "this entry gives it");
                checked.findings.push(error);
            }
        }
    }

    if !schemas.iter().any(Applicable::checks_something) && !checked.findings.has_errors() {
        let message = "the schemas that oddc.toml gives this document check nothing";
        checked.findings.push(Diagnostic::error(
            "no-schema",
            Span::file(location),
            message,
        ));
    }
    Some(schemas)
}

/// The usable schemas among those that a document names. Why others are not goes into `checked`.
pub(crate) fn named_schemas(
    project: &Project,
    prolog: Prolog,
    location: &str,
    folder: Option<&Path>,
    load: Load<'_>,
    checked: &mut Checked,
) -> Vec<Applicable> {
    let references = prolog.references(location, &mut checked.findings);
    let mut schemas = Vec::new();

    for reference in &references {
        let schema = match named_schema(project, reference, folder, load, checked) {
            Ok(schema) => schema,
            Err(why) => {
                let error = Diagnostic::error("no-schema", reference.span.clone(), why);
                checked.findings.push(error);
                continue;
            }
        };

        // An editor names a grammar twice, and gives the phase only where it asks for the rules.
        let mut same_file = references
            .iter()
            .filter(|other| other.location == reference.location);
        let mut applicable = Applicable::whole(schema);
        applicable.checks_grammar &= reference.wants_grammar;
        applicable.wants_rules = !applicable.checks_grammar
            || reference.phase.is_some()
            || reference.wants_rules
            || same_file.all(|other| other.phase.is_none());

        if applicable.checks_something() {
            schemas.push(applicable);
        } else if project.settings().checks_rules {
            checked
                .findings
                .push(checks_nothing(reference, &applicable));
        }
    }

    // A document that nothing checks must not pass.
    if schemas.is_empty() && !checked.findings.has_errors() {
        let message = "the document names no schema to check it with";
        let help = format!(
            "pass {}, or add <?xml-model href=\"schema.rng\"?> before its root",
            Setting::Schema
        );
        checked
            .findings
            .push(Diagnostic::error("no-schema", Span::file(location), message).with_help(help));
    }
    schemas
}

fn checks_nothing(reference: &SchemaReference, applicable: &Applicable) -> Diagnostic {
    let location = &reference.location;
    let message = match &reference.phase {
        Some(phase) => format!("`{location}` checks nothing: it has no rules in phase `{phase}`"),
        None => format!("`{location}` checks nothing: it has no rules"),
    };

    let has_grammar = applicable.schema.compiled().schema().is_some();
    let help = "`schematypens` asks for its rules alone; remove that to have its grammar checked";
    Diagnostic::warning("unchecked-schema", reference.span.clone(), message)
        .with_optional_help(has_grammar.then(|| help.to_owned()))
}

fn named_schema(
    project: &Project,
    reference: &SchemaReference,
    folder: Option<&Path>,
    load: Load<'_>,
    checked: &mut Checked,
) -> Result<Arc<LoadedSchema>, String> {
    let location = &reference.location;

    // Documents lie beside the folder of their schemas more often than above it.
    let mut working_folder = Folders::default();
    working_folder.add_visible(Path::new(""));

    // The cache may hold a schema that another document was allowed to read, and this one is not.
    if !is_url(location)
        && let Err(error) = project
            .access_for(folder)
            .with(&working_folder)
            .open(location)
    {
        return Err(format!("cannot read the schema `{location}`: {error}"));
    }

    let entry = project.named_schema(location, reference.phase.as_ref(), folder, load);
    usable(entry, checked)
        .and_then(|mut schemas| schemas.pop())
        .ok_or_else(|| format!("the schema `{location}` cannot be used"))
}

/// The schemas of an entry of the cache. What there is to say about them goes into `checked`.
pub(crate) fn usable(entry: CacheEntry, checked: &mut Checked) -> Option<Vec<Arc<LoadedSchema>>> {
    if !entry.diagnostics.is_empty() {
        checked.schema_diagnostics.push(entry.diagnostics);
    }
    entry.schemas
}
