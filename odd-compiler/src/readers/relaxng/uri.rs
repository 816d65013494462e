//! The rules for the URIs in a schema (RELAX NG sections 3 and 4.5).

use odd_runtime::resolve::join;
use odd_runtime::{Diagnostic, Span};

/// A datatype library is named by nothing, or by an absolute URI without a fragment.
pub(super) fn check_library(uri: &str, span: impl FnOnce() -> Span) -> Result<(), Diagnostic> {
    let is_absolute = uri.split_once(':').is_some_and(|(scheme, rest)| {
        scheme.starts_with(|c: char| c.is_ascii_alphabetic())
            && scheme
                .chars()
                .all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c))
            && !rest.is_empty()
    });
    let is_escape = |rest: &str| rest.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
    let fault = match uri {
        "" => return Ok(()),
        _ if uri.contains('#') => "has a fragment",
        _ if !is_absolute => "is not an absolute URI",
        _ if !uri.split('%').skip(1).all(is_escape) => {
            "has a `%` without two hexadecimal digits after it"
        }
        _ => return Ok(()),
    };
    Err(Diagnostic::error(
        "bad-uri",
        span(),
        format!("the datatype library `{uri}` {fault}"),
    ))
}

/// The location that a reference to another schema names.
pub(super) fn locate(base: &str, href: &str, span: &Span) -> Result<String, Diagnostic> {
    if href.contains('#') {
        let error = Diagnostic::error(
            "bad-uri",
            span.clone(),
            format!("`{href}` has a fragment, but only a whole file can be read"),
        );
        return Err(error.with_help("if the `#` is part of the file's name, write it as `%23`"));
    }
    Ok(join(base, href.trim()))
}
