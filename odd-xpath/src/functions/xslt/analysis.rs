//! `analyze-string` (Functions and Operators 3.1, 5.6.6).

use std::ops::Range;

use crate::FN;
use crate::error::Result;
use crate::eval::{Machine, Name, TreeBuilder};
use crate::functions::{Arguments, analyze};
use crate::value::{Item, Seq};

pub(super) fn analyze_string<'a>(
    machine: &mut Machine<'a>,
    args: Arguments<'_, 'a>,
) -> Result<Seq<'a>> {
    let text = args.text(0)?;
    let pattern = args.required_text(1)?;
    let analysis = analyze(machine, &text, pattern, args.required_text(2)?, false)?;

    let mut tree = TreeBuilder::element(machine.built_span());
    start(&mut tree, "analyze-string-result");

    let mut end = 0;
    for groups in &analysis.matches {
        let whole = groups[0].clone().unwrap_or(end..end);
        write_non_match(&mut tree, &text[end..whole.start]);
        end = whole.end;

        write_match(&mut tree, &text, whole, groups, &analysis.parents)?;
        machine.pay_for(&mut tree)?;
    }
    write_non_match(&mut tree, &text[end..]);

    tree.end_element();
    Ok(Item::Node(machine.finish_tree(tree)?).into())
}

fn start(tree: &mut TreeBuilder<'_>, name: &'static str) {
    tree.start_element(Name::new(FN, name), Vec::new());
}

fn write_non_match(tree: &mut TreeBuilder<'_>, text: &str) {
    if !text.is_empty() {
        start(tree, "non-match");
        tree.text(text);
        tree.end_element();
    }
}

/// `parents` has the group that each group is written in.
fn write_match(
    tree: &mut TreeBuilder<'_>,
    text: &str,
    whole: Range<usize>,
    groups: &[Option<Range<usize>>],
    parents: &[usize],
) -> Result<()> {
    // Groups in a repetition need not have matched in the order in which they are written.
    let mut inner = vec![Vec::new(); groups.len()];
    for (number, range) in groups.iter().enumerate().skip(1) {
        if let Some(range) = range {
            inner[parents[number]].push((number, range.clone()));
        }
    }
    for groups in &mut inner {
        groups.sort_by_key(|(number, range)| std::cmp::Reverse((range.start, range.end, *number)));
    }

    start(tree, "match");
    let mut written = whole.start;
    // The number and the end of each open group.
    let mut open = vec![(0, whole.end)];

    while let Some(&(parent, end)) = open.last() {
        match inner[parent].pop() {
            // What a group matched in an earlier round of a repetition lies outside its parent.
            Some((_, range)) if range.start < written || range.end > end => {}
            Some((number, range)) => {
                tree.text(&text[written..range.start]);
                written = range.start;

                start(tree, "group");
                tree.attribute(Name::new("", "nr"), number.to_string().into())?;
                open.push((number, range.end));
            }
            None => {
                tree.text(&text[written..end]);
                written = end;

                tree.end_element();
                open.pop();
            }
        }
    }
    Ok(())
}
