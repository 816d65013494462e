//! Numbers for the names of one reader, so that the parser and its sinks compare no strings.
//!
//! There are three kinds. An [`Atom`] is a prefix or a namespace. A [`SpellingId`] is a name as it
//! is written, which is checked and split only once. A [`NameId`] is a spelling in a namespace.

use rustc_hash::FxHashMap;

use super::chars::is_qname;
use super::event::NameId;
use super::{XINCLUDE_NAMESPACE, XML_NAMESPACE, XMLNS_NAMESPACE, scan};

/// The number of a prefix or a namespace.
pub(super) type Atom = u32;
pub(super) const EMPTY: Atom = 0;
pub(super) const XML: Atom = 1;
pub(super) const XMLNS: Atom = 2;
pub(super) const XML_URI: Atom = 3;
pub(super) const XMLNS_URI: Atom = 4;
pub(super) const XINCLUDE_URI: Atom = 5;

/// The texts of the atoms above, in their order.
const FIXED_ATOMS: [&str; 6] = [
    "",
    "xml",
    "xmlns",
    XML_NAMESPACE,
    XMLNS_NAMESPACE,
    XINCLUDE_NAMESPACE,
];

/// The number of a name as written, before its prefix is resolved.
pub(super) type SpellingId = u32;
pub(super) const XML_BASE: SpellingId = 0;

const CACHE_BITS: u32 = 8;
const CACHE_SLOTS: usize = 1 << CACHE_BITS;

/// A name as it is written.
pub(super) struct Spelling {
    pub(super) text: Box<str>,
    /// The text as by [`scan::packed`], or 0 if it is too long.
    pub(super) packed: u128,
    /// [`XMLNS`] for `xmlns` alone too.
    pub(super) prefix: Atom,
    /// The namespace in which it was last met, and its number there.
    latest_namespace: Atom,
    latest_name: NameId,
}

impl Spelling {
    pub(super) fn local(&self) -> &str {
        self.text
            .split_once(':')
            .map_or(&self.text, |(_, local)| local)
    }
}

/// A spelling in a namespace.
pub(super) struct Resolved {
    pub(super) spelling: SpellingId,
    pub(super) namespace: Atom,
    /// The first name with this namespace and local part, whatever its prefix.
    pub(super) expanded: NameId,
}

#[derive(Clone, Copy, Default)]
struct CacheEntry {
    /// 0, which is no name, in an empty slot.
    packed: u128,
    spelling: SpellingId,
}

pub(super) struct Names {
    atoms: Vec<Box<str>>,
    atom_ids: FxHashMap<Box<str>, Atom>,
    spellings: Vec<Spelling>,
    spelling_ids: FxHashMap<Box<str>, SpellingId>,
    /// A cache in front of `spelling_ids` for short spellings. When two hash to one slot, the later
    /// replaces the earlier.
    cache: Box<[CacheEntry; CACHE_SLOTS]>,
    resolved: Vec<Resolved>,
    /// By namespace and spelling.
    resolved_ids: FxHashMap<(Atom, SpellingId), NameId>,
    /// By namespace and local part.
    expanded_ids: FxHashMap<(Atom, Box<str>), NameId>,
}

impl Names {
    pub(super) fn new() -> Self {
        let mut names = Self {
            atoms: Vec::new(),
            atom_ids: FxHashMap::default(),
            spellings: Vec::new(),
            spelling_ids: FxHashMap::default(),
            cache: Box::new([CacheEntry::default(); CACHE_SLOTS]),
            resolved: Vec::new(),
            resolved_ids: FxHashMap::default(),
            expanded_ids: FxHashMap::default(),
        };

        for text in FIXED_ATOMS {
            names.atom(text);
        }
        // As the first spelling, it gets the number `XML_BASE`.
        names.intern("xml:base");
        names
    }

