//! Reads the elements of ODD into the Specs IR, one at a time. What they mean together is for the
//! pass `customize` to work out.

pub(crate) mod assets;
mod attributes;
pub(crate) mod chapters;
mod constraints;
mod content;
mod docs;
pub(crate) mod find;
mod hybrid;
mod import;
mod occurs;
pub(crate) mod pointer;
mod spec;
mod vocabulary;

use odd_runtime::dom::Node;
use odd_runtime::internal::chars::is_ncname;
use odd_runtime::internal::suggest::did_you_mean;
use odd_runtime::{Diagnostic, Setting, Severity, Span};

use crate::context::Context;
use crate::forms::specs::{Filter, Mode, Prefixes, TEI_NS};
pub(crate) use content::EVERY_ELEMENT;
pub(crate) use spec::Declaration;

/// Reads declarations. Errors go to the context, and reading goes on with a stand-in, so that one
/// run shows them all.
pub(crate) struct Reader<'a> {
    pub(crate) cx: &'a mut Context,
    /// Kept apart, because those about a source are not shown.
    pub(crate) warnings: &'a mut Vec<Diagnostic>,
    /// Warnings about markup that is not understood. These are shown for a source too.
    pub(crate) unknown_markup: &'a mut Vec<Diagnostic>,
    /// The namespace of the schema's elements.
    pub(crate) ns: &'a str,
    /// Gathers the prefixes that the ODD declares for the namespaces of its specs.
    pub(crate) prefixes: &'a mut Prefixes,
}

/// The local name of an element in TEI's namespace; empty for any other node.
pub(crate) fn tei_name(node: Node<'_>) -> &str {
    if node.is_element() && node.namespace() == TEI_NS {
        node.local()
    } else {
        ""
    }
}

/// An attribute whose value is a token.
pub(crate) fn token<'a>(node: Node<'a>, name: &str) -> Option<&'a str> {
    node.attribute(name).map(str::trim_ascii)
}

/// As [`token`], as a string of its own.
fn owned(node: Node<'_>, name: &str) -> Option<String> {
    token(node, name).map(str::to_owned)
}

/// An attribute whose value is a list of tokens.
fn words(node: Node<'_>, name: &str) -> Option<Vec<String>> {
    node.attribute(name)
        .map(|list| list.split_ascii_whitespace().map(str::to_owned).collect())
}

/// The place of an attribute, or of its element if it is missing.
pub(crate) fn span_of(node: Node<'_>, name: &str) -> Span {
    node.attribute_node("", name).unwrap_or(node).span()
}

/// The one of `values` that the attribute `name` spells; `None` if the attribute is missing.
fn parse_keyword<T: Copy>(
    node: Node<'_>,
    name: &str,
    values: &[T],
    spell: fn(T) -> &'static str,
) -> Result<Option<T>, Diagnostic> {
    let Some(written) = token(node, name) else {
        return Ok(None);
    };
    if let Some(&value) = values.iter().find(|&&value| spell(value) == written) {
        return Ok(Some(value));
    }

    let all: Vec<_> = values.iter().map(|&value| spell(value)).collect();
    let help = did_you_mean(written, all.iter().copied())
        .unwrap_or_else(|| format!("use one of `{}`", all.join("`, `")));
    let message = format!(
        "`{written}` is not a value of `{name}` on `{}`",
        node.local()
    );
    Err(Diagnostic::error("bad-odd", span_of(node, name), message).with_help(help))
}

