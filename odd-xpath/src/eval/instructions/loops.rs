//! `xsl:iterate` and `xsl:analyze-string` (XSLT 3.0, 7.2 and 17.1).

use std::ops::Range;

use super::Output;
use crate::ast::{Analysis, Assignment, Expr, Iteration};
use crate::error::Result;
use crate::eval::{Focus, ITEM_COST, Machine};
use crate::functions::analyze;
use crate::value::{Item, Text};

/// How the round of a loop is ended. Nothing may follow the instruction that does it, so the round
/// is over by the time that anything else runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    Next,
    Break,
}

/// A piece of an analyzed string.
struct Substring<'g> {
    range: Range<usize>,
    /// The ranges of its groups; none if it does not match.
    groups: &'g [Option<Range<usize>>],
}

impl<'a> Machine<'a> {
    #[inline(never)]
    pub(super) fn iterate(
        &mut self,
        iteration: &'a Iteration,
        focus: Focus<'_, 'a>,
        out: &mut Output<'a>,
    ) -> Result<()> {
        let items = self.eval(&iteration.items, focus)?;
        for parameter in &iteration.parameters {
            self.assign_local(parameter.slot, &parameter.value, focus)?;
        }

        for focus in Focus::each(&items) {
            if self.round(&iteration.body, focus, out)? == Some(Ending::Break) {
                return Ok(());
            }
        }
        self.write(&iteration.on_completion, Focus::ABSENT, out)
    }

    pub(super) fn repeat(
        &mut self,
        body: &'a Expr,
        focus: Focus<'_, 'a>,
        out: &mut Output<'a>,
    ) -> Result<()> {
        while self.round(body, focus, out)? == Some(Ending::Next) {}
        Ok(())
    }

    /// Runs the body of a loop once. `None` if it runs out of instructions.
    fn round(
        &mut self,
        body: &'a Expr,
        focus: Focus<'_, 'a>,
        out: &mut Output<'a>,
    ) -> Result<Option<Ending>> {
        let written = self.write(body, focus, out);
        let ending = self.xslt.ending.take();
        written.map(|()| ending)
    }

    #[inline(never)]
    pub(super) fn next_iteration(
        &mut self,
        assignments: &'a [Assignment],
        focus: Focus<'_, 'a>,
    ) -> Result<()> {
        // Each value is computed from the parameters as they were.
        let mut values = Vec::new();
        for Assignment { slot, value } in assignments {
            values.push((*slot, self.eval(value, focus)?));
        }

        for (slot, value) in values {
            self.bind(slot, value);
        }
        self.xslt.ending = Some(Ending::Next);
        Ok(())
    }

    pub(super) fn break_iteration(
        &mut self,
        value: &'a Expr,
        focus: Focus<'_, 'a>,
        out: &mut Output<'a>,
    ) -> Result<()> {
        self.write(value, focus, out)?;
        self.xslt.ending = Some(Ending::Break);
        Ok(())
    }

    #[inline(never)]
    pub(super) fn analyze_string(
        &mut self,
        analysis: &'a Analysis,
        focus: Focus<'_, 'a>,
        out: &mut Output<'a>,
    ) -> Result<()> {
        let text = self.string_of(&analysis.text, focus)?;
        let regex = self.string_of(&analysis.regex, focus)?;
        let flags = self.string_of(&analysis.flags, focus)?;

        self.spend(text.len())?;
        let matches = analyze(self, &text, regex, flags, true)?.matches;
        let substrings = substrings(&text, &matches);

        let string = |range: &Option<Range<usize>>| match range {
            Some(range) => Item::string(text.slice(range.clone())),
            None => Item::string(Text::EMPTY),
        };
        for (position, Substring { range, groups }) in (1..).zip(&substrings) {
            self.spend((1 + groups.len()) * ITEM_COST)?;
            self.bind(analysis.groups_slot, groups.iter().map(string).collect());

            let item = Item::string(text.slice(range.clone()));
            let focus = Focus {
                item: Some(&item),
                position,
                size: substrings.len(),
            };
            let body = match groups {
                [] => &analysis.non_matching,
                _ => &analysis.matching,
            };
            self.write(body, focus, out)?;
        }
        Ok(())
    }
}

/// The matches, and what lies between them.
fn substrings<'g>(text: &str, matches: &'g [Vec<Option<Range<usize>>>]) -> Vec<Substring<'g>> {
    let between = |range: Range<usize>| {
        let groups = &[];
        (!range.is_empty()).then_some(Substring { range, groups })
    };

    let mut substrings = Vec::new();
    let mut end = 0;
    for groups in matches {
        let range = groups[0].clone().unwrap_or(end..end);
        substrings.extend(between(end..range.start));
        end = range.end;
        substrings.push(Substring { range, groups });
    }
    substrings.extend(between(end..text.len()));
    substrings
}
