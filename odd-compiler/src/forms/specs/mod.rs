//! The Specs IR: elements, classes, macros and datatypes, with their prose and rules.
//!
//! [`Specs`] is what a customization resolves to. Every spec has its own `ident`, and no spec is
//! left to be added, changed or deleted. Two things stay as written, because a later link of a
//! chain needs them:
//!
//! - An [`AttDef`] may change, replace or delete an attribute that comes from a class.
//!   [`Index::attributes`] gives the outcome.
//! - A reference or a membership may name a spec that the schema leaves out. Lowering prunes it.

mod attributes;
mod content;
mod index;
mod inherit;
mod lineage;
pub(crate) mod merge;
mod normalize;
pub(crate) mod order;
mod prose;
mod prune;
mod slots;

use std::sync::Arc;

use indexmap::IndexMap;
use odd_runtime::dom::{Document, Fragment, Node};
use odd_runtime::{Diagnostic, Span};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::forms::grammar::{Define, Grammar, Pattern};
pub(crate) use attributes::{
    AttDef, AttItem, AttList, AttRef, Datatype, Org, Usage, ValItem, ValList, ValListKind,
};
pub(crate) use content::{
    Content, ContentKind, DataType, Expand, Filter, Occurs, RefKind, Reference, Wildcard,
};
pub(crate) use index::{Index, Target};
pub(crate) use lineage::Lineage;
pub(crate) use prose::{Docs, PlainProse, Prose, ProseBody, ProseKind, running_text};
pub(crate) use slots::{Attribute, Slot, SlotId};

/// The namespace of TEI, and so of ODD itself.
pub(crate) const TEI_NS: &str = "http://www.tei-c.org/ns/1.0";
/// The namespace of `egXML` and of the TEI elements inside it.
pub(crate) const EXAMPLES_NS: &str = "http://www.tei-c.org/ns/Examples";

/// Values by ident, in the order of declaration.
pub(crate) type ByIdent<T> = IndexMap<String, T, FxBuildHasher>;

/// Prefixes by namespace.
pub(crate) type Prefixes = IndexMap<String, String, FxBuildHasher>;

/// A resolved schema.
#[derive(Clone, Debug, Default)]
pub(crate) struct Specs {
    pub(crate) schema: Schema,
    pub(crate) modules: ByIdent<Module>,
    /// Elements, classes, macros and datatypes share one space of names, as their defines do.
    pub(crate) specs: ByIdent<Spec>,
    pub(crate) imports: Vec<Import>,
    /// Idents that were deleted, or that a source defines and the schema does not select.
    /// A reference to one of them is no mistake.
    pub(crate) omitted: FxHashSet<String>,
    /// Where an input deletes a spec, or leaves it out of a module.
    pub(crate) deletions: FxHashMap<String, Span>,
    /// Where an input asks for a spec by name: in `moduleRef/@include`, by a reference, or by
    /// changing it.
    pub(crate) mentions: FxHashMap<String, Span>,
    /// The notes of [`stylesheets_differ`] from reading the inputs. Only `check` shows them.
    pub(crate) stylesheet_notes: Vec<Diagnostic>,
    pub(crate) sources: Vec<Source>,
    /// What the ODDs call the namespaces that their elements and attributes state. Only a hint to
    /// writers.
    pub(crate) prefixes: Prefixes,
    /// The ODDs among the inputs, for their headers and chapters. A source's are not kept.
    pub(crate) documents: Vec<Document>,
    /// The last `schemaSpec` of those that was applied.
    pub(crate) schema_spec: Option<Fragment>,
}

impl Specs {
    pub(crate) fn get(&self, ident: &str) -> Option<&Spec> {
        self.specs.get(ident)
    }

    /// The specs of one kind, in the order of declaration.
    pub(crate) fn of_kind(&self, kind: SpecKind) -> impl Iterator<Item = &Spec> {
        self.specs.values().filter(move |spec| spec.kind == kind)
    }

    /// The namespace of an element; empty for none.
    pub(crate) fn namespace<'a>(&'a self, element: &'a Spec) -> &'a str {
        element.ns.as_deref().unwrap_or(self.schema.namespace())
    }