    /// The number of a prefix or a namespace, which gets one if it has none.
    pub(super) fn atom(&mut self, text: &str) -> Atom {
        if let Some(known) = self.known_atom(text) {
            return known;
        }

        let atom = self.atoms.len() as Atom;
        self.atoms.push(text.into());
        self.atom_ids.insert(text.into(), atom);
        atom
    }

    pub(super) fn known_atom(&self, text: &str) -> Option<Atom> {
        self.atom_ids.get(text).copied()
    }

    pub(super) fn text(&self, atom: Atom) -> &str {
        &self.atoms[atom as usize]
    }

    /// As [`Self::intern`] for the text from `start` to `end`, but through the cache.
    #[inline(always)]
    pub(super) fn read(&mut self, text: &str, start: usize, end: usize) -> Option<SpellingId> {
        let Some(packed) = scan::packed(text.as_bytes(), start, end) else {
            return self.intern(&text[start..end]);
        };

        let slot = cache_slot(packed);
        if self.cache[slot].packed != packed {
            let spelling = self.intern(&text[start..end])?;
            self.cache[slot] = CacheEntry { packed, spelling };
        }
        Some(self.cache[slot].spelling)
    }

    /// The number of a name as written; `None` if `text` is no qualified name.
    #[inline(never)]
    pub(super) fn intern(&mut self, text: &str) -> Option<SpellingId> {
        if let Some(&known) = self.spelling_ids.get(text) {
            return Some(known);
        }
        if !is_qname(text) {
            return None;
        }

        let prefix = match text.split_once(':') {
            Some((prefix, _)) => self.atom(prefix),
            None if text == "xmlns" => XMLNS,
            None => EMPTY,
        };

        let id = self.spellings.len() as SpellingId;
        self.spellings.push(Spelling {
            text: text.into(),
            packed: pack(text),
            prefix,
            latest_namespace: Atom::MAX,
            latest_name: NameId::UNRESOLVED,
        });
        self.spelling_ids.insert(text.into(), id);
        Some(id)
    }

    #[inline(always)]
    pub(super) fn spelling(&self, id: SpellingId) -> &Spelling {
        &self.spellings[id as usize]
    }

    #[inline(always)]
    pub(super) fn resolved(&self, id: NameId) -> &Resolved {
        &self.resolved[id.index()]
    }

    /// The number of a spelling in a namespace, which is nearly always the one that it had last.
    #[inline(always)]
    pub(super) fn resolve(&mut self, spelling: SpellingId, namespace: Atom) -> NameId {
        let written = self.spelling(spelling);
        if written.latest_namespace == namespace {
            written.latest_name
        } else {
            self.resolve_anew(spelling, namespace)
        }
    }

    #[cold]
    fn resolve_anew(&mut self, spelling: SpellingId, namespace: Atom) -> NameId {
        let written = &mut self.spellings[spelling as usize];
        let next = NameId(self.resolved.len() as u32);

        let id = *self
            .resolved_ids
            .entry((namespace, spelling))
            .or_insert(next);
        if id == next {
            let expanded_name = (namespace, written.local().into());
            let expanded = *self.expanded_ids.entry(expanded_name).or_insert(id);
            self.resolved.push(Resolved {
                spelling,
                namespace,
                expanded,
            });
        }

        written.latest_namespace = namespace;
        written.latest_name = id;
        id
    }
}

/// Folds a packed name to 64 bits, and takes the top bits of its Fibonacci hash.
#[inline(always)]
fn cache_slot(packed: u128) -> usize {
    const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;

    let folded = packed as u64 ^ (packed >> 61) as u64;
    (folded.wrapping_mul(GOLDEN_RATIO) >> (u64::BITS - CACHE_BITS)) as usize
}

/// What [`scan::packed`] gives for `text`, or 0 if it is too long.
fn pack(text: &str) -> u128 {
    let mut bytes = [0; scan::MAX_PACKED];
    if let Some(start) = bytes.get_mut(..text.len()) {
        start.copy_from_slice(text.as_bytes());
    }
    u128::from_le_bytes(bytes)
}
