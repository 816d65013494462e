//! Which encoding a file is in, and how its bytes become text. The [`decoder`](super::decoder)
//! drives both.

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Why bytes cannot be read as text: a diagnostic whose place is not yet known.
pub(super) struct Fault {
    pub(super) code: &'static str,
    pub(super) message: String,
    pub(super) help: Option<&'static str>,
}

impl Fault {
    pub(super) fn new(code: &'static str, message: String) -> Self {
        Self {
            code,
            message,
            help: None,
        }
    }

    pub(super) fn with_help(self, help: &'static str) -> Self {
        Self {
            help: Some(help),
            ..self
        }
    }

    fn encoding(message: String, help: &'static str) -> Self {
        Self::new("encoding", message).with_help(help)
    }
}

/// What the first bytes of a file show of its encoding.
pub(super) struct Signature {
    pub(super) encoding: Option<&'static Encoding>,
    /// The length of the byte order mark; 0 if there is none.
    pub(super) bom_length: usize,
}

/// Reads the signature (XML appendix F.1). Fails for files that are plainly of a kind not read.
pub(super) fn sniff(head: &[u8]) -> Result<Signature, Fault> {
    let unsupported = |name| {
        let message = format!("the file is in {name}, which is not read");
        Err(Fault::encoding(message, "save it as UTF-8"))
    };
    let without_bom = |encoding| {
        Ok(Signature {
            encoding,
            bom_length: 0,
        })
    };

    match head {
        [0, 0, 0xFE, 0xFF, ..] | [0xFF, 0xFE, 0, 0, ..] => unsupported("UTF-32"),
        [0, 0, 0, b'<', ..] | [b'<', 0, 0, 0, ..] => unsupported("UTF-32"),
        [0x4C, 0x6F, 0xA7, 0x94, ..] => unsupported("EBCDIC"),
        // gzip and zip.
        [0x1F, 0x8B, ..] | [b'P', b'K', 3, 4, ..] => Err(Fault::encoding(
            "the file is compressed".into(),
            "unpack it first",
        )),
        [b'<', 0, 1..=255, 0, ..] => without_bom(Some(UTF_16LE)),
        [0, b'<', 0, 1..=255, ..] => without_bom(Some(UTF_16BE)),
        _ => match Encoding::for_bom(head) {
            Some((encoding, bom_length)) => Ok(Signature {
                encoding: Some(encoding),
                bom_length,
            }),
            None => without_bom(None),
        },
    }
}

/// An encoding, with the state of decoding it.
pub(super) enum Charset {
    Utf8,
    Ascii,
    /// True ISO-8859-1, which browsers and encoding_rs take for Windows-1252.
    Latin1,
    Other(encoding_rs::Decoder),
}

impl Charset {
    /// Chooses from what [`sniff`] found and what the file declares, which must agree.
    pub(super) fn choose(
        shown: Option<&'static Encoding>,
        declared: Option<&str>,
    ) -> Result<Self, Fault> {
        let Some(label) = declared else {
            return Ok(Self::of(shown.unwrap_or(UTF_8)));
        };
        let Some(named) = Encoding::for_label_no_replacement(label.as_bytes()) else {
            let message = format!("the encoding `{label}` is not known");
            return Err(Fault::encoding(message, "save the file as UTF-8"));
        };

        // encoding_rs gives Windows-1252 for the labels of ASCII and of ISO-8859-1 too.
        let is_western = named == WINDOWS_1252;
        match shown {
            Some(shown) if shown == named || is_utf16(shown) && is_utf16(named) => {
                Ok(Self::of(shown))
            }
            None if is_western && label.to_ascii_lowercase().contains("ascii") => Ok(Self::Ascii),
            None if is_western && !label.contains("1252") => Ok(Self::Latin1),
            None if !is_utf16(named) => Ok(Self::of(named)),
            _ => Err(wrongly_declared(label, shown)),
        }
    }

