//! Reads the attributes of XSLT's elements, and refuses each that would otherwise be ignored.

use odd_runtime::dom::Node;
use odd_runtime::internal::suggest::did_you_mean;
use odd_runtime::xml::XML_NAMESPACE;
use odd_xpath::internal::ast::{Expr, Instruction, ItemType, SequenceType, Signature, Unary};
use odd_xpath::internal::{CODEPOINT_COLLATION, call};

use super::sequence::children;
use super::syntax::{STANDARD_ATTRIBUTES, expressions_in, inherited, own_namespaces, yes_or_no};
use super::{Translator, not_supported};
use crate::compile::Result;
use crate::compile::names::uncompilable;
use crate::syntax::{XSL, invalid, required};

/// The attributes that oddc takes, beside the standard ones. Of these, what no code reads makes no
/// difference to a value.
fn attributes_of(element: Node<'_>) -> &'static [&'static str] {
    match element.local() {
        "function" => &[
            "name",
            "as",
            "cache",
            "new-each-time",
            "override",
            "override-extension-function",
            "streamability",
            "visibility",
        ],
        "template" => &["name", "as", "match", "mode", "priority", "visibility"],
        "key" => &["name", "match", "use"],
        "variable" => &["name", "select", "as", "static", "visibility"],
        "param" => &["name", "select", "as", "required", "static"],
        "with-param" => &["name", "select", "as"],
        "call-template" => &["name"],
        "if" | "when" => &["test"],
        "text" => &["disable-output-escaping"],
        "value-of" => &["select", "separator", "disable-output-escaping"],
        "element" => &["name", "namespace"],
        "attribute" => &["name", "namespace", "select", "separator"],
        "processing-instruction" => &["name", "select"],
        "copy" | "copy-of" => &["select", "copy-namespaces"],
        "analyze-string" => &["select", "regex", "flags"],
        "sort" => &["select", "order", "data-type", "collation", "stable"],
        "for-each-group" => &[
            "select",
            "collation",
            "group-by",
            "group-adjacent",
            "group-starting-with",
            "group-ending-with",
        ],
        "message" => &["select", "terminate"],
        "try" => &["select", "rollback-output"],
        "catch" => &["select", "errors"],
        "map-entry" => &["select", "key"],
        "break" | "comment" | "for-each" | "iterate" | "on-completion" | "perform-sort"
        | "sequence" => &["select"],
        _ => &[],
    }
}

/// Whether an attribute that oddc does not read only says what holds anyway.
fn states_default(attribute: Node<'_>) -> bool {
    let value = attribute.value().trim_ascii();
    match attribute.local() {
        "validation" | "default-validation" => matches!(value, "strip" | "preserve"),
        "collation" | "default-collation" => value == CODEPOINT_COLLATION,
        "inherit-namespaces" => yes_or_no(value) == Some(true),
        "composite" | "copy-accumulators" | "tunnel" => yes_or_no(value) == Some(false),
        "use-attribute-sets" => value.is_empty(),
        "use-when" => value == "true()",
        _ => false,
    }
}

/// Whether a `version` asks for the behaviour of XSLT 1.0.
pub(super) fn is_legacy(version: Node<'_>) -> bool {
    let number = version.value().trim_ascii().parse::<f64>();
    number.is_ok_and(|number| number < 2.0)
}

/// The value of an attribute that says yes or no.
pub(super) fn flag(element: Node<'_>, name: &str) -> Result<Option<bool>> {
    let Some(attribute) = element.attribute_node("", name) else {
        return Ok(None);
    };
    match yes_or_no(attribute.value()) {
        Some(value) => Ok(Some(value)),
        None => Err(invalid(
            attribute,
            format!("`{name}` must be `yes` or `no`"),
        )),
    }
}

impl<'s> Translator<'_, 's> {
    /// Refuses the attributes of an XSLT element that oddc would not obey, and those in XSLT's
    /// namespace on a literal element.
    pub(super) fn check_attributes(&self, element: Node<'_>) -> Result<()> {
        let (namespace, known) = match element.namespace() {
            XSL => ("", attributes_of(element)),
            _ => (XSL, &[][..]),
        };

        for attribute in element.attributes() {
            let name = attribute.local();
            let is_obeyed = match name {
                _ if attribute.is(XML_NAMESPACE, "base") => {
                    element == self.declaration || element.namespace() != XSL
                }
                _ if attribute.namespace() != namespace || states_default(attribute) => true,
                "version" => is_legacy(attribute) == self.scope.is_legacy(),
                "expand-text" => yes_or_no(attribute.value()).is_some(),
                "default-collation" | "default-validation" | "use-when" => false,
                _ => known.contains(&name) || STANDARD_ATTRIBUTES.contains(&name),
            };

            if !is_obeyed {
                let (name, value) = (attribute.qualified(), attribute.value());
                let what = format!("{name}={value:?} on <{}>", element.qualified());
                let fault = not_supported(attribute, &what);
                return Err(match did_you_mean(name, known.iter().copied()) {
                    Some(help) => fault.with_help(help),
                    None => fault,
                });
            }
        }
        Ok(())
    }

    /// Makes names mean what they do at `node`.
    pub(super) fn stand_at(&mut self, node: Node<'s>) {
        let default = inherited(node, "xpath-default-namespace");
        self.scope.default_namespace = default.map_or("", |it| it.value().trim_ascii());
        self.scope.own_namespaces = own_namespaces(node);
    }

    /// Parses an expression that is written in `node`, which is an attribute or text.
    fn parse_text(&mut self, node: Node<'s>, source: &str) -> Result<Expr> {
        self.stand_at(node);
        let expr = self
            .scope
            .parse(source)
            .map_err(|error| uncompilable(node, source, &error))?;

        Ok(self.context.apply(expr, &self.variables, &mut self.scope))
    }

    pub(super) fn parse(&mut self, attribute: Node<'s>) -> Result<Expr> {
        self.parse_text(attribute, &self.names.expand(attribute.value()))
    }

    /// The expression in an attribute that must be there.
    pub(super) fn expression(&mut self, element: Node<'s>, name: &str) -> Result<Expr> {
        self.parse(required(element, name)?)
    }

    /// The string that a value template gives, which is written in `node`.
    pub(super) fn value_template(&mut self, node: Node<'s>, template: &str) -> Result<Expr> {
        let template = self.names.expand(template);
        let Some(expressions) = expressions_in(&template) else {
            let fault = invalid(node, "a brace here has no partner");
            return Err(fault.with_help("write `{{` and `}}` for braces that hold no expression"));
        };
        let literal = |text: &str| Expr::string(text.replace("{{", "{").replace("}}", "}"));

        let mut parts = Vec::new();
        let mut end = 0;
        for range in expressions {
            parts.push(literal(&template[end..range.start - 1]));
            end = range.end + 1;

            let source = &template[range];
            if !source.trim_ascii().is_empty() {
                let value = self.parse_text(node, source)?;
                parts.push(self.string_value(value));
            }
        }

        let last = literal(&template[end..]);
        if parts.is_empty() {
            return Ok(last);
        }
        parts.push(last);
        Ok(call("concat", parts))
    }

    /// The value template in an attribute, if it is there.
    pub(super) fn setting(&mut self, element: Node<'s>, name: &str) -> Result<Option<Expr>> {
        let attribute = element.attribute_node("", name);
        attribute
            .map(|attribute| self.value_template(attribute, attribute.value()))
            .transpose()
    }

    pub(super) fn setting_or(&mut self, element: Node<'s>, name: &str, or: &str) -> Result<Expr> {
        Ok(self.setting(element, name)?.unwrap_or(Expr::string(or)))
    }

    pub(super) fn required_setting(&mut self, element: Node<'s>, name: &str) -> Result<Expr> {
        let attribute = required(element, name)?;
        self.value_template(attribute, attribute.value())
    }

    /// A sequence as one string: its first item in XSLT 1.0, and otherwise all with spaces between.
    pub(super) fn string_value(&self, value: Expr) -> Expr {
        if self.scope.is_legacy() {
            return call("string", vec![value]);
        }
        let separator = Expr::string(" ");
        Instruction::SimpleContent { value, separator }.into()
    }

    /// Converts `value` to the type in the `as` attribute of `element`, if it has one.
    pub(super) fn typed(&mut self, element: Node<'s>, mut value: Expr) -> Result<Expr> {
        let Some(wanted) = self.declared_type(element)? else {
            return Ok(value);
        };

        if matches!(wanted.item, ItemType::Atomic(_)) && value.may_build_nodes() {
            value = Instruction::Atomized(value).into();
        }
        Ok(Expr::unary(Unary::Convert(wanted), value))
    }

    /// The type in the attribute `as`.
    pub(super) fn declared_type(&mut self, element: Node<'s>) -> Result<Option<SequenceType>> {
        let Some(source) = element.attribute_node("", "as") else {
            return Ok(None);
        };

        self.stand_at(source);
        self.scope
            .parse_type(source.value())
            .map(Some)
            .map_err(|error| uncompilable(source, source.value(), &error))
    }

    /// The types of the parameters and of the result of an `xsl:function`.
    pub(super) fn types(&mut self, function: Node<'s>) -> Result<Signature> {
        let mut type_of = |element| -> Result<_> {
            Ok(self
                .declared_type(element)?
                .unwrap_or_else(SequenceType::anything))
        };

        Ok(Signature {
            parameters: children(function, "param")
                .map(&mut type_of)
                .collect::<Result<_>>()?,
            result: type_of(function)?,
        })
    }
}
