//! Compiles the declarations of XSLT in a schema.

use std::cell::OnceCell;
use std::sync::Arc;

use odd_runtime::Setting;
use odd_runtime::dom::{Kind, Node};
use odd_runtime::resolve::join;
use odd_runtime::xml::XML_NAMESPACE;
use odd_xpath::internal::ast::{Expr, Instruction};
use odd_xpath::internal::{Environment, Error, Expression, Key, Scope, UserFunction};
use rustc_hash::{FxHashMap, FxHashSet};

use super::attributes::{flag, is_legacy};
use super::calls::{Template, has_default};
use super::reach::{Reference, reached};
use super::sequence::{children, name_of};
use super::syntax::own_namespaces;
use super::{Translator, not_supported, unsupported};
use crate::compile::names::{Names, uncompilable};
use crate::compile::{Compiler, Result};
use crate::syntax::{self, XSL, invalid, required};

/// The XSLT of one schema.
#[derive(Default)]
pub(in crate::compile) struct Stylesheet<'a> {
    /// Inside a pattern they mean the same as beside it.
    declarations: Vec<Node<'a>>,
    templates: Vec<Template<'a>>,
    /// What the rules refer to. It is found out only if there is a fault.
    reached: OnceCell<FxHashSet<Reference<'a>>>,
}

/// What tells functions and templates apart.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Signature {
    namespace: Box<str>,
    local: Box<str>,
    /// `None` for a template.
    arity: Option<usize>,
}

/// A function or a template whose body is yet to be compiled.
struct Callable<'a> {
    element: Node<'a>,
    /// Its place in the program.
    index: usize,
    /// Another with its signature, which does something else.
    rival: Option<Node<'a>>,
}

