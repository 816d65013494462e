//! Numbers for the names of one reader. Each spelling is checked and split only once.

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

/// The number of a name as written, before its prefix is resolved.
pub(super) type SpellingId = u32;
pub(super) const XML_BASE: SpellingId = 0;

pub(super) struct Spelling {
    pub(super) text: Box<str>,
    /// The text as by [`scan::packed`], or 0 if it is too long.
    pub(super) packed: u128,
    /// [`XMLNS`] for `xmlns` alone too.
    pub(super) prefix: Atom,
    /// The namespace in which it was last met, and its number there.
    latest: (Atom, NameId),
}

pub(super) struct Resolved {
    pub(super) spelling: SpellingId,
    pub(super) namespace: Atom,
    /// The first name with this namespace and local part.
    pub(super) expanded: NameId,
}

pub(super) struct Names {
    atoms: Vec<Box<str>>,
    atom_ids: FxHashMap<Box<str>, Atom>,
    spellings: Vec<Spelling>,
    spelling_ids: FxHashMap<Box<str>, SpellingId>,
    /// Short spellings by a hash of their packed form; the last to come keeps the slot.
    recent: Box<[(u128, SpellingId); 256]>,
    resolved: Vec<Resolved>,
    resolved_ids: FxHashMap<(Atom, SpellingId), NameId>,
    expanded_ids: FxHashMap<(Atom, Box<str>), NameId>,
}

impl Names {
    pub(super) fn new() -> Self {
        let mut names = Self {
            atoms: Vec::new(),
            atom_ids: FxHashMap::default(),
            spellings: Vec::new(),
            spelling_ids: FxHashMap::default(),
            recent: Box::new([(0, 0); 256]),
            resolved: Vec::new(),
            resolved_ids: FxHashMap::default(),
            expanded_ids: FxHashMap::default(),
        };
        for text in [
            "",
            "xml",
            "xmlns",
            XML_NAMESPACE,
            XMLNS_NAMESPACE,
            XINCLUDE_NAMESPACE,
        ] {
            names.atom(text);
        }
        names.intern("xml:base");
        names
    }

    pub(super) fn atom(&mut self, text: &str) -> Atom {
        self.known_atom(text).unwrap_or_else(|| {
            let atom = self.atoms.len() as Atom;
            self.atoms.push(text.into());
            self.atom_ids.insert(text.into(), atom);
            atom
        })
    }

    pub(super) fn known_atom(&self, text: &str) -> Option<Atom> {
        self.atom_ids.get(text).copied()
    }

    pub(super) fn text(&self, atom: Atom) -> &str {
        &self.atoms[atom as usize]
    }

    /// The number of the name from `start` to `end`; `None` if that is no qualified name.
    #[inline(always)]
    pub(super) fn read(&mut self, text: &str, start: usize, end: usize) -> Option<SpellingId> {
        let Some(packed) = scan::packed(text.as_bytes(), start, end) else {
            return self.intern(&text[start..end]);
        };
        let slot = ((packed as u64 ^ (packed >> 61) as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15)
            >> 56) as usize;
        if self.recent[slot].0 != packed {
            self.recent[slot] = (packed, self.intern(&text[start..end])?);
        }
        Some(self.recent[slot].1)
    }

    #[inline(never)]
    pub(super) fn intern(&mut self, text: &str) -> Option<SpellingId> {
        if let Some(&known) = self.spelling_ids.get(text) {
            return Some(known);
        }
        if !is_qname(text) {
            return None;
        }
        let prefix = if text == "xmlns" {
            XMLNS
        } else {
            text.split_once(':').map_or(EMPTY, |it| self.atom(it.0))
        };
        let packed = if text.len() > 16 {
            0
        } else {
            text.bytes()
                .rev()
                .fold(0, |all, byte| all << 8 | u128::from(byte))
        };
        let id = self.spellings.len() as SpellingId;
        self.spellings.push(Spelling {
            text: text.into(),
            packed,
            prefix,
            latest: (Atom::MAX, NameId(0)),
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

    #[inline(always)]
    pub(super) fn resolve(&mut self, spelling: SpellingId, namespace: Atom) -> NameId {
        match self.spelling(spelling).latest {
            (latest, id) if latest == namespace => id,
            _ => self.resolve_anew(spelling, namespace),
        }
    }

    #[cold]
    fn resolve_anew(&mut self, spelling: SpellingId, namespace: Atom) -> NameId {
        let written = &mut self.spellings[spelling as usize];
        let id = *self
            .resolved_ids
            .entry((namespace, spelling))
            .or_insert_with(|| {
                let id = NameId(self.resolved.len() as u32);
                let expanded = *self
                    .expanded_ids
                    .entry((namespace, written.local().into()))
                    .or_insert(id);
                self.resolved.push(Resolved {
                    spelling,
                    namespace,
                    expanded,
                });
                id
            });
        written.latest = (namespace, id);
        id
    }
}

impl Spelling {
    pub(super) fn local(&self) -> &str {
        self.text
            .split_once(':')
            .map_or(&self.text, |(_, local)| local)
    }
}
