//! Reads the compact syntax (RELAX NG Compact Syntax, appendix A).
//!
//! `characters` replaces escapes, `lexer` cuts the text into tokens, and `parser` holds the state
//! of a recursive descent. The other modules add the rules for one part of the grammar each.

mod annotations;
mod characters;
mod components;
mod declarations;
mod input;
mod lexer;
mod names;
mod parser;
mod patterns;
mod token;

use odd_runtime::Diagnostic;

use super::loader::Loader;
use crate::forms::grammar::{Annotation, Annotations, Grammar, Pattern, PatternKind, Str};
use declarations::Declarations;
pub(super) use input::Input;
use parser::Parser;
use token::Token;

/// The pattern that `input` is. It inherits the namespace `ns`, and may use `prefixes` without
/// declaring them.
pub(super) fn schema(
    loader: &mut Loader<'_>,
    input: &Input<'_>,
    ns: Str,
    prefixes: &[(&str, &str)],
) -> Result<Pattern, Diagnostic> {
    let mut parser = Parser::new(loader, input, Declarations::new(ns, prefixes))?;
    let mut header = Annotations::default();
    parser.declarations(&mut header)?;

    let pattern = if parser.starts_grammar() {
        let span = parser.span();
        let grammar = Grammar {
            components: parser.components(false)?,
            span: span.clone(),
            ..Grammar::default()
        };
        parser.expect(&Token::End, "a definition")?;
        Pattern::new(PatternKind::Grammar(Box::new(grammar)), span)
    } else {
        let pattern = parser.pattern_before(&Token::End)?;
        check_single_element(&pattern)?;
        pattern
    };

    Ok(pattern.annotated(header))
}

/// A file stands for one XML element, so no annotation can be the sibling of its pattern.
fn check_single_element(pattern: &Pattern) -> Result<(), Diagnostic> {
    // A `value` holds only text, so in XML its annotations would stand beside it.
    let is_value = matches!(pattern.kind, PatternKind::Value(_));
    let beside = if is_value {
        pattern.annotations.children()
    } else {
        &[]
    };
    let mut siblings = beside.iter().chain(pattern.annotations.following());
    if siblings.all(Annotation::is_comment) {
        return Ok(());
    }

    let message = "an annotation cannot stand beside the outermost pattern of a file";
    Err(parser::syntax_error(pattern.span.clone(), message)
        .with_help("write `start =` before the pattern"))
}
