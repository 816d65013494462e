//! The last line of a file that oddc writes among the user's own, by which it knows the file again.
//!
//! The line is a comment with a checksum of all before it, so a file that was edited is the user's.

use super::manifest::checksum;

/// How the text of the comment starts.
const WORDS: &str = "Written by oddc, checksum ";

/// Adds the seal to XML or to compact syntax.
pub(crate) fn sealed(text: &str) -> String {
    let comment = format!("{WORDS}{:016x}", checksum(text.as_bytes()));
    if text.starts_with('<') {
        format!("{text}\n<!-- {comment} -->\n")
    } else {
        format!("{text}\n# {comment}\n")
    }
}

/// What stands before the seal, if the file has one and was not edited since.
pub(crate) fn unsealed(file: &str) -> Option<String> {
    // Git on Windows adds carriage returns.
    let file = file.replace('\r', "");
    let (text, _) = file.trim_end().rsplit_once('\n')?;
    (sealed(text) == file).then(|| text.to_owned())
}

/// Whether the text of a comment is a seal.
pub(crate) fn is_seal(comment: &str) -> bool {
    let digits = comment.trim().strip_prefix(WORDS);
    digits.is_some_and(|digits| u64::from_str_radix(digits, 16).is_ok())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_edit_but_one_of_line_ends_breaks_the_seal() {
        for text in ["<a/>\n", "a = empty\n", ""] {
            let file = sealed(text);
            assert_eq!(unsealed(&file).as_deref(), Some(text));
            assert_eq!(unsealed(&file.replace('\n', "\r\n")).as_deref(), Some(text));

            assert_eq!(unsealed(text), None);
            assert_eq!(unsealed(&format!(" {file}")), None);
            assert_eq!(unsealed(&format!("{file}b = text\n")), None);
        }
    }
}
