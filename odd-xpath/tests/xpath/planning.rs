//! What the planner rewrites keeps its value, and takes steps in proportion to the document.

use std::fmt::Write;

use odd_runtime::Limits;
use odd_runtime::dom::Document;

const ITEMS_IN_A_LIST: usize = 600;

/// Two lists. In each, the titles repeat after 500 items, and the years after 7.
fn lists() -> Document {
    let mut xml = String::from("<lists>");

    for list in ["a", "b"] {
        write!(xml, "<list n='{list}'>").unwrap();
        for n in 0..ITEMS_IN_A_LIST {
            let title = format!("<title>{list}{}</title>", n % 500);
            write!(xml, "<item><cit year='{}'>{title}</cit></item>", n % 7).unwrap();
        }
        xml += "</list>";
    }
    Document::parse(&(xml + "</lists>")).unwrap()
}

#[test]
fn a_search_from_each_node_takes_linear_time() {
    let document = lists();
    let mut limits = Limits::DEFAULT;
    limits.max_xpath_steps = 400 * ITEMS_IN_A_LIST;

    for (test, items_that_pass) in [
        ("EARLIER $x/title = cit/title", 200),
        ("EARLIER $x/title = cit/title and $x/@year = cit/@year", 0),
        ("EARLIER cit/title = $x/title and $x/@year = 0", 30),
        ("EARLIER $x/title = cit/title or $x/title = 'b1'", 698),
        ("some $x in following::title satisfies $x = .", 200),
        (
            "contains(string-join(ancestor::list//title), 'b499b0')",
            600,
        ),
        (
            "count(for $t in ../item return $t/cit[@year = 0]) = 86",
            1200,
        ),
        (
            "exists(for $t in ../* return if (name() = 'item') then () else $t)",
            0,
        ),
        (
            "count(.//*[starts-with(name(), 'c') or name() = 'item']) = 1",
            1200,
        ),
        ("exists(//(title | item)/cit/absent)", 0),
    ] {
        let test = test.replace(
            "EARLIER",
            "some $x in preceding-sibling::item/cit satisfies",
        );
        let expression = format!("count(//item[{test}])");
        let value = odd_xpath::internal::evaluate(&expression, &document, limits);

        let count = value.map(|items| items[0].1.clone());
        assert_eq!(count, Ok(items_that_pass.to_string()), "{test}");
    }
}

#[test]
fn a_kept_value_follows_the_ancestor_and_the_name() {
    let expression = "distinct-values(//(cit | title) ! \
        concat(local-name(), '-', (ancestor::list//title)[last()]))";
    let items = odd_xpath::internal::evaluate(expression, &lists(), Limits::DEFAULT).unwrap();

    let values: Vec<_> = items.iter().map(|(_, value)| value).collect();
    assert_eq!(values, ["cit-a99", "title-a99", "cit-b99", "title-b99"]);
}

#[test]
fn searches_share_only_what_is_the_same() {
    let expression = "count(//cit[@year = '0']/title), count(//cit[@year = '1']/title), \
        count(//cit[@year = '6']/title), count(//item[@year = '0']/cit), \
        count(//cit[title = '0']/title), count(//cit[title = 'a0']/title), \
        count(//cit[@year = '0']/title)";
    let items = odd_xpath::internal::evaluate(expression, &lists(), Limits::DEFAULT).unwrap();

    let counts: Vec<_> = items.iter().map(|(_, value)| value).collect();
    assert_eq!(counts, ["172", "172", "170", "0", "0", "2", "172"]);
}
