use odd_project::Settings;
use odd_project::internal::editor::{Completion, SnippetPart};

use super::{Session, path};

pub(super) const BOOK: &str = r#"
    namespace xlink = "http://www.w3.org/1999/xlink"
    namespace m = "urn:math"

    start = element book { head, chapter+, element index { empty }? }
    head = element head { element title { text }, element status { "draft" | "final" }? }

    ## A part of
    ##   the book.
    chapter = element chapter {
        ## Its kind.
        attribute type {
            ## The first.
            "preface" | "main"
        },
        attribute xml:id { xsd:ID }?,
        attribute next { xsd:IDREF }?,
        element title { text },
        (p | element list { element item { text }+ })+
    }
    p = element p {
        attribute rend { list { ("bold" | "red" | "R&D's")+ } }?,
        (text | element lb { empty } | ref | element m:math { element m:mi { text } })*
    }
    ref = element ref {
        (attribute target { list { xsd:anyURI+ } } | attribute xlink:href { text }), text
    }
"#;

const HEAD: &str = "<head><title/></head>";

/// A book whose one chapter has this after its title.
pub(super) fn chapter(content: &str) -> String {
    format!(
        "<book>{HEAD}<chapter type='main' xml:id='one'><title>First</title>{content}</chapter></book>"
    )
}

fn labels(marked: &str) -> String {
    Session::new(BOOK, marked).labels()
}

/// The text with a completion. Its places to fill in are in braces.
fn accept(session: &Session, label: &str) -> String {
    let completions = session.completions();
    let completion = completions.iter().find(|it| it.label == label);
    let completion = completion.unwrap_or_else(|| panic!("no `{label}` in {}", session.labels()));

    let part = |part: &SnippetPart| match part {
        SnippetPart::Text(text) => text.clone(),
        SnippetPart::Placeholder(text) => format!("{{{text}}}"),
        SnippetPart::Choice(choices) => format!("{{{}}}", choices.join(",")),
        SnippetPart::Cursor => "|".to_owned(),
    };
    let written: String = completion.snippet.0.iter().map(part).collect();

    let mut text = session.text.clone();
    text.replace_range(completion.range.clone(), &written);
    text
}

#[track_caller]
fn check(before: &str, label: &str, after: &str) {
    assert_eq!(
        accept(&Session::new(BOOK, &chapter(before)), label),
        chapter(after)
    );
}

#[test]
fn elements_are_those_that_may_come_next() {
    assert_eq!(labels("|"), "book");
    assert_eq!(labels("<book>|</book>"), "head");
    assert_eq!(labels(&format!("<book>{HEAD}<|</book>")), "chapter");
    assert_eq!(
        labels(&format!("<book>{HEAD}<chapter/><ch|</book>")),
        "chapter index"
    );
    assert_eq!(labels(&chapter("<p>a | b</p>")), "lb math ref");
    assert_eq!(labels("<book/>|"), "");
}

#[test]
fn nothing_is_offered_in_comments_or_references() {
    for content in ["<!-- <| -->", "<![CDATA[<|]]>", "<p>&am|p;</p>", "<?p |?>"] {
        assert_eq!(labels(&chapter(content)), "", "{content}");
    }
}

#[test]
fn an_element_takes_the_place_of_what_is_typed_of_it() {
    for typed in ["|", "<|", "<|>", "<li|", "<li|>", "<l|i>", "li|"] {
        check(typed, "list", "<list><item>|</item></list>");
    }
    check("<p>a <l|word, b</p>", "lb", "<p>a <lb/>word, b</p>");
    check("<p>a word|</p>", "lb", "<p>a word<lb/></p>");
    check("<p|x rend='red'/>", "p", "<p rend='red'/>");
}

#[test]
fn a_snippet_has_what_is_required_and_is_indented_like_the_document() {
    let session = Session::new(BOOK, &format!("<book>\n\t{HEAD}\n\t<|\n</book>"));
    let chapter = "<chapter type=\"{preface,main}\">\n\t<title>{}</title>\n\t|\n</chapter>";
    assert_eq!(
        accept(&session, "chapter"),
        format!("<book>\n\t{HEAD}\n\t{chapter}\n</book>")
    );
}

#[test]
fn a_snippet_ends_though_the_grammar_requires_children_forever() {
    let session = Session::new("start = a  a = element a { a, a, a }", "|");
    assert!(accept(&session, "a").matches("<a>").count() < 100);
}

