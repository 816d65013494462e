//! Writes a compiled ODD: the header and the chapters of the inputs, around one `schemaSpec` that
//! needs no source, and that names nothing it does not hold.

mod attributes;
mod chapters;
mod content;
mod prose;
mod specs;

use odd_runtime::Diagnostic;
use odd_runtime::dom::Document;

use crate::forms::specs::{Content, Index, Spec, Specs, TEI_NS};
use crate::markup::{Markup, XML_DECLARATION};
use crate::passes::rules::assumed_namespace;
use crate::readers::odd::chapters::{Chapters, language};
use crate::readers::odd::find::{self, GENERATED};
use chapters::Copier;

pub(crate) fn generate(specs: &Specs) -> Result<String, Diagnostic> {
    let index = specs.index();
    let chapters = Chapters::of(specs);
    let root = chapters.main.map(Document::root_element);
    let version = tei_version(specs, &chapters);

    let mut writer = Writer::new(&index);
    writer.markup.raw(XML_DECLARATION);
    writer.markup.line();
    writer.markup.comment(&match &version {
        Some(version) => format!("{GENERATED} From TEI P5 {version}"),
        None => GENERATED.to_owned(),
    });
    writer.open("TEI", &[("xmlns", Some(TEI_NS))]);

    let mut copier = Copier::new(&mut writer, &chapters, root.and_then(language));
    match root {
        Some(root) => copier.tei_attributes(root),
        None => copier.writer.made_up_header(version.as_deref()),
    }
    for node in chapters.metadata() {
        copier.outermost(node);
    }
    copier.writer.open("text", &[]);
    copier.front_body_and_back();

    writer.markup.close_on_own_line(&["text"]);
    writer.markup.close_on_own_line(&["TEI"]);
    writer.markup.raw("\n");
    writer.finish()
}

/// The release of TEI that the specs come from. An input that is compiled already names it itself.
fn tei_version(specs: &Specs, chapters: &Chapters<'_>) -> Option<String> {
    let mut sources = specs.sources.iter();
    sources
        .find_map(|source| source.tei_version.clone())
        .or_else(|| find::tei_version(chapters.main?))
}

/// One spec, or else the `schemaSpec` without its specs, for a reference page. TEI's namespace is
/// taken for granted.
pub(crate) fn snippet(index: &Index<'_>, spec: Option<&Spec>) -> Result<String, Diagnostic> {
    let mut writer = Writer::new(index);
    match spec {
        Some(spec) => writer.spec(spec),
        None => writer.schema(false, None),
    }
    writer.finish()
}

/// A content model, as far as the schema has what it names.
pub(crate) fn content_snippet(index: &Index<'_>, content: &Content) -> Result<String, Diagnostic> {
    let mut writer = Writer::new(index);
    writer.content("content", &[], &index.pruned(content));
    writer.finish()
}

struct Writer<'w, 'a> {
    markup: Markup,
    index: &'w Index<'a>,
    /// Why some embedded RELAX NG could not be written. Nothing else can fail.
    failure: Option<Diagnostic>,
}

/// Names and values; one without a value is left out.
type Attributes<'s> = [(&'s str, Option<&'s str>)];

/// `None` for the empty string, so that an attribute with that value is left out.
fn non_empty(text: &str) -> Option<&str> {
    (!text.is_empty()).then_some(text)
}

impl<'w, 'a> Writer<'w, 'a> {
    fn new(index: &'w Index<'a>) -> Self {
        Self {
            markup: Markup::default(),
            index,
            failure: None,
        }
    }

    fn finish(self) -> Result<String, Diagnostic> {
        match self.failure {
            Some(error) => Err(error),
            None => Ok(self.markup.finish().text),
        }
    }

    fn open(&mut self, name: &str, attributes: &Attributes<'_>) {
        self.markup.line();
        self.markup.open(&[name]);
        self.attributes(attributes);
    }

    fn attributes(&mut self, attributes: &Attributes<'_>) {
        for &(name, value) in attributes {
            if let Some(value) = value {
                self.markup.attribute(&[name], value);
            }
        }
    }

    /// An element that holds elements.
    fn element(
        &mut self,
        name: &str,
        attributes: &Attributes<'_>,
        children: impl FnOnce(&mut Self),
    ) {
        self.open(name, attributes);
        children(self);
        self.markup.close_on_own_line(&[name]);
    }

    /// An element that holds only text, or nothing.
    fn leaf(&mut self, name: &str, attributes: &Attributes<'_>, text: &str) {
        self.open(name, attributes);
        self.markup.text(text);
        self.markup.close(&[name]);
    }

    /// The attribute that declares the ODD's own prefix for `ns`; without a value if there is none.
    ///
    /// Rules may use some prefixes without declaring them. Such a prefix is not declared for
    /// another namespace, since that would change the rules inside.
    fn xmlns<'n>(&self, ns: Option<&'n str>) -> (String, Option<&'n str>) {
        if let Some(uri) = ns
            && let Some(prefix) = self.index.specs.prefixes.get(uri)
            && assumed_namespace(prefix).is_none_or(|assumed| assumed == uri)
        {
            (format!("xmlns:{prefix}"), ns)
        } else {
            (String::new(), None)
        }
    }

    /// The header for inputs that have none.
    fn made_up_header(&mut self, tei_version: Option<&str>) {
        self.element("teiHeader", &[], |writer| {
            writer.element("fileDesc", &[], |writer| {
                writer.file_description(tei_version)
            })
        });
    }

    fn file_description(&mut self, tei_version: Option<&str>) {
        let specs = self.index.specs;
        self.element("titleStmt", &[], |writer| {
            writer.leaf("title", &[], &specs.schema.ident)
        });

        if let Some(version) = tei_version {
            self.element("editionStmt", &[], |writer| {
                writer.leaf("edition", &[], &format!("From TEI P5 {version}"))
            });
        }

        self.element("publicationStmt", &[], Self::publication);
        self.element("sourceDesc", &[], |writer| {
            writer.leaf("p", &[], "Compiled from a customization and its sources.")
        });
    }

    fn publication(&mut self) {
        if self.index.specs.schema.licence.is_empty() {
            return self.leaf("p", &[], GENERATED);
        }

        self.leaf("distributor", &[], GENERATED);
        self.availability();
    }

    fn availability(&mut self) {
        let licence = &self.index.specs.schema.licence;
        self.element("availability", &[], |writer| {
            for paragraph in licence {
                writer.leaf("p", &[], paragraph);
            }
        });
    }
}
