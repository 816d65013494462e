//! Copies XSLT into a [`Draft`], so that it means the same without its namespace declarations.
//! Not every form in which rules are written can keep those.

use odd_runtime::dom::Node;
use odd_schematron::internal::syntax::{XSL, rename_prefixes, without_layout};
use odd_schematron::internal::xslt::{
    Holds, STANDARD_ATTRIBUTES, expands_text, expressions_in, holds, inherited, is_xslt,
    own_namespaces, standard_attribute,
};

use super::{Draft, literal, look_up};

impl Draft {
    /// Opens a copy of an element of XSLT, or of a literal element. `of_schema` is what the `ns`
    /// elements that come with it declare.
    pub(super) fn start_xslt(&mut self, element: Node<'_>, of_schema: &[(&str, &str)]) {
        let own = [&own_namespaces(element), of_schema].concat();
        let (namespace, qualified) = (element.namespace(), element.qualified());
        self.builder
            .start_element(namespace, qualified, element.span());

        for attribute in element.attributes() {
            let value = self.xslt_value(element, attribute, &own);
            let (namespace, qualified) = (attribute.namespace(), attribute.qualified());
            self.builder
                .add_attribute(namespace, qualified, &value, attribute.span());
        }

        if !element.parent().is_some_and(is_xslt) {
            self.add_inherited(element, &own);
        }
        if let Some(namespace) = self.namespace_of_result(element, &own) {
            self.builder
                .add_attribute("", "namespace", &namespace, element.span());
        }
    }

    /// Adds the standard attributes that an element has from Schematron around it, which may not be
    /// copied with it.
    fn add_inherited(&mut self, element: Node<'_>, own: &[(&str, &str)]) {
        for name in STANDARD_ATTRIBUTES {
            let attribute = inherited(element, name);
            let owner = attribute.and_then(Node::parent).filter(|it| *it != element);
            let (Some(attribute), Some(owner)) = (attribute, owner) else {
                continue;
            };

            let value = self.xslt_value(owner, attribute, own);
            let (namespace, qualified) = match element.namespace() {
                XSL => ("", name),
                _ => (XSL, attribute.qualified()),
            };
            self.builder
                .add_attribute(namespace, qualified, &value, attribute.span());
        }
    }

    /// Copies text that stands in XSLT.
    pub(super) fn xslt_text(&mut self, node: Node<'_>, of_schema: &[(&str, &str)]) {
        if !expands_text(node) {
            return self.builder.add_copy(node);
        }

        let own = [&own_namespaces(node), of_schema].concat();
        let text = self.renamed_template(node.value(), &own, node);
        self.text(&text, &node.span());
    }

    fn xslt_value(
        &mut self,
        element: Node<'_>,
        attribute: Node<'_>,
        own: &[(&str, &str)],
    ) -> String {
        let value = attribute.value();
        let is = |name| standard_attribute(element, name) == Some(attribute);

        // The copy has other prefixes in scope, of which none is meant for the result.
        if is("exclude-result-prefixes") {
            return "#all".to_owned();
        }
        if is("extension-element-prefixes") {
            let prefixes = value.split_ascii_whitespace();
            let renamed = prefixes.map(|it| self.rename(it, own, element).unwrap_or(it.to_owned()));
            return renamed.collect::<Vec<_>>().join(" ");
        }

        match holds(element, attribute) {
            Holds::XPath => self.renamed(&without_layout(value), own, element),
            Holds::ValueTemplate => self.renamed_template(value, own, element),
            Holds::Text => value.to_owned(),
        }
    }

    fn renamed(&mut self, expression: &str, own: &[(&str, &str)], node: Node<'_>) -> String {
        // A prefix may be in a string too, as in `xs:QName('p:name')`.
        for (prefix, _) in own {
            if expression.contains(&format!("'{prefix}:")) {
                self.rename(prefix, own, node);
            }
        }
        rename_prefixes(expression, &mut |prefix| self.rename(prefix, own, node))
    }

    fn renamed_template(&mut self, template: &str, own: &[(&str, &str)], node: Node<'_>) -> String {
        let mut renamed = String::new();
        let mut copied = 0;

        for range in expressions_in(template).unwrap_or_default() {
            renamed += &template[copied..range.start];
            renamed += &self.renamed(&template[range.clone()], own, node);
            copied = range.end;
        }
        renamed + &template[copied..]
    }

    /// For an `xsl:element` or an `xsl:attribute` that takes its namespace from the declarations
    /// around it, a value template that gives the same namespace.
    fn namespace_of_result(&mut self, element: Node<'_>, own: &[(&str, &str)]) -> Option<String> {
        let is_element = element.is(XSL, "element");
        if !(is_element || element.is(XSL, "attribute")) || element.attribute("namespace").is_some()
        {
            return None;
        }
        let name = element.attribute("name")?.trim();
        let expressions = expressions_in(name)?;

        let default = element.lookup("").filter(|_| is_element);
        let mut known = vec![("", default.unwrap_or_default())];
        for (prefix, uri) in own.iter().copied().chain(element.namespaces()) {
            if look_up(&known, prefix).is_none() {
                known.push((prefix, uri));
            }
        }
        known.push(("xml", odd_runtime::xml::XML_NAMESPACE));

        let fixed_start = name.split('{').next().unwrap_or(name);
        let prefix = match fixed_start.split_once(':') {
            Some((prefix, _)) => prefix,
            None if expressions.is_empty() => "",
            None => return Some(self.computed_namespace(element, &known, own)),
        };

        let namespace = look_up(&known, prefix).filter(|_| is_element || !prefix.is_empty())?;
        Some(namespace.replace('{', "{{").replace('}', "}}"))
    }

    /// A value template that looks up the prefix of a computed name among the `known` ones.
    fn computed_namespace(
        &mut self,
        element: Node<'_>,
        known: &[(&str, &str)],
        own: &[(&str, &str)],
    ) -> String {
        let name =
            self.renamed_template(element.attribute("name").unwrap_or_default(), own, element);

        let mut parts = Vec::new();
        let mut end = 0;
        for range in expressions_in(&name).unwrap_or_default() {
            parts.push(literal(name[end..range.start - 1].trim()));
            end = range.end + 1;
            parts.push(format!("({})", &name[range]));
        }
        parts.push(literal(name[end..].trim()));

        let list = |items: Vec<String>| format!("({})", items.join(", "));
        let prefixes = list(known.iter().map(|(prefix, _)| literal(prefix)).collect());
        let namespaces = list(known.iter().map(|(_, uri)| literal(uri)).collect());

        let prefix = format!("substring-before(concat{}, ':')", list(parts));
        format!("{{subsequence({namespaces}, exactly-one(index-of({prefixes}, {prefix})), 1)}}")
    }
}
