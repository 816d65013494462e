//! Puts blank lines between items, which prettyplease prints without any.

/// How the lines start that open an item inside a module, a trait or an `impl`.
const ITEM_STARTS: [&str; 10] = [
    "///", "#[", "pub ", "pub(", "fn ", "impl", "const ", "static ", "type ", "use ",
];

/// Items of these kinds read as a list while each takes one line.
const LISTED: [&str; 4] = ["use ", "pub use ", "impl ", "pub enum "];

/// Appends `code`, as prettyplease has printed it, to `text`.
pub(super) fn push_spaced(text: &mut String, code: &str) {
    let mut previous = "";

    for line in code.lines() {
        if needs_blank_between(previous, line) {
            text.push('\n');
        }
        text.extend([line, "\n"]);
        previous = line;
    }
}

fn needs_blank_between(previous: &str, line: &str) -> bool {
    let end = previous.trim_start();
    let start = line.trim_start();
    let indent = line.len() - start.len();
    if previous.len() - end.len() != indent {
        return false;
    }

    // What the crate says of itself stands apart.
    if end.starts_with("//!") {
        return !start.starts_with("//!");
    }
    if end.starts_with("#![") {
        return !start.starts_with("#![");
    }

    let starts_item = indent == 0 || ITEM_STARTS.iter().any(|word| start.starts_with(word));
    let is_of_one_kind = |kind: &&str| end.starts_with(kind) && start.starts_with(kind);
    let continues_list = ends_item(start) && LISTED.iter().any(is_of_one_kind);

    ends_item(end) && starts_item && !continues_list
}

fn ends_item(line: &str) -> bool {
    line.ends_with(['}', ';']) && !line.starts_with("//")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn items_stand_apart_but_lists_and_statements_do_not() {
        let expected = "\
//! A crate;

#![allow(unused)]

use a::b;
use a::c;

m!(A);

/// Ends like an item: {}
/// and goes on.
impl A {
    fn f() {
        g();
        g();
    }

    #[inline]
    fn g() {}
}

pub mod m {
    pub enum A {}
    pub enum B {}
}
";
        let mut text = String::new();
        push_spaced(&mut text, &expected.replace("\n\n", "\n"));
        assert_eq!(text, expected);
    }
}
