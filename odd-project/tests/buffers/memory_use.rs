//! An editor runs for weeks, so nothing may pile up.

use std::ops::Range;

use super::*;

/// Fails if `count` edits hold more memory at their end than those before them, which have filled
/// the caches. After each edit, `a.xml` is checked.
fn assert_flat(session: &Session, before: usize, count: usize, edit: impl Fn(usize)) {
    let run = |numbers: Range<usize>| {
        for number in numbers {
            edit(number);
            session.findings("a.xml");
        }
        *session.memory.opened.lock().unwrap() = Vec::new();
    };

    // All the numbers have five digits, so that the texts have one length.
    const FIRST: usize = 20_000;
    run(FIRST - before..FIRST);

    let counts = allocation_counter::measure(|| run(FIRST..FIRST + count));
    assert!(counts.bytes_current < 200, "{counts:?}");
}

/// Makes every fifth version of a schema a broken one.
fn flaw(number: usize) -> &'static str {
    if number % 5 == 2 { "(" } else { "" }
}

#[test]
fn memory_stays_flat_over_a_thousand_edits_of_a_grammar() {
    let session = Session::with(&[]);
    session.open("a.xml", "<?xml-model href='a.rnc'?><a/>");

    assert_flat(&session, 10, 1000, |number| {
        session.open(
            "a.rnc",
            &format!("element a{number} {{ empty }} {}", flaw(number)),
        );
    });
}

#[test]
fn memory_stays_flat_while_rules_are_edited() {
    let session = Session::with(&[("names.xml", "<name xml:id='a'/>")]);
    session.open("a.xml", "<?xml-model href='a.sch'?><a/>");

    assert_flat(&session, 10, 30, |number| {
        let test = format!(
            "doc(\"names.xml\")//name[@xml:id = $v{number}]{}",
            flaw(number)
        );
        let rule = format!("<rule context='a'><assert test='{test}'>a</assert></rule>");

        let content = format!("<let name='v{number}' value='1'/><pattern>{rule}</pattern>");
        session.check("a.sch", &rules(&content));
    });
}

#[test]
fn memory_stays_flat_while_an_odd_is_edited() {
    let session = odds::session();
    session.open("a.xml", "<?xml-model href='a.odd'?><a/>");

    assert_flat(&session, 5, 15, |number| {
        let spec = format!("<elementSpec ident='e{number}{}'/>", flaw(number));
        let text = odds::odd(&format!("<moduleRef key='core'/>{spec}"));

        session.check("a.odd", &text);
        session
            .editor
            .completions(&path("a.odd"), text.find("core").unwrap());
    });
}

#[test]
fn memory_stays_flat_while_the_names_of_files_are_typed() {
    let assertion = "<assert test='doc-available(@to)'>a</assert>";
    let pattern = format!("<pattern><rule context='a'>{assertion}</rule></pattern>");
    let session = Session::with(&[("a.sch", &rules(&pattern))]);

    assert_flat(&session, 40, 40, |number| {
        let models =
            format!("<?xml-model href='a.sch'?><?xml-model href='https://a.test/{number}'?>");
        let content = format!("<xi:include {XI} href='{number}.xml'/>");
        session.open(
            "a.xml",
            &format!("{models}<a to='to{number}.xml'>{content}</a>"),
        );
    });
}
