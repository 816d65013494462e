//! Which encoding a file is in, and how its bytes become text.

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Why bytes cannot be read as text, before the place is known.
pub(super) struct Fault {
    pub(super) code: &'static str,
    pub(super) message: String,
    pub(super) help: Option<&'static str>,
}

impl Fault {
    fn encoding(message: String, help: &'static str) -> Self {
        Self {
            code: "encoding",
            message,
            help: Some(help),
        }
    }
}

pub(super) enum Charset {
    Utf8,
    Ascii,
    /// True ISO-8859-1, which browsers and encoding_rs take for Windows-1252.
    Latin1,
    Other(encoding_rs::Decoder),
}

/// The encoding that the first bytes show, if any, and the length of its byte-order mark.
pub(super) fn sniff(head: &[u8]) -> Result<(Option<&'static Encoding>, usize), Fault> {
    let unsupported = |name| {
        Err(Fault::encoding(
            format!("the file is in {name}, which is not read"),
            "save it as UTF-8",
        ))
    };
    match head {
        [0, 0, 0xFE, 0xFF, ..]
        | [0xFF, 0xFE, 0, 0, ..]
        | [0, 0, 0, b'<', ..]
        | [b'<', 0, 0, 0, ..] => unsupported("UTF-32"),
        [0x4C, 0x6F, 0xA7, 0x94, ..] => unsupported("EBCDIC"),
        [0x1F, 0x8B, ..] | [b'P', b'K', 3, 4, ..] => Err(Fault::encoding(
            "the file is compressed".into(),
            "unpack it first",
        )),
        [b'<', 0, 1..=255, 0, ..] => Ok((Some(UTF_16LE), 0)),
        [0, b'<', 0, 1..=255, ..] => Ok((Some(UTF_16BE), 0)),
        _ => Ok(Encoding::for_bom(head)
            .map_or((None, 0), |(encoding, length)| (Some(encoding), length))),
    }
}

impl Charset {
    /// From what [`sniff`] found and what the file declares, which must agree.
    pub(super) fn choose(
        shown: Option<&'static Encoding>,
        declared: Option<&str>,
    ) -> Result<Self, Fault> {
        let of = |encoding: &'static Encoding| {
            if encoding == UTF_8 {
                Self::Utf8
            } else {
                Self::Other(encoding.new_decoder_without_bom_handling())
            }
        };
        let Some(label) = declared else {
            return Ok(of(shown.unwrap_or(UTF_8)));
        };
        let Some(named) = Encoding::for_label_no_replacement(label.as_bytes()) else {
            return Err(Fault::encoding(
                format!("the encoding `{label}` is not known"),
                "save the file as UTF-8",
            ));
        };
        let is_wide = |encoding| encoding == UTF_16LE || encoding == UTF_16BE;
        match shown {
            Some(shown) if shown == named || is_wide(shown) && is_wide(named) => Ok(of(shown)),
            None if named == WINDOWS_1252 && label.to_ascii_lowercase().contains("ascii") => {
                Ok(Self::Ascii)
            }
            None if named == WINDOWS_1252 && !label.contains("1252") => Ok(Self::Latin1),
            None if !is_wide(named) => Ok(of(named)),
            _ => {
                let actual = match shown {
                    None => "is not saved that way",
                    Some(shown) if is_wide(shown) => "is saved as UTF-16",
                    Some(_) => "starts with the byte-order mark of UTF-8",
                };
                let message = format!("the file declares the encoding `{label}`, but {actual}");
                Err(Fault::encoding(
                    message,
                    "make `encoding` in the XML declaration name the encoding that it is saved in",
                ))
            }
        }
    }

    /// Appends what `bytes` stand for, up to any fault. Returns how many were used; the rest start a character.
    pub(super) fn decode(
        &mut self,
        bytes: &[u8],
        is_last: bool,
        text: &mut String,
    ) -> Result<usize, Fault> {
        match self {
            Self::Utf8 => match simdutf8::compat::from_utf8(bytes) {
                Ok(all) => append(text, all),
                Err(error) => {
                    let valid = error.valid_up_to();
                    append(
                        text,
                        simdutf8::basic::from_utf8(&bytes[..valid]).unwrap_or_default(),
                    );
                    if error.error_len().is_none() && !is_last {
                        return Ok(valid);
                    }
                    let guess = WINDOWS_1252
                        .decode_without_bom_handling(&bytes[valid..=valid])
                        .0;
                    let message = format!(
                        "the byte 0x{:02X} is not UTF-8; in Windows-1252 it is `{guess}`",
                        bytes[valid]
                    );
                    let help = "save the file as UTF-8, or declare the encoding that it is in, such as `windows-1252`";
                    return Err(Fault::encoding(message, help));
                }
            },
            Self::Ascii => {
                let valid = Encoding::ascii_valid_up_to(bytes);
                text.push_str(&encoding_rs::mem::decode_latin1(&bytes[..valid]));
                if let Some(byte) = bytes.get(valid) {
                    let message =
                        format!("the byte 0x{byte:02X} is not ASCII, which the file declares");
                    return Err(Fault::encoding(
                        message,
                        "declare the encoding that it is in, such as `UTF-8`",
                    ));
                }
            }
            Self::Latin1 => text.push_str(&encoding_rs::mem::decode_latin1(bytes)),
            Self::Other(decoder) => {
                text.reserve(
                    decoder
                        .max_utf8_buffer_length_without_replacement(bytes.len())
                        .unwrap_or(0),
                );
                if decoder
                    .decode_to_string_without_replacement(bytes, text, is_last)
                    .0
                    != DecoderResult::InputEmpty
                {
                    let message = format!("the bytes here are not {}", decoder.encoding().name());
                    return Err(Fault::encoding(
                        message,
                        "declare the encoding that the file is in, or save it as UTF-8",
                    ));
                }
            }
        }
        Ok(bytes.len())
    }
}

/// Copies in pieces. For a long copy glibc uses `rep movsb`, which on AMD's processors is ten times slower
/// between some addresses: a seventh of the whole time of validation.
fn append(text: &mut String, mut more: &str) {
    text.reserve(more.len());
    while !more.is_empty() {
        let (piece, rest) = more.split_at(more.floor_char_boundary(2_048));
        text.push_str(piece);
        more = rest;
    }
}
