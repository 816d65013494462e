//! The Unicode Collation Algorithm. The orders here are those of ICU.

use odd_runtime::Limits;

/// Evaluates `expression` with the UCA collation that has these parameters as `$uca`.
fn evaluate(parameters: &str, expression: &str) -> Result<String, String> {
    let uri = format!("http://www.w3.org/2013/collation/UCA?{parameters}");
    let whole = format!("let $uca := '{uri}' return ({expression})");
    super::evaluate(&whole, Limits::DEFAULT)
}

#[test]
fn words_sort_as_in_a_dictionary() {
    for (parameters, words) in [
        ("", "Ærø|apple|Äpple|éclair|Eden|łan|lbs|Masse|Maße|Zoo"),
        ("", "10|9|zeta|άλφα|Βήτα|ель|ёмкость|иск|йод"),
        ("", "co-op|coal|coop"),
        ("alternate=shifted;strength=4", "coal|co-op|coop"),
        ("lang=fr", "cote|coté|côte|côté"),
        ("backwards=yes", "cote|côte|coté|côté"),
        ("caseFirst=upper", "A|a|B|b"),
        ("numeric=yes", "f2r|f2v|f009r|f10r|f100r"),
    ] {
        let sort = format!("sort(reverse(tokenize('{words}', '\\|')), $uca)");
        assert_eq!(evaluate(parameters, &sort).as_deref(), Ok(words));
    }
}

#[test]
fn the_strength_says_what_is_equal() {
    let count = "count(distinct-values(('rose', 'Rose', 'rosé', 'rose\u{301}', 'ROSÉ'), $uca))";

    for (parameters, distinct) in [
        ("strength=primary", "1"),
        ("strength=secondary", "2"),
        ("strength=primary;caseLevel=yes", "3"),
        ("", "4"),
    ] {
        assert_eq!(evaluate(parameters, count).as_deref(), Ok(distinct));
    }
}

#[test]
fn a_search_finds_whole_letters() {
    let parts = "substring-before('Große Straße', 'STRASSE', $uca), \
                 substring-after('cafe\u{301} noir', 'CAFE', $uca)";
    assert_eq!(evaluate("strength=1", parts).unwrap(), "Große | noir");

    let is_found = "starts-with('café', 'cafe', $uca), contains('café', 'FÉ', $uca)";
    assert_eq!(evaluate("strength=2", is_found).unwrap(), "false|true");
}

#[test]
fn what_would_sort_wrongly_is_refused() {
    for (parameters, word) in [("lang=sv", "ö"), ("reorder=Grek", "α"), ("", "中")] {
        let error = evaluate(parameters, &format!("compare('{word}', 'z', $uca)")).unwrap_err();
        assert!(error.contains("not supported (FOCH0002)"), "{error}");
    }
}
