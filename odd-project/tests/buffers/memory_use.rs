//! An editor runs for weeks, so nothing may pile up.

use std::ops::Range;

use super::*;

/// Fails if a long run of edits holds more memory at its end than a short one did.
fn assert_flat(session: &Session, count: usize, edit: impl Fn(usize)) {
    let run = |numbers: Range<usize>| {
        for number in numbers {
            edit(number);
            session.findings("a.xml");
        }
        *session.memory.opened.lock().unwrap() = Vec::new();
    };

    run(10_000..10_070);
    let growth = allocation_counter::measure(|| run(10_070..10_070 + count)).bytes_current;

    // The smallest leak would be a name for each edit of the rules.
    assert!(growth < 1000, "{growth} bytes more");
}

#[test]
fn memory_stays_flat_over_a_thousand_edits_of_a_schema() {
    let session = Session::with(&[("names.xml", "<name xml:id='a'/>")]);
    session.open(
        "a.xml",
        "<?xml-model href='a.sch'?><?xml-model href='a.rnc'?><a/>",
    );

    assert_flat(&session, 1050, |number| {
        // Every seventh version is broken.
        let flaw = if number % 7 == 0 { "(" } else { "" };

        // Rules take longer to compile.
        if number % 25 != 0 {
            session.open(
                "a.rnc",
                &format!("element a {{ attribute a{number} {{ text }} {flaw} }}"),
            );
        } else {
            let test = format!("doc(\"names.xml\")//name[@xml:id = $v{number}]{flaw}");
            let rule = format!("<rule context='a'><assert test='{test}'>a</assert></rule>");
            let content = format!("<let name='v{number}' value='1'/><pattern>{rule}</pattern>");
            session.open("a.sch", &rules(&content));
            session.findings("a.sch");
        }
    });
}

#[test]
fn memory_stays_flat_while_names_are_typed_in_a_document() {
    let rule =
        "<pattern><rule context='a'><assert test='doc-available(@to)'>a</assert></rule></pattern>";
    let session = Session::with(&[("a.sch", &rules(rule))]);

    assert_flat(&session, 100, |number| {
        let models = format!(
            "{MODEL}<?xml-model href='a.sch'?><?xml-model href='https://schemas.test/{number}'?>"
        );
        let content = format!("<e/><xi:include {XI} href='{number}.xml'/>");
        session.open(
            "a.xml",
            &format!("{models}<a to='to{number}.xml'>{content}</a>"),
        );
    });
}
