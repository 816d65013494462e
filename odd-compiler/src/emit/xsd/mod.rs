//! Writes XML Schema 1.0, which allows all that the grammar does, and as little else as it can.
//!
//! `source` gives the tables their names back, and `declarations` decides which elements there are.
//! `elements` writes them. The content of each falls into three parts:
//!
//! | part | analysed by | written by |
//! |---|---|---|
//! | children | `content`, `model` | `groups` |
//! | attributes | `uses`, `ids` | `attributes` |
//! | text | `values`, `datatypes` | `simple_types` |
//!
//! Whatever allows more than the grammar is reported to `losses`.

mod attributes;
mod content;
mod datatypes;
mod declarations;
mod elements;
mod files;
mod groups;
mod ids;
mod losses;
mod model;
mod simple_types;
mod source;
mod uses;
mod values;
mod wildcards;

use std::collections::VecDeque;
use std::path::Path;

use odd_runtime::Diagnostic;
use odd_runtime::tables::PatternId;
use odd_runtime::validate::Declaration as Owner;
use rustc_hash::FxHashMap;

use crate::analyses::content::Name;
use crate::output::FileSet;
use crate::passes::compilation::Model;
use content::Content;
use declarations::{DeclarationId, Declarations};
use files::{Files, Global, Node};
use ids::Ids;
use losses::Losses;
use model::{ParticleId, Particles};
use simple_types::{SimpleTypes, TypeId};
use source::{Scope, Source};
use uses::Attributes;
use values::Position;

const XS: &str = "http://www.w3.org/2001/XMLSchema";
const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";

/// `path` is where the main file is to be.
pub(crate) fn generate(model: &Model, path: &Path) -> Result<FileSet, Diagnostic> {
    super::relaxng::check(&model.grammar)?;

    let mut writer = Writer::new(model);
    writer.find_ids();
    writer.report_roots();

    for id in 0..writer.declarations.all.len() {
        if writer.declarations.all[id].is_global {
            writer.global_element(id);
        }
    }
    while let Some((id, name)) = writer.unwritten_types.pop_front() {
        let node = writer.complex_type(id);
        writer.files.add(&name, node);
    }

    let mut files = writer.files.finish(path);
    files.warnings = writer.losses.finish(&writer.source);
    Ok(files)
}

/// What tells one top-level component from another, so that each is written once.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key<'t> {
    ComplexType(DeclarationId),
    SimpleType(TypeId),
    Group(ParticleId),
    /// By the name of its definition.
    AttributeGroup(&'t str),
    Attribute(Name<'t>),
    /// An attribute with another type than its global declaration has, with whether it is required,
    /// and its default.
    AttributeVariant(Name<'t>, TypeId, bool, Option<&'t str>),
    /// Any attribute that is not of this namespace.
    OtherAttributes(&'t str),
}

/// In its methods, `file` is the namespace of the file that the result will stand in.
struct Writer<'t> {
    source: Source<'t>,
    declarations: Declarations<'t>,
    /// The namespace of the main file.
    main: &'t str,
    files: Files<'t>,
    components: FxHashMap<Key<'t>, Global<'t>>,
    /// The types of local elements that have a name, but are yet to be written.
    unwritten_types: VecDeque<(DeclarationId, Global<'t>)>,
    losses: Losses,

    particles: Particles<'t>,
    contents: FxHashMap<(PatternId, Scope<'t>), Content>,

    attributes: Attributes<'t>,
    ids: Ids,
    global_attributes: FxHashMap<Name<'t>, TypeId>,

    types: SimpleTypes<'t>,
    simple_contents: FxHashMap<DeclarationId, Option<TypeId>>,
    named_values: FxHashMap<(&'t str, Position), TypeId>,
    /// For how many values of each element and attribute documentation was sought.
    documented_values: FxHashMap<Owner, usize>,
}

impl<'t> Writer<'t> {
    fn new(model: &'t Model) -> Self {
        let source = Source::new(model);
        let declarations = Declarations::new(&source);
        let main = declarations.main_namespace(&source);

        Self {
            attributes: Attributes::new(&source),
            source,
            declarations,
            main,
            files: Files::new(&model.grammar, main),
            components: FxHashMap::default(),
            unwritten_types: VecDeque::new(),
            losses: Losses::default(),
            particles: Particles::new(),
            contents: FxHashMap::default(),
            ids: Ids::default(),
            global_attributes: FxHashMap::default(),
            types: SimpleTypes::default(),
            simple_contents: FxHashMap::default(),
            named_values: FxHashMap::default(),
            documented_values: FxHashMap::default(),
        }
    }

    /// The name of a top-level component. The first time, `write` makes it for the file of
    /// `namespace`, where it is called `wanted` if that name is free.
    fn component(
        &mut self,
        key: Key<'t>,
        namespace: &'t str,
        kind: &'static str,
        wanted: &str,
        write: impl FnOnce(&mut Self) -> Node,
    ) -> Global<'t> {
        if let Some(known) = self.components.get(&key) {
            return known.clone();
        }

        let name = self.files.reserve(namespace, kind, wanted);
        self.components.insert(key, name.clone());
        let node = write(self);
        self.files.add(&name, node);
        name
    }

    /// XSD has no start pattern: a root is any element that is declared globally, and no other.
    fn report_roots(&mut self) {
        let source = &self.source;

        for root in source.possible_in(source.tables.start).children {
            let owner = Owner::Element(root);
            let (refused, reason) = if source
                .models
                .names(source.models.name_class(root))
                .has_wildcard
            {
                (
                    "whose root only this wildcard allows",
                    "XSD must know each root by name",
                )
            } else if self.declarations.typed.contains(&root) {
                (
                    "whose root has `xsi:type`",
                    "validators look for the type that it names",
                )
            } else {
                continue;
            };

            let message = format!("the XSD refuses a document {refused}");
            let span = source.origin(owner).span.clone();
            self.losses
                .add(Diagnostic::warning("xsd-narrowed", span, message).with_help(reason));
        }

        let mut all = self.declarations.all.iter();
        if let Some(other) = all.find(|element| element.is_global && !element.is_root) {
            let message = format!(
                "in the XSD, any element that has a definition of its own may be the root, \
                 such as `{}`",
                other.name.local
            );
            let span = source
                .origin(Owner::Element(other.definitions[0]))
                .span
                .clone();
            let note = Diagnostic::note("xsd-widened", span, message);
            self.losses.add(note.with_help("XSD has no start pattern"));
        }
    }
}
