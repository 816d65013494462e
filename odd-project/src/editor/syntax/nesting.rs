//! Pairs start tags with end tags, and guesses what was meant where they do not pair.
//!
//! The guesses rest on how many start and end tags each name has, and on indentation. A text whose
//! tags all pair is never guessed at.

use rustc_hash::FxHashMap;

use super::{NONE, Token, TokenKind, indentation_at};

/// How many open elements an end tag may close at once. This keeps the work linear.
const REACH: usize = 64;

/// Sets `partner`, `after` and `parent`.
pub(super) fn nest(text: &str, tokens: &mut [Token]) {
    let unpaired = pair_strictly(text, tokens);
    if !unpaired.is_empty() {
        Recovery::new(text, tokens, &unpaired).pair();
    }
    link_parents(tokens);
}

fn name<'a>(text: &'a str, tag: &Token) -> &'a str {
    &text[tag.name_range()]
}

fn join(tokens: &mut [Token], start: usize, end: usize) {
    tokens[start].partner = end as u32;
    tokens[start].after = end as u32 + 1;
    tokens[end].partner = start as u32;
}

/// Pairs the tags around all that is well nested, and returns the others.
fn pair_strictly(text: &str, tokens: &mut [Token]) -> Vec<usize> {
    let mut unpaired: Vec<usize> = Vec::new();
    for index in 0..tokens.len() {
        let token = tokens[index];
        let is_its_start = |start: &mut usize| {
            let start = &tokens[*start];
            start.kind == TokenKind::StartTag && name(text, start) == name(text, &token)
        };

        match token.kind {
            TokenKind::StartTag => unpaired.push(index),
            TokenKind::EndTag => match unpaired.pop_if(is_its_start) {
                Some(start) => join(tokens, start, index),
                None => unpaired.push(index),
            },
            _ => {}
        }
    }
    unpaired
}

/// A start tag whose `after` is not set holds nothing.
fn link_parents(tokens: &mut [Token]) {
    let mut parent = NONE;
    for index in 0..tokens.len() {
        let token = tokens[index];
        while let Some(open) = tokens.get(parent as usize)
            && (open.after <= index as u32 || open.partner == index as u32)
        {
            parent = open.parent;
        }

        tokens[index].parent = parent;
        if token.after == NONE {
            tokens[index].after = index as u32 + 1;
        } else {
            parent = index as u32;
        }
    }
}

struct Open {
    start: usize,
    /// The first end tag directly inside it that closes nothing.
    stray: Option<usize>,
}

struct Recovery<'a> {
    text: &'a str,
    tokens: &'a mut [Token],
    /// For each name, its start tags less its end tags, without those already explained.
    surplus: FxHashMap<&'a str, isize>,
    open: Vec<Open>,
}

impl<'a> Recovery<'a> {
    fn new(text: &'a str, tokens: &'a mut [Token], unpaired: &[usize]) -> Self {
        let mut surplus = FxHashMap::default();
        for &index in unpaired {
            let tag = &tokens[index];
            *surplus.entry(name(text, tag)).or_default() += if tag.is_start_tag() { 1 } else { -1 };
        }

        for token in tokens.iter_mut() {
            token.partner = NONE;
            token.after = NONE;
        }
        Self {
            text,
            tokens,
            surplus,
            open: Vec::new(),
        }
    }

    fn pair(mut self) {
        for index in 0..self.tokens.len() {
            match self.tokens[index].kind {
                TokenKind::StartTag => self.start_tag(index),
                TokenKind::EndTag => self.end_tag(index),
                _ => {}
            }
        }
        self.abandon(0, self.tokens.len());
    }

    fn name(&self, tag: usize) -> &'a str {
        name(self.text, &self.tokens[tag])
    }

    fn surplus(&mut self, tag: usize) -> &mut isize {
        self.surplus.entry(self.name(tag)).or_default()
    }

    fn indentation(&self, tag: usize) -> Option<usize> {
        indentation_at(self.text, self.tokens[tag].start as usize).map(str::len)
    }

    fn start_tag(&mut self, start: usize) {
        // A tag that is being typed must not take the end tag of an ancestor.
        if !self.tokens[start].is_terminated && *self.surplus(start) > 0 {
            *self.surplus(start) -= 1;
            return;
        }
        self.open.push(Open { start, stray: None });
    }

    fn end_tag(&mut self, end: usize) {
        let Some(depth) = self.depth_closed_by(end) else {
            *self.surplus(end) += 1;
            if let Some(innermost) = self.open.last_mut() {
                innermost.stray.get_or_insert(end);
            }
            return;
        };

        self.abandon(depth + 1, end);
        join(self.tokens, self.open[depth].start, end);
        self.open.pop();
    }

    /// Which of the open elements the end tag belongs to.
    fn depth_closed_by(&mut self, end: usize) -> Option<usize> {
        let name = self.name(end);
        let depths = (0..self.open.len()).rev().take(REACH);
        let nearest = depths
            .clone()
            .find(|&depth| self.name(self.open[depth].start) == name)?;
        let is_innermost = nearest + 1 == self.open.len();

        let surplus = self.surplus.get(name).copied().unwrap_or(0);
        if surplus == 0 {
            return Some(nearest);
        }

        let own = self.indentation(end);
        let theirs = self.indentation(self.open[nearest].start);
        if surplus < 0 {
            // A start tag of this name is missing, and this may be its end tag.
            let is_deeper = own.zip(theirs).is_some_and(|(own, theirs)| own > theirs);
            let is_aligned = own.is_some() && own == theirs;
            if is_deeper || !(is_innermost || is_aligned) {
                return None;
            }
        }
        if surplus > 0 && own.is_some() {
            // An end tag of this name is missing, and it may be that of the nearest.
            let aligned = depths.clone().find(|&depth| {
                let start = self.open[depth].start;
                self.name(start) == name && self.indentation(start) == own
            });
            return aligned.or(Some(nearest));
        }
        Some(nearest)
    }

    /// Ends the open elements from `depth` inwards, at the latest before the token `limit`.
    fn abandon(&mut self, depth: usize, limit: usize) {
        for Open { start, stray } in self.open.split_off(depth).into_iter().rev() {
            *self.surplus(start) -= 1;

            // Where the text breaks off, nothing says that an element should have ended.
            let outdented = if limit == self.tokens.len() {
                limit
            } else {
                self.first_outdented(start, limit)
            };

            // One of the two names is misspelt, or half typed.
            if let Some(stray) = stray.filter(|&stray| stray <= outdented) {
                join(self.tokens, start, stray);
            } else if self.tokens[start].is_terminated {
                self.tokens[start].after = outdented as u32;
            }
        }
    }

    /// The first start tag after `start` that is indented as a sibling of it would be, or `limit`.
    fn first_outdented(&self, start: usize, limit: usize) -> usize {
        let Some(own) = self.indentation(start) else {
            return limit;
        };
        let is_indented = own > 0;

        let mut index = start + 1;
        while index < limit {
            let token = &self.tokens[index];
            if token.is_start_tag() && self.indentation(index).is_some_and(|other| other <= own) {
                // Where nothing is indented, only the name tells a sibling from a child.
                if is_indented || self.name(index) == self.name(start) {
                    return index;
                }
            }
            index = match token.after {
                NONE => index + 1,
                after => after as usize,
            };
        }
        limit
    }
}
