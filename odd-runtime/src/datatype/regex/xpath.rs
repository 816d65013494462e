//! The dialect of XPath's `matches`, `replace` and `tokenize`, for an engine with captures.

use regex_syntax::hir::{self, ClassUnicode, Hir, Look};

use super::parse::{Dialect, parse};
use super::{Class, Expr};

/// Translates a pattern and its flags (`s`, `m`, `i`, `x`, `q`). The result is not anchored.
///
/// A back-reference `\N` becomes an empty group with index 0, named `refN_` and a number unique to
/// it. The flag `i` needs the feature `unicode-case` of regex-syntax.
pub fn xpath_regex(pattern: &str, flags: &str) -> Result<Hir, String> {
    if let Some(flag) = flags.chars().find(|&flag| !"smixq".contains(flag)) {
        return Err(format!(
            "`{flag}` is not a flag; the flags are `s`, `m`, `i`, `x` and `q`"
        ));
    }
    let expr = if flags.contains('q') {
        Expr::Sequence(
            pattern
                .chars()
                .map(|c| Expr::Class(Class::Range(c, c)))
                .collect(),
        )
    } else {
        parse(
            pattern,
            Dialect::XPath {
                dot_matches_all: flags.contains('s'),
                ignore_spaces: flags.contains('x'),
            },
        )?
    };
    Ok(translate(&expr, flags))
}

fn translate(expr: &Expr, flags: &str) -> Hir {
    let all = |parts: &[Expr]| parts.iter().map(|part| translate(part, flags)).collect();
    match expr {
        Expr::Class(class) => {
            let fold_case = |set: &mut ClassUnicode| {
                if flags.contains('i') {
                    set.case_fold_simple();
                }
            };
            Hir::class(hir::Class::Unicode(class.resolve(&fold_case)))
        }
        Expr::Sequence(parts) => Hir::concat(all(parts)),
        Expr::Choice(branches) => Hir::alternation(all(branches)),
        &Expr::Repeat {
            ref body,
            min,
            max,
            greedy,
        } => Hir::repetition(hir::Repetition {
            min,
            max,
            greedy,
            sub: Box::new(translate(body, flags)),
        }),
        Expr::Capture { index, body } => Hir::capture(hir::Capture {
            index: *index,
            name: None,
            sub: Box::new(translate(body, flags)),
        }),
        Expr::BackReference { group, position } => {
            let name = Some(format!("ref{group}_{position}").into());
            Hir::capture(hir::Capture {
                index: 0,
                name,
                sub: Box::new(Hir::empty()),
            })
        }
        Expr::Start => Hir::look(if flags.contains('m') {
            Look::StartLF
        } else {
            Look::Start
        }),
        Expr::End => Hir::look(if flags.contains('m') {
            Look::EndLF
        } else {
            Look::End
        }),
    }
}
