//! The rules for the URIs in a schema (RELAX NG sections 3 and 4.5).

use odd_runtime::internal::uri::is_url;
use odd_runtime::resolve::join;
use odd_runtime::{Diagnostic, Span};

/// A datatype library is named by nothing, or by an absolute URI without a fragment.
pub(super) fn check_library(uri: &str, span: impl FnOnce() -> Span) -> Result<(), Diagnostic> {
    let is_escape = |rest: &str| rest.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
    let problem = match uri {
        "" => return Ok(()),
        _ if uri.contains('#') => "has a fragment",
        _ if !is_absolute(uri) => "is not an absolute URI",
        _ if !uri.split('%').skip(1).all(is_escape) => {
            "has a `%` without two hexadecimal digits after it"
        }
        _ => return Ok(()),
    };

    let message = format!("the datatype library `{uri}` {problem}");
    Err(Diagnostic::error("bad-uri", span(), message))
}

/// Whether `uri` is a scheme, a colon and more.
fn is_absolute(uri: &str) -> bool {
    let Some((scheme, rest)) = uri.split_once(':') else {
        return false;
    };

    // A library is never a path, so one letter is a scheme here and not a Windows drive.
    let is_one_letter = matches!(scheme.as_bytes(), [letter] if letter.is_ascii_alphabetic());
    (is_url(uri) || is_one_letter) && !rest.is_empty()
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
