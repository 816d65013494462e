//! What a whole schema shares: namespaces, variables, keys and functions.

use odd_runtime::dom::Node;
use rustc_hash::{FxHashMap, FxHashSet};

use super::names::{Names, references};
use super::rules::Instance;
use super::{Compiler, Result, xslt};
use crate::syntax::{self, XSL, children, invalid, required};
use crate::xpath::{Variable, Variables};

/// The variables whose context is the document.
pub(super) struct Globals {
    pub(super) shared: Variables,
    /// Each hides those that are shared.
    pub(super) of_patterns: Vec<Variables>,
}

/// The `let`s of one scope, each with its place in the program.
type Declared<'a> = Vec<(Node<'a>, usize)>;

pub(super) fn is_variable(node: Node<'_>) -> bool {
    syntax::name(node) == Some("let")
        || node.namespace() == XSL && matches!(node.local(), "variable" | "param")
}

impl<'a> Compiler<'_, 'a> {
    pub(super) fn namespaces(&mut self) -> FxHashMap<Box<str>, Box<str>> {
        let (schema, mut namespaces) = (self.schema, FxHashMap::<Box<str>, Box<str>>::default());
        for element in schema.all("ns").chain(
            schema
                .all("pattern")
                .flat_map(|pattern| children(pattern, "ns")),
        ) {
            let both = required(element, "prefix")
                .and_then(|prefix| Ok((prefix.value().trim(), required(element, "uri")?.value())));
            let Some((prefix, uri)) = self.ok(both) else {
                continue;
            };
            if let Some(earlier) = namespaces
                .insert(prefix.into(), uri.into())
                .filter(|earlier| **earlier != *uri)
            {
                self.out.faults.push(invalid(
                    element,
                    format!("the prefix `{prefix}` stands for `{earlier}` already"),
                ));
            }
        }
        namespaces
    }

    /// Compiles the variables, keys and functions, which may all use each other in any order.
    pub(super) fn globals(
        &mut self,
        phase: Option<Node<'a>>,
        patterns: &[Instance<'a>],
    ) -> Globals {
        let schema = self.schema;
        let (mut shared, mut outer) = self.declare_all(schema.parts.iter().copied());
        let (of_phase, declared) = self.declare_all(phase.into_iter().flat_map(Node::elements));
        shared.extend(of_phase);
        outer.extend(declared);
        let (of_patterns, inner): (Vec<_>, Vec<_>) = patterns
            .iter()
            .map(|pattern| self.declare_all(pattern.content()))
            .unzip();
        self.share(&mut shared, patterns, &inner);

        let names = Names {
            variables: &[&shared],
            parameters: &[],
        };
        self.stylesheet(names);
        self.define_all(names, &outer);
        for ((pattern, own), declared) in patterns.iter().zip(&of_patterns).zip(&inner) {
            self.define_all(
                Names {
                    variables: &[own, &shared],
                    parameters: &pattern.parameters,
                },
                declared,
            );
        }
        Globals {
            shared,
            of_patterns,
        }
    }

    /// Lets every pattern see the variables that only one pattern defines, as processors built on XSLT do.
    fn share(
        &mut self,
        shared: &mut Variables,
        patterns: &[Instance<'a>],
        declared: &[Declared<'a>],
    ) {
        let (mut offered, mut ambiguous) = (Variables::default(), FxHashSet::default());
        for (pattern, declared) in patterns.iter().zip(declared) {
            for &(element, index) in declared {
                let name = &self.out.program.variables[index].name;
                // One that its own pattern never uses can only be meant for the others, so it hides nothing: it collides.
                if shared.contains_key(name) && !mentions(pattern.template, name) {
                    self.out.faults.push(invalid(
                        element,
                        format!("the variable `${name}` is defined for the whole schema already"),
                    ));
                } else if !shared.contains_key(name)
                    && offered.insert(name.clone(), index).is_some()
                {
                    ambiguous.insert(name.clone());
                }
            }
        }
        shared.extend(
            offered
                .into_iter()
                .filter(|(name, _)| !ambiguous.contains(name)),
        );
    }

    fn declare_all(
        &mut self,
        elements: impl Iterator<Item = Node<'a>>,
    ) -> (Variables, Declared<'a>) {
        let (mut variables, mut declared) = (Variables::default(), Vec::new());
        for element in elements.filter(|element| is_variable(*element)) {
            let index = self.declare(element, true);
            if let Some(index) = self.ok(index) {
                self.check_unique(element, index, &variables);
                variables.insert(self.out.program.variables[index].name.clone(), index);
                declared.push((element, index));
            }
        }
        (variables, declared)
    }

    /// Makes room in the program for a variable.
    pub(super) fn declare(&mut self, element: Node<'_>, is_global: bool) -> Result<usize> {
        let name = required(element, "name")?.value().trim();
        self.out.program.variables.push(Variable {
            name: name.into(),
            is_global,
            value: None,
        });
        Ok(self.out.program.variables.len() - 1)
    }

    /// Records a fault if the variable at `index` has the name of one of `siblings`.
    pub(super) fn check_unique(&mut self, element: Node<'_>, index: usize, siblings: &Variables) {
        let name = &self.out.program.variables[index].name;
        if siblings.contains_key(name) {
            self.out.faults.push(invalid(
                element,
                format!("the variable `${name}` is defined twice"),
            ));
        }
    }

    fn define_all(&mut self, names: Names<'_>, declared: &Declared<'a>) {
        declared
            .iter()
            .for_each(|&(element, index)| self.define(names, element, index));
    }

    pub(super) fn define(&mut self, names: Names<'_>, element: Node<'_>, index: usize) {
        let mut scope = self.scope(names, element);
        let value = xslt::variable(&mut scope, names, element).map(|expr| scope.finish(expr));
        self.out.program.variables[index].value = Some(self.deferred(value));
    }

    /// Compiles the keys and functions.
    fn stylesheet(&mut self, names: Names<'_>) {
        let (schema, mut functions) = (self.schema, Vec::new());
        // Inside a pattern they mean the same as beside it.
        let all = schema
            .parts
            .iter()
            .copied()
            .chain(schema.all("pattern").flat_map(Node::elements));
        let parts = || {
            all.clone()
                .filter(|part| part.namespace() == XSL && !is_variable(*part))
        };
        for element in parts().filter(|part| part.local() == "function") {
            let index = xslt::declare_function(&mut self.scope(names, element), element);
            functions.extend(self.ok(index).map(|index| (element, index)));
        }
        for (element, index) in functions {
            let body = xslt::function(&mut self.scope(names, element), names, element);
            self.out.program.functions[index].body = Some(self.deferred(body));
        }
        // Schematron 1.5 has its keys inside rules.
        let rules = schema
            .all("pattern")
            .flat_map(|pattern| children(pattern, "rule"));
        let old_keys = rules
            .flat_map(Node::elements)
            .filter(|child| child.is(syntax::OLD, "key"));
        for element in parts().chain(old_keys) {
            let key = match element.local() {
                "key" => xslt::key(&mut self.scope(names, element), names, element),
                "function" | "output" => continue,
                _ => Err(xslt::unsupported(element)),
            };
            let key = self.ok(key);
            self.out.program.keys.extend(key);
        }
    }
}

fn mentions(element: Node<'_>, variable: &str) -> bool {
    let mut attributes = std::iter::once(element)
        .chain(element.descendants())
        .flat_map(Node::attributes);
    attributes.any(|attribute| references(attribute.value()).any(|(_, name)| name == variable))
}
