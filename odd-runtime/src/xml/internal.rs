//! The parts of the reader that only the other crates of oddc use. They may change with any
//! release.

use super::Reader;
use super::decoder::Form;
use super::source::Source;
use crate::Diagnostic;

#[doc(hidden)]
impl Reader<'_> {
    /// Binds a prefix (or the default namespace) outside the root, for XML embedded in other text.
    #[must_use]
    pub fn bind(mut self, prefix: &str, namespace: &str) -> Self {
        let binding = (prefix.into(), namespace.into());
        self.state.outer_bindings.push(binding);
        self
    }
}

/// Decodes a file that is not XML: UTF-8, or UTF-16 with a byte-order mark. Line ends become `\n`.
#[doc(hidden)]
pub fn decode_text(bytes: &[u8], location: &str) -> Result<String, Diagnostic> {
    decode_text_as(bytes, None, location).map_err(|error| match error.code() {
        "encoding" => error.with_help("save the file as UTF-8"),
        _ => error,
    })
}

/// Decodes a file that is not XML, and that declares its encoding in its own way.
#[doc(hidden)]
pub fn decode_text_as(
    bytes: &[u8],
    encoding: Option<&str>,
    location: &str,
) -> Result<String, Diagnostic> {
    let window = Source::read_whole(&mut &*bytes, Form::Text(encoding), Some(location.into()))?;
    Ok(window.text)
}
