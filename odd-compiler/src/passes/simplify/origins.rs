//! What the tables leave out: where things are declared, and their documentation.

use odd_runtime::Span;
use odd_runtime::tables::PatternId;
use odd_runtime::validate::Declaration;
use rustc_hash::{FxHashMap, FxHashSet};

use super::draft::{Draft, Kind};
use super::intern::narrow;
use crate::forms::grammar::Str;

/// The sources of the parts of the tables.
#[derive(Clone, Debug, Default)]
pub(crate) struct Origins {
    /// One for each of `Tables::elements`.
    pub(crate) elements: Vec<Origin>,
    /// One for each attribute pattern. Two attribute declarations never share a pattern.
    pub(crate) attributes: FxHashMap<PatternId, Origin>,
    /// The pattern that each reachable definition of the outermost grammar became, in source order.
    pub(crate) defines: Vec<(Str, PatternId)>,
    pub(crate) values: ValueOrigins,
}

/// Where an element or attribute is declared.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    /// The name of the definition that holds it; empty in a start pattern.
    pub(crate) define: Str,
    pub(crate) documentation: Option<Str>,
    pub(crate) default_value: Option<Str>,
    pub(crate) span: Span,
}

/// Where a `value` pattern is written.
#[derive(Clone, Debug)]
pub(crate) struct ValueOrigin {
    pattern: PatternId,
    pub(crate) documentation: Option<Str>,
    pub(crate) span: Span,
}

/// The origins of the values that each element and attribute may have.
///
/// Equal values are one pattern in the tables, though each has documentation of its own. So this
/// keeps the part of the draft that leads to values, shared as it is there.
#[derive(Clone, Debug, Default)]
pub(crate) struct ValueOrigins {
    nodes: Vec<ValueNode>,
    /// The index in `nodes` of the content of each declaration that has values.
    roots: FxHashMap<Declaration, usize>,
}

#[derive(Clone, Debug)]
enum ValueNode {
    Value(ValueOrigin),
    /// Indices of the operands that lead to values.
    Branch(Vec<usize>),
}

impl Origins {
    /// `pattern_ids` has the pattern that each live node of the draft became.
    pub(super) fn new(draft: &Draft<'_>, pattern_ids: &[Option<PatternId>]) -> Self {
        let mut origins = Self::default();
        let value_nodes = origins.values.add_nodes(draft, pattern_ids);

        for &id in &draft.live {
            let (Some(source), Some(pattern)) = (draft.declaration(id), pattern_ids[id]) else {
                continue;
            };
            let annotations = &draft.source(id).annotations;
            let default_value = annotations.default_value();
            let origin = Origin {
                define: source.define.clone(),
                documentation: annotations.documentation(),
                default_value: default_value.map(|attribute| attribute.value.clone()),
                span: draft.span(id),
            };

            // Elements are numbered in the order of the live nodes.
            let declaration = if let Kind::Element(_) = draft.kind(id) {
                origins.elements.push(origin);
                Declaration::Element(narrow(origins.elements.len() - 1))
            } else {
                origins.attributes.insert(pattern, origin);
                Declaration::Attribute(pattern)
            };
            if let Some(root) = value_nodes[source.content] {
                origins.values.roots.insert(declaration, root);
            }
        }

        for &(name, id) in &draft.defines {
            if let Some(pattern) = pattern_ids[id] {
                origins.defines.push((name.clone(), pattern));
            }
        }
        origins
    }
}

impl ValueOrigins {
    /// The first place where `declaration` has this value.
    pub(crate) fn find(&self, declaration: Declaration, value: PatternId) -> Option<&ValueOrigin> {
        let mut seen = FxHashSet::default();
        let mut todo = vec![*self.roots.get(&declaration)?];

        while let Some(index) = todo.pop() {
            match &self.nodes[index] {
                ValueNode::Value(origin) if origin.pattern == value => return Some(origin),
                ValueNode::Branch(operands) if seen.insert(index) => {
                    todo.extend(operands.iter().rev());
                }
                _ => {}
            }
        }
        None
    }

    /// Copies the nodes of the draft that lead to values, and returns the index of each copy.
    fn add_nodes(
        &mut self,
        draft: &Draft<'_>,
        pattern_ids: &[Option<PatternId>],
    ) -> Vec<Option<usize>> {
        let mut indices = vec![None; draft.len()];
        for &id in &draft.live {
            let node = match (draft.kind(id), pattern_ids[id]) {
                (Kind::Value(..), Some(pattern)) => ValueNode::Value(ValueOrigin {
                    pattern,
                    documentation: draft.source(id).annotations.documentation(),
                    span: draft.span(id),
                }),
                // An attribute's values are not its element's, and a datatype's are exceptions.
                (Kind::Attribute(_) | Kind::Data(_), _) => continue,
                _ => {
                    let operands = draft.operands(id).iter();
                    let operands: Vec<_> = operands.filter_map(|&id| indices[id]).collect();
                    if operands.is_empty() {
                        continue;
                    }
                    ValueNode::Branch(operands)
                }
            };

            indices[id] = Some(self.nodes.len());
            self.nodes.push(node);
        }
        indices
    }
}
