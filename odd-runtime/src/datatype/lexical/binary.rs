//! `hexBinary` and `base64Binary` (XSD 3.2.15 and 3.2.16). The data is measured, never decoded.

use super::space::is_space;

/// The number of octets that `text` encodes in hexadecimal.
pub(crate) fn hex_length(text: &str) -> Option<usize> {
    let valid = text.len().is_multiple_of(2) && text.bytes().all(|byte| byte.is_ascii_hexdigit());
    valid.then_some(text.len() / 2)
}

/// The number of octets that `text` encodes in Base64. White space may stand anywhere.
pub(crate) fn base64_length(text: &str) -> Option<usize> {
    let mut digits = 0_usize;
    let mut padding = 0;
    let mut last = b'A';

    for byte in text.bytes().filter(|&byte| !is_space(byte)) {
        if byte == b'=' {
            padding += 1;
        } else if padding == 0 && (byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'/')) {
            digits += 1;
            last = byte;
        } else {
            return None;
        }
    }

    // The bits of the last digit that belong to no octet must be zero (XSD 3.2.16).
    let clean_end = match padding {
        0 => true,
        1 => b"AEIMQUYcgkosw048".contains(&last),
        2 => b"AQgw".contains(&last),
        _ => false,
    };

    // Each group of four digits holds three octets.
    let has_whole_groups = (digits + padding).is_multiple_of(4);
    (clean_end && has_whole_groups).then_some(digits * 3 / 4)
}
