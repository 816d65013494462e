//! Writes elements and their types.

use odd_runtime::tables::ElementId;
use odd_runtime::validate::Declaration as Owner;

use super::content::Content;
use super::declarations::DeclarationId;
use super::files::Node;
use super::losses::Loss;
use super::model::EMPTY;
use super::simple_types::TypeId;
use super::values::Position;
use super::{Key, Writer};

impl<'t> Writer<'t> {
    pub(super) fn global_element(&mut self, id: DeclarationId) {
        let name = self.declarations.all[id].name;
        let node = self.element(Node::new("element"), id);

        let node = match self.plain_type(id) {
            Some(simple) => self.with_type(node, "type", simple, name.namespace),
            None => node.holding([self.complex_type(id)]),
        };
        let global = self.files.reserve(name.namespace, "element", name.local);
        self.files.add(&global, node);
    }

    /// Its type has a name, since it may be declared in several places and must be the same in all.
    pub(super) fn local_element(&mut self, id: DeclarationId) -> Node {
        let name = self.declarations.all[id].name;
        let file = name.namespace;

        let type_name = match self.plain_type(id) {
            Some(simple) => self.named_type(simple, name.local, file),
            None => {
                // The type may hold this element again, so it is written later.
                let global = self
                    .components
                    .entry(Key::ComplexType(id))
                    .or_insert_with(|| {
                        let global = self.files.reserve(file, "complexType", name.local);
                        self.unwritten_types.push_back((id, global.clone()));
                        global
                    });
                self.files.reference(file, global)
            }
        };

        let node = Node::new("element")
            .with("name", name.local)
            .with("type", type_name);
        self.element(node, id)
    }

    /// Adds what all declarations of an element have.
    fn element(&mut self, mut node: Node, id: DeclarationId) -> Node {
        if self.is_nillable(id) {
            node = node.with("nillable", "true");
        }

        let definitions = self.definitions(id);
        self.report_differences(&definitions);
        let mut texts = definitions.iter();
        node.documented(texts.find_map(|&it| self.source.documentation_of_element(it)))
    }

    fn definitions(&self, id: DeclarationId) -> Vec<ElementId> {
        self.declarations.all[id].definitions.clone()
    }

    fn content_of(&mut self, definition: ElementId) -> Content {
        let scope = self.source.scope(Owner::Element(definition));
        self.content(self.source.models.pattern(definition), scope)
    }

    /// Warns if the definitions that have become one declaration are not all alike.
    fn report_differences(&mut self, definitions: &[ElementId]) {
        if definitions.len() == 1 {
            return;
        }

        let mut outlines = Vec::new();
        for &definition in definitions {
            let pattern = self.source.models.pattern(definition);
            let allowed = self.source.possible_in(pattern);
            let attributes = self
                .attributes
                .of(&self.source, pattern)
                .outline(&self.source);
            let children = self.content_of(definition).particle;
            outlines.push((children, allowed.has_text, allowed.values, attributes));
        }

        if let Some(index) = outlines.iter().position(|outline| *outline != outlines[0]) {
            self.losses
                .widen(Owner::Element(definitions[index]), Loss::SameName);
        }
    }

    /// The type of an element that has neither children nor attributes.
    fn plain_type(&mut self, id: DeclarationId) -> Option<TypeId> {
        let mut definitions = self.declarations.all[id].definitions.iter();
        if definitions.any(|&it| self.attributes.are_in(self.source.models.pattern(it))) {
            return None;
        }
        self.simple_content(id)
    }

    /// The type of the text of an element that has no children.
    fn simple_content(&mut self, id: DeclarationId) -> Option<TypeId> {
        if let Some(&known) = self.simple_contents.get(&id) {
            return known;
        }

        let definitions = self.definitions(id);
        let mut simple = None;
        if definitions
            .iter()
            .all(|&it| self.content_of(it).particle == EMPTY)
        {
            let mut types = Vec::new();
            for definition in definitions {
                let pattern = self.source.models.pattern(definition);
                types.push(self.type_of(pattern, Owner::Element(definition), Position::Whole));
            }
            simple = Some(self.types.union(&types));
        }

        self.simple_contents.insert(id, simple);
        simple
    }

    pub(super) fn complex_type(&mut self, id: DeclarationId) -> Node {
        let name = self.declarations.all[id].name;
        let attributes = self.attributes_of(id);
        let mut node = Node::new("complexType");

        if let Some(simple) = self.simple_content(id) {
            let base = self.named_type(simple, &format!("{}.content", name.local), name.namespace);
            let extension = Node::new("extension")
                .with("base", base)
                .holding(attributes);
            return node.holding([Node::new("simpleContent").holding([extension])]);
        }

        let definitions = self.definitions(id);
        let mut alternatives = Vec::new();
        let mut is_mixed = false;
        for &definition in &definitions {
            let content = self.content_of(definition);
            is_mixed |= self.has_text(definition, content);
            alternatives.push(content.particle);
        }
        if is_mixed {
            node = node.with("mixed", "true");
        }

        let particle = self.particles.choice(&alternatives);
        let model = self.content_model(particle, definitions[0], name.namespace);
        node.holding([model]).holding(attributes)
    }

    /// Whether a definition allows text or a value. It reports what its content loses.
    fn has_text(&mut self, definition: ElementId, content: Content) -> bool {
        let owner = Owner::Element(definition);
        let allowed = self
            .source
            .possible_in(self.source.models.pattern(definition));

        if content.is_cut_down {
            self.losses.widen(owner, Loss::Size);
        }
        if allowed.has_text && !content.takes_text_anywhere {
            self.losses.widen(owner, Loss::TextAnywhere);
        }
        if !allowed.has_text && !allowed.values.is_empty() {
            self.losses.widen(owner, Loss::ValueOrElements);
        }
        allowed.has_text || !allowed.values.is_empty()
    }
}
