//! The plain data that an editor's questions are answered with. Every range counts bytes of UTF-8.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use odd_runtime::Diagnostic;

use super::Source;

/// A stretch of a file, which need not be open.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    /// A path, a URL or the name of a built-in schema. [`Editor::source`](super::Editor::source)
    /// gives its text.
    pub file: PathBuf,
    /// Its bytes in that text.
    pub range: Range<usize>,
}

/// A change to a text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    /// What is replaced. It is empty for an insertion.
    pub range: Range<usize>,
    /// What takes its place.
    pub text: String,
}

/// The changes to one file. Their ranges are those before any of them is made, and do not overlap.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FileEdits {
    /// The file, which need not be open.
    pub file: PathBuf,
    /// The changes, in the order of the text.
    pub edits: Vec<Edit>,
}

/// All that there is to say about one open file.
#[derive(Clone, Debug, Default)]
pub struct Findings {
    /// The text that they are about, which an edit on another thread may have replaced since.
    /// `None` if the file is not open.
    pub source: Option<Arc<Source>>,
    /// What is wrong, in the order of the text.
    pub findings: Vec<Finding>,
    /// The URLs that the check needs and may not download. If the user consents, call
    /// [`Editor::allow_download`](super::Editor::allow_download) and ask again.
    pub needed_downloads: Vec<String>,
}

/// An error, warning or note in an open file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    /// What to underline. A fault in another file is shown where this file refers to that one.
    pub range: Range<usize>,
    /// Its severity, code, message, help and assertion, with settings spelled the front end's way.
    /// For places, use [`Self::range`] and [`Self::related`].
    pub diagnostic: Diagnostic,
    /// The other places that explain it.
    pub related: Vec<Related>,
}

/// Another place that explains a finding.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Related {
    /// Where it is.
    pub location: Location,
    /// What is there.
    pub message: String,
}

/// Something that may be written at the cursor.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completion {
    /// What the list shows.
    pub label: String,
    /// What sort of thing it is.
    pub kind: CompletionKind,
    /// A few words beside the label, such as `required`.
    pub detail: Option<String>,
    /// Its documentation, as plain text.
    pub documentation: Option<String>,
    /// What it replaces. This lies on one line, and holds the cursor.
    pub range: Range<usize>,
    /// What the text from the start of the range is matched against, if that is not the label.
    pub filter: Option<String>,
    /// What is written.
    pub snippet: Snippet,
}

/// What sort of thing a [`Completion`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CompletionKind {
    /// An element.
    Element,
    /// The end tag of an open element.
    EndTag,
    /// An attribute.
    Attribute,
    /// A value that the schema lists or suggests.
    Value,
    /// A pointer to an ID.
    Pointer,
    /// The ident of a spec or a module, in an ODD.
    Spec,
}

/// Text with places for the user to fill in, which the cursor visits in their order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Snippet(pub Vec<SnippetPart>);

/// A piece of a [`Snippet`]. No text in it is escaped for any snippet syntax.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SnippetPart {
    /// Text to write as it is.
    Text(String),
    /// A place to fill in, with the text that it has at first.
    Placeholder(String),
    /// A place to fill in with one of these. It has the first of them at first.
    Choice(Vec<String>),
    /// Where the cursor ends. Without it, that is the end of the snippet.
    Cursor,
}

impl Snippet {
    /// Text with nothing to fill in.
    pub fn plain(text: impl Into<String>) -> Self {
        Self(vec![SnippetPart::Text(text.into())])
    }

    /// What it writes if nothing is filled in.
    pub fn to_plain_text(&self) -> String {
        let mut plain = String::new();

        for part in &self.0 {
            match part {
                SnippetPart::Text(text) | SnippetPart::Placeholder(text) => plain.push_str(text),
                SnippetPart::Choice(choices) => plain.extend(choices.first().map(String::as_str)),
                SnippetPart::Cursor => {}
            }
        }
        plain
    }
}

/// What to show for the thing under the pointer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hover {
    /// The thing.
    pub range: Range<usize>,
    /// Its name as code, such as `<entry>` or `@type`.
    pub title: String,
    /// What there is to say, as plain text.
    pub paragraphs: Vec<String>,
}

/// A change to the open file that the user may choose.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    /// What the menu shows.
    pub title: String,
    /// The changes. Their ranges are those before any of them is made, and do not overlap.
    pub edits: Vec<Edit>,
    /// The finding that it mends, if there is one.
    pub finding: Option<Finding>,
    /// Whether it is the one obvious cure.
    pub is_preferred: bool,
}

/// An entry of the outline.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Symbol {
    /// What the outline shows. It is never empty.
    pub name: String,
    /// A few words beside the name.
    pub detail: Option<String>,
    /// The whole element.
    pub range: Range<usize>,
    /// The name in its start tag.
    pub name_range: Range<usize>,
    /// The entries inside it.
    pub children: Vec<Symbol>,
}

/// A stretch of several lines that can be folded away.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fold {
    /// From the start of what stays visible to the end of what is hidden.
    pub range: Range<usize>,
    /// Whether it is a comment, rather than an element.
    pub is_comment: bool,
}