    /// The local name that an element has in documents.
    pub(crate) fn name<'a>(&self, element: &'a Spec) -> &'a str {
        local_part(self.renamed(&element.docs).unwrap_or(&element.ident))
    }

    /// The name that `spec` has among the defines of the grammar.
    pub(crate) fn define_name(&self, spec: &Spec) -> String {
        let prefix = spec.prefix.as_ref().unwrap_or(&self.schema.prefix);
        prefix
            .chars()
            .chain(spec.ident.chars())
            .filter(|&c| c != ':')
            .collect()
    }

    /// The `altIdent` that applies under the schema's `targetLang`, if any.
    pub(crate) fn renamed<'a>(&self, docs: &'a Docs) -> Option<&'a str> {
        docs.alt_ident(self.schema.target_lang.as_deref())
    }

    /// Whether `name` is that of an omitted spec, or of one of its defines.
    pub(crate) fn leaves_out(&self, name: &str) -> bool {
        // A define's name may add a suffix to the ident, and the schema's prefix too.
        let stem = match name.split_once(".attribute") {
            Some((class, _)) => Some(class),
            None => Expand::split(name).map(|(class, _)| class),
        };
        let is_omitted = |name: &str| {
            let unprefixed = name.strip_prefix(&self.schema.prefix);
            self.omitted.contains(name)
                || unprefixed.is_some_and(|ident| self.omitted.contains(ident))
        };

        is_omitted(name) || stem.is_some_and(is_omitted)
    }

    /// Whether `span` lies in a source, rather than in one of the inputs.
    pub(crate) fn is_inherited(&self, span: &Span) -> bool {
        let Some(file) = &span.file else {
            return false;
        };
        self.sources
            .iter()
            .any(|source| source.files.contains(file))
    }

    /// The defines of all the imported grammars.
    pub(crate) fn imported_defines(&self) -> impl Iterator<Item = &Define> {
        self.imports
            .iter()
            .flat_map(|import| import.grammar.defines())
    }

    /// The positions of the specs, each after those of the classes that it needs.
    pub(crate) fn class_order(&self) -> order::Order {
        order::dependencies_first(self.specs.len(), |at| {
            self.classes_needed_by(&self.specs[at])
        })
    }

    /// The positions of the classes that `spec` is a member of, or takes attributes from.
    pub(crate) fn classes_needed_by(&self, spec: &Spec) -> impl Iterator<Item = usize> {
        let referenced = spec.attributes.leaves().filter_map(|item| match item {
            AttItem::Ref(reference) => {
                let (class, _) = reference.class_and_name(self);
                class
            }
            _ => None,
        });
        let joined = spec
            .classes
            .iter()
            .map(|membership| membership.class.as_str());

        joined
            .chain(referenced)
            .filter_map(|class| self.specs.get_index_of(class))
            .filter(|&at| self.specs[at].kind.is_class())
    }

    /// Works out class members and effective attributes. Build it once and keep it.
    pub(crate) fn index(&self) -> Index<'_> {
        Index::new(self)
    }
}

/// The code of the notes about what the TEI Stylesheets read differently.
pub(crate) const STYLESHEETS_DIFFER: &str = "stylesheets-differ";

/// The note that the TEI Stylesheets do `what`, where oddc follows the Guidelines.
pub(crate) fn stylesheets_differ(span: Span, what: &str) -> Diagnostic {
    let message =
        format!("the TEI Stylesheets {what}, so their schema may judge documents differently");
    Diagnostic::note(STYLESHEETS_DIFFER, span, message)
}

/// `name` without its prefix.
pub(crate) fn local_part(name: &str) -> &str {
    name.rsplit_once(':').map_or(name, |(_, local)| local)
}

/// What a `schemaSpec` says about the schema as a whole.
#[derive(Clone, Debug, Default)]
pub(crate) struct Schema {
    pub(crate) ident: String,
    /// The patterns that may be the root, as `@start` lists them. [`Index::roots`] applies the
    /// default.
    pub(crate) start: Option<Vec<String>>,
    pub(crate) ns: Option<String>,
    /// Put before the name of every define.
    pub(crate) prefix: String,
    /// Languages for prose, best first.
    pub(crate) doc_langs: Vec<String>,
    /// The language whose `altIdent`s name elements, attributes and values.
    pub(crate) target_lang: Option<String>,
    /// What `anyElement` excludes unless it says otherwise; `None` is the TEI namespace and
    /// `egXML`.
    pub(crate) default_exceptions: Option<Vec<Wildcard>>,
    pub(crate) docs: Docs,
    /// The `constraintSpec`s that belong to no spec.
    pub(crate) constraints: Vec<Constraint>,
    /// The `constraintDecl` elements: those of the last input first, and those of the sources last.
    pub(crate) constraint_decls: Vec<Fragment>,
    /// The terms in the headers of the inputs, one paragraph to an item.
    pub(crate) licence: Vec<String>,
    pub(crate) span: Span,
}

impl Schema {
    /// The namespace of elements that state none.
    pub(crate) fn namespace(&self) -> &str {
        self.ns.as_deref().unwrap_or(TEI_NS)
    }

    /// The `constraintDecl`s that are about Schematron.
    pub(crate) fn schematron_decls(&self) -> impl Iterator<Item = Node<'_>> {
        self.constraint_decls
            .iter()
            .map(Fragment::node)
            .filter(|decl| is_schematron(decl.attribute("scheme")))
    }
}

/// Where specs were drawn from.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    /// The release of TEI that the source says it is.
    pub(crate) tei_version: Option<String>,
    /// The files that its specs were read from, as spans name them.
    pub(crate) files: Vec<Arc<str>>,
}

