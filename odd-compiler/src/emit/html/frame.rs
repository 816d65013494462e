//! What all pages share.

use super::text::escape;
use super::{Site, words};
use crate::readers::pages::labels::{LANGUAGES, Label};
use crate::readers::pages::site::{ASIDE_CLASS, CHAPTER_MARK};

impl Site<'_> {
    /// The front page or a reference page, around the HTML `main`.
    pub(super) fn frame(&self, title: &str, main: &str) -> String {
        self.whole_page(title, &format!("<main>\n{main}</main>"))
    }

    /// A page that describes no spec, and that the reader of pages passes over.
    pub(super) fn chapter_frame(&self, title: &str, main: &str) -> String {
        let title = format!("{title} · {}", self.title);
        self.whole_page(&title, &format!("{CHAPTER_MARK}\n{main}</main>"))
    }

    fn whole_page(&self, title: &str, main: &str) -> String {
        let lang = LANGUAGES[self.language];
        let title = escape(title);
        let schema = escape(self.title);
        let search = self.word(words::SEARCH);
        let no_match = self.word(words::NO_MATCH);

        let mut style_sheets = String::new();
        for file in &self.copies.style_sheets {
            style_sheets += &format!("<link rel=\"stylesheet\" href=\"{file}\">\n");
        }

        let mut shortcuts = String::new();
        if !self.outline.chapters.is_empty() {
            let contents = self.word(words::CONTENTS);
            let reference = self.reference_index().link();
            shortcuts = format!("<a href=\"index.html#contents\">{contents}</a>{reference}");
        }

        format!(
            r#"<!DOCTYPE html>
<html lang="{lang}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="generator" content="oddc">
<title>{title}</title>
<link rel="stylesheet" href="style.css">
{style_sheets}<script defer src="names.js"></script>
<script defer src="search.js"></script>
</head>
<body>
<nav><a href="index.html">{schema}</a>{shortcuts}<div role="search" hidden>
<input id="search" type="search" placeholder="{search}" aria-label="{search}" autocomplete="off" autocapitalize="off" spellcheck="false">
<ul id="results" data-none="{no_match}" aria-live="polite" hidden></ul>
</div></nav>
{main}
</body>
</html>
"#
        )
    }

    /// A row of a page, or nothing if there is no `html`.
    pub(super) fn row(&self, label: Label, html: &str) -> String {
        if html.is_empty() {
            return String::new();
        }

        // The class `prose` keeps the reader of pages from taking users' words for labels.
        let class = match label {
            Label::Attributes => "",
            _ => " class=\"prose\"",
        };
        let heading = self.label(label);
        format!("<section><h2>{heading}</h2>\n<div{class}>{html}</div></section>\n")
    }

    /// A row that the reader of pages passes over, or nothing if there is no `html`.
    pub(super) fn aside_row(&self, heading: words::Word, html: &str) -> String {
        if html.is_empty() {
            return String::new();
        }

        let heading = self.word(heading);
        format!(
            "<section class=\"{ASIDE_CLASS}\"><h2>{heading}</h2>\n<div>{html}</div></section>\n"
        )
    }
}
