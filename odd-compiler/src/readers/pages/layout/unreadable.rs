//! Refuses the layouts of text in which rows cannot be told apart, rather than misread them.

use odd_runtime::Diagnostic;
use unicode_width::UnicodeWidthStr;

use crate::readers::pages::labels::Label;
use crate::readers::pages::text::Excerpt;

pub(super) fn refuse(text: &Excerpt) -> Result<(), Diagnostic> {
    refuse_side_by_side(text)?;
    refuse_converted_tables(text)
}

/// Text browsers centre each label beside its cell. Where one row ends and the next begins is then
/// lost, and long lines of code are broken anywhere. The sign of it is a line next to a label that
/// is indented as far as the values are.
fn refuse_side_by_side(text: &Excerpt) -> Result<(), Diagnostic> {
    let lines: Vec<&str> = text.lines().collect();
    // The column of the values, as the row of the module shows it.
    let mut value_column = None;

    for (index, line) in lines.iter().enumerate() {
        let Some(found) = Label::row(line) else {
            continue;
        };
        if !found.rest.is_empty() && !found.rest.starts_with(' ') {
            continue;
        }

        let value = found.rest.trim_start();
        let above = lines[..index].last();
        let neighbour = match found.label {
            Label::Module => {
                let before_value = &line[..line.len() - value.len()];
                value_column = (!found.rest.is_empty()).then(|| before_value.width());
                lines.get(index + 1)
            }
            Label::ContentModel if !value.is_empty() && !value.contains("<content") => above,
            Label::Members => above.filter(|above| above.contains('[')),
            _ => None,
        };

        if let Some((neighbour, column)) = neighbour.zip(value_column)
            && indent(neighbour) >= column
            && !neighbour.trim().is_empty()
        {
            let message = "this page has its labels beside their cells, as text browsers such as \
                           w3m lay it out, and the rows cannot be told apart safely";
            return Err(layout_error(&text.part(line), message));
        }
    }

    Ok(())
}

/// If Markdown cannot hold a table, converters either draw it as a grid, whose cells wrap side by
/// side, or leave it in HTML.
fn refuse_converted_tables(text: &Excerpt) -> Result<(), Diagnostic> {
    let mut above = "";
    for line in text.lines() {
        let is_grid = above.starts_with("+--")
            && Label::Module.starts(line.trim_start_matches(['|', ' ', '[', '*']));
        let is_html = line.contains("<span class=\"label\"") || line.contains("class=\"wovenodd");

        if is_grid || is_html {
            let form = if is_grid {
                "drawn as a grid"
            } else {
                "written in HTML inside other text"
            };
            let message = format!("this page's tables are {form}, and cannot be read safely");
            return Err(layout_error(&text.part(line), message));
        }
        above = line;
    }

    Ok(())
}

fn indent(line: &str) -> usize {
    line.len() - line.trim_start_matches(' ').len()
}

fn layout_error(line: &Excerpt, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("page-layout", line.span(), message)
        .with_help("use the page's HTML file instead")
}
