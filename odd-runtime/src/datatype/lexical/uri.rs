//! `anyURI`: a reference of RFC 2396 and RFC 2732, once the characters that XLink 5.4 escapes
//! (spaces, non-ASCII and a few more) are taken as escaped.

use std::net::Ipv6Addr;

/// The advice for a bracket outside a host name.
const BRACKETS: &str = "write `[` as `%5B` and `]` as `%5D`";

/// Whether `text` is an `xsd:anyURI`.
pub fn is_any_uri(text: &str) -> bool {
    check_uri(text).is_ok()
}

/// Says what keeps `text` from being an `xsd:anyURI`.
pub(crate) fn check_uri(text: &str) -> Result<(), &'static str> {
    // Most pointers are a relative path or a bare fragment, where nothing can go wrong.
    let after_hash = text.strip_prefix('#').unwrap_or(text);
    let is_delimiter = |byte| matches!(byte, b':' | b'#' | b'%' | b'[' | b']');
    if !after_hash.bytes().any(is_delimiter) && text != "//" {
        return Ok(());
    }

    let (reference, fragment) = text.split_once('#').unwrap_or((text, ""));
    if fragment.contains('#') {
        return Err("it has more than one `#`");
    }
    check_escapes(fragment)?;

    // A colon before any `/` or `?` ends a scheme.
    let mut rest = reference;
    if let Some(colon) = rest.find([':', '/', '?'])
        && rest[colon..].starts_with(':')
    {
        if !is_scheme(&rest[..colon]) {
            return Err("what precedes the first `:` is not a scheme such as `https`");
        }

        rest = &rest[colon + 1..];
        if rest.is_empty() {
            return Err("nothing follows the scheme's `:`");
        }
        // The rest of a URI such as `urn:a:b` is opaque: it has no authority or path.
        if !rest.starts_with('/') {
            return check_escapes(rest);
        }
    }

    if let Some(after_slashes) = rest.strip_prefix("//") {
        let has_fragment = reference.len() < text.len();
        if after_slashes.is_empty() && !has_fragment {
            return Err("nothing follows `//`");
        }

        let end = after_slashes
            .find(['/', '?'])
            .unwrap_or(after_slashes.len());
        check_authority(&after_slashes[..end])?;
        rest = &after_slashes[end..];
    }

    // Brackets may stand in the query, but not in the path.
    let path = rest.split_once('?').map_or(rest, |(path, _)| path);
    if path.contains(['[', ']']) {
        return Err(BRACKETS);
    }
    check_escapes(rest)
}

fn is_scheme(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte))
}

fn check_escapes(text: &str) -> Result<(), &'static str> {
    let escaped = |after: &str| after.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
    if text.split('%').skip(1).all(escaped) {
        Ok(())
    } else {
        Err("`%` needs two hexadecimal digits after it; write a percent sign as `%25`")
    }
}

/// Whether `text` is an IPv6 address, with an optional zone after `%`.
fn is_ipv6_address(text: &str) -> bool {
    let is_zone_byte = |byte: u8| byte.is_ascii_alphanumeric() || b"_.".contains(&byte);

    let address = match text.split_once('%') {
        None => text,
        Some((address, zone)) if !zone.is_empty() && zone.bytes().all(is_zone_byte) => address,
        Some(_) => return false,
    };
    address.parse::<Ipv6Addr>().is_ok()
}

/// Whether `text` can follow a host: it is empty, or a colon with an optional number.
fn is_optional_port(text: &str) -> bool {
    match text.strip_prefix(':') {
        None => text.is_empty(),
        Some("") => true,
        Some(number) => !number.starts_with(['+', '-']) && number.parse::<i32>().is_ok(),
    }
}

/// Any authority passes as a registry name, unless it has brackets: those enclose an IPv6 address.
fn check_authority(authority: &str) -> Result<(), &'static str> {
    if !authority.contains(['[', ']']) {
        return check_escapes(authority);
    }

    let (user, host) = authority.split_once('@').unwrap_or(("", authority));
    check_escapes(user)?;
    let (address, port) = host
        .strip_prefix('[')
        .and_then(|host| host.split_once(']'))
        .ok_or(BRACKETS)?;

    if !user.contains(['[', ']']) && is_ipv6_address(address) && is_optional_port(port) {
        Ok(())
    } else {
        Err("brackets in a host name must enclose an IPv6 address")
    }
}
