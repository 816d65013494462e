//! Users' text as HTML.

/// `text`, inert in content and in a quoted attribute.
pub(super) fn escape(text: &str) -> String {
    let mut html = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => html += "&amp;",
            '<' => html += "&lt;",
            '>' => html += "&gt;",
            '"' => html += "&quot;",
            '\n' | '\t' => html.push(c),
            _ if c.is_ascii_control() => html.push(char::REPLACEMENT_CHARACTER),
            _ => html.push(c),
        }
    }
    html
}

/// `html` inside an element, or nothing if there is none. `open` is the start tag without its brackets.
pub(super) fn wrap(open: &str, html: &str) -> String {
    let name = open.split(' ').next().unwrap_or(open);
    if html.is_empty() {
        String::new()
    } else {
        format!("<{open}>{html}</{name}>")
    }
}

/// One term of a definition list with its definition, or nothing if there is no definition.
pub(super) fn term(term: &str, definition: &str) -> String {
    if definition.is_empty() {
        String::new()
    } else {
        format!("<dt>{term}</dt><dd>{definition}</dd>\n")
    }
}
