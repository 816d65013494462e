//! `anyURI`: a reference of RFC 2396 and RFC 2732, once the characters that XLink 5.4 escapes
//! (spaces, non-ASCII and a few more) are taken as escaped.

use std::net::Ipv6Addr;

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

    let mut rest = reference;
    if let Some(colon) = rest
        .find([':', '/', '?'])
        .filter(|&at| rest[at..].starts_with(':'))
    {
        if !is_scheme(&rest[..colon]) {
            return Err("what precedes the first `:` is not a scheme such as `https`");
        }
        rest = &rest[colon + 1..];
        if rest.is_empty() {
            return Err("nothing follows the scheme's `:`");
        }
        if !rest.starts_with('/') {
            return check_escapes(rest);
        }
    }
    if let Some(after_slashes) = rest.strip_prefix("//") {
        if after_slashes.is_empty() && reference.len() == text.len() {
            return Err("nothing follows `//`");
        }
        let end = after_slashes
            .find(['/', '?'])
            .unwrap_or(after_slashes.len());
        check_authority(&after_slashes[..end])?;
        rest = &after_slashes[end..];
    }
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
    let (address, zone) = address.split_once('%').unwrap_or((address, "0"));
    let is_zone = !zone.is_empty()
        && zone
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b"_.".contains(&byte));
    let is_port = match port.strip_prefix(':') {
        None => port.is_empty(),
        Some("") => true,
        Some(number) => !number.starts_with(['+', '-']) && number.parse::<i32>().is_ok(),
    };
    let valid =
        !user.contains(['[', ']']) && address.parse::<Ipv6Addr>().is_ok() && is_zone && is_port;
    if valid {
        Ok(())
    } else {
        Err("brackets in a host name must enclose an IPv6 address")
    }
}
