//! The vocabulary of Schematron, and a schema as the elements that make it up.
//!
//! `compile` reads schemas through this module, and so does the compiler of ODD when it gathers and
//! writes rules.

use odd_runtime::dom::Node;
use odd_runtime::internal::suggest::did_you_mean;
use odd_runtime::xml::XML_NAMESPACE;
use odd_runtime::{Diagnostic, Span};
use odd_xpath::internal::normalize_space;
use rustc_hash::FxHashMap;

pub use odd_xpath::internal::{conventional_namespace, rename_prefixes, without_layout};

/// The namespace of ISO Schematron.
pub const ISO: &str = "http://purl.oclc.org/dsdl/schematron";
/// The namespace of Schematron 1.5.
pub const OLD: &str = "http://www.ascc.net/xml/schematron";
/// The namespace of XSLT.
pub const XSL: &str = "http://www.w3.org/1999/XSL/Transform";

/// The elements that may stand at the top of a stylesheet.
pub const XSLT_DECLARATIONS: [&str; 19] = [
    "accumulator",
    "attribute-set",
    "character-map",
    "decimal-format",
    "function",
    "global-context-item",
    "import",
    "import-schema",
    "include",
    "key",
    "mode",
    "namespace-alias",
    "output",
    "param",
    "preserve-space",
    "strip-space",
    "template",
    "use-package",
    "variable",
];

/// The attributes of Schematron and XSLT that hold XPath.
pub const EXPRESSIONS: [&str; 13] = [
    "context",
    "test",
    "select",
    "value",
    "path",
    "subject",
    "documents",
    "match",
    "use",
    "as",
    "visit-each",
    "from",
    "when",
];

/// The local name of a Schematron element.
pub fn name(node: Node<'_>) -> Option<&str> {
    (node.is_element() && matches!(node.namespace(), ISO | OLD)).then(|| node.local())
}

/// The children that are the Schematron element of this name.
pub fn children<'a>(node: Node<'a>, local: &'a str) -> impl Iterator<Item = Node<'a>> + Clone {
    node.elements()
        .filter(move |child| name(*child) == Some(local))
}

/// Whether it is a `pattern`, or a `group`: a pattern in which every rule that matches fires.
pub fn is_pattern(node: Node<'_>) -> bool {
    matches!(name(node), Some("pattern" | "group"))
}

/// Whether it is a `schema`, or a `library` of declarations and patterns for schemas.
pub fn is_schema(node: Node<'_>) -> bool {
    matches!(name(node), Some("schema" | "library"))
}

/// Whether an element that is not Schematron has probably just lost its prefix.
pub fn has_lost_its_namespace(element: Node<'_>) -> bool {
    match element.local() {
        "pattern" | "rule" | "assert" | "report" | "let" | "extends" => true,
        // Other vocabularies have these names too.
        "schema" | "library" | "group" | "rules" => element.namespace().is_empty(),
        _ => false,
    }
}

/// The text of the `title` among `elements`.
pub(crate) fn title<'a>(mut elements: impl Iterator<Item = Node<'a>>) -> Option<String> {
    let title = elements.find(|element| name(*element) == Some("title"))?;
    Some(normalize_space(&title.text()).into_owned())
}

/// The `xml:lang` that holds for an element.
pub fn language(element: Node<'_>) -> Option<&str> {
    let mut holders = std::iter::once(element).chain(element.ancestors());
    let tag = holders.find_map(|holder| holder.attribute_in(XML_NAMESPACE, "lang"))?;
    Some(tag.trim()).filter(|tag| !tag.is_empty())
}

/// Whether two tags are for one language, as `de` and `de-CH` are.
pub fn is_same_language(first: &str, second: &str) -> bool {
    fn primary_subtag(tag: &str) -> &str {
        tag.split_once('-').map_or(tag, |(primary, _)| primary)
    }
    primary_subtag(first).eq_ignore_ascii_case(primary_subtag(second))
}

/// Whether a pattern or a rule is only a template for others.
pub fn is_abstract(node: Node<'_>) -> bool {
    matches!(
        node.attribute("abstract").map(str::trim),
        Some("true" | "1")
    )
}

/// Whether an element in a grammar or an ODD belongs to the rules.
pub fn is_part(node: Node<'_>) -> bool {
    let is_xslt_declaration = node.namespace() == XSL && XSLT_DECLARATIONS.contains(&node.local());
    name(node).is_some() || is_xslt_declaration
}

/// Whether a `queryBinding` stands for XPath 1.0; `None` if it is not supported.
pub fn is_legacy_binding(binding: &str) -> Option<bool> {
    match binding.trim().to_ascii_lowercase().as_str() {
        "xslt" | "xslt1" | "xslt1.1" | "exslt" | "xpath" | "xpath1" => Some(true),
        "xslt2" | "xslt3" | "xpath2" | "xpath3" | "xpath31" => Some(false),
        _ => None,
    }
}

/// An error in a schema.
pub fn invalid(node: Node<'_>, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("invalid-schematron", node.span(), message)
}

/// An attribute that must be there.
pub fn required<'a>(element: Node<'a>, attribute: &str) -> Result<Node<'a>, Diagnostic> {
    element.attribute_node("", attribute).ok_or_else(|| {
        let message = format!(
            "<{}> needs the attribute `{attribute}`",
            element.qualified()
        );
        invalid(element, message)
    })
}

