//! From a definition that a validator offers to its source and documentation.

use std::sync::Arc;

use odd_runtime::Span;
use odd_runtime::tables::{self, ElementId, NameClass, NameClassId, Pattern, PatternId};
use odd_runtime::validate::{Declaration, DefinitionId};

use super::Compiled;
use crate::forms::grammar::{self, PatternKind};
use crate::forms::specs::{Mode, SpecKind, ValListKind};
use crate::passes::compilation::Model;
use crate::passes::simplify::Origin;

/// Where a schema declares an element, an attribute or a value, and what it says about it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Definition<'a> {
    /// The place of the pattern, or of the `elementSpec`, `attDef` or `valItem`.
    pub span: &'a Span,
    /// The local name in documents, or the text of a value. A wildcard has none, nor has a choice
    /// of names.
    pub name: Option<&'a str>,
    /// The `ident` of the `elementSpec`, for an element that has one.
    pub ident: Option<&'a str>,
    /// Its `a:documentation`, or the summary of its spec.
    pub documentation: Option<Arc<str>>,
    /// The value that an attribute is taken to have where it is absent.
    pub default_value: Option<&'a str>,
}

impl Compiled {
    /// The source and documentation of a definition that a validator of [`Self::schema`] offers.
    ///
    /// An id from another schema gives `None` or an unrelated definition.
    ///
    /// ```
    /// use odd_compiler::Compiler;
    ///
    /// let schema = "## A short remark.\nelement note { text }";
    /// let compiled = Compiler::new().file("note.rnc", schema).compile(["note.rnc"])?;
    ///
    /// let expected = compiled.schema().unwrap().validator().expected();
    /// let root = compiled.definition(expected.elements[0].definitions[0]).unwrap();
    /// assert_eq!(root.name, Some("note"));
    /// assert_eq!(root.documentation.as_deref(), Some("A short remark."));
    /// # Ok::<(), odd_compiler::Diagnostics>(())
    /// ```
    pub fn definition(&self, id: DefinitionId) -> Option<Definition<'_>> {
        let model = self.compilation.model.as_ref()?;
        match (id.declaration(), id.value()) {
            (declaration, Some(pattern)) => value(model, declaration, pattern),
            (Declaration::Element(id), None) => element(model, id),
            (Declaration::Attribute(pattern), None) => attribute(model, pattern),
        }
    }

    /// The documentation of [`Self::definition`] alone, which is quicker to find.
    #[doc(hidden)]
    pub fn documentation(&self, id: DefinitionId) -> Option<Arc<str>> {
        let model = self.compilation.model.as_ref()?;
        match (id.declaration(), id.value()) {
            (Declaration::Element(id), None) => {
                documentation(model, model.origins.elements.get(id as usize)?)
            }
            _ => self.definition(id)?.documentation,
        }
    }

    /// The items of an attribute's open `valList`. They are samples, and not in the grammar.
    #[doc(hidden)]
    pub fn sample_values(&self, attribute: DefinitionId) -> Vec<Definition<'_>> {
        let model = self.compilation.model.as_ref();
        let samples = model.and_then(|model| sample_values(model, attribute));
        samples.unwrap_or_default()
    }
}

fn element(model: &Model, id: ElementId) -> Option<Definition<'_>> {
    let origin = model.origins.elements.get(id as usize)?;
    let tables::Element(class, _) = model.schema.tables().elements[id as usize];

    Some(Definition {
        span: &origin.span,
        name: local_name(model, class),
        ident: ident(model, origin),
        documentation: documentation(model, origin),
        default_value: None,
    })
}

fn attribute(model: &Model, pattern: PatternId) -> Option<Definition<'_>> {
    let origin = model.origins.attributes.get(&pattern)?;
    let Pattern::Attribute(class, _) = model.schema.tables().pattern(pattern) else {
        return None;
    };

    Some(Definition {
        span: &origin.span,
        name: local_name(model, class),
        ident: None,
        documentation: documentation(model, origin),
        default_value: origin.default_value.as_deref(),
    })
}

fn value(model: &Model, declaration: Declaration, pattern: PatternId) -> Option<Definition<'_>> {
    let tables = model.schema.tables();
    let origin = model.origins.values.find(declaration, pattern)?;
    let Pattern::Value(_, text) = tables.pattern(pattern) else {
        return None;
    };

    Some(Definition {
        span: &origin.span,
        name: Some(tables.string(text)),
        ident: None,
        documentation: origin.documentation.clone(),
        default_value: None,
    })
}

fn sample_values(model: &Model, attribute: DefinitionId) -> Option<Vec<Definition<'_>>> {
    let Declaration::Attribute(pattern) = attribute.declaration() else {
        return None;
    };
    let origin = model.origins.attributes.get(&pattern)?;
    let specs = model.specs.as_ref()?;

    let owners = specs
        .of_kind(SpecKind::Element)
        .chain(specs.of_kind(SpecKind::AttClass));
    let mut defs = owners.flat_map(|spec| spec.attributes.defs());
    let list = defs.find(|def| def.span == origin.span)?.values.as_ref()?;
    if list.mode == Mode::Delete || list.kind.is_some_and(|kind| kind != ValListKind::Open) {
        return None;
    }

    let items = list.items.iter().filter(|item| item.mode != Mode::Delete);
    let samples = items.map(|item| Definition {
        span: &item.span,
        name: Some(specs.renamed(&item.docs).unwrap_or(&item.ident)),
        ident: None,
        documentation: item.docs.summary(&specs.schema.doc_langs).map(Arc::from),
        default_value: None,
    });
    Some(samples.collect())
}

fn local_name(model: &Model, class: NameClassId) -> Option<&str> {
    let tables = model.schema.tables();
    match tables.name_classes[class as usize] {
        NameClass::Name(_, local) => Some(tables.string(local)),
        _ => None,
    }
}

/// The ident of the `elementSpec` that an element pattern was made from.
fn ident<'a>(model: &'a Model, origin: &Origin) -> Option<&'a str> {
    let specs = model.specs.as_ref()?;
    let spec = specs
        .of_kind(SpecKind::Element)
        .find(|spec| spec.span == origin.span && specs.define_name(spec) == *origin.define)?;
    Some(&spec.ident)
}

/// The documentation of a declaration or, failing that, of a define that holds nothing else.
///
/// The compact syntax gives `##` lines before `name = element …` to the define.
fn documentation(model: &Model, origin: &Origin) -> Option<Arc<str>> {
    if origin.documentation.is_some() {
        return origin.documentation.clone();
    }

    let is_declaration = |pattern: &grammar::Pattern| match &pattern.kind {
        PatternKind::Element(..) | PatternKind::Attribute(..) => pattern.span == origin.span,
        PatternKind::Optional(inner) => inner.span == origin.span,
        _ => false,
    };
    let mut defines = model.grammar.defines();
    let define =
        defines.find(|define| define.name == origin.define && is_declaration(&define.pattern))?;
    define.annotations.documentation()
}
