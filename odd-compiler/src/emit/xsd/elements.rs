//! Writes elements, their types, and their content models with the groups that those use.

use odd_runtime::tables::ElementId;
use odd_runtime::validate::Declaration as Owner;

use super::attributes::wildcard_node;
use super::content::Content;
use super::declarations::DeclarationId;
use super::files::{Global, Node};
use super::losses::Loss;
use super::model::{EMPTY, MAX_COPIES, Occurs, Particle, ParticleId, UNBOUNDED};
use super::simple_types::TypeId;
use super::values::Position;
use super::wildcards::Wildcard;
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
    fn local_element(&mut self, id: DeclarationId) -> Node {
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

    fn content_model(&mut self, particle: ParticleId, owner: ElementId, file: &'t str) -> Node {
        if let Some((elements, occurs)) = self.particles.as_all(particle) {
            let mut terms = self.particles.terms(particle).into_iter();
            if terms.all(|term| self.home_of_term(term).is_none_or(|home| home == file)) {
                let all = Node::new("all").holding(self.particle_nodes(&elements, file));
                return with_occurs(all, occurs);
            }
        }

        let repaired = self.particles.repair(particle);
        if !repaired.is_exact {
            self.losses.widen(Owner::Element(owner), Loss::Order);
        }

        match self.particle(repaired.particle, file) {
            node if matches!(node.kind, "element" | "any") => Node::new("sequence").holding([node]),
            node => node,
        }
    }

    /// The namespace of the only file in which a term can be written, unless all will do.
    fn home_of_term(&self, term: ParticleId) -> Option<&'t str> {
        match self.particles.get(term) {
            Particle::Element {
                declaration,
                namespace,
            } if !self.declarations.all[declaration].is_global => Some(namespace),
            Particle::Any(Wildcard::Other(namespace)) => Some(namespace),
            _ => None,
        }
    }

    fn particle_nodes(&mut self, members: &[ParticleId], file: &'t str) -> Vec<Node> {
        members
            .iter()
            .map(|&member| self.particle(member, file))
            .collect()
    }

    fn particle(&mut self, id: ParticleId, file: &'t str) -> Node {
        let particle = self.particles.get(id);

        if let Some(home) = self.home_of_term(id).filter(|&home| home != file) {
            let wanted = match particle {
                Particle::Element { declaration, .. } => {
                    self.declarations.all[declaration].name.local
                }
                _ => "other",
            };
            let group = self.component(Key::Group(id), home, "group", wanted, |writer| {
                writer.group(id, home)
            });
            return Node::new("group").with("ref", self.files.reference(file, &group));
        }

        match particle {
            Particle::Element { declaration, .. } => self.element_particle(declaration, file),
            Particle::Any(wildcard) => wildcard_node("any", &[wildcard]),
            Particle::Choice(members) => {
                Node::new("choice").holding(self.particle_nodes(&members, file))
            }
            Particle::Sequence(members) => {
                Node::new("sequence").holding(self.particle_nodes(&members, file))
            }
            Particle::Repeat(inner, Occurs { min, max }) if min == max && max <= MAX_COPIES => {
                Node::new("sequence").holding(vec![self.particle(inner, file); max])
            }
            Particle::Repeat(inner, occurs) => {
                let mut node = self.particle(inner, file);
                if is_repeated(&node) {
                    node = Node::new("sequence").holding([node]);
                }
                with_occurs(node, occurs)
            }
            Particle::Named(name, inner) => {
                let group = self.named_group(id, name, inner);
                Node::new("group").with("ref", self.files.reference(file, &group))
            }
            Particle::Empty | Particle::Interleave(_) => {
                unreachable!("a repaired model has neither of these")
            }
        }
    }

    fn element_particle(&mut self, id: DeclarationId, file: &'t str) -> Node {
        let declaration = &self.declarations.all[id];
        if !declaration.is_global {
            return self.local_element(id);
        }

        let global = Global {
            namespace: declaration.name.namespace,
            local: declaration.name.local.to_owned(),
        };
        Node::new("element").with("ref", self.files.reference(file, &global))
    }

    /// A group goes into the main file, unless all its elements are of one other namespace.
    fn named_group(&mut self, id: ParticleId, name: &'t str, inner: ParticleId) -> Global<'t> {
        if let Some(known) = self.components.get(&Key::Group(id)) {
            return known.clone();
        }

        let mut namespaces = Vec::new();
        for term in self.particles.terms(inner) {
            if let Particle::Element { namespace, .. } = self.particles.get(term) {
                namespaces.push(namespace);
            }
        }
        namespaces.dedup();
        let home = match namespaces[..] {
            [only] => only,
            _ => self.main,
        };

        self.component(Key::Group(id), home, "group", name, |writer| {
            let documentation = writer.source.documentation_of_define(name);
            writer.group(inner, home).documented(documentation)
        })
    }

    /// A group holds one sequence or choice, which has no count of its own.
    fn group(&mut self, content: ParticleId, file: &'t str) -> Node {
        let mut node = self.particle(content, file);
        if is_repeated(&node) || !matches!(node.kind, "sequence" | "choice") {
            node = Node::new("sequence").holding([node]);
        }
        Node::new("group").holding([node])
    }
}

fn is_repeated(node: &Node) -> bool {
    node.has("minOccurs") || node.has("maxOccurs")
}

fn with_occurs(mut node: Node, Occurs { min, max }: Occurs) -> Node {
    if min != 1 {
        node = node.with("minOccurs", min.to_string());
    }

    match max {
        1 => node,
        UNBOUNDED => node.with("maxOccurs", "unbounded"),
        _ => node.with("maxOccurs", max.to_string()),
    }
}
