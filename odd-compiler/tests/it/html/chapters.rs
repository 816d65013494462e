//! The header and the chapters of an ODD, in a site and in a compiled ODD.

use odd_compiler::{Compiled, Compiler, Folder, Format, HtmlOptions, SafeWriter};
use odd_runtime::resolve::Files;

use super::{read_back, row, words};

const PNG: &[u8] = b"\x89PNG\r\n\x1A\n\xFF";

fn compiler() -> Compiler {
    Compiler::new()
        .file(
            "guide.odd",
            include_str!("../../fixtures/harbour/guide.odd"),
        )
        .file("base.odd", include_str!("../../fixtures/harbour/base.odd"))
        .file(
            "parts/charts.xml",
            include_str!("../../fixtures/harbour/parts/charts.xml"),
        )
        .file("parts/img/bay.png", PNG)
        // This one is named from the main file, though an included one names it.
        .file("img/rose.svg", "<svg xmlns='http://www.w3.org/2000/svg'/>")
        .file("house.css", "h1 { color: teal }")
}

fn guide() -> Compiled {
    compiler().compile(["guide.odd"]).unwrap()
}

fn compile_text(odd: &str) -> Compiled {
    compiler().file("c.odd", odd).compile(["c.odd"]).unwrap()
}

fn assert_has(site: &Folder, file: &str, pieces: &[&str]) {
    let page = site.get(file).unwrap();
    for piece in pieces {
        assert!(page.contains(piece), "{file} lacks {piece}:\n{page}");
    }
}

#[test]
fn the_front_page_has_the_title_the_licence_and_the_contents() {
    let site = guide().html().unwrap();

    assert_eq!(
        row(&site, "index.html", "Contents"),
        "Preface 1 Tides 1.1 Heights 2 Charts 3 Schema A Reading About this document"
    );
    assert!(words(site.get("index.html").unwrap()).contains(
        "Harbour notes For keepers Written by Ada Quay \
         Licence Share alike. https://example.org/terms Read 1 Tides first."
    ));
    assert_has(&site, "about.html", &["Written at low water."]);
    assert!(
        site.files()
            .all(|(_, text)| !text.contains("chapter of the source"))
    );
}

