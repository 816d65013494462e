//! The `<?xml-model?>` instructions with which a document names its schemas (W3C, "Associating
//! Schemas with XML documents").

use odd_runtime::dom::Document;
use odd_runtime::resolve::join;
use odd_runtime::xml::{EndTag, Instruction, Sink, StartTag, Text};
use odd_runtime::{Diagnostic, Diagnostics, Span};
use odd_schematron::internal::syntax;

pub(crate) const RELAX_NG: &str = "http://relaxng.org/ns/structure/1.0";
pub(crate) const TEI: &str = "http://www.tei-c.org/ns/1.0";
const DTD: &str = "application/xml-dtd";
pub(crate) const SCHEMATRON: [&str; 2] = [syntax::ISO, syntax::OLD];

/// Collects the `xml-model` instructions before the root element, and then pauses the reader.
#[derive(Default)]
pub(crate) struct Prolog {
    /// The text of each, with its place.
    pub(crate) instructions: Vec<(String, Span)>,
    has_ended: bool,
}

impl Sink for Prolog {
    fn start(&mut self, _: &StartTag<'_>) {
        self.has_ended = true;
    }

    fn end(&mut self, _: &EndTag<'_>) {}

    fn text(&mut self, _: &Text<'_>) {}

    fn instruction(&mut self, instruction: &Instruction<'_>) {
        if instruction.target() == "xml-model" && !self.has_ended {
            self.instructions
                .push((instruction.data().to_owned(), instruction.span()));
        }
    }

    fn wants_pause(&self) -> bool {
        self.has_ended
    }
}

/// A schema that a document names.
pub(crate) struct SchemaReference {
    pub(crate) location: String,
    pub(crate) phase: Option<String>,
    /// False if the document asks only for its Schematron rules.
    pub(crate) wants_grammar: bool,
    /// Whether it asks for them in so many words. Those of a grammar are checked without that.
    pub(crate) wants_rules: bool,
    pub(crate) span: Span,
}

impl Prolog {
    /// The schemas that the document at `base` names, each once for each phase.
    pub(crate) fn references(self, base: &str, findings: &mut Diagnostics) -> Vec<SchemaReference> {
        let mut references: Vec<SchemaReference> = Vec::new();

        for (text, span) in self.instructions {
            let Some(new) = read_instruction(&text, span, base, findings) else {
                continue;
            };

            match references
                .iter_mut()
                .find(|known| known.location == new.location && known.phase == new.phase)
            {
                Some(known) => {
                    known.wants_grammar |= new.wants_grammar;
                    known.wants_rules |= new.wants_rules;
                }
                None => references.push(new),
            }
        }
        references
    }
}

/// The schema that one instruction names, if it applies.
fn read_instruction(
    text: &str,
    span: Span,
    base: &str,
    findings: &mut Diagnostics,
) -> Option<SchemaReference> {
    // An instruction's pseudo-attributes are written as those of a tag are.
    let tag = Document::parse(&format!("<model {text}/>")).ok();
    let attribute = |name| {
        tag.as_ref()
            .and_then(|tag| tag.root_element().attribute(name))
            .unwrap_or_default()
    };

    let href = attribute("href");
    if href.is_empty() {
        let error = Diagnostic::error(
            "no-schema",
            span,
            "this xml-model instruction names no schema",
        );
        findings.push(error.with_help("write it as <?xml-model href=\"schema.rng\"?>"));
        return None;
    }

    let language = attribute("schematypens");
    let is_schematron = SCHEMATRON.contains(&language);
    let is_known = is_schematron || ["", RELAX_NG, TEI].contains(&language);
    if !is_known || attribute("type") == DTD || (language.is_empty() && has_foreign_name(href)) {
        let message = format!("`{href}` is not checked: it is not ODD, RELAX NG or Schematron");
        findings.push(Diagnostic::warning("unchecked-schema", span, message));
        return None;
    }

    // The schemas in a group are alternatives, which apply only on request.
    if !attribute("group").is_empty() {
        return None;
    }

    let phase = Some(attribute("phase")).filter(|phase| !phase.is_empty());
    Some(SchemaReference {
        location: join(base, href),
        phase: phase.map(str::to_owned),
        wants_grammar: !is_schematron,
        wants_rules: is_schematron,
        span,
    })
}

/// Whether `href` ends as a schema in a language that oddc does not read. An instruction need not
/// name the language.
fn has_foreign_name(href: &str) -> bool {
    let path = href.split(['?', '#']).next().unwrap_or(href);
    let extension = path.rsplit_once('.').map_or("", |(_, extension)| extension);

    ["xsd", "dtd", "nvdl"]
        .iter()
        .any(|foreign| extension.eq_ignore_ascii_case(foreign))
}
