//! Reads the elements of ODD into the Specs IR. What they mean together is for [`customize`](crate::customize).

mod attributes;
mod content;
mod docs;
pub(crate) mod find;
mod import;
mod spec;

use odd_runtime::Diagnostic;
use odd_runtime::dom::Node;
use odd_runtime::suggest::did_you_mean;
use odd_runtime::xml::is_ncname;

use crate::context::Context;
use crate::specs::{Filter, Mode, Prefixes, TEI_NS};
pub(crate) use content::EVERY_ELEMENT;
pub(crate) use spec::Declaration;

/// Errors go to the context, and reading goes on with a stand-in, so that one run shows them all.
pub(crate) struct Reader<'a> {
    pub(crate) cx: &'a mut Context,
    /// Kept apart, because those about a source are not shown.
    pub(crate) warnings: &'a mut Vec<Diagnostic>,
    /// The namespace of the schema's elements.
    pub(crate) ns: &'a str,
    pub(crate) prefixes: &'a mut Prefixes,
}

/// The local name of an element in TEI's namespace; empty for any other node.
pub(crate) fn tei_name(node: Node<'_>) -> &str {
    if node.is_element() && node.namespace() == TEI_NS { node.local() } else { "" }
}

/// An attribute whose value is a token.
pub(crate) fn token<'a>(node: Node<'a>, name: &str) -> Option<&'a str> {
    node.attribute(name).map(str::trim_ascii)
}

fn owned(node: Node<'_>, name: &str) -> Option<String> {
    token(node, name).map(str::to_owned)
}

fn words(node: Node<'_>, name: &str) -> Option<Vec<String>> {
    node.attribute(name).map(|list| list.split_ascii_whitespace().map(str::to_owned).collect())
}

/// The place of an attribute, or of its element if it is missing.
pub(crate) fn span_of(node: Node<'_>, name: &str) -> odd_runtime::Span {
    node.attribute_node("", name).unwrap_or(node).span()
}

impl Reader<'_> {
    fn error(&mut self, node: Node<'_>, attribute: &str, message: String, help: Option<String>) {
        self.cx.report(Diagnostic::error("bad-odd", span_of(node, attribute), message).with_optional_help(help));
    }

    pub(crate) fn required<'n>(&mut self, node: Node<'n>, name: &str) -> &'n str {
        token(node, name).filter(|value| !value.is_empty()).unwrap_or_else(|| {
            self.error(node, name, format!("`{}` needs the attribute `{name}`", node.local()), None);
            "_"
        })
    }

    /// `@ns`. If a prefix is declared for it, that is noted.
    fn namespace<'n>(&mut self, node: Node<'n>) -> Option<&'n str> {
        let ns = token(node, "ns")?;
        let declared = node.namespaces().into_iter().find(|&(prefix, uri)| !prefix.is_empty() && uri == ns);
        self.prefixes.extend(declared.map(|(prefix, _)| (ns.to_owned(), prefix.to_owned())));
        Some(ns)
    }

    /// `@ident`, which must be fit to name an element, an attribute or a pattern.
    fn ident(&mut self, node: Node<'_>) -> String {
        let ident = self.required(node, "ident");
        self.check_name(node, "ident", ident);
        ident.to_owned()
    }

    fn check_name(&mut self, node: Node<'_>, attribute: &str, name: &str) {
        if !name.splitn(2, ':').all(is_ncname) {
            let help = "use letters, digits, `-`, `.` and `_`, and start with a letter";
            self.error(node, attribute, format!("`{name}` is not an XML name"), Some(help.into()));
        }
    }

    /// `@prefix`, which must be fit to start a name.
    fn prefix(&mut self, node: Node<'_>) -> Option<String> {
        let prefix = owned(node, "prefix")?;
        if !prefix.is_empty() {
            self.check_name(node, "prefix", prefix.trim_end_matches(':'));
        }
        Some(prefix)
    }

    /// The one of `values` that an attribute names, if the attribute is there.
    fn keyword<T: Copy>(
        &mut self,
        node: Node<'_>,
        name: &str,
        values: &[T],
        spell: fn(T) -> &'static str,
    ) -> Option<T> {
        let written = token(node, name)?;
        values.iter().copied().find(|&value| spell(value) == written).or_else(|| {
            let all: Vec<_> = values.iter().map(|&value| spell(value)).collect();
            let help = did_you_mean(written, all.iter().copied())
                .unwrap_or_else(|| format!("use one of `{}`", all.join("`, `")));
            self.error(node, name, format!("`{written}` is not a value of `{name}` on `{}`", node.local()), Some(help));
            None
        })
    }

    pub(crate) fn mode(&mut self, node: Node<'_>) -> Mode {
        self.keyword(node, "mode", &Mode::ALL, Mode::as_str).unwrap_or_default()
    }

    /// `@include` or `@except`.
    pub(crate) fn filter(&mut self, node: Node<'_>) -> Filter {
        match (words(node, "include"), words(node, "except")) {
            (Some(included), Some(excepted)) if !included.is_empty() && !excepted.is_empty() => {
                self.error(
                    node,
                    "except",
                    format!("`{}` has both `include` and `except`", node.local()),
                    Some("keep one".into()),
                );
                Filter::All
            }
            (_, Some(excepted)) if !excepted.is_empty() => Filter::Except(excepted),
            (Some(included), _) => Filter::Include(included),
            _ => Filter::All,
        }
    }

    /// Warns of a child that has no meaning where it stands. Elements of other vocabularies pass, except for Schematron.
    pub(crate) fn stray(&mut self, child: Node<'_>, known: &[&str]) {
        let help = match child.namespace() {
            TEI_NS => did_you_mean(child.local(), known.iter().copied()),
            "" => Some("it is in no namespace; put it in TEI's".into()),
            ns if ns.contains("schematron") => Some("put rules in a `constraint` inside a `constraintSpec`".into()),
            _ => return,
        };
        let parent = child.parent().map_or("", Node::local);
        let message = format!("`{}` has no meaning inside `{parent}`, and is ignored", child.qualified());
        self.warnings.push(Diagnostic::warning("ignored", child.span(), message).with_optional_help(help));
    }

    /// Warns of an attribute that is a near miss for one of `known`, since ignoring it changes the schema.
    pub(crate) fn check_attributes(&mut self, node: Node<'_>, known: &[&str]) {
        let is_unknown = |it: &Node<'_>| !known.contains(&it.local()) && it.namespace().is_empty();
        for attribute in node.attributes().filter(is_unknown) {
            let meant = if attribute.local() == "exclude" { "excep" } else { attribute.local() };
            if let Some(help) = did_you_mean(meant, known.iter().copied()) {
                let message = format!("the attribute `{}` of `{}` has no effect", attribute.local(), node.local());
                self.warnings.push(Diagnostic::warning("ignored", attribute.span(), message).with_help(help));
            }
        }
    }

    /// Whether `depth` is within the limit; an error if not.
    fn may_nest(&mut self, node: Node<'_>, depth: usize) -> bool {
        let limit = self.cx.limits().max_schema_depth;
        if depth > limit {
            let error = Diagnostic::error("limit", node.span(), format!("declarations nest more than {limit} deep"));
            self.cx.report(error.with_help("if that is meant, raise --max-schema-depth"));
        }
        depth <= limit
    }
}
