//! Rules that look at a whole corpus, with `collection()` and `uri-collection()`.

use crate::support::{Output, Sandbox};

fn corpus() -> Sandbox {
    Sandbox::with(&[
        ("edition/letters/a.xml", "<letter n='a'/>"),
        ("edition/letters/b c.tei", "<letter n='b'/>"),
        ("edition/letters/old/d.xml", "<letter n='d'/>"),
        ("edition/letters/.draft.xml", "<letter n='hidden'/>"),
        ("edition/letters/README", "Not XML."),
        (
            "edition/list.xml",
            "<collection><doc href='letters/old/d.xml'/><doc href='letters/a.xml'/></collection>",
        ),
        ("private/key.xml", "<letter n='secret'/>"),
    ])
}

/// Has a rule print the value of an expression for one letter.
fn evaluate(corpus: &Sandbox, expression: &str, flags: &str) -> Output {
    let rules = format!(
        r#"<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt3">
             <pattern><rule context="letter">
               <report test="true()" role="info">[<value-of select="{expression}"/>]</report>
             </rule></pattern>
           </schema>"#
    );
    corpus.write("edition/r.sch", rules);

    let command = "validate --format short --schema edition/r.sch edition/letters/a.xml";
    corpus.oddc(format!("{command} {flags}").trim_end())
}

#[test]
fn a_collection_has_the_files_that_its_uri_chooses() {
    let corpus = corpus();

    for (uri, members) in [
        ("letters?select=*.xml", "[a]"),
        ("letters/?select=*.xml;recurse=yes", "[a d]"),
        ("./letters?recurse=yes&amp;select=*.(xml|tei)", "[a b d]"),
        ("letters?select=*.(xml%7Ctei)", "[a b]"),
        ("letters?match=[bd].%2B;recurse=true", "[b d]"),
        ("letters?on-error=ignore", "[a b]"),
        ("letters?select=*.odd", "[]"),
        (".?select=d.xml;recurse=yes", "[d]"),
        ("list.xml", "[d a]"),
    ] {
        evaluate(&corpus, &format!("collection('{uri}') ! */@n"), "").assert(0, &[members]);
    }
}

#[test]
fn its_members_are_the_documents_that_doc_gives() {
    let corpus = corpus();
    let uri = "resolve-uri('.?select=*.(xml|tei)', base-uri())";

    for (expression, value) in [
        (format!("count(collection({uri}) except root())"), "[1]"),
        (
            format!("count(uri-collection({uri}) ! doc(.) | collection({uri}))"),
            "[2]",
        ),
        (
            format!("uri-collection({uri}) ! replace(., '^file:/.*/', '')"),
            "[a.xml b%20c.tei]",
        ),
    ] {
        evaluate(&corpus, &expression, "").assert(0, &[value]);
    }
}

#[test]
fn what_cannot_be_collected_is_reported() {
    let corpus = corpus();

    for (uri, status, phrase) in [
        ("'letters'", 2, "README"),
        ("'letters?on-error=warning'", 0, "leaves a file out"),
        (
            "'letters?recurse=maybe'",
            2,
            "does not take \"recurse=maybe\"",
        ),
        ("'absent?select=*.xml'", 2, "absent"),
        ("'letters/a.xml'", 2, "is no folder"),
        ("()", 2, "no default collection"),
        ("'../private'", 2, "--allow-read"),
    ] {
        evaluate(&corpus, &format!("count(collection({uri}))"), "").assert(status, &[phrase]);
    }

    evaluate(&corpus, "uri-collection('../private')", "").assert(2, &["--allow-read"]);
    evaluate(
        &corpus,
        "collection('../private')//@n",
        "--allow-read private",
    )
    .assert(0, &["[secret]"]);
}

#[cfg(unix)]
#[test]
fn a_link_does_not_lead_a_collection_out_of_the_project() {
    let corpus = corpus();
    let link = corpus.path("edition/letters/link.xml");
    std::os::unix::fs::symlink(corpus.path("private/key.xml"), link).unwrap();

    let expression = "collection('letters?select=*.xml;on-error=ignore')//@n";
    evaluate(&corpus, expression, "").assert(0, &["[a]", "leaves a file out"]);
}
