//! A cache of short attribute values that were accepted. Documents repeat a few over and over.

use crate::tables::PatternId;

/// The cache has 2 to this power slots.
const SLOT_BITS: u32 = 10;

/// 2^64 divided by the golden ratio, the multiplier of Fibonacci hashing.
const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;

/// A pattern and a whole value of 1 to 16 bytes. The default key has length 0, and matches none.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Key {
    pattern: PatternId,
    length: u32,
    /// The first and the last bytes of the value. They overlap or meet, so no byte is left out.
    head: u64,
    tail: u64,
}

impl Key {
    /// Reads two pieces of a fixed size, because a copy of unknown length is slow.
    #[inline(always)]
    fn new(pattern: PatternId, bytes: &[u8]) -> Option<Self> {
        let length = bytes.len();
        let (head, tail) = match length {
            0 | 17.. => return None,
            8.. => (
                u64::from_le_bytes(*bytes.first_chunk()?),
                u64::from_le_bytes(*bytes.last_chunk()?),
            ),
            4.. => (
                u32::from_le_bytes(*bytes.first_chunk()?).into(),
                u32::from_le_bytes(*bytes.last_chunk()?).into(),
            ),
            1.. => (
                u64::from(bytes[0]) << 8 | u64::from(bytes[length / 2]),
                bytes[length - 1].into(),
            ),
        };

        Some(Self {
            pattern,
            length: length as u32,
            head,
            tail,
        })
    }

    #[inline(always)]
    fn slot(self) -> usize {
        // The shifts keep the parts from cancelling out, as an equal head and tail would.
        let mixed = self.head ^ self.tail.rotate_left(21) ^ u64::from(self.pattern) << 40;
        (mixed.wrapping_mul(GOLDEN_RATIO) >> (64 - SLOT_BITS)) as usize
    }
}

/// A direct-mapped cache: each key has one slot, and replaces whatever key is there.
#[derive(Default)]
pub(super) struct ValueCache {
    /// Empty until the first value is accepted.
    slots: Vec<Key>,
}

impl ValueCache {
    /// Whether `pattern` allows `text`. `check` decides, unless it is known to have said yes.
    #[inline(always)]
    pub(super) fn allows(
        &mut self,
        pattern: PatternId,
        text: &str,
        check: impl FnOnce() -> bool,
    ) -> bool {
        let Some(key) = Key::new(pattern, text.as_bytes()) else {
            return check();
        };
        if self.slots.get(key.slot()) == Some(&key) {
            return true;
        }

        let is_allowed = check();
        if is_allowed {
            self.slots.resize(1 << SLOT_BITS, Key::default());
            self.slots[key.slot()] = key;
        }
        is_allowed
    }
}

#[cfg(test)]
mod tests {
    use super::ValueCache;

    #[test]
    fn only_the_same_value_of_the_same_pattern_is_recalled() {
        for length in 1..=20 {
            let mut cache = ValueCache::default();
            let value = "a".repeat(length);
            assert!(!cache.allows(0, &value, || false));
            assert!(cache.allows(0, &value, || true));
            assert_eq!(cache.allows(0, &value, || false), length <= 16);

            assert!((1..3_000).all(|pattern| !cache.allows(pattern, &value, || false)));
            let changed = (0..length).map(|at| format!("{}b{}", &value[..at], &value[at + 1..]));
            for other in changed.chain([format!("{value}a"), value[1..].to_owned()]) {
                assert!(!cache.allows(0, &other, || false), "{other}");
            }
        }
    }
}
