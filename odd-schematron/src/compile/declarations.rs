//! What a whole schema shares: namespaces, variables, keys and functions.
//!
//! They may use each other in any order. So variables and functions are first declared, which gives
//! each its index in the program, and only then defined, which compiles their values and bodies.

use odd_runtime::dom::Node;
use rustc_hash::{FxHashMap, FxHashSet};

use super::names::{Names, references};
use super::rules::Instance;
use super::{Compiler, Result, xslt};
use crate::syntax::{self, XSL, children, invalid, required};
use odd_xpath::internal::{Variable, Variables};

/// The variables whose context is the document.
pub(super) struct Globals {
    pub(super) shared: Variables,
    /// The variables of each pattern, which hide the shared ones of the same name.
    pub(super) of_patterns: Vec<Variables>,
}

/// A variable whose value is yet to be compiled.
#[derive(Clone, Copy)]
struct Declared<'a> {
    element: Node<'a>,
    /// Its place in the program.
    index: usize,
}

pub(super) fn is_variable(node: Node<'_>) -> bool {
    syntax::name(node) == Some("let")
        || (node.namespace() == XSL && matches!(node.local(), "variable" | "param"))
}

impl<'a> Compiler<'_, 'a> {
    /// The namespaces by prefix, from the `ns` elements of the schema and of its patterns.
    pub(super) fn namespaces(&mut self) -> FxHashMap<Box<str>, Box<str>> {
        let schema = self.schema;
        let in_patterns = schema
            .all("pattern")
            .flat_map(|pattern| children(pattern, "ns"));

        let mut namespaces = FxHashMap::<Box<str>, Box<str>>::default();
        for element in schema.all("ns").chain(in_patterns) {
            let Some((prefix, uri)) = self.ok_or_record(prefix_and_uri(element)) else {
                continue;
            };

            if let Some(earlier) = namespaces.insert(prefix.into(), uri.into())
                && *earlier != *uri
            {
                let message = format!("the prefix `{prefix}` stands for `{earlier}` already");
                self.out.faults.push(invalid(element, message));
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
        let (mut shared, mut outside_patterns) = self.declare_all(schema.parts.iter().copied());
        if let Some(phase) = phase {
            let (of_phase, declared) = self.declare_all(phase.elements());
            shared.extend(of_phase);
            outside_patterns.extend(declared);
        }

        let (of_patterns, in_patterns): (Vec<_>, Vec<_>) = patterns
            .iter()
            .map(|pattern| self.declare_all(pattern.content()))
            .unzip();
        self.share(&mut shared, patterns, &in_patterns);

        let names = Names {
            variables: &[&shared],
            parameters: &[],
        };
        self.functions(names);
        self.keys(names);
        self.define_all(names, &outside_patterns);

        for ((pattern, own), declared) in patterns.iter().zip(&of_patterns).zip(&in_patterns) {
            let names = Names {
                variables: &[own, &shared],
                parameters: &pattern.parameters,
            };
            self.define_all(names, declared);
        }
        Globals {
            shared,
            of_patterns,
        }
    }

    /// Lets every pattern see the variables that only one pattern defines, as processors built on
    /// XSLT do.
    fn share(
        &mut self,
        shared: &mut Variables,
        patterns: &[Instance<'a>],
        declared: &[Vec<Declared<'a>>],
    ) {
        let mut offered = Variables::default();
        let mut ambiguous = FxHashSet::default();

        for (pattern, declared) in patterns.iter().zip(declared) {
            for &Declared { element, index } in declared {
                let name = &self.out.program.variables[index].name;

                if !shared.contains_key(name) {
                    if offered.insert(name.clone(), index).is_some() {
                        ambiguous.insert(name.clone());
                    }
                } else if !mentions(pattern.template, name) {
                    // A variable that its own pattern never uses can only be meant for the other
                    // patterns. So it collides with the shared one, rather than hiding it.
                    let message =
                        format!("the variable `${name}` is defined for the whole schema already");
                    self.out.faults.push(invalid(element, message));
                }
            }
        }

        offered.retain(|name, _| !ambiguous.contains(name));
        shared.extend(offered);
    }

    /// Declares the variables among `elements`, which form one scope.
    fn declare_all(
        &mut self,
        elements: impl Iterator<Item = Node<'a>>,
    ) -> (Variables, Vec<Declared<'a>>) {
        let mut variables = Variables::default();
        let mut declared = Vec::new();

        for element in elements.filter(|element| is_variable(*element)) {
            let index = self.declare(element, true);
            if let Some(index) = self.ok_or_record(index) {
                self.check_unique(element, index, &variables);
                variables.insert(self.out.program.variables[index].name.clone(), index);
                declared.push(Declared { element, index });
            }
        }
        (variables, declared)
    }

    /// Makes room in the program for a variable, and returns its index.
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
            let message = format!("the variable `${name}` is defined twice");
            self.out.faults.push(invalid(element, message));
        }
    }

    fn define_all(&mut self, names: Names<'_>, declared: &[Declared<'a>]) {
        for variable in declared {
            self.define(names, variable.element, variable.index);
        }
    }

    /// Compiles the value of the variable at `index`.
    pub(super) fn define(&mut self, names: Names<'_>, element: Node<'_>, index: usize) {
        let mut scope = self.scope(names, element);
        let value = xslt::variable(&mut scope, names, element).map(|expr| scope.finish(expr));
        self.out.program.variables[index].value = Some(self.deferred(value));
    }

    /// The XSLT elements other than variables. Inside a pattern they mean the same as beside it.
    fn xslt_declarations(&self) -> Vec<Node<'a>> {
        let in_patterns = self.schema.all("pattern").flat_map(Node::elements);
        let parts = self.schema.parts.iter().copied().chain(in_patterns);
        parts
            .filter(|part| part.namespace() == XSL && !is_variable(*part))
            .collect()
    }

    /// Compiles each `xsl:function`.
    fn functions(&mut self, names: Names<'_>) {
        let mut declared = Vec::new();
        for element in self.xslt_declarations() {
            if element.local() == "function" {
                let index = xslt::declare_function(&mut self.scope(names, element), element);
                if let Some(index) = self.ok_or_record(index) {
                    declared.push((element, index));
                }
            }
        }

        for (element, index) in declared {
            let body = xslt::function(&mut self.scope(names, element), names, element);
            self.out.program.functions[index].body = Some(self.deferred(body));
        }
    }

    /// Compiles the keys, and records a fault for each XSLT declaration that is not supported.
    fn keys(&mut self, names: Names<'_>) {
        // Schematron 1.5 has its keys inside rules.
        let old_keys = self
            .schema
            .all("pattern")
            .flat_map(|pattern| children(pattern, "rule"))
            .flat_map(Node::elements)
            .filter(|child| child.is(syntax::OLD, "key"));

        for element in self.xslt_declarations().into_iter().chain(old_keys) {
            let key = match element.local() {
                "key" => xslt::key(&mut self.scope(names, element), names, element),
                "function" | "output" => continue,
                _ => Err(xslt::unsupported(element)),
            };
            if let Some(key) = self.ok_or_record(key) {
                self.out.program.keys.push(key);
            }
        }
    }
}

fn prefix_and_uri(ns: Node<'_>) -> Result<(&str, &str)> {
    let prefix = required(ns, "prefix")?.value().trim();
    let uri = required(ns, "uri")?.value();
    Ok((prefix, uri))
}

/// Whether `$variable` occurs in an attribute of `element` or of its descendants.
fn mentions(element: Node<'_>, variable: &str) -> bool {
    std::iter::once(element)
        .chain(element.descendants())
        .flat_map(Node::attributes)
        .flat_map(|attribute| references(attribute.value()))
        .any(|(_, name)| name == variable)
}