    fn of(encoding: &'static Encoding) -> Self {
        if encoding == UTF_8 {
            Self::Utf8
        } else {
            Self::Other(encoding.new_decoder_without_bom_handling())
        }
    }

    /// Appends the text that `bytes` stand for, up to any fault.
    ///
    /// Returns how many bytes were used. The rest are the start of a character.
    pub(super) fn decode(
        &mut self,
        bytes: &[u8],
        is_last: bool,
        text: &mut String,
    ) -> Result<usize, Fault> {
        match self {
            Self::Utf8 => return decode_utf8(bytes, is_last, text),
            Self::Ascii => decode_ascii(bytes, text)?,
            Self::Latin1 => text.push_str(&encoding_rs::mem::decode_latin1(bytes)),
            Self::Other(decoder) => decode_other(decoder, bytes, is_last, text)?,
        }
        Ok(bytes.len())
    }
}

fn is_utf16(encoding: &'static Encoding) -> bool {
    encoding == UTF_16LE || encoding == UTF_16BE
}

fn wrongly_declared(label: &str, shown: Option<&'static Encoding>) -> Fault {
    let actual = match shown {
        None => "is not saved that way",
        Some(shown) if is_utf16(shown) => "is saved as UTF-16",
        Some(_) => "starts with the byte-order mark of UTF-8",
    };
    Fault::encoding(
        format!("the file declares the encoding `{label}`, but {actual}"),
        "make `encoding` in the XML declaration name the encoding that it is saved in",
    )
}

fn decode_utf8(bytes: &[u8], is_last: bool, text: &mut String) -> Result<usize, Fault> {
    let error = match simdutf8::compat::from_utf8(bytes) {
        Ok(all) => {
            append(text, all);
            return Ok(bytes.len());
        }
        Err(error) => error,
    };

    let valid = error.valid_up_to();
    append(
        text,
        simdutf8::basic::from_utf8(&bytes[..valid]).unwrap_or_default(),
    );

    let is_cut_off = error.error_len().is_none();
    if is_cut_off && !is_last {
        return Ok(valid);
    }

    let byte = bytes[valid];
    let (guess, _) = WINDOWS_1252.decode_without_bom_handling(&bytes[valid..=valid]);
    Err(Fault::encoding(
        format!("the byte 0x{byte:02X} is not UTF-8; in Windows-1252 it is `{guess}`"),
        "save the file as UTF-8, or declare the encoding that it is in, such as `windows-1252`",
    ))
}

fn decode_ascii(bytes: &[u8], text: &mut String) -> Result<(), Fault> {
    let valid = Encoding::ascii_valid_up_to(bytes);
    text.push_str(&encoding_rs::mem::decode_latin1(&bytes[..valid]));

    match bytes.get(valid) {
        None => Ok(()),
        Some(byte) => Err(Fault::encoding(
            format!("the byte 0x{byte:02X} is not ASCII, which the file declares"),
            "declare the encoding that it is in, such as `UTF-8`",
        )),
    }
}

fn decode_other(
    decoder: &mut encoding_rs::Decoder,
    bytes: &[u8],
    is_last: bool,
    text: &mut String,
) -> Result<(), Fault> {
    // The decoder writes only into spare capacity.
    let most = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
    text.reserve(most.unwrap_or(0));

    let (result, _) = decoder.decode_to_string_without_replacement(bytes, text, is_last);
    if result == DecoderResult::InputEmpty {
        return Ok(());
    }
    Err(Fault::encoding(
        format!("the bytes here are not {}", decoder.encoding().name()),
        "declare the encoding that the file is in, or save it as UTF-8",
    ))
}

/// Copies in pieces. For a long copy glibc uses `rep movsb`, which on AMD's processors is ten times
/// slower between some addresses. That would be a seventh of the whole time of validation.
fn append(text: &mut String, mut more: &str) {
    const PIECE: usize = 2_048;

    text.reserve(more.len());
    while !more.is_empty() {
        let (piece, rest) = more.split_at(more.floor_char_boundary(PIECE));
        text.push_str(piece);
        more = rest;
    }
}