#[test]
fn a_name_gets_the_prefix_in_scope_or_a_declaration() {
    check(
        "<p>|</p>",
        "math",
        "<p><math xmlns=\"urn:math\"><mi>|</mi></math></p>",
    );
    check(
        "<p xmlns:x='urn:math'><x:|</p>",
        "x:math",
        "<p xmlns:x='urn:math'><x:math><x:mi>|</x:mi></x:math></p>",
    );
    check(
        "<p><ref |/></p>",
        "xlink:href",
        "<p><ref xlink:href=\"|\" xmlns:xlink=\"http://www.w3.org/1999/xlink\"/></p>",
    );

    let schema = "namespace n = 'urn:n'  element n:a { element b { empty } }";
    let session = Session::new(schema, "<a xmlns='urn:n'>|</a>");
    assert_eq!(
        accept(&session, "b"),
        "<a xmlns='urn:n'><b xmlns=\"\"/></a>"
    );
}

#[test]
fn end_tags_are_those_of_open_elements() {
    check("<p>a</|", "p", "<p>a</p>");
    check("<p>a</|>", "p", "<p>a</p>");
    check("<p>a</x|y>", "p", "<p>a</p>");
    check("<p>a<|", "/p", "<p>a</p>");
    check("<p>a|", "/p", "<p>a</p>");
    assert_eq!(labels("<book><head><title>a</title>|"), "/head status");
}

#[test]
fn earlier_errors_change_nothing() {
    for error in [
        "<p>a</q>",
        "<p rend='red>a</p>",
        "<p>a & b < c</p>",
        "<p><lb></p>",
        "<p/></p>",
        "<p/><!-- open",
        "<p/><unknown><list/></unknown>",
        "\n <p>open\n <list><item/></list>\n",
    ] {
        let text = chapter(&format!("{error}<list><item/>|</list>"));
        assert_eq!(labels(&text), "item", "{error}");
        assert_eq!(
            labels(&chapter(&format!("{error}<p/>|"))),
            "list p",
            "{error}"
        );
    }

    assert_eq!(labels(&chapter("<p>a<lb> b |</p>")), "/lb lb math ref");
    assert_eq!(labels(&chapter("\n <p>open\n |\n")), "/p list p");
    assert_eq!(labels("<book><list |>"), "");
    assert_eq!(labels("<book><p |></p></book>"), "rend");
    assert!(labels("<bok>|</bok>").starts_with("book chapter head index"));
}

#[test]
fn attributes_and_content_of_earlier_elements_decide_where_the_grammar_says_so() {
    let schema = "element r {
        (element a { attribute k { '1' } }, element one { empty })
        | (element a { element b { xsd:int } }, element number { empty })
        | (element a { element b { 'x' } }, element word { empty })
    }";
    let labels = |first: &str| Session::new(schema, &format!("<r>{first}|</r>")).labels();
    assert_eq!(labels("<a k='1'/>"), "one");
    assert_eq!(labels("<a><b>&#55;</b></a>"), "number");
    assert_eq!(labels("<a><b><![CDATA[x]]></b></a>"), "word");
}

#[test]
fn entities_count_as_what_they_stand_for() {
    let doctype = format!("<!DOCTYPE book [<!ENTITY head '{HEAD}'> <!ENTITY none ''>]>");
    assert_eq!(labels(&format!("{doctype}<book>&head;|</book>")), "chapter");
    assert_eq!(labels(&format!("{doctype}<book>&none;|</book>")), "head");
    assert_eq!(labels("<book>&unknown;|</book>"), "chapter head index");
}

#[test]
fn inclusions_count_as_what_they_stand_for() {
    let labels = |inclusion: &str| {
        let text = format!("<book xmlns:xi='http://www.w3.org/2001/XInclude'>{inclusion}</book>");
        let session = Session::new(BOOK, &text);
        session.editor.open(&path("head.xml"), HEAD);
        session.editor.open(
            &path("parts.xml"),
            "<parts><chapter/><head xml:id='h'/></parts>",
        );
        session.labels()
    };

    assert_eq!(labels("<xi:include href='head.xml'/>|"), "chapter");
    assert_eq!(
        labels("<xi:include href='parts.xml' xpointer='h'/>|"),
        "chapter"
    );
    assert_eq!(
        labels("<xi:include href='absent.xml'/>|"),
        "chapter head index"
    );
    assert_eq!(
        labels("<xi:include href='a.xml'><xi:fallback>|</xi:fallback></xi:include>"),
        "head"
    );
}

#[test]
fn an_included_file_goes_on_where_its_master_leaves_off() {
    let schema = "element r { element a { element part { element x { empty } } },
        element part { attribute to { xsd:anyURI }?, element y { empty } } }";
    let master = "<r xmlns:xi='http://www.w3.org/2001/XInclude'>\
        <a xml:id='top'/><xi:include href='part.xml'/></r>";
    let session = Session::new(schema, master);
    let part = path("part.xml");
    session.editor.open(&part, "<part to=''></part>");
    session.editor.findings(&session.file);

    let labels = |offset| {
        Vec::from_iter(
            session
                .editor
                .completions(&part, offset)
                .into_iter()
                .map(|it| it.label),
        )
    };
    assert_eq!(labels("<part to=''>".len()), ["y"]);
    assert_eq!(labels("<part to='".len()), ["#top"]);
}

