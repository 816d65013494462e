//! The schemas that need no file. `cargo xtask regen` writes them, as compiled ODDs.

/// Each with its name.
pub(crate) const SCHEMAS: [(&str, &[u8]); 2] = [
    ("tei-dict", include_bytes!("../builtin/tei-dict.odd")),
    ("tei-lex0", include_bytes!("../builtin/tei-lex0.odd")),
];

/// The text of the built-in schema `tei-dict` or `tei-lex0`, into which the spans of diagnostics
/// may point.
pub fn built_in_schema(name: &str) -> Option<&'static [u8]> {
    let (_, odd) = SCHEMAS.into_iter().find(|(known, _)| *known == name)?;
    Some(odd)
}