impl Reader<'_> {
    /// Reports an error at an attribute of `node`, or at `node` itself if `attribute` is empty.
    fn error(&mut self, node: Node<'_>, attribute: &str, message: String, help: Option<String>) {
        let error = Diagnostic::error("bad-odd", span_of(node, attribute), message);
        self.cx.report(error.with_optional_help(help));
    }

    /// Warns of what TEI does not allow, but the TEI Stylesheets accept.
    fn irregular(&mut self, node: Node<'_>, attribute: &str, message: String, help: &str) {
        let warning = Diagnostic::warning("irregular-odd", span_of(node, attribute), message);
        self.warnings.push(warning.with_help(help));
    }

    /// An attribute that must be there. It may be empty, and then names nothing.
    pub(crate) fn required<'n>(&mut self, node: Node<'n>, name: &str) -> &'n str {
        token(node, name).unwrap_or_else(|| {
            let message = format!("`{}` needs the attribute `{name}`", node.local());
            self.error(node, name, message, None);
            "_"
        })
    }

    /// The `@key` of a reference. ODDs that were converted from RELAX NG often have `@name` in its
    /// place.
    pub(crate) fn key<'n>(&mut self, node: Node<'n>) -> &'n str {
        let (None, Some(name)) = (token(node, "key"), token(node, "name")) else {
            return self.required(node, "key");
        };

        let message = format!("`{}` has `name` in place of `key`", node.local());
        self.irregular(node, "name", message, "write `key`");
        name
    }

    /// Whether a declaration has an empty `@ident`, and so declares nothing. That gets a warning.
    pub(crate) fn is_nameless(&mut self, node: Node<'_>) -> bool {
        let is_nameless = token(node, "ident") == Some("");
        if is_nameless {
            let message = format!(
                "this `{}` has an empty `ident`, and is ignored",
                node.local()
            );
            self.irregular(node, "ident", message, "name it, or remove it");
        }
        is_nameless
    }

    /// `@ns`. If a prefix is declared for it, that is noted.
    fn namespace<'n>(&mut self, node: Node<'n>) -> Option<&'n str> {
        let ns = token(node, "ns")?;

        let mut in_scope = node.namespaces().into_iter();
        if let Some((prefix, _)) = in_scope.find(|&(prefix, uri)| !prefix.is_empty() && uri == ns) {
            self.prefixes.insert(ns.to_owned(), prefix.to_owned());
        }
        Some(ns)
    }

    /// `@ident`, which must be fit to name an element, an attribute or a pattern.
    fn ident(&mut self, node: Node<'_>) -> String {
        let ident = self.required(node, "ident");
        self.check_name(node, "ident", ident);
        ident.to_owned()
    }

    /// Reports an error unless `name` is an XML name, with or without a prefix.
    fn check_name(&mut self, node: Node<'_>, attribute: &str, name: &str) {
        if !name.splitn(2, ':').all(is_ncname) {
            let help = "use letters, digits, `-`, `.` and `_`, and start with a letter";
            let message = format!("`{name}` is not an XML name");
            self.error(node, attribute, message, Some(help.into()));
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

    /// The one of `values` that an attribute names, if the attribute is there. Any other value
    /// counts as none, as in the TEI Stylesheets.
    fn keyword<T: Copy>(
        &mut self,
        node: Node<'_>,
        name: &str,
        values: &[T],
        spell: fn(T) -> &'static str,
    ) -> Option<T> {
        parse_keyword(node, name, values, spell).unwrap_or_else(|error| {
            self.unknown_markup
                .push(error.with_severity(Severity::Warning));
            None
        })
    }

    /// An attribute of the type `xsd:boolean`.
    fn boolean(&mut self, node: Node<'_>, name: &str) -> Option<bool> {
        let written = self.keyword(node, name, &["true", "false", "1", "0"], |word| word)?;
        Some(matches!(written, "true" | "1"))
    }

    /// `@mode`, if it is there. An unknown one is an error, since no default would do what was
    /// meant.
    fn stated_mode(&mut self, node: Node<'_>) -> Option<Mode> {
        let mode = parse_keyword(node, "mode", &Mode::ALL, Mode::as_str);
        self.cx.ok(mode).flatten()
    }

    /// `@mode`, which is `add` unless it is stated.
    pub(crate) fn mode(&mut self, node: Node<'_>) -> Mode {
        self.stated_mode(node).unwrap_or_default()
    }

    /// `@include` or `@except`.
    pub(crate) fn filter(&mut self, node: Node<'_>) -> Filter {
        match (words(node, "include"), words(node, "except")) {
            (Some(included), Some(excepted)) if !included.is_empty() && !excepted.is_empty() => {
                let message = format!("`{}` has both `include` and `except`", node.local());
                self.error(node, "except", message, Some("keep one".into()));
                Filter::All
            }
            (_, Some(excepted)) if !excepted.is_empty() => Filter::Except(excepted),
            (Some(included), _) => Filter::Include(included),
            _ => Filter::All,
        }
    }

    /// Whether `depth` is within the limit; an error if not.
    fn may_nest(&mut self, node: Node<'_>, depth: usize) -> bool {
        let limit = self.cx.limits().max_schema_depth;
        if depth <= limit {
            return true;
        }

        let message = format!("declarations nest more than {limit} deep");
        let help = format!("if that is meant, raise {}", Setting::MaxSchemaDepth);
        let error = Diagnostic::error("limit", node.span(), message);
        self.cx.report(error.with_help(help));
        false
    }
}
