//! The XML declaration of a document (XML 2.8), and the text declaration of an external entity
//! (XML 4.3.1). The [`decoder`](super::decoder) reads it to learn the encoding.

use super::chars::is_space;

#[derive(Default)]
pub(super) struct Declaration<'a> {
    pub(super) is_present: bool,
    pub(super) encoding: Option<&'a str>,
    pub(super) is_standalone: bool,
}

/// Reads the declaration that `text` starts with, if it has one. The error is a message.
pub(super) fn parse(text: &str, is_document: bool) -> Result<Declaration<'_>, String> {
    let mut rest = match text.strip_prefix("<?xml") {
        Some(rest) if rest.starts_with(is_space) => rest,
        _ => return Ok(Declaration::default()),
    };

    let version = take_field(&mut rest, "version");
    let encoding = take_field(&mut rest, "encoding");
    let standalone = if is_document {
        take_field(&mut rest, "standalone")
    } else {
        None
    };

    let required = if is_document { version } else { encoding };
    if required.is_none() || !skip_space(rest).starts_with("?>") {
        let form = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
        return Err(format!("the XML declaration is not of the form `{form}`"));
    }

    if let Some(version) = version
        && !is_version(version)
    {
        return Err(format!("`{version}` is not a version of XML; write `1.0`"));
    }
    if let Some(encoding) = encoding
        && !is_encoding_name(encoding)
    {
        return Err(format!("`{encoding}` is not the name of an encoding"));
    }
    let is_standalone = match standalone {
        Some("yes") => true,
        Some("no") | None => false,
        Some(other) => return Err(format!("`standalone` is `yes` or `no`, not `{other}`")),
    };

    Ok(Declaration {
        is_present: true,
        encoding,
        is_standalone,
    })
}

/// If white space and `name="value"` come next, moves past them and returns the value.
fn take_field<'a>(rest: &mut &'a str, name: &str) -> Option<&'a str> {
    let after_space = skip_space(rest.strip_prefix(is_space)?);
    let after_name = skip_space(after_space.strip_prefix(name)?);
    let quoted = skip_space(after_name.strip_prefix('=')?);

    let quote = quoted.chars().next().filter(|c| matches!(c, '"' | '\''))?;
    let (value, after_value) = quoted[1..].split_once(quote)?;

    *rest = after_value;
    Some(value)
}

fn skip_space(text: &str) -> &str {
    text.trim_start_matches(is_space)
}

/// The production `VersionNum`.
fn is_version(text: &str) -> bool {
    let minor = text.strip_prefix("1.").unwrap_or_default();
    !minor.is_empty() && minor.bytes().all(|byte| byte.is_ascii_digit())
}

/// The production `EncName`.
fn is_encoding_name(text: &str) -> bool {
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || matches!(c, '.' | '_' | '-');
    text.starts_with(|c: char| c.is_ascii_alphabetic()) && text.chars().all(is_allowed)
}
