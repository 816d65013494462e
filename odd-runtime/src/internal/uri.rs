//! URIs: resolving references, percent escapes, and the way between paths and `file:` URLs.
//!
//! Schemas and documents write URIs with spaces and other characters that RFC 3986 forbids, so
//! nothing here refuses one.

use std::borrow::Cow;

use oxiri::IriRef;

use crate::resolve::paths::{Style, may_be_file_name};

/// Whether a location starts with a URI scheme. One letter is a Windows drive, not a scheme.
pub fn is_url(location: &str) -> bool {
    scheme(location).is_some_and(|scheme| scheme.len() > 1)
}

/// Whether `text` starts with a URI scheme or a Windows drive.
pub(crate) fn has_scheme(text: &str) -> bool {
    scheme(text).is_some()
}

/// What stands before the first colon, if that can be a scheme (RFC 3986, 3.1).
fn scheme(uri: &str) -> Option<&str> {
    let (scheme, _) = uri.split_once(':')?;
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || "+-.".contains(c);

    let is_valid =
        scheme.starts_with(|c: char| c.is_ascii_alphabetic()) && scheme.chars().all(is_allowed);
    is_valid.then_some(scheme)
}

/// The URI that `reference` stands for where `base` is the base URI (RFC 3986, 5.2).
pub fn resolve(base: &str, reference: &str) -> String {
    if scheme(reference).is_some() {
        return reference.to_owned();
    }

    // A colon in the first step belongs to a file name, since no scheme stands before it.
    let first_step = reference.split(['/', '?', '#']).next().unwrap_or_default();
    let reference = if first_step.contains(':') {
        Cow::Owned(format!("./{reference}"))
    } else {
        Cow::Borrowed(reference)
    };

    let reference = IriRef::parse_unchecked(&*reference);
    IriRef::parse_unchecked(base)
        .resolve_unchecked(&reference)
        .into_inner()
}

/// Whether a byte never needs a percent escape (RFC 3986, 2.3).
pub fn is_unreserved(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"-_.~".contains(&byte)
}

/// Writes each byte as a percent escape, but for the ASCII characters that `keeps` accepts.
pub fn percent_encode(text: &str, keeps: impl Fn(u8) -> bool) -> String {
    let mut encoded = String::with_capacity(text.len());

    for byte in text.bytes() {
        if byte.is_ascii() && keeps(byte) {
            encoded.push(char::from(byte));
        } else {
            encoded.push_str(percent_encoding::percent_encode_byte(byte));
        }
    }
    encoded
}

/// Undoes percent escapes. The text stays as it is if they are not UTF-8.
pub fn percent_decode(text: &str) -> Cow<'_, str> {
    percent_encoding::percent_decode_str(text)
        .decode_utf8()
        .unwrap_or(Cow::Borrowed(text))
}

/// The path that a `file:` URL of this machine names.
pub fn file_url_to_path(url: &str) -> Option<String> {
    Style::NATIVE.path_of_url(url)
}

/// Whether `location` is a path on another machine, such as `\\host\share\a.xml` on Windows. A mere
/// look at such a file logs in to its host.
pub fn is_share(location: &str) -> bool {
    Style::NATIVE.is_share(location)
}

/// The absolute URI of a path or URL, as XPath shows it: `file:/folder/name`.
pub fn absolute(location: &str) -> String {
    if is_url(location) && !may_be_file_name(location) {
        return location.to_owned();
    }

    // A browser has no working folder, so there every path starts at the top.
    let path = if cfg!(all(target_family = "wasm", target_os = "unknown")) {
        std::path::Path::new("/").join(location)
    } else {
        std::path::absolute(location).unwrap_or_else(|_| location.into())
    };
    let path = Style::NATIVE.normalize(&path.to_string_lossy());

    let keeps = |byte| is_unreserved(byte) || b"/:@!$&'()*+,;=".contains(&byte);
    percent_encode(&Style::NATIVE.url_of_path(&path), keeps)
}

/// A path or URL as a URI reference. A relative path stays relative.
pub fn reference(location: &str) -> String {
    if is_url(location) && !may_be_file_name(location) {
        return location.to_owned();
    }

    if !std::path::Path::new(location).is_absolute() {
        let path = location.replace(std::path::MAIN_SEPARATOR, "/");
        return percent_encode(&path, |byte| is_unreserved(byte) || byte == b'/');
    }

    let url = Style::NATIVE.url_of_path(location);
    let url = percent_encode(&url, |byte| is_unreserved(byte) || b"/:".contains(&byte));
    if url.starts_with("file://") {
        url
    } else {
        url.replacen("file:", "file://", 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn resolves_what_is_not_strictly_a_uri() {
        assert_eq!(
            resolve("https://example.org/a b/c.xml", "../é {1}.xml#x"),
            "https://example.org/é {1}.xml#x"
        );
    }

    #[test]
    fn a_colon_without_a_scheme_is_part_of_a_name() {
        assert_eq!(
            resolve("https://example.org/a/b", "1:2"),
            "https://example.org/a/1:2"
        );
    }

    /// Every text of up to four of the characters that have a meaning in a URI, against some bases.
    #[test]
    fn resolves_any_text_to_a_url() {
        let mut texts = vec![String::new()];
        for _ in 0..4 {
            let longer = texts
                .iter()
                .flat_map(|text| "aé:/?#.%[@".chars().map(move |c| format!("{text}{c}")));
            texts = longer.chain([String::new()]).collect();
        }

        for text in &texts {
            for base in ["ab:", "ab://é", "ab://h/é/../?é#é"] {
                assert!(resolve(base, text).contains(':'), "{base} {text}");
            }
            assert!(
                resolve(&format!("ab:{text}"), "../é").starts_with("ab:"),
                "{text}"
            );
            assert!(resolve(text, "é").ends_with('é'), "{text}");
        }
    }
}
