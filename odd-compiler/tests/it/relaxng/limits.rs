//! Large schemas work, and runaway ones are refused.

use odd_compiler::{Format, Limits};

use super::{compile, compiler};

/// The schema compiles and is written in both syntaxes, or is refused with the name of a setting.
#[track_caller]
fn check(files: &[(String, String)], expected: Result<(), &str>) {
    let files: Vec<_> = files
        .iter()
        .map(|(name, text)| (&**name, &**text))
        .collect();
    let outcome = compile(&files)
        .and_then(|compiled| compiled.text(Format::Rnc).and(compiled.text(Format::Rng)));

    match (outcome, expected) {
        (Ok(_), Ok(())) => {}
        (Err(errors), Err(setting)) => {
            assert!(
                errors[0].code() == "limit" && errors.to_string().contains(setting),
                "{errors}"
            )
        }
        (outcome, _) => panic!("{:?}", outcome.map(|text| text.len())),
    }
}

fn one(text: String) -> [(String, String); 1] {
    [("schema".into(), text)]
}

/// The items for the numbers below `count`, one after another.
fn each(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}

#[test]
fn long_lists_and_chains() {
    const LONG: usize = 10_000;

    let elements = each(LONG, |n| format!("element e{n} {{ empty }} |"));
    check(&one(format!("element a {{ {elements} empty }}")), Ok(()));

    let attributes = each(LONG, |n| format!("attribute a{n} {{ text }} &"));
    check(&one(format!("element a {{ {attributes} empty }}")), Ok(()));

    for link in ["", "element e { empty } |", "element e { empty },"] {
        let chain = each(LONG, |n| format!("d{n} = {link} d{}\n", n + 1));
        let schema = format!("start = element a {{ d0 }}\n{chain}d{LONG} = empty");
        check(&one(schema), Ok(()));
    }

    let chain = each(LONG, |n| format!("d{n} = element e {{ d{} }}\n", n + 1));
    check(&one(format!("start = d0\n{chain}d{LONG} = empty")), Ok(()));
}

#[test]
fn shared_definitions_are_not_copied() {
    let doubling = each(100, |n| format!("d{n} = d{0}, d{0}\n", n + 1));
    check(
        &one(format!(
            "start = element a {{ d0 }}\n{doubling}d100 = element b {{ empty }}?"
        )),
        Ok(()),
    );
}

#[test]
fn nesting() {
    let nested = |open: &str, inner: &str, close: &str, depth| {
        format!("{}{inner}{}", open.repeat(depth), close.repeat(depth))
    };

    let too_deep = Err("the setting `max_schema_depth`");
    for (depth, expected) in [(190, Ok(())), (5_000, too_deep)] {
        let elements = nested("element a {", "empty", "}?", depth);
        let names = nested("(a|", "b", ")", depth);
        let annotations = nested("x [", "", "]", depth);
        let optionals = nested("<optional>", "<text/>", "</optional>", depth);

        for schema in [
            elements.trim_end_matches('?').into(),
            format!("element {names} {{ empty }}"),
            nested("div {", "start = element a { empty }", "}", depth),
            format!("[ {annotations} ] element a {{ empty }}"),
            format!("<element RNG name='a'>{optionals}</element>"),
        ] {
            check(&one(schema), expected);
        }
    }

    let foreign = nested("<x xmlns=''>", "", "</x>", 5_000);
    let schema = format!("<element RNG name='a'><text/>{foreign}</element>");
    check(&one(schema), Ok(()));

    let chain = each(5_000, |n| {
        format!("d{n} = (element e {{ empty }}, d{})?\n", n + 1)
    });
    check(
        &one(format!("start = element a {{ d0 }}\n{chain}d5000 = empty")),
        Err("the setting `max_schema_depth`"),
    );
}

#[test]
fn includes() {
    let files = |count: usize, refer: &dyn Fn(usize) -> String| {
        let mut files: Vec<_> = (0..count)
            .map(|n| (n.to_string(), format!("element a {{ {} }}", refer(n + 1))))
            .collect();
        files.push((count.to_string(), "empty".into()));
        files
    };

    check(&files(60, &|next| format!("external '{next}'")), Ok(()));
    check(
        &files(70, &|next| format!("external '{next}'")),
        Err("the setting `max_include_depth`"),
    );
    check(
        &files(40, &|next| format!("external '{next}', external '{next}'")),
        Err("the setting `max_entity_expansion`"),
    );
}

#[test]
fn a_limit_can_be_moved() {
    let compile = |depth| {
        let mut limits = Limits::default();
        limits.max_schema_depth = depth;
        compiler(&[("schema", "element a { ((empty)) }")])
            .limits(limits)
            .compile(["schema"])
    };
    assert!(compile(2).is_err() && compile(3).is_ok());
}