impl<'a> Compiler<'_, 'a> {
    /// Compiles the functions, templates and keys, which may use each other in any order.
    pub(in crate::compile) fn xslt_declarations(&mut self, names: Names<'_>) {
        let schema = self.schema;
        let in_patterns = schema.patterns().flat_map(Node::elements);
        let parts = schema.parts.iter().copied().chain(in_patterns);
        let declarations: Vec<_> = parts.filter(|part| part.namespace() == XSL).collect();

        let files = declarations.iter().filter_map(|it| it.span().file);
        self.out.xslt_files.extend(files);
        self.stylesheet.declarations.clone_from(&declarations);

        for callable in self.declare_callables(names, &declarations) {
            let body = self.body_of(names, &callable);
            let body = self.if_reached(callable.element, body);
            self.out.program.functions[callable.index].body = Some(body);

            // A fault in a type has been found with the body.
            if callable.element.local() == "function" {
                let types =
                    self.translate(names, callable.element, |it, element| it.types(element));
                self.out.program.functions[callable.index].types = types.ok();
            }
        }

        // Schematron 1.5 has its keys inside rules.
        let old_keys = schema
            .patterns()
            .flat_map(|pattern| syntax::children(pattern, "rule"))
            .flat_map(Node::elements)
            .filter(|child| child.is(syntax::OLD, "key"));

        for element in declarations.into_iter().chain(old_keys) {
            if element.local() != "key" {
                self.check_declaration(element);
                continue;
            }

            let key = self.translate(names, element, |it, element| it.key(element));
            if let Ok(key) = self.if_reached(element, key) {
                self.out.program.keys.push(key);
            }
        }
    }

    /// The value of a `let`, an `xsl:variable` or an `xsl:param`.
    pub(in crate::compile) fn variable_value(
        &mut self,
        names: Names<'_>,
        element: Node<'_>,
    ) -> std::result::Result<Expression, Error> {
        let value = self.translate(names, element, |it, element| {
            let is_parameter = element.is(XSL, "param");
            if is_parameter && flag(element, "required")? == Some(true) && !has_default(element) {
                let message = format!("the parameter `${}` has no value", name_of(element)?);
                let help = format!("give it one with {}", Setting::Param);
                return Err(invalid(element, message).with_help(help));
            }

            let value = it.variable(element)?;
            Ok(it.finish(names.focused(value)))
        });
        self.if_reached(element, value)
    }

    /// Gives each function and each named template its place in the program.
    fn declare_callables(&mut self, names: Names<'_>, all: &[Node<'a>]) -> Vec<Callable<'a>> {
        let mut callables = Vec::<Callable<'a>>::new();
        let mut positions = FxHashMap::default();

        for &element in all {
            let is_named_template = element.local() == "template" && name_of(element).is_ok();
            if element.local() != "function" && !is_named_template {
                continue;
            }
            let signature = self.translate(names, element, |it, element| it.signature(element));
            let Ok(signature) = self.if_reached(element, signature) else {
                continue;
            };

            // Two parts of a schema may each bring a copy of one library.
            let position = *positions
                .entry(signature.clone())
                .or_insert(callables.len());
            if let Some(earlier) = callables.get_mut(position) {
                if !are_alike(earlier.element, element) {
                    earlier.rival = Some(element);
                }
                continue;
            }

            callables.push(Callable {
                element,
                index: self.declare_callable(element, signature),
                rival: None,
            });
        }
        callables
    }

    fn declare_callable(&mut self, element: Node<'a>, signature: Signature) -> usize {
        let index = self.out.program.functions.len();
        let Signature {
            mut namespace,
            mut local,
            arity,
        } = signature;

        // As a function, a template has no name by which XPath could call it.
        if arity.is_none() {
            self.stylesheet.templates.push(Template {
                namespace: std::mem::take(&mut namespace),
                local: std::mem::take(&mut local),
                element,
                index,
            });
        }

        self.out.program.functions.push(UserFunction {
            namespace,
            local,
            arity: arity.unwrap_or(0),
            types: None,
            body: None,
        });
        index
    }

    fn body_of(&mut self, names: Names<'_>, callable: &Callable<'a>) -> Result<Expression> {
        let element = callable.element;
        if let Some(rival) = callable.rival {
            let message = format!(
                "the {} `{}` is defined twice",
                rival.local(),
                name_of(rival)?
            );
            return Err(invalid(rival, message).with_related(element.span(), "the other one"));
        }

        self.translate(names, element, |it, element| {
            let body = match element.local() {
                "function" => it.function(element, callable.index)?,
                _ => it.template(element, callable.index)?,
            };
            Ok(it.finish(body))
        })
    }

    /// Records a fault for a declaration that would change what the rules do, but is not obeyed.
    fn check_declaration(&mut self, element: Node<'a>) {
        let name = format!("<{}>", element.qualified());

        match element.local() {
            "include" | "import" => {
                let message = format!("{name} needs another file, which these rules do not have");
                let help = "mend its `href`, or have oddc compile the rules into one file";
                let fault = invalid(element, message).with_help(help);
                self.out.faults.push(fault);
            }
            "strip-space" => {
                let fault = invalid(element, format!("{name} is not supported"));
                let help = "remove it, and use normalize-space() where white space must not count";
                self.fail_every_document(element, fault.with_help(help));
            }
            "decimal-format" if element.attribute("name").is_none() => {
                if self.reaches(Reference::Function("format-number")) {
                    self.fail_every_document(element, not_supported(element, &name));
                }
            }
            "import-schema" | "namespace-alias" | "use-package" => {
                self.out.faults.push(not_supported(element, &name));
            }
            // The others act only through what is refused where it is used.
            local if syntax::XSLT_DECLARATIONS.contains(&local) => {}
            _ => self.out.faults.push(unsupported(element)),
        }
    }

    fn reaches(&self, reference: Reference<'_>) -> bool {
        let stylesheet = &self.stylesheet;
        let find = || reached(&self.schema.parts, &stylesheet.declarations);
        stylesheet.reached.get_or_init(find).contains(&reference)
    }

    /// As [`Self::deferred`], but the fault of a declaration that no rule needs is not recorded.
    fn if_reached<T>(
        &mut self,
        element: Node<'_>,
        result: Result<T>,
    ) -> std::result::Result<T, Error> {
        let is_unused = || {
            self.stylesheet.declarations.contains(&element)
                && Reference::to(element).is_some_and(|reference| !self.reaches(reference))
        };

        match result {
            Err(fault) if is_unused() => Err(Error::uncompiled(&fault)),
            result => self.deferred(result),
        }
    }

    /// Runs `job` on a translator for the content of `declaration`.
    fn translate<'d, T>(
        &mut self,
        names: Names<'d>,
        declaration: Node<'d>,
        job: impl for<'s> FnOnce(&mut Translator<'_, 's>, Node<'s>) -> Result<T>,
    ) -> Result<T> {
        let environment = environment_at(declaration, &self.environment);
        let program = &mut self.out.program;

        let mut translator = Translator {
            scope: Scope::new(program, &environment, names.variables, declaration),
            environment: &environment,
            names,
            templates: &self.stylesheet.templates,
            declaration,
            context: names.context(),
            variables: Vec::new(),
            iteration: None,
            depth: 0,
        };
        job(&mut translator, declaration)
    }
}

