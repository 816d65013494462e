//! The front page of a reference site, which makes the site's pages a whole schema that overlays nothing.

use odd_runtime::Span;
use odd_runtime::dom::Document;

use super::{layout, markup};
use crate::context::Context;
use crate::files::TextFile;

/// Marks the section of the front page that holds the `schemaSpec`, and the `specList` of all the pages.
pub(crate) const MARK: &str = "id=\"schema-declaration\"";

pub(super) fn is_front_page(file: &TextFile) -> bool {
    file.text.contains(MARK) && layout::is_html(&file.text)
}

/// The `schemaSpec` of a front page among `files`.
pub(crate) fn schema(cx: &mut Context, files: &[TextFile]) -> Option<Document> {
    block(cx, files, "<schemaSpec")
}

/// The idents of a site's specs in the order of their declaration, on which the expansions of classes depend.
pub(super) fn contents(cx: &mut Context, files: &[TextFile]) -> Option<Vec<(String, Span)>> {
    let list = block(cx, files, "<specList")?;
    Some(
        list.root_element()
            .elements()
            .filter_map(|it| Some((it.attribute("key")?.to_owned(), it.span())))
            .collect(),
    )
}

fn block(cx: &mut Context, files: &[TextFile], start: &str) -> Option<Document> {
    let file = files.iter().rfind(|file| is_front_page(file))?;
    let cells = cx.ok(layout::cells(&file.text, Some(file)))?;
    let cell = cells
        .iter()
        .rfind(|cell| cell.is_code() && cell.text.starts_with(start))?;
    cx.ok(markup::parse("", &[&cell.text], "", *cx.limits()))
}
