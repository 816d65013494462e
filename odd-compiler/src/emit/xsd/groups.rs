//! Writes content models, and the definitions in them as groups.

use std::rc::Rc;

use odd_runtime::tables::ElementId;
use odd_runtime::validate::Declaration as Owner;

use super::attributes::wildcard_node;
use super::declarations::DeclarationId;
use super::files::{Global, Node};
use super::losses::Loss;
use super::model::{MAX_COPIES, Occurs, Particle, ParticleId, UNBOUNDED};
use super::wildcards::Wildcard;
use super::{Key, Writer};

/// libxml2 takes cubic time for a choice within a choice, unless the inner one repeats: half a
/// minute for all of TEI. So a choice of more terms than this is written in a way that avoids it.
const MAX_NESTED_CHOICE: usize = 24;

impl<'t> Writer<'t> {
    pub(super) fn content_model(
        &mut self,
        particle: ParticleId,
        owner: ElementId,
        file: &'t str,
    ) -> Node {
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
                let mut node = match self.large_choice(inner) {
                    Some(members) if occurs.min <= 1 && occurs.max == UNBOUNDED => {
                        self.repeated_choice(&members, file)
                    }
                    _ => self.particle(inner, file),
                };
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

    fn large_choice(&self, id: ParticleId) -> Option<Rc<[ParticleId]>> {
        match self.particles.get(id) {
            Particle::Choice(members) if self.particles.expanded_size(id) > MAX_NESTED_CHOICE => {
                Some(members)
            }
            _ => None,
        }
    }

    /// A choice that repeats without bound, so its classes may repeat too.
    fn repeated_choice(&mut self, members: &[ParticleId], file: &'t str) -> Node {
        let mut nodes = Vec::new();
        for &member in members {
            let mut node = self.particle(member, file);
            if self.particles.is_class(member) && self.particles.expanded_size(member) > 1 {
                node = with_occurs(node, Occurs::ONE_OR_MORE);
            }
            nodes.push(node);
        }
        Node::new("choice").holding(nodes)
    }

    /// A large choice with the members of its classes in their place. Those still get their groups.
    fn flattened(&mut self, id: ParticleId) -> ParticleId {
        let Some(members) = self.large_choice(id) else {
            return id;
        };

        let mut flat = Vec::new();
        for &member in members.iter() {
            match self.particles.get(member) {
                Particle::Named(name, inner) if self.particles.is_class(member) => {
                    self.named_group(member, name, inner);
                    flat.extend(self.particles.terms(member));
                }
                _ => flat.push(member),
            }
        }
        self.particles.choice(&flat)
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
            let flat = writer.flattened(inner);
            writer.group(flat, home).documented(documentation)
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