/// A `moduleSpec`.
#[derive(Clone, Debug)]
pub(crate) struct Module {
    pub(crate) ident: String,
    pub(crate) docs: Docs,
    /// Nowhere, for a module that specs name and nothing declares.
    pub(crate) span: Span,
}

/// A RELAX NG grammar brought in by `moduleRef/@url`.
#[derive(Clone, Debug)]
pub(crate) struct Import {
    /// The grammar's defines, already under `moduleRef/@prefix`, and the components in the
    /// `moduleRef`'s `content`.
    pub(crate) grammar: Grammar,
    /// The grammar's own start patterns, which count only in a schema that has no other.
    pub(crate) starts: Vec<Pattern>,
    pub(crate) url: Option<String>,
    pub(crate) span: Span,
}

/// What a [`Spec`] declares.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum SpecKind {
    Element,
    AttClass,
    ModelClass,
    Macro,
    Data,
}

impl SpecKind {
    /// What messages call it.
    pub(crate) fn noun(self) -> &'static str {
        match self {
            Self::Element => "element",
            Self::AttClass => "attribute class",
            Self::ModelClass => "model class",
            Self::Macro => "macro",
            Self::Data => "datatype",
        }
    }

    pub(crate) fn is_class(self) -> bool {
        matches!(self, Self::AttClass | Self::ModelClass)
    }
}

/// An `elementSpec`, `classSpec`, `macroSpec` or `dataSpec`. Parts that its kind lacks are empty.
#[derive(Clone, Debug)]
pub(crate) struct Spec {
    pub(crate) kind: SpecKind,
    /// The key that references use. Documents use [`Specs::name`].
    pub(crate) ident: String,
    pub(crate) module: Option<String>,
    /// An element's namespace, where it is not the schema's. See [`Specs::namespace`].
    pub(crate) ns: Option<String>,
    /// Put before the name of this spec's define, in place of the schema's prefix.
    pub(crate) prefix: Option<String>,
    /// The classes, of either kind, that this spec is directly a member of.
    pub(crate) classes: Vec<Membership>,
    /// An element without content is empty.
    pub(crate) content: Option<Content>,
    pub(crate) attributes: AttList,
    pub(crate) constraints: Vec<Constraint>,
    pub(crate) docs: Docs,
    /// The date after which a deprecated spec may be removed.
    pub(crate) valid_until: Option<String>,
    pub(crate) lineage: Lineage,
    pub(crate) span: Span,
}

impl Spec {
    /// A spec that says nothing yet.
    pub(crate) fn new(kind: SpecKind, ident: impl Into<String>, span: Span) -> Self {
        Self {
            kind,
            ident: ident.into(),
            module: None,
            ns: None,
            prefix: None,
            classes: Vec::new(),
            content: None,
            attributes: AttList::default(),
            constraints: Vec::new(),
            docs: Docs::default(),
            valid_until: None,
            lineage: Lineage::Own,
            span,
        }
    }
}

/// A `memberOf`.
#[derive(Clone, Debug)]
pub(crate) struct Membership {
    pub(crate) class: String,
    /// `@min` and `@max`: how often the member occurs where its model class is referred to.
    pub(crate) occurs: Option<Occurs>,
    /// [`Mode::Add`] once resolved.
    pub(crate) mode: Mode,
    pub(crate) span: Span,
}

impl Membership {
    pub(crate) fn new(class: impl Into<String>, span: Span) -> Self {
        Self {
            class: class.into(),
            occurs: None,
            mode: Mode::Add,
            span,
        }
    }
}

/// A `constraintSpec`.
#[derive(Clone, Debug)]
pub(crate) struct Constraint {
    pub(crate) ident: String,
    /// `schematron`, `isoschematron`, or a language that we do not run.
    pub(crate) scheme: Option<String>,
    /// The `constraint` element.
    pub(crate) body: Option<Fragment>,
    pub(crate) docs: Docs,
    pub(crate) valid_until: Option<String>,
    /// [`Mode::Add`] once resolved, except inside an [`AttDef`] that changes an inherited
    /// attribute.
    pub(crate) mode: Mode,
    pub(crate) span: Span,
}

/// Whether the `scheme` of a constraint, which may be missing, stands for Schematron.
pub(crate) fn is_schematron(scheme: Option<&str>) -> bool {
    scheme.is_none_or(|scheme| matches!(scheme.trim(), "schematron" | "isoschematron"))
}

/// How a declaration combines with an earlier one of the same ident.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Mode {
    #[default]
    Add,
    Replace,
    Change,
    Delete,
}

impl Mode {
    pub(crate) const ALL: [Self; 4] = [Self::Add, Self::Replace, Self::Change, Self::Delete];

    pub(crate) fn as_str(self) -> &'static str {
        match self {
            Self::Add => "add",
            Self::Replace => "replace",
            Self::Change => "change",
            Self::Delete => "delete",
        }
    }
}
