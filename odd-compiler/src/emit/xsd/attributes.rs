//! Writes attributes, and the definitions that hold them as attribute groups.

use std::rc::Rc;

use odd_runtime::Limits;
use odd_runtime::internal::datatype::Datatype as Checker;
use odd_runtime::tables::{Datatype, Pattern, PatternId};
use odd_runtime::validate::Declaration as Owner;

use super::declarations::DeclarationId;
use super::files::Node;
use super::losses::Loss;
use super::simple_types::TypeId;
use super::source::Scope;
use super::uses::{Use, Uses};
use super::values::Position;
use super::wildcards::{Namespaces, Wildcard};
use super::{Key, Writer, XSI};
use crate::analyses::content::{Lists, Name};

impl<'t> Writer<'t> {
    /// The attributes of all the definitions of an element.
    pub(super) fn uses_of(&mut self, declaration: DeclarationId) -> Uses<'t> {
        let mut alternatives: Vec<Rc<Uses<'t>>> = Vec::new();
        for &definition in &self.declarations.all[declaration].definitions {
            let content = self.source.models.pattern(definition);
            alternatives.push(self.attributes.of(&self.source, content));
        }
        let mut uses = Uses::any_of(&alternatives);

        // A declared attribute hides the wildcard, so it must take the wildcard's values too.
        for &wildcard in &uses.wildcards {
            let (class, _) = self.source.attribute(wildcard);
            for (name, own) in &mut uses.named {
                if self
                    .source
                    .tables
                    .contains(class, name.namespace, name.local)
                {
                    own.patterns.insert(wildcard);
                }
            }
        }
        uses
    }

    /// The attributes of an element's type, for the file of its namespace.
    pub(super) fn attributes_of(&mut self, declaration: DeclarationId) -> Vec<Node> {
        let uses = self.uses_of(declaration);
        let element = &self.declarations.all[declaration];
        let file = element.name.namespace;
        for &pattern in &uses.dependent {
            self.losses
                .widen(Owner::Attribute(pattern), Loss::Dependency);
        }

        let mut nodes = Vec::new();
        let is_overlapped = |own: &Use| own.patterns.iter().any(|id| uses.wildcards.contains(id));
        match element.definitions[..] {
            [only] if !uses.named.values().any(is_overlapped) => {
                let scope = self.source.scope(Owner::Element(only));
                self.attribute_parts(self.source.models.pattern(only), scope, file, &mut nodes);
            }
            _ => self.each_attribute(&uses, file, &mut nodes),
        }

        nodes.extend(self.any_attribute(&uses, file));
        nodes
    }

    /// The named attributes of a pattern, with a reference for each definition that it uses whole.
    fn attribute_parts(
        &mut self,
        pattern: PatternId,
        scope: Scope<'t>,
        file: &'t str,
        nodes: &mut Vec<Node>,
    ) {
        if !self.attributes.are_in(pattern) {
            return;
        }
        let uses = self.attributes.of(&self.source, pattern);
        if uses.named.is_empty() {
            return;
        }

        if let Some(name) = self.source.name_in(scope, pattern) {
            let key = Key::AttributeGroup(name);
            let group = self.component(key, self.main, "attributeGroup", name, |writer| {
                let mut members = Vec::new();
                writer.attribute_parts(pattern, Scope::Define(name), writer.main, &mut members);

                let documentation = writer.source.documentation_of_define(name);
                Node::new("attributeGroup")
                    .documented(documentation)
                    .holding(members)
            });
            return nodes
                .push(Node::new("attributeGroup").with("ref", self.files.reference(file, &group)));
        }

        match self.source.tables.pattern(pattern) {
            Pattern::Group(run) | Pattern::Interleave(run) => {
                for operand in self.source.operands(run) {
                    self.attribute_parts(operand, scope, file, nodes);
                }
            }
            _ => self.each_attribute(&uses, file, nodes),
        }
    }

    fn each_attribute(&mut self, uses: &Uses<'t>, file: &'t str, nodes: &mut Vec<Node>) {
        for (&name, own) in &uses.named {
            if name.namespace != XSI {
                nodes.push(self.attribute(name, own, file));
            } else if name.local != "type" {
                self.losses
                    .widen(Owner::Attribute(own.patterns[0]), Loss::XsiAttribute);
            }
        }
    }

    /// Only the file of its namespace can declare an attribute that has one.
    fn attribute(&mut self, name: Name<'t>, own: &Use, file: &'t str) -> Node {
        let value = self.type_of_attribute(own);
        if name.namespace.is_empty() || name.namespace == file {
            return self.local_attribute(name, own, value, file);
        }

        // The first type that an attribute has is that of its global declaration.
        if *self.global_attributes.entry(name).or_insert(value) == value {
            let key = Key::Attribute(name);
            let global = self.component(key, name.namespace, "attribute", name.local, |writer| {
                writer.typed_attribute(Node::new("attribute"), own, value, name.namespace)
            });

            let node = Node::new("attribute").with("ref", self.files.reference(file, &global));
            return self.with_use(node, own);
        }

        let key = Key::AttributeVariant(name, value, own.is_required, self.default_of(own));
        let group = self.component(
            key,
            name.namespace,
            "attributeGroup",
            name.local,
            |writer| {
                let attribute = writer.local_attribute(name, own, value, name.namespace);
                Node::new("attributeGroup").holding([attribute])
            },
        );
        Node::new("attributeGroup").with("ref", self.files.reference(file, &group))
    }

    fn local_attribute(&mut self, name: Name<'t>, own: &Use, value: TypeId, file: &'t str) -> Node {
        let mut node = Node::new("attribute").with("name", name.local);
        if !name.namespace.is_empty() {
            node = node.with("form", "qualified");
        }

        let node = self.typed_attribute(node, own, value, file);
        self.with_use(node, own)
    }

    fn typed_attribute(&mut self, node: Node, own: &Use, value: TypeId, file: &'t str) -> Node {
        let origin = self.source.origin(Owner::Attribute(own.patterns[0]));
        let node = node.documented(origin.documentation.clone());
        self.with_type(node, "type", value, file)
    }

    fn with_use(&self, node: Node, own: &Use) -> Node {
        if own.is_required {
            return node.with("use", "required");
        }
        match self.default_of(own) {
            Some(default) => node.with("default", default),
            None => node,
        }
    }

    fn type_of_attribute(&mut self, own: &Use) -> TypeId {
        let position = if self.keeps_id_type(own) {
            Position::Identifier
        } else {
            Position::Whole
        };

        let mut types = Vec::new();
        for &pattern in &own.patterns {
            let (_, value) = self.source.attribute(pattern);
            types.push(self.type_of(value, Owner::Attribute(pattern), position));
        }
        self.types.union(&types)
    }

    /// `a:defaultValue`, if it is sure to be a value of the type. Otherwise the XSD would not load.
    fn default_of(&self, own: &Use) -> Option<&'t str> {
        let tables = self.source.tables;
        let pattern = own.patterns[0];
        let origin = self.source.origin(Owner::Attribute(pattern));
        let default = origin.default_value.as_deref()?;

        let checker = |id: u32| {
            let Datatype(library, name, _) = tables.datatypes[id as usize];
            let parameters = tables.parameters(id);
            let checker = Checker::new(
                tables.string(library),
                tables.string(name),
                &parameters,
                &Limits::DEFAULT,
            );
            checker
                .ok()
                .filter(|it| it.id_type().is_none() && !it.needs_context())
        };
        let allows = |&leaf: &PatternId| match tables.pattern(leaf) {
            Pattern::Text => true,
            Pattern::Data(id, None) => checker(id).is_some_and(|it| it.allows(default, &())),
            Pattern::Value(id, text) => tables.string(text) == default && checker(id).is_some(),
            _ => false,
        };

        let (_, value) = self.source.attribute(pattern);
        let leaves = self.source.models.leaves(&[value], Lists::Whole);
        leaves.iter().any(allows).then_some(default)
    }

    /// The one wildcard of a type. It stands in no shared group, since XSD would intersect those.
    fn any_attribute(&mut self, uses: &Uses<'t>, file: &'t str) -> Option<Node> {
        let first = Owner::Attribute(*uses.wildcards.first()?);
        let tables = self.source.tables;

        let mut classes = Vec::new();
        for &pattern in &uses.wildcards {
            let (class, value) = self.source.attribute(pattern);
            classes.push(class);
            if tables.pattern(value) != Pattern::Text {
                self.losses
                    .widen(Owner::Attribute(pattern), Loss::WildcardValues);
            }
        }

        let mut namespaces = Namespaces::of(tables, classes);
        let wildcards = namespaces.for_attributes(file);
        let is_declared = |name: &Name<'t>| uses.named.contains_key(name);
        if namespaces.is_widened || !namespaces.excluded_names.iter().all(is_declared) {
            self.losses.widen(first, Loss::WildcardNames);
        }

        let node = wildcard_node("anyAttribute", &wildcards);
        match wildcards[..] {
            [Wildcard::Other(namespace)] if namespace != file => {
                let key = Key::OtherAttributes(namespace);
                let group = self.component(key, namespace, "attributeGroup", "other", |_| {
                    Node::new("attributeGroup").holding([node])
                });
                Some(Node::new("attributeGroup").with("ref", self.files.reference(file, &group)))
            }
            _ => Some(node),
        }
    }

    /// Whether an element may have `xsi:nil`, which validators refuse unless it is `nillable`.
    pub(super) fn is_nillable(&mut self, declaration: DeclarationId) -> bool {
        let uses = self.uses_of(declaration);
        let named = uses.named.values().flat_map(|own| &own.patterns);

        named.chain(&uses.wildcards).any(|&pattern| {
            let (class, _) = self.source.attribute(pattern);
            self.source.tables.contains(class, XSI, "nil")
        })
    }
}

/// An `xs:any` or `xs:anyAttribute`. It skips what it matches, since the declarations of the schema
/// might refuse what the grammar's wildcard allows.
pub(super) fn wildcard_node(kind: &'static str, wildcards: &[Wildcard<'_>]) -> Node {
    let mut namespaces = Vec::new();
    for wildcard in wildcards {
        namespaces.push(match wildcard {
            Wildcard::All => "##any",
            Wildcard::Other(_) => "##other",
            Wildcard::In("") => "##local",
            Wildcard::In(namespace) => namespace,
        });
    }

    let node = Node::new(kind).with("namespace", namespaces.join(" "));
    node.with("processContents", "skip")
}
