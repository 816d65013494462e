//! The tests that have a shortcut give the same as any other, also where it must not be taken.

use odd_runtime::Limits;
use odd_runtime::dom::Document;

const DOCUMENT: &str = "<r n=' a  b '>\
    <one> x <i>y</i></one> <two>p</two> <two>q</two> <sharp>ß</sharp> <note><!--c--></note>\
    </r>";

fn evaluate(expression: &str) -> Result<String, String> {
    let document = Document::parse(DOCUMENT).unwrap();
    let expression = format!("r/({expression})");
    let items = odd_xpath::internal::evaluate(&expression, &document, Limits::DEFAULT)?;

    Ok(items.into_iter().map(|(_, value)| value).collect())
}

#[test]
fn one_node_is_compared_as_a_string() {
    for test in [
        "normalize-space(one) = 'x y'",
        "normalize-space(@n) eq 'a b'",
        "one/i/upper-case(.) = 'Y'",
        "upper-case(sharp) = 'SS'",
        "one/i != @n",
        "string(note) = ''",
    ] {
        assert_eq!(evaluate(test).unwrap(), "true", "{test}");
    }
}

#[test]
fn no_node_and_several_are_not() {
    assert_eq!(evaluate("two = 'q' and two != 'q'").unwrap(), "true");
    assert_eq!(evaluate("none = '' or none != ''").unwrap(), "false");
    assert_eq!(evaluate("n = @n or @one = one").unwrap(), "false");
    assert_eq!(evaluate("normalize-space(none) = ''").unwrap(), "true");
    assert_eq!(evaluate("none eq ''").unwrap(), "");

    let error = evaluate("normalize-space(two) = 'p'").unwrap_err();
    assert!(error.contains("XPTY0004"), "{error}");
}