/// The one of `candidates` whose `id` is `id`, which is asked for at `from`.
pub fn find<'a>(
    what: &str,
    id: &str,
    from: Node<'_>,
    candidates: impl Iterator<Item = Node<'a>> + Clone,
) -> Result<Node<'a>, Diagnostic> {
    let id_of = |node: Node<'a>| node.attribute("id").map(str::trim);
    let found = candidates
        .clone()
        .find(|node| id_of(*node) == Some(id.trim()));

    found.ok_or_else(|| {
        let help = did_you_mean(id, candidates.filter_map(id_of));
        invalid(from, format!("there is no {what} with the id `{id}`")).with_optional_help(help)
    })
}

/// One schema, whether it is a file of its own or scattered over a grammar.
#[derive(Clone, Debug, Default)]
pub struct Schema<'a> {
    /// What is, or could be, a child of `schema`. A `rule` among them is a pattern of its own.
    pub parts: Vec<Node<'a>>,
    /// Whether its expressions are XPath 1.0.
    pub is_legacy: bool,
    /// The `queryBinding`, if it is known.
    pub binding: Option<&'a str>,
    /// The `schema` element, if it has one.
    pub root: Option<Node<'a>>,
    /// The `defaultPhase` attribute.
    pub default_phase: Option<Node<'a>>,
    /// For the rules of an ODD, the `ident` of each pattern's `constraintSpec`, by the span of the
    /// pattern.
    pub constraints: FxHashMap<Span, &'a str>,
}

impl<'a> Schema<'a> {
    /// The schema whose root is `root`.
    pub fn standalone(root: Node<'a>) -> Result<Self, Diagnostic> {
        match name(root) {
            Some("schema" | "library") => {}
            Some("pattern" | "group") => {
                return Ok(Self {
                    parts: vec![root],
                    ..Self::default()
                });
            }
            _ => {
                let message = format!("expected <schema> in `{ISO}`, found <{}>", root.qualified());
                return Err(invalid(root, message));
            }
        }

        // A library takes the binding of the schema that uses it, so alone it may use all.
        let implied = match root.local() {
            "library" => "xslt3",
            _ => "xslt",
        };
        let binding = root.attribute("queryBinding").unwrap_or(implied);
        let Some(is_legacy) = is_legacy_binding(binding) else {
            let message = format!("the query binding `{binding}` is not supported");
            return Err(invalid(root, message).with_help("use xslt, xslt2 or xslt3"));
        };

        let default_phase = root.attribute_node("", "defaultPhase");
        Ok(Self {
            parts: root.elements().collect(),
            is_legacy,
            binding: Some(binding),
            default_phase,
            root: Some(root),
            constraints: FxHashMap::default(),
        })
    }

    /// The parts that are the Schematron element of this name.
    pub fn all(&self, local: &'a str) -> impl Iterator<Item = Node<'a>> + Clone {
        self.parts
            .iter()
            .copied()
            .filter(move |part| name(*part) == Some(local))
    }

    /// Its patterns and groups, abstract or not.
    pub fn patterns(&self) -> impl Iterator<Item = Node<'a>> + Clone {
        self.parts.iter().copied().filter(|part| is_pattern(*part))
    }

    /// The `ident` of the `constraintSpec` from which a pattern is made.
    pub(crate) fn constraint_of(&self, pattern: Node<'_>) -> Option<String> {
        let ident = self.constraints.get(&pattern.span())?;
        (!ident.is_empty()).then(|| (*ident).to_owned())
    }

    /// The phases that have a `when`.
    pub(crate) fn conditional_phases(&self) -> impl Iterator<Item = Node<'a>> {
        self.all("phase")
            .filter(|phase| phase.attribute("when").is_some())
    }

    /// Whether the phase is `#ANY`: for each document the first whose `when` holds, or else all
    /// patterns.
    pub fn lets_document_choose(&self, asked: Option<&str>) -> bool {
        let asked = asked.filter(|id| *id != "#DEFAULT");
        let id = asked.or(self.default_phase.map(|default| default.value().trim()));
        id == Some("#ANY") && self.conditional_phases().next().is_some()
    }

    /// The phase in force, where `None` is all patterns. A schema without phases ignores `asked`.
    pub fn phase(&self, asked: Option<&str>) -> Result<Option<Node<'a>>, Diagnostic> {
        // `from` is where the error points if there is no such phase.
        let (id, from) = if let Some(id) = asked
            && id != "#DEFAULT"
            && let Some(first_phase) = self.all("phase").next()
        {
            (id, first_phase)
        } else if let Some(default) = self.default_phase {
            (default.value().trim(), default)
        } else {
            return Ok(None);
        };

        if matches!(id, "#ALL" | "#ANY") {
            return Ok(None);
        }
        find("phase", id, from, self.all("phase")).map(Some)
    }

    /// The patterns that run in a phase, in the order of the schema.
    pub fn active(&self, phase: Option<Node<'a>>) -> Result<Vec<Node<'a>>, Diagnostic> {
        let runs = |part: &Node<'_>| {
            (is_pattern(*part) || name(*part) == Some("rule")) && !is_abstract(*part)
        };
        let mut patterns: Vec<_> = self.parts.iter().copied().filter(runs).collect();

        if let Some(phase) = phase {
            let mut named = Vec::new();
            for active in children(phase, "active") {
                let id = required(active, "pattern")?.value();
                named.push(find("pattern", id, active, self.patterns())?);
            }
            patterns.retain(|pattern| named.contains(pattern));
        }
        Ok(patterns)
    }
}