impl<'s> Translator<'_, 's> {
    fn signature(&mut self, element: Node<'s>) -> Result<Signature> {
        let name = self.own_name(element)?;
        let is_function = element.local() == "function";
        if is_function && name.namespace.is_empty() {
            let attribute = required(element, "name")?;
            return Err(invalid(attribute, "a function's name needs a prefix"));
        }

        Ok(Signature {
            namespace: name.namespace.into(),
            local: name.local.into(),
            arity: is_function.then(|| children(element, "param").count()),
        })
    }

    /// An `xsl:key`, or a `key` of Schematron 1.5, which matches the context of its rule.
    fn key(&mut self, element: Node<'s>) -> Result<Key> {
        self.check_attributes(element)?;
        let source = match element.parent() {
            Some(rule) if syntax::name(rule) == Some("rule") => required(rule, "context")?,
            _ => required(element, "match")?,
        };
        let nodes = self.parse(source)?;
        let nodes = self
            .scope
            .finish_pattern(nodes)
            .map_err(|error| uncompilable(source, source.value(), &error))?;

        let attribute = ["use", "path"]
            .into_iter()
            .find_map(|name| element.attribute_node("", name));
        let value = match attribute {
            Some(attribute) => self.parse(attribute)?,
            None => Instruction::Atomized(self.sequence(element, &[])?).into(),
        };

        Ok(Key {
            name: name_of(element)?.into(),
            nodes,
            value: self.finish(value),
        })
    }

    /// Plans the expression that the declaration has become.
    fn finish(&mut self, expr: Expr) -> Expression {
        let mut expression = self.scope.finish(expr);

        // What is taken from a library says so where the library was, seen from the file that
        // names it.
        if let Some(base) = self.declaration.attribute_node(XML_NAMESPACE, "base") {
            let file = base.span().file.unwrap_or_default();
            expression.file = Some(join(&file, base.value()).into());
        }
        expression
    }
}

/// The schema's environment, with the version and the prefixes of a declaration. A name that is
/// computed, as in `xs:QName($name)`, finds its namespace there.
fn environment_at(declaration: Node<'_>, of_schema: &Arc<Environment>) -> Arc<Environment> {
    if declaration.namespace() != XSL && declaration.elements().next().is_none() {
        return of_schema.clone();
    }

    // A later one takes the place of an earlier one.
    let inner = declaration.descendants().rev().flat_map(Node::declarations);
    let stated = of_schema.namespaces.iter();
    let namespaces = inner
        .chain(declaration.namespaces())
        .filter(|(prefix, _)| !prefix.is_empty())
        .chain(stated.map(|(prefix, uri)| (&**prefix, &**uri)))
        .chain(own_namespaces(declaration))
        .map(|(prefix, uri)| (prefix.into(), uri.into()))
        .collect();

    let version = declaration.attribute_node("", "version");
    Arc::new(Environment {
        namespaces,
        legacy: version.map_or(of_schema.legacy, is_legacy),
    })
}

/// Whether two declarations are written alike, but for their layout and the way to their file.
fn are_alike(one: Node<'_>, other: Node<'_>) -> bool {
    fn words(top: Node<'_>) -> impl Iterator<Item = &str> {
        (top.id()..top.end())
            .map(move |id| top.document().node(id))
            .filter(|node| node.kind() != Kind::Comment && !node.is(XML_NAMESPACE, "base"))
            .flat_map(|node| [node.qualified(), node.value()])
            .flat_map(str::split_ascii_whitespace)
    }
    words(one).eq(words(other))
}
