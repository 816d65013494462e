//! The facts of spelling that readers and writers share.

/// The keyword of the compact syntax that `name` is, if it is one.
pub(crate) fn compact_keyword(name: &str) -> Option<&'static str> {
    #[rustfmt::skip]
    const KEYWORDS: [&str; 19] = [
        "attribute", "default", "datatypes", "div", "element", "empty", "external", "grammar",
        "include", "inherit", "list", "mixed", "namespace", "notAllowed", "parent", "start",
        "string", "text", "token",
    ];
    KEYWORDS.into_iter().find(|&keyword| keyword == name)
}
