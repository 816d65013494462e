//! Parses the compact syntax that a page shows, with the gaps that its generator and copying leave.

use odd_runtime::{Diagnostic, Span};

use super::layout::{Token, tokens};
use super::text::{Excerpt, Relocation};
use crate::context::Context;
use crate::forms::grammar::{Component, Grammar, Pattern};
use crate::readers::relaxng;

/// Stands where a page leaves out the datatype of an attribute, as in `list { + }`.
pub(super) const UNSTATED: &str = "_unstated";

/// Keywords that start no pattern unless a brace follows, and that pages also use as names, unescaped.
const ALSO_NAMES: [&str; 9] = [
    "div",
    "list",
    "start",
    "include",
    "default",
    "namespace",
    "inherit",
    "mixed",
    "grammar",
];

/// The grammar of a block, and the first place where a lost bar had to be put back.
pub(super) fn parse(
    cx: &mut Context,
    block: &Excerpt,
    prefixes: &[(&str, &str)],
) -> Result<(Grammar, Option<Span>), Diagnostic> {
    let words: Vec<_> = tokens(block).map(|(_, _, word)| word).collect();
    let is_declared = |prefix: &str| {
        words.windows(2).any(|pair| {
            if prefix.is_empty() {
                pair == ["default", "namespace"]
            } else {
                pair == ["namespace", prefix]
            }
        })
    };
    let prefixes: Vec<_> = prefixes
        .iter()
        .copied()
        .filter(|(prefix, _)| !is_declared(prefix))
        .collect();
    let mut read = |text: &Excerpt| {
        let relocation = Relocation::new(text);
        let mut grammar = relaxng::embedded_rnc(cx, text, &Span::new(None, 1, 1, 0), &prefixes)
            .map_err(|error| {
                Diagnostic::error(
                    error.code(),
                    relocation.apply(error.span()),
                    error.message(),
                )
                .with_optional_help(error.help().map(str::to_owned))
            })?;
        for component in &mut grammar.components {
            if let Component::Start(define) | Component::Define(define) = component {
                define.span = relocation.apply(&define.span);
                relocate(&mut define.pattern, &relocation);
            }
        }
        Ok(grammar)
    };
    read(block)
        .map(|grammar| (grammar, None))
        .or_else(|error: Diagnostic| {
            let (mended, lost_bar) = mend(block);
            read(&mended)
                .map(|grammar| (grammar, lost_bar))
                .map_err(|later| {
                    let order = |span: &Span| (span.line, span.column, span.length);
                    if order(later.span()) > order(error.span()) {
                        later
                    } else {
                        error
                    }
                })
        })
}

fn relocate(pattern: &mut Pattern, relocation: &Relocation) {
    use crate::forms::grammar::PatternKind::{Attribute, Element};
    pattern.span = relocation.apply(&pattern.span);
    if let Element(name, _) | Attribute(name, _) = &mut pattern.kind {
        name.span = pattern.span.clone();
    }
    pattern
        .children_mut()
        .iter_mut()
        .for_each(|child| relocate(child, relocation));
}

/// What an open bracket belongs to.
#[derive(Clone, Copy, PartialEq)]
enum Inside {
    Element,
    Attribute,
    Group,
    /// Facets or annotations, which are left alone.
    Other,
}

fn mend(block: &Excerpt) -> (Excerpt, Option<Span>) {
    let all: Vec<_> = tokens(block)
        .filter(|(token, ..)| *token != Token::Comment)
        .collect();
    let word = |at: usize| all.get(at).map_or("", |(_, _, word)| *word);
    let (mut text, mut copied, mut lost_bar) = (block.blank(), 0, None);
    let mut open = Vec::new();
    for (at, &(token, offset, this)) in all.iter().enumerate() {
        let (before, two_before) = (word(at.wrapping_sub(1)), word(at.wrapping_sub(2)));
        let inside = open.last().copied();
        let is_named = matches!(before, "element" | "attribute");
        let awaits_operand = matches!(before, "{" | "(" | "|" | "," | "=");
        let ends_operand =
            !is_named && !awaits_operand && !matches!(before, "" | "&" | "-" | "~" | "]");
        let is_typed_value = token == Token::Literal
            && (before.contains(':') && !before.contains('"') || before == "string");
        let insertion = match (token, inside) {
            (_, Some(Inside::Other)) => "",
            (Token::Sign('+' | '*' | '?' | ',' | '|' | '}' | ')'), Some(Inside::Attribute))
                if awaits_operand =>
            {
                UNSTATED
            }
            (Token::Sign('}'), Some(Inside::Element)) if matches!(before, "{" | ",") => "empty",
            (
                Token::Name | Token::Literal | Token::Sign('('),
                Some(Inside::Attribute | Inside::Group) | None,
            ) if ends_operand
                && !is_typed_value
                && word(at + 1) != "="
                && !matches!(this, "element" | "namespace") =>
            {
                lost_bar.get_or_insert_with(|| block.part(this).span());
                "|"
            }
            _ => "",
        };
        let is_name =
            ALSO_NAMES.contains(&this) && inside.is_some() && !is_named && word(at + 1) != "{";
        text.push_excerpt(&block.slice(copied..offset));
        text.push_str(insertion, block.part(this).place_before());
        text.push_str(
            if is_name { "\\" } else { "" },
            block.part(this).place_before(),
        );
        copied = offset;
        match this {
            "{" if two_before == "element" => open.push(Inside::Element),
            "{" if two_before == "attribute" => open.push(Inside::Attribute),
            "(" | "{" if this == "(" || before == "list" => open.push(match inside {
                Some(same @ (Inside::Attribute | Inside::Other)) => same,
                _ => Inside::Group,
            }),
            "{" | "[" => open.push(Inside::Other),
            ")" | "}" | "]" => drop(open.pop()),
            _ => {}
        }
    }
    text.push_excerpt(&block.slice(copied..block.len()));
    (text.finish(), lost_bar)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn check(block: &str, mended: &str, has_lost_bar: bool) {
        let (text, lost_bar) = mend(&Excerpt::of_file(block, None));
        assert_eq!((&*text, lost_bar.is_some()), (mended, has_lost_bar));
    }

    #[test]
    fn fills_the_gaps_of_published_pages() {
        check(
            "element a { attribute b { list { + } }?, }",
            "element a { attribute b { list { _unstated+ } }?, empty}",
            false,
        );
        check(
            "element div { (div | list)* }",
            "element div { (\\div | \\list)* }",
            false,
        );
    }

    #[test]
    fn puts_lost_bars_back_but_not_commas() {
        check(
            "element a { attribute b { \"x\" \"y\" }, (c d)* }",
            "element a { attribute b { \"x\" |\"y\" }, (c |d)* }",
            true,
        );
        check("element a { b c }", "element a { b c }", false);
    }
}
