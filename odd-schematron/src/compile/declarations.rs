//! What a whole schema shares: namespaces, variables, keys and functions.
//!
//! They may use each other in any order. So variables and functions are first declared, which gives
//! each its index in the program, and only then defined, which compiles their values and bodies.

use odd_runtime::Setting;
use odd_runtime::dom::Node;
use rustc_hash::{FxHashMap, FxHashSet};

use super::names::{Names, references, uncompilable};
use super::patterns::Instance;
use super::{Compiler, Result, xslt};
use crate::syntax::{self, XSL, children, invalid, required};
use odd_xpath::internal::ast::{Expr, Unary};
use odd_xpath::internal::{Error, Scope, Variable, Variables, untyped};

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
    /// The place of an earlier variable of its name and scope, which its value may use.
    hidden: Option<usize>,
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
            .patterns()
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
        let is_global = |part: &Node<'_>| is_variable(*part) || is_parameter(*part);
        let of_schema = schema.parts.iter().copied().filter(is_global);
        let (mut shared, mut outside_patterns) = self.declare_all(of_schema);
        if let Some(phase) = phase {
            let (of_phase, declared) = self.declare_all(variables_among(phase.elements()));
            shared.extend(of_phase);
            outside_patterns.extend(declared);
        }

        let (of_patterns, in_patterns): (Vec<_>, Vec<_>) = patterns
            .iter()
            .map(|pattern| self.declare_all(variables_among(pattern.content())))
            .unzip();
        self.share(&mut shared, patterns, &in_patterns);

        self.out.global_names.extend(shared.keys().cloned());
        if phase.is_none() && schema.lets_document_choose(self.options.phase) {
            self.declare_without_phase(&mut shared);
        }

        let scopes = [&shared];
        let names = Names::new(&scopes, &[]);
        self.xslt_declarations(names);
        self.define_all(names, &outside_patterns);

        for ((pattern, own), declared) in patterns.iter().zip(&of_patterns).zip(&in_patterns) {
            let scopes = [own, &shared];
            self.define_all(Names::new(&scopes, &pattern.parameters), declared);
        }
        Globals {
            shared,
            of_patterns,
        }
    }

    /// Adds the variables of the phases, for a document to which none of them applies. Only a rule
    /// that needs one there fails.
    fn declare_without_phase(&mut self, shared: &mut Variables) {
        let phases = self.schema.conditional_phases();

        for element in phases.flat_map(|phase| variables_among(phase.elements())) {
            if let Ok(index) = self.declare(element, true) {
                let variable = &mut self.out.program.variables[index];
                let message = format!("no phase applies, so `${}` has no value", variable.name);
                variable.value = Some(Err(Error::uncompiled(&invalid(element, message))));
                shared.entry(variable.name.clone()).or_insert(index);
            }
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
            for &Declared { element, index, .. } in declared {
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
                    self.tolerate(invalid(element, message));
                }
            }
        }

        offered.retain(|name, _| !ambiguous.contains(name));
        shared.extend(offered);
    }

    /// Declares variables that form one scope.
    fn declare_all(
        &mut self,
        elements: impl Iterator<Item = Node<'a>>,
    ) -> (Variables, Vec<Declared<'a>>) {
        let mut variables = Variables::default();
        let mut declared = Vec::new();

        for element in elements {
            let index = self.declare(element, true);
            if let Some(index) = self.ok_or_record(index) {
                self.check_unique(element, index, &variables);
                let name = self.out.program.variables[index].name.clone();
                let hidden = variables.insert(name, index);
                declared.push(Declared {
                    element,
                    index,
                    hidden,
                });
            }
        }
        (variables, declared)
    }

    /// Makes room in the program for a variable, and returns its index.
    pub(super) fn declare(&mut self, element: Node<'_>, is_global: bool) -> Result<usize> {
        self.out.program.variables.push(Variable {
            name: xslt::variable_name(element)?,
            is_global,
            value: None,
        });
        Ok(self.out.program.variables.len() - 1)
    }

    /// Records a breach if the variable at `index` has the name of one of `siblings`.
    pub(super) fn check_unique(&mut self, element: Node<'_>, index: usize, siblings: &Variables) {
        let name = &self.out.program.variables[index].name;
        if siblings.contains_key(name) {
            let message = format!("the variable `${name}` is defined twice");
            let help = "the standard forbids that; the second hides the first";
            self.tolerate(invalid(element, message).with_help(help));
        }
    }

    /// Compiles the values of global variables. The last of `names.variables` are the shared ones.
    fn define_all(&mut self, names: Names<'_>, declared: &[Declared<'a>]) {
        for &Declared {
            element,
            index,
            hidden,
        } in declared
        {
            let name = self.out.program.variables[index].name.clone();
            let is_shared = names.variables.last().and_then(|all| all.get(&name)) == Some(&index);
            let mut parameters = self.options.parameters.iter();
            let given = parameters.rfind(|(given, _)| is_shared && **given == *name);

            let value = if let Some((_, text)) = given {
                let mut scope = self.scope(names, element);
                given_value(&mut scope, element, text).map(|expr| scope.finish(expr))
            } else if is_parameter(element) && !has_value(element) {
                let help = format!("give it a `value`, or one with {}", Setting::Param);
                Err(
                    invalid(element, format!("the parameter `${name}` has no value"))
                        .with_help(help),
                )
            } else {
                let earlier = Variables::from_iter(hidden.map(|hidden| (name, hidden)));
                let scopes = [&[&earlier], names.variables].concat();
                self.define(Names::new(&scopes, names.parameters), element, index);
                continue;
            };
            self.out.program.variables[index].value = Some(self.deferred(value));
        }
    }

    /// Compiles the value of the variable at `index`.
    pub(super) fn define(&mut self, names: Names<'_>, element: Node<'_>, index: usize) {
        self.out.program.variables[index].value = Some(self.variable_value(names, element));
    }
}

fn variables_among<'a>(elements: impl Iterator<Item = Node<'a>>) -> impl Iterator<Item = Node<'a>> {
    elements.filter(|element| is_variable(*element))
}

/// In a schema, a `param` is a variable. In a pattern, it stands for text.
fn is_parameter(node: Node<'_>) -> bool {
    syntax::name(node) == Some("param")
}

fn has_value(variable: Node<'_>) -> bool {
    variable.attribute("value").is_some() || variable.children().next().is_some()
}

/// The caller's `text` as the value of a variable. Like the value of an attribute, it takes the type
/// that `as` or its use asks for.
fn given_value(scope: &mut Scope<'_>, variable: Node<'_>, text: &str) -> Result<Expr> {
    let value = untyped(Expr::string(text));
    let Some(source) = variable.attribute_node("", "as") else {
        return Ok(value);
    };

    let wanted = scope
        .parse_type(source.value())
        .map_err(|error| uncompilable(source, source.value(), &error))?;
    Ok(Expr::unary(Unary::Convert(wanted), value))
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
