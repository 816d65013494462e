//! The dialect of XPath's `matches`, `replace` and `tokenize`.
//!
//! Those need captures, which our automata lack. So a pattern is only parsed here, and is then
//! translated into the [`Hir`] of regex-syntax, for the XPath evaluator to run.

use regex_syntax::hir::{self, ClassUnicode, Hir, Look};

use super::parse::{BlockLookup, Dialect, parse};
use super::{Class, Expr};

/// Translates a pattern and its flags (`s`, `m`, `i`, `x`, `q`). The result is not anchored.
///
/// A back-reference `\N` becomes an empty group with index 0, named `refN_` and a number unique to
/// it. The flag `i` needs the feature `unicode-case` of regex-syntax. `newer_blocks` is asked for
/// the blocks that XML Schema 1.0 lacks.
pub fn xpath_regex(pattern: &str, flags: &str, newer_blocks: BlockLookup) -> Result<Hir, String> {
    if let Some(flag) = flags.chars().find(|&flag| !"smixq".contains(flag)) {
        return Err(format!(
            "`{flag}` is not a flag; the flags are `s`, `m`, `i`, `x` and `q`"
        ));
    }

    // Under the flag `q`, every character stands for itself.
    let expr = if flags.contains('q') {
        let characters = pattern.chars().map(|c| Expr::Class(Class::Range(c, c)));
        Expr::Sequence(characters.collect())
    } else {
        let dialect = Dialect::XPath {
            dot_matches_all: flags.contains('s'),
            ignore_spaces: flags.contains('x'),
            newer_blocks,
        };
        parse(pattern, dialect)?
    };

    let translator = Translator {
        ignores_case: flags.contains('i'),
        is_multiline: flags.contains('m'),
    };
    Ok(translator.translate(&expr))
}

/// The flags that change what a pattern means, rather than how it is parsed.
struct Translator {
    ignores_case: bool,
    is_multiline: bool,
}

impl Translator {
    fn translate(&self, expr: &Expr) -> Hir {
        match expr {
            Expr::Class(class) => {
                let set = class.resolve(&|range| self.fold_case(range));
                Hir::class(hir::Class::Unicode(set))
            }
            Expr::Sequence(parts) => Hir::concat(self.translate_all(parts)),
            Expr::Choice(branches) => Hir::alternation(self.translate_all(branches)),
            Expr::Repeat {
                body,
                min,
                max,
                greedy,
            } => Hir::repetition(hir::Repetition {
                min: *min,
                max: *max,
                greedy: *greedy,
                sub: Box::new(self.translate(body)),
            }),
            Expr::Capture { index, body } => Hir::capture(hir::Capture {
                index: *index,
                name: None,
                sub: Box::new(self.translate(body)),
            }),
            Expr::BackReference { group, position } => Hir::capture(hir::Capture {
                index: 0,
                name: Some(format!("ref{group}_{position}").into()),
                sub: Box::new(Hir::empty()),
            }),
            Expr::Start if self.is_multiline => Hir::look(Look::StartLF),
            Expr::Start => Hir::look(Look::Start),
            Expr::End if self.is_multiline => Hir::look(Look::EndLF),
            Expr::End => Hir::look(Look::End),
        }
    }

    fn translate_all(&self, parts: &[Expr]) -> Vec<Hir> {
        parts.iter().map(|part| self.translate(part)).collect()
    }

    fn fold_case(&self, set: &mut ClassUnicode) {
        if self.ignores_case {
            set.case_fold_simple();
        }
    }
}
