//! Searches over bytes, tuned for the short stretches between pieces of markup.

const ONES: u64 = u64::from_le_bytes([1; 8]);

/// The lowest set bit marks the first byte of `word` that equals `byte`.
#[inline(always)]
fn equal(word: u64, byte: u8) -> u64 {
    let difference = word ^ (ONES * u64::from(byte));
    difference.wrapping_sub(ONES) & !difference & (ONES << 7)
}

#[inline(always)]
fn word_at(bytes: &[u8], at: usize) -> Option<u64> {
    bytes
        .get(at..)?
        .first_chunk()
        .map(|chunk| u64::from_le_bytes(*chunk))
}

/// The offset of the next `<`, `&` or `]`, or the end.
#[inline(always)]
pub(super) fn text_end(bytes: &[u8], mut at: usize) -> usize {
    // A call to memchr pays only for longer text.
    for _ in 0..4 {
        let Some(word) = word_at(bytes, at) else {
            break;
        };
        match equal(word, b'<') | equal(word, b'&') | equal(word, b']') {
            0 => at += 8,
            found => return at + found.trailing_zeros() as usize / 8,
        }
    }
    memchr::memchr3(b'<', b'&', b']', &bytes[at..]).map_or(bytes.len(), |found| at + found)
}

/// The offset of the next `quote`, `<`, `&` or control character, or the end.
#[inline(always)]
pub(super) fn value_end(bytes: &[u8], mut at: usize, quote: u8) -> usize {
    while let Some(word) = word_at(bytes, at) {
        let control = word.wrapping_sub(ONES * 0x20) & !word & (ONES << 7);
        match equal(word, quote) | equal(word, b'<') | equal(word, b'&') | control {
            0 => at += 8,
            found => return at + found.trailing_zeros() as usize / 8,
        }
    }
    at + bytes[at..]
        .iter()
        .take_while(|&&byte| byte != quote && byte != b'<' && byte != b'&' && byte >= b' ')
        .count()
}

/// The ASCII characters of names, and all else that is not ASCII. A name is checked when it is first seen.
static IN_NAME: [bool; 256] = {
    let (mut table, mut index) = ([true; 256], 0);
    while index < 128 {
        table[index] = matches!(index as u8, b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'-' | b'.' | b'_' | b':');
        index += 1;
    }
    table
};

#[inline(always)]
pub(super) fn name_end(bytes: &[u8], mut at: usize) -> usize {
    while at < bytes.len() && IN_NAME[usize::from(bytes[at])] {
        at += 1;
    }
    at
}

/// The high bit of each byte that is above a space.
#[inline(always)]
fn above_space(word: u64) -> u64 {
    (word | ((word & (ONES * 0x7F)) + ONES * 0x5F)) & (ONES << 7)
}

/// As [`space_end`], for indentation, which is longer.
#[inline(always)]
pub(super) fn indent_end(bytes: &[u8], mut at: usize) -> usize {
    while let Some(word) = word_at(bytes, at) {
        match above_space(word) {
            0 => at += 8,
            found => return at + found.trailing_zeros() as usize / 8,
        }
    }
    space_end(bytes, at)
}

/// An offset before which, from `at` on, there is only ASCII and no line end. It looks at about `most` bytes.
#[inline(always)]
pub(super) fn plain_end(bytes: &[u8], mut at: usize, most: usize) -> usize {
    for _ in 0..most / 8 {
        let Some(word) = word_at(bytes, at) else {
            break;
        };
        match equal(word, b'\n') | word & (ONES << 7) {
            0 => at += 8,
            found => return at + found.trailing_zeros() as usize / 8,
        }
    }
    at
}

/// From `start` to `end`: the line ends, the characters after the last of them, and all the characters.
#[inline(always)]
pub(super) fn lines(bytes: &[u8], mut start: usize, end: usize) -> (u32, u32, u32) {
    let count = |high_bits: u64| ((high_bits >> 7).wrapping_mul(ONES) >> 56) as u32;
    let (mut lines, mut since, mut characters) = (0u32, 0u32, 0u32);
    while start < end {
        let word = word_at(bytes, start).unwrap_or_else(|| {
            bytes[start..]
                .iter()
                .rfold(0, |word, &byte| word << 8 | u64::from(byte))
        });
        let inside = (ONES << 7) >> (64 - 8 * (end - start).min(8));
        let (firsts, other) = (
            !(word & !(word << 1)) & inside,
            word ^ (ONES * u64::from(b'\n')),
        );
        let ends = !(other | ((other & (ONES * 0x7F)) + ONES * 0x7F)) & inside;
        characters = characters.saturating_add(count(firsts));
        since = if ends == 0 {
            since.saturating_add(count(firsts))
        } else {
            count(firsts & !(u64::MAX >> ends.leading_zeros()))
        };
        (lines, start) = (lines + count(ends), start + 8);
    }
    (lines, since, characters)
}

#[inline(always)]
pub(super) fn space_end(bytes: &[u8], mut at: usize) -> usize {
    // The decoder lets no other control character through.
    while at < bytes.len() && bytes[at] <= b' ' {
        at += 1;
    }
    at
}

/// The bytes from `start` to `end` as one number, if there are at most 16 and reading 16 is possible.
#[inline(always)]
pub(super) fn packed(bytes: &[u8], start: usize, end: usize) -> Option<u128> {
    let (chunk, length) = (bytes.get(start..)?.first_chunk()?, end - start);
    (1..=16)
        .contains(&length)
        .then(|| u128::from_le_bytes(*chunk) & (u128::MAX >> (128 - 8 * length)))
}

/// Whether there may be a carriage return, or a character that XML forbids. Written so that it vectorizes.
pub(super) fn needs_a_look(bytes: &[u8]) -> bool {
    let is_odd = |byte: u8| (byte < b' ') & (byte != b'\n') & (byte != b'\t') | (byte == 0xEF);
    bytes
        .iter()
        .fold(0, |found, &byte| found | u8::from(is_odd(byte)))
        != 0
}
