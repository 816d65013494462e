//! XPointer as XInclude requires it: an ID, or the `element()` scheme.

use super::chars::{is_ncname, is_space};
use super::event::StartTag;

/// An element: start at the ID, or above the root, and take the child at each position in turn.
#[derive(Clone, Default)]
pub(super) struct Pointer {
    id: Option<String>,
    steps: Vec<usize>,
}

/// The parts that can be followed, in order; `None` if the text is no pointer.
pub(super) fn parse(text: &str) -> Option<Vec<Pointer>> {
    let by_id = |id: &str| Pointer { id: Some(id.to_owned()), steps: Vec::new() };
    if is_ncname(text) {
        return Some(vec![by_id(text)]);
    }
    let (mut rest, mut parts) = (text, Vec::new());
    while !rest.is_empty() {
        let (scheme, after) = rest.split_once('(')?;
        let (mut depth, mut is_escaped) = (1, false);
        let end = after.find(|c| {
            match (std::mem::take(&mut is_escaped), c) {
                (false, '^') => is_escaped = true,
                (false, '(') => depth += 1,
                (false, ')') => depth -= 1,
                _ => {}
            }
            depth == 0
        })?;
        let data = &after[..end];
        if scheme == "element" {
            let mut fields = data.split('/');
            let id = fields.next().filter(|id| !id.is_empty()).map(str::to_owned);
            let steps: Vec<usize> =
                fields.map(|step| step.parse().ok().filter(|&step| step > 0)).collect::<Option<_>>()?;
            parts.push(Some(Pointer { id, steps }).filter(|_| !data.is_empty())?);
        } else if scheme == "xpointer" {
            // The one form of this scheme that needs no XPath.
            let id =
                data.strip_prefix("id(").and_then(|id| id.strip_suffix(')')).map(|id| id.trim_matches(['"', '\'']));
            parts.extend(id.filter(|id| is_ncname(id)).map(by_id));
        }
        rest = after[end + 1..].trim_start_matches(is_space);
    }
    Some(parts)
}

/// Looks for a pointer's element among start tags as they pass.
pub(super) struct Search {
    pointer: Pointer,
    /// The depth of the last element that is on the way, and how many of its children have passed.
    anchor: Option<(usize, usize)>,
    taken: usize,
    has_missed: bool,
}

impl Search {
    pub(super) fn new(pointer: Pointer) -> Self {
        Self { anchor: pointer.id.is_none().then_some((0, 0)), pointer, taken: 0, has_missed: false }
    }

    /// Whether this is the element. The root has depth 1.
    pub(super) fn is_found(&mut self, tag: &StartTag<'_>, depth: usize) -> bool {
        match &mut self.anchor {
            _ if self.has_missed => return false,
            None => {
                let mut ids = tag.attributes().filter(|it| it.is_declared_id() || it.name().qualified() == "xml:id");
                if !ids.any(|id| Some(id.value().trim_matches(' ')) == self.pointer.id.as_deref()) {
                    return false;
                }
            }
            Some((anchor, passed)) => {
                self.has_missed = depth <= *anchor;
                *passed += usize::from(depth == *anchor + 1);
                if depth != *anchor + 1 || self.pointer.steps.get(self.taken) != Some(passed) {
                    return false;
                }
                self.taken += 1;
            }
        }
        self.anchor = Some((depth, 0));
        self.taken == self.pointer.steps.len()
    }
}
