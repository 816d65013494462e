//! What all pages share.

use super::text::escape;
use super::{Site, words};
use crate::readers::pages::labels::{LANGUAGES, Label};

impl Site<'_> {
    /// A whole page around the HTML `main`.
    pub(super) fn frame(&self, title: &str, main: &str) -> String {
        let lang = LANGUAGES[self.language];
        let title = escape(title);
        let schema = escape(self.title);
        let search = self.word(words::SEARCH);
        let no_match = self.word(words::NO_MATCH);

        format!(
            r#"<!DOCTYPE html>
<html lang="{lang}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="generator" content="oddc">
<title>{title}</title>
<link rel="stylesheet" href="style.css">
<script defer src="names.js"></script>
<script defer src="search.js"></script>
</head>
<body>
<nav><a href="index.html">{schema}</a><div role="search" hidden>
<input id="search" type="search" placeholder="{search}" aria-label="{search}" autocomplete="off" autocapitalize="off" spellcheck="false">
<ul id="results" data-none="{no_match}" aria-live="polite" hidden></ul>
</div></nav>
<main>
{main}</main>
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
}
