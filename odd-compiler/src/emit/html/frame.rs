//! What all pages share.

use super::text::escape;
use super::{Site, words};
use crate::readers::pages::labels::{LANGUAGES, Label};

impl Site<'_> {
    /// A whole page around the HTML `main`.
    pub(super) fn frame(&self, title: &str, main: &str) -> String {
        let (lang, title, schema) = (LANGUAGES[self.language], escape(title), escape(self.title));
        let (search, no_match) = (self.word(words::SEARCH), self.word(words::NO_MATCH));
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
        // The mark keeps the reader of pages from taking users' words for labels.
        let class = if label == Label::Attributes {
            ""
        } else {
            " class=\"prose\""
        };
        match html {
            "" => String::new(),
            _ => format!(
                "<section><h2>{}</h2>\n<div{class}>{html}</div></section>\n",
                self.label(label)
            ),
        }
    }
}
