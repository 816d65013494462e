use odd_project::Settings;
use odd_project::internal::editor::Location;

use super::Session;
use super::completion::{BOOK, ODD, chapter};

fn hover(session: &Session) -> String {
    let Some(hover) = session.editor.hover(&session.file, session.selection.start) else {
        return String::new();
    };
    format!(
        "{} / {} / {}",
        &session.text[hover.range],
        hover.title,
        hover.paragraphs.join(" / ")
    )
}

/// The lines of the schema that declare what is at the cursor.
fn declarations(session: &Session) -> Vec<String> {
    let locations = session
        .editor
        .declarations(&session.file, session.selection.start);
    let line = |location: Location| {
        let source = session.editor.source(&location.file).unwrap();
        let (before, rest) = source.text().split_at(location.range.start);
        let start = before.rsplit('\n').next().unwrap();
        format!("{start}{}", rest.lines().next().unwrap())
            .trim()
            .to_owned()
    };
    locations.into_iter().map(line).collect()
}

#[test]
fn an_element_says_what_it_is_for_and_what_it_may_hold() {
    let expected = "chapter / <chapter> / A part of the book. / May contain: list, p, title.";
    assert_eq!(hover(&Session::new(BOOK, "<book><cha|pter>")), expected);
    assert_eq!(
        hover(&Session::new(BOOK, "<book><chapter></ch|apter>")),
        expected
    );
    assert_eq!(
        hover(&Session::new(BOOK, &chapter("<p><|lb/></p>"))),
        "lb / <lb> / It is empty."
    );
    assert_eq!(hover(&Session::new(BOOK, &chapter("<un|known/>"))), "");
}

#[test]
fn an_attribute_says_which_values_it_takes() {
    assert_eq!(
        hover(&Session::new(BOOK, "<book><chapter ty|pe='x'>")),
        "type / @type / Its kind. / Allowed values: preface, main. / It is required."
    );
    assert_eq!(
        hover(&Session::with(
            Settings::default(),
            &[("s.odd", ODD)],
            "<bird so|ng=''/>"
        )),
        "song / @song / What it sings. / Suggested values: trill. / Default: trill"
    );
}

#[test]
fn a_value_says_what_it_means_or_points_to() {
    assert_eq!(
        hover(&Session::new(BOOK, "<book><chapter type=' pre|face'>")),
        "preface / \"preface\" / The first."
    );
    assert_eq!(
        hover(&Session::new(
            BOOK,
            &chapter("<p><ref target='#a #o|ne'/></p>")
        )),
        "#one / \"#one\" / Points to <chapter>. / First"
    );
}

#[test]
fn a_declaration_is_the_one_that_applies_at_the_place() {
    assert_eq!(
        declarations(&Session::new(BOOK, "<book><chapter><ti|tle>")),
        ["element title { text },"]
    );
    assert!(declarations(&Session::new(BOOK, "<book><head><ti|tle>"))[0].starts_with("head ="));

    let in_odd = |marked| {
        declarations(&Session::with(
            Settings::default(),
            &[("s.odd", ODD)],
            marked,
        ))
    };
    assert_eq!(in_odd("<bi|rd/>"), ["<elementSpec ident=\"bird\">"]);
    assert_eq!(in_odd("<bird s|ong='x'/>"), ["<attDef ident=\"song\">"]);
    assert!(in_odd("<bird song='tr|ill'/>")[0].starts_with("<valItem ident=\"trill\">"));
}
