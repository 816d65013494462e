//! The XML declaration of a document, and the text declaration of an external entity.

use super::chars::is_space;

#[derive(Default)]
pub(super) struct Declaration<'a> {
    pub(super) encoding: Option<&'a str>,
    pub(super) is_standalone: bool,
    pub(super) is_present: bool,
}

/// Reads the declaration that `text` starts with, if it has one. The error is a message.
pub(super) fn parse(text: &str, is_document: bool) -> Result<Declaration<'_>, String> {
    let Some(mut rest) = text
        .strip_prefix("<?xml")
        .filter(|rest| rest.starts_with(is_space))
    else {
        return Ok(Declaration::default());
    };
    let mut field = |name: &str| {
        let after = rest
            .strip_prefix(is_space)?
            .trim_start_matches(is_space)
            .strip_prefix(name)?;
        let after = after
            .trim_start_matches(is_space)
            .strip_prefix('=')?
            .trim_start_matches(is_space);
        let quote = after.chars().next().filter(|c| matches!(c, '"' | '\''))?;
        let (value, after) = after[1..].split_once(quote)?;
        rest = after;
        Some(value)
    };
    let (version, encoding) = (field("version"), field("encoding"));
    let standalone = is_document.then(|| field("standalone")).flatten();
    let has_required = if is_document {
        version.is_some()
    } else {
        encoding.is_some()
    };
    if !has_required || !rest.trim_start_matches(is_space).starts_with("?>") {
        return Err(
            "the XML declaration is not of the form `<?xml version=\"1.0\" encoding=\"UTF-8\"?>`"
                .into(),
        );
    }
    let is_number = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    if let Some(version) =
        version.filter(|version| !version.strip_prefix("1.").is_some_and(is_number))
    {
        return Err(format!("`{version}` is not a version of XML; write `1.0`"));
    }
    let is_label = |text: &&str| {
        text.starts_with(|c: char| c.is_ascii_alphabetic())
            && text
                .chars()
                .all(|c| c.is_ascii_alphanumeric() || "._-".contains(c))
    };
    if let Some(encoding) = encoding.filter(|encoding| !is_label(encoding)) {
        return Err(format!("`{encoding}` is not the name of an encoding"));
    }
    if let Some(standalone) = standalone.filter(|value| !matches!(*value, "yes" | "no")) {
        return Err(format!("`standalone` is `yes` or `no`, not `{standalone}`"));
    }
    Ok(Declaration {
        encoding,
        is_standalone: standalone == Some("yes"),
        is_present: true,
    })
}
