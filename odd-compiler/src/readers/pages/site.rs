//! Reads the front page of a reference site. With it, the site's pages are a whole schema, and are
//! not laid over a source.

use odd_runtime::Span;
use odd_runtime::dom::Document;

use super::{layout, markup};
use crate::context::Context;
use crate::files::TextFile;

/// Marks the section of the front page that holds the `schemaSpec` and the `specList` of the pages.
pub(crate) const MARK: &str = "id=\"schema-declaration\"";

/// Marks a page of a site that describes no spec, such as a chapter.
pub(crate) const CHAPTER_MARK: &str = "<main class=\"chapter\">";

/// The class of the rows of a page that are no part of its spec, such as the links to chapters.
pub(crate) const ASIDE_CLASS: &str = "oddc-aside";

/// An entry of the front page's `specList`.
pub(super) struct ListedSpec {
    pub(super) ident: String,
    pub(super) span: Span,
}

/// `files` without the front page of a site, and without the chapters that go with it.
pub(super) fn spec_pages(files: &[TextFile]) -> Vec<&TextFile> {
    let mut pages: Vec<_> = files.iter().filter(|file| !is_front_page(file)).collect();
    if pages.len() < files.len() {
        pages.retain(|file| !file.text.contains(CHAPTER_MARK));
    }
    pages
}

fn is_front_page(file: &TextFile) -> bool {
    file.text.contains(MARK) && layout::is_html(&file.text)
}

/// The `schemaSpec` of a front page among `files`.
pub(crate) fn schema(cx: &mut Context, files: &[TextFile]) -> Option<Document> {
    block(cx, files, "<schemaSpec")
}

/// The specs of a site, in the order of their declaration. The expansions of classes depend on it.
pub(super) fn contents(cx: &mut Context, files: &[TextFile]) -> Option<Vec<ListedSpec>> {
    let list = block(cx, files, "<specList")?;

    let mut contents = Vec::new();
    for entry in list.root_element().elements() {
        if let Some(key) = entry.attribute("key") {
            contents.push(ListedSpec {
                ident: key.to_owned(),
                span: entry.span(),
            });
        }
    }
    Some(contents)
}

/// The XML of the front page's last block that begins with `start`.
fn block(cx: &mut Context, files: &[TextFile], start: &str) -> Option<Document> {
    let file = files.iter().rfind(|file| is_front_page(file))?;
    let cells = cx.ok(layout::cells(&file.text, Some(file)))?;
    let cell = cells
        .iter()
        .rfind(|cell| cell.is_code() && cell.text.starts_with(start))?;
    cx.ok(markup::parse("", &[&cell.text], "", *cx.limits()))
}