#[test]
fn prose_becomes_html_with_links_both_ways() {
    let site = guide().html().unwrap();

    assert_has(
        &site,
        "chapter-tides.html",
        &[
            r#"<a href="ref-tide.html">&lt;tide&gt;</a>"#,
            r#"<a href="ref-tide.html#att-kind">@kind</a>"#,
            r#"<a href="ref-log.html">the <code class="tei-gi">&lt;log&gt;</code></a>"#,
            r#"<a href="chapter-tides.html#search~~2">1.1 Heights</a>"#,
            r#"<a href="chapter-reading.html#almanac">"#,
            r#"<b>&lt;<a href="ref-tide.html">tide</a> kind="#,
            r##"<li id="note:1"><a href="#mark:1">1</a> <div class="tei-note">Neaps"##,
            r#"<span class="tei-ref">no script</span>"#,
            r#"<dt class="tei-label">ebb</dt>"#,
            r#"<th colspan="2""#,
            "<ol class=\"tei-list",
            "<blockquote",
            "says which way.",
            "Foreign words stay.",
        ],
    );
    assert!(words(site.get("chapter-reading.html").unwrap()).contains("Moon , Almanac , 1901"));
    assert_has(
        &site,
        "names.js",
        &[r#"["Preface","chapter-preface.html","Preface Welcome aboard."]"#],
    );
    assert_eq!(
        row(&site, "ref-log.html", "Discussed in"),
        "1 Tides 3 Schema"
    );
    assert_eq!(row(&site, "ref-buoy.html", "Discussed in"), "1.1 Heights");
}

#[test]
fn an_example_without_layout_gets_one() {
    let tides = "<tide><buoy>red <hi>one</hi></buoy></tide>".repeat(6);
    let odd = format!(
        "<div xmlns='http://www.tei-c.org/ns/1.0'><head>Logs</head><elementSpec ident='a'/>\
         <egXML xmlns='http://www.tei-c.org/ns/Examples'><log>{tides}</log></egXML></div>"
    );
    let site = compile_text(&odd).html().unwrap();

    assert_has(
        &site,
        "chapter-logs.html",
        &["\n  <b>&lt;tide&gt;</b>\n    <b>&lt;buoy&gt;</b>red <b>"],
    );
}

#[test]
fn images_and_style_sheets_are_copied() {
    let mut options = HtmlOptions::default();
    options.css.push("house.css".into());
    let (site, warnings) = guide().html_with(&options).unwrap();

    assert_has(
        &site,
        "chapter-charts.html",
        &[
            r#"<img src="copies/bay.png" alt="The bay" style="width: 50%">"#,
            r#"<img src="copies/rose.svg""#,
            r#"<span class="missing">lost.png</span>"#,
            r#"<link rel="stylesheet" href="copies/house.css">"#,
        ],
    );
    let codes: Vec<_> = warnings.iter().map(|warning| warning.code()).collect();
    assert_eq!(
        codes,
        ["unreadable-file", "unreadable-file", "unknown-name"]
    );
    assert!(warnings.to_string().contains("`base.odd`: it is no PNG"));

    let folder = tempfile::tempdir().unwrap();
    let writer = SafeWriter::new();
    writer.write_folder(&folder, &site).unwrap();
    assert_eq!(
        std::fs::read(folder.path().join("copies/bay.png")).unwrap(),
        PNG
    );
    assert!(writer.write_folder(&folder, &site).unwrap().is_empty());

    options.css.push("lost.css".into());
    assert!(guide().html_with(&options).is_err());
}

#[test]
fn an_image_that_may_not_be_read_is_not_copied() {
    let folder = tempfile::tempdir().unwrap();
    let project = folder.path().join("project");
    let odd = "<div xmlns='http://www.tei-c.org/ns/1.0'><graphic url='../private.png'/>\
               <elementSpec ident='a'/></div>";
    std::fs::create_dir(&project).unwrap();
    std::fs::write(project.join("a.odd"), odd).unwrap();
    std::fs::write(folder.path().join("private.png"), PNG).unwrap();

    let has_copy = |files: Files| {
        let compiled = Compiler::new()
            .resolver(files)
            .compile([project.join("a.odd")]);
        let site = compiled.unwrap().html().unwrap();
        site.contents()
            .any(|(path, _)| path == "copies/private.png")
    };
    assert!(has_copy(Files::anywhere()));
    assert!(!has_copy(Files::within(&project)));
}

#[test]
fn a_page_shows_what_the_customization_changed() {
    let site = guide().html().unwrap();
    let changes = |file| row(&site, file, "Customization");

    assert_eq!(
        changes("index.html"),
        "Added buoy Changed tide Replaced log"
    );
    assert_eq!(changes("ref-buoy.html"), "Added");
    assert!(
        changes("ref-log.html").starts_with("Replaced ± Content model Changed In the source tide")
    );
    assert_eq!(
        changes("ref-tide.html"),
        "Changed ± Example Added ± Member of Removed: att.timed \
         ± Attributes Added: @height Removed: @colour ± @kind ± Status Optional → Required \
         ± Values Sample values → Allowed values Added: slack Removed: bore ± Rules Added: low"
    );
    assert!(
        !site
            .get("ref-att.timed.html")
            .unwrap()
            .contains("Customization")
    );
}

#[test]
fn a_site_with_chapters_reads_back() {
    let compiled = guide();
    let back = read_back(&compiled.html().unwrap()).unwrap();

    assert!(back.warnings().is_empty(), "{}", back.warnings());
    assert_eq!(
        back.schema().unwrap().tables(),
        compiled.schema().unwrap().tables()
    );
}

#[test]
fn a_compiled_odd_keeps_the_header_and_the_chapters() {
    let compiled = guide();
    let odd = compiled.text(Format::Odd).unwrap();
    let again = compile_text(&odd);

    assert!(again.warnings().is_empty(), "{}", again.warnings());
    assert_eq!(again.text(Format::Odd).unwrap(), odd);
    assert_eq!(
        again.schema().unwrap().tables(),
        compiled.schema().unwrap().tables()
    );
    assert_eq!(odd.matches("<constraintDecl").count(), 1);

    let first = compiled.html().unwrap();
    let second = again.html().unwrap();
    for (name, page) in first.files() {
        if name.starts_with("chapter-") || name == "about.html" {
            assert_eq!(words(second.get(name).unwrap()), words(page));
        }
    }
    assert_has(
        &second,
        "chapter-charts.html",
        &["copies/bay.png", "copies/rose.svg"],
    );
    assert_has(
        &second,
        "chapter-tides.html",
        &["<a href=\"ref-log.html\">the "],
    );

    let next = "<schemaSpec xmlns='http://www.tei-c.org/ns/1.0' ident='next' source='c.odd'>\
                <moduleRef key='sea'/></schemaSpec>";
    let chain = Compiler::new().file("c.odd", odd).file("next.odd", next);
    let grammar = chain
        .compile(["next.odd"])
        .unwrap()
        .text(Format::Rnc)
        .unwrap();
    assert!(grammar.contains("TEI P5 4.1.0") && grammar.contains("\"slack\""));
}

#[test]
fn prose_may_nest_deeply() {
    let depth = 200;
    let odd = format!(
        "<div xmlns='http://www.tei-c.org/ns/1.0'><elementSpec ident='a'/>{}the bottom{}</div>",
        "<div><head>Down</head>".repeat(depth),
        "</div>".repeat(depth)
    );
    let compiled = compile_text(&odd);

    assert_has(
        &compiled.html().unwrap(),
        "chapter-down.html",
        &["the bottom"],
    );
    assert!(compiled.text(Format::Odd).unwrap().contains("the bottom"));
}
