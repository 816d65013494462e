//! The short attribute values that were accepted lately. Documents repeat a few values over and over.

use crate::tables::PatternId;

const SLOT_BITS: u32 = 10;

/// A pattern and a value of 1 to 16 bytes, whole. No value has the default key.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Key {
    pattern: PatternId,
    length: u32,
    ends: (u64, u64),
}

impl Key {
    /// Takes the two ends, which overlap or meet, because a copy of unknown length is slow.
    #[inline(always)]
    fn new(pattern: PatternId, bytes: &[u8]) -> Option<Self> {
        let ends = match bytes.len() {
            0 | 17.. => return None,
            8.. => (
                u64::from_le_bytes(*bytes.first_chunk()?),
                u64::from_le_bytes(*bytes.last_chunk()?),
            ),
            4.. => (
                u32::from_le_bytes(*bytes.first_chunk()?).into(),
                u32::from_le_bytes(*bytes.last_chunk()?).into(),
            ),
            length => (
                u64::from(bytes[0]) << 8 | u64::from(bytes[length / 2]),
                bytes[length - 1].into(),
            ),
        };
        Some(Self {
            pattern,
            length: bytes.len() as u32,
            ends,
        })
    }

    #[inline(always)]
    fn slot(self) -> usize {
        let mixed = self.ends.0 ^ self.ends.1.rotate_left(21) ^ u64::from(self.pattern) << 40;
        (mixed.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - SLOT_BITS)) as usize
    }
}

/// The last key to come keeps a slot. Empty until it is needed.
#[derive(Default)]
pub(super) struct Accepted(Vec<Key>);

impl Accepted {
    /// What `allows` says of a value, unless it has said yes before.
    #[inline(always)]
    pub(super) fn recall(
        &mut self,
        pattern: PatternId,
        text: &str,
        allows: impl FnOnce() -> bool,
    ) -> bool {
        let Some(key) = Key::new(pattern, text.as_bytes()) else {
            return allows();
        };
        if self.0.get(key.slot()) == Some(&key) {
            return true;
        }
        let is_allowed = allows();
        if is_allowed {
            self.0.resize(1 << SLOT_BITS, Key::default());
            self.0[key.slot()] = key;
        }
        is_allowed
    }
}

#[cfg(test)]
mod tests {
    use super::Accepted;

    #[test]
    fn only_the_same_value_of_the_same_pattern_is_recalled() {
        for length in 1..=20 {
            let (mut accepted, value) = (Accepted::default(), "a".repeat(length));
            assert!(!accepted.recall(0, &value, || false));
            assert!(accepted.recall(0, &value, || true));
            assert_eq!(accepted.recall(0, &value, || false), length <= 16);
            assert!((1..3_000).all(|pattern| !accepted.recall(pattern, &value, || false)));
            let changed = (0..length).map(|at| format!("{}b{}", &value[..at], &value[at + 1..]));
            for other in changed.chain([format!("{value}a"), value[1..].to_owned()]) {
                assert!(!accepted.recall(0, &other, || false), "{other}");
            }
        }
    }
}
