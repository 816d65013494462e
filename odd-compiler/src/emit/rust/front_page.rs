//! What a reader sees first: the documentation of the crate itself, and its README.

use super::api::Api;
use super::markdown::{Doc, code, escape};
use super::{Runtime, RustOptions, vendor};

const GUIDE: &str = "Import the [`prelude`]. Read with [`parse`] or [`stream`], and check with \
    [`validate`]. Build with the `builder` function of an element, and write with its `write_to` \
    or with a [`writer`]. What all elements can do is on [`Element`](runtime::Element), which \
    they deref to, and on [`Typed`].";

const FEATURES: &str = "The feature `rules` adds `validate_with_rules`, `serde` lets documents, \
    elements and values be serialized, and `roxmltree` takes the trees of that crate.";

pub(super) struct FrontPage<'a> {
    pub(super) crate_name: &'a str,
    pub(super) schema: &'a str,
    /// What the schema says of itself.
    pub(super) summary: Option<String>,
    /// `None` for a crate without types.
    pub(super) api: Option<&'a Api<'a>>,
}

impl FrontPage<'_> {
    /// One line of plain text, for the manifest.
    pub(super) fn description(&self) -> String {
        format!("{} for the schema {}", self.contents(), self.schema)
    }

    pub(super) fn rustdoc(&self) -> Doc {
        let mut doc = self.opening();
        doc.paragraph(match self.api {
            Some(_) => GUIDE,
            None => "Call [`validate`].",
        });
        doc.paragraph(FEATURES);
        doc
    }

    pub(super) fn readme(&self, header: &str, options: &RustOptions) -> String {
        let mut doc = self.opening();
        doc.paragraph(FEATURES);
        doc.paragraph("`cargo doc --open` shows the reference, and `schema/` holds the schema.");

        if let Some(license) = &options.license {
            doc.paragraph(&format!("The licence is {}.", code(license)));
        }
        if let Runtime::Vendored(_) = options.runtime {
            doc.paragraph(&format!(
                "`{}/` holds a copy of the runtime of oddc {}, whose licence is `{}`.",
                vendor::FOLDER,
                env!("CARGO_PKG_VERSION"),
                env!("CARGO_PKG_LICENSE"),
            ));
        }

        let comment = header.replace("-->", "-- >");
        let title = escape(self.crate_name);
        format!("<!-- {comment} -->\n\n# {title}\n\n{}", doc.markdown())
    }

    fn contents(&self) -> &'static str {
        match self.api {
            Some(_) => "Types, builders and a validator",
            None => "A validator",
        }
    }

    /// What the crate is, and an example.
    fn opening(&self) -> Doc {
        let contents = self.contents();
        let mut doc = Doc::of(&format!("{contents} for the schema {}.", code(self.schema)));
        if let Some(summary) = &self.summary {
            doc.paragraph(&escape(summary));
        }

        doc.block("rust,no_run", &self.example());
        doc
    }

    /// That of the first root, or else one that needs no types.
    fn example(&self) -> String {
        if let Some(api) = self.api
            && let Some(&root) = api.start.children.first()
            && let Some(example) = api.root_example(&api.elements[root])
        {
            return example;
        }

        let library = self.crate_name.replace('-', "_");
        format!(
            "fn main() -> Result<(), {library}::Error> {{
    // The error lists every fault, with its line and column.
    {library}::validate({library}::Input::open(\"document.xml\")?)
}}"
        )
    }
}