#[test]
fn several_grammars_must_all_allow_it() {
    let schemas = [
        (
            "one.rnc",
            "element r { attribute k { 'x' | 'y' }?, attribute l { text }?, (element a { empty } | element b { empty })* }",
        ),
        (
            "two.rnc",
            "element r { attribute k { 'y' | 'z' }?, element * - b { attribute * { text }* }* }",
        ),
    ];
    let labels = |marked| Session::with(Settings::default(), &schemas, marked).labels();
    assert_eq!(labels("<r>|</r>"), "a");
    assert_eq!(labels("<r |/>"), "k");
    assert_eq!(labels("<r k='|'/>"), "y");
}

#[test]
fn attributes_are_those_that_the_tag_lacks_and_the_required_come_first() {
    assert_eq!(
        labels(&format!("<book>{HEAD}<chapter |")),
        "type xml:id next"
    );
    assert_eq!(
        labels(&format!("<book>{HEAD}<chapter n| type='main'>")),
        "xml:id next"
    );
    assert_eq!(labels(&chapter("<p><ref target='a' |/></p>")), "");

    check("<p r|/>", "rend", "<p rend=\"|\"/>");
    check("<p r|x='red'/>", "rend", "<p rend='red'/>");
    check("<p |x='1'/>", "rend", "<p rend=\"|\" x='1'/>");
}

#[test]
fn values_are_those_that_the_schema_lists() {
    assert_eq!(
        labels(&format!("<book>{HEAD}<chapter type='m|'>")),
        "preface main"
    );
    assert_eq!(labels(&chapter("<p rend='red |'/>")), "bold R&D's");
    assert_eq!(
        labels("<book><head><title/><status>|</status>"),
        "draft final"
    );

    check("<p rend='red b|x\n'/>", "bold", "<p rend='red bold\n'/>");
    check("<p rend='|'/>", "R&D's", "<p rend='R&amp;D&apos;s'/>");
    check("<p rend=\"|/>", "red", "<p rend=\"red\"/>");
    check("<p rend=|/>", "red", "<p rend=\"red\"/>");
}

#[test]
fn pointers_are_to_the_ids_of_the_document() {
    let session = Session::new(BOOK, &chapter("<p><ref target='a.xml #|'/></p>"));
    let [pointer] = &session.completions()[..] else {
        panic!("{}", session.labels());
    };
    assert_eq!(pointer.detail.as_deref(), Some("chapter"));
    assert_eq!(pointer.documentation.as_deref(), Some("First"));
    assert_eq!(
        accept(&session, "#one"),
        chapter("<p><ref target='a.xml #one'/></p>")
    );

    let schema =
        "element r { element a { attribute key { xsd:ID }, attribute see { xsd:IDREFS } }* }";
    let text = "<r><a key='x' see='x |'/><a key='y'/></r>";
    assert_eq!(Session::new(schema, text).labels(), "y");
}

pub(super) const ODD: &str = r#"<schemaSpec xmlns="http://www.tei-c.org/ns/1.0" ident="s" start="bird" ns="">
  <elementSpec ident="bird">
    <desc xml:lang="en">A bird.</desc><desc xml:lang="fr">Un oiseau.</desc>
    <attList>
      <attDef ident="song">
        <desc>What it sings.</desc>
        <defaultVal>trill</defaultVal>
        <valList type="open">
          <valItem ident="trill"><desc xml:lang="en">Fast.</desc><desc xml:lang="fr">Vif.</desc></valItem>
        </valList>
      </attDef>
      <attDef ident="size"><valList type="semi"><valItem ident="small"/></valList></attDef>
      <attDef ident="tame"><datatype><dataRef name="boolean"/></datatype></attDef>
    </attList>
  </elementSpec>
</schemaSpec>"#;

#[test]
fn an_odd_gives_suggested_values_and_documentation_in_the_language() {
    let complete = |marked| {
        let mut settings = Settings::default();
        settings.lang = Some("fr".to_owned());
        let completions = Session::with(settings, &[("schema.odd", ODD)], marked).completions();
        let describe =
            |it: Completion| format!("{} {}", it.label, it.documentation.unwrap_or_default());
        Vec::from_iter(completions.into_iter().map(describe))
    };

    assert_eq!(complete("<|"), ["bird Un oiseau."]);
    assert_eq!(complete("<bird song='|'/>"), ["trill Vif."]);
    assert_eq!(complete("<bird size='|'/>"), ["small "]);
    assert_eq!(complete("<bird tame='|'/>"), ["true ", "false "]);
}
