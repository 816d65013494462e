//! Tests of whole patterns, in both dialects.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

fn regex(source: &str) -> Regex {
    Regex::new(source, 10_000_000).unwrap()
}

/// Checks that both automata accept all of `matching` and none of `others`.
#[track_caller]
fn check(source: &str, matching: &[&str], others: &[&str]) {
    let regex = regex(source);
    for (texts, expected) in [(matching, true), (others, false)] {
        for text in texts {
            assert_eq!(regex.matches(text), expected, "{source} on {text:?}");
            assert_eq!(
                regex.nfa().matches(text),
                expected,
                "{source} on {text:?}, without the table"
            );
        }
    }
}

#[test]
fn the_whole_text_must_match_and_anchors_are_characters() {
    check("ab|c", &["ab", "c"], &["abc", "a", ""]);
    check("^a$", &["^a$"], &["a"]);
    check(
        "(a|)b{2,3}c{2,}",
        &["bbcc", "abbbccc"],
        &["bcc", "bbbbcc", "bbc"],
    );
    check("(a*)*x{0}", &["", "aaa"], &["x"]);
}

#[test]
fn classes() {
    check(
        r"[^\p{C}\p{Z}]+",
        &["noun", "語", "🦀"],
        &["", "a b", "a\u{A0}", "\u{200B}", "\u{D7FF}", "\u{E000}"],
    );
    check(r"[\w-[\d\p{IsCyrillic}]]", &["a", "λ"], &["7", "ж", "_"]);
    check("[^a-c-[x]]", &["d"], &["b", "x"]);
    check("[-+][a-]", &["-a", "+-"], &[",a"]);
    check(r"\i\c*", &["_a-1", "é"], &["1a", "a b"]);
    check(r"\p{Zl}.", &["\u{2028}\t"], &["\u{2028}\n", " a"]);
    check(r"\P{IsPrivateUse}", &["a"], &["\u{E000}", "\u{F0000}"]);
}

#[test]
fn syntax_errors_give_the_cause_and_the_place() {
    for (source, message) in [
        ("ab)", "`)` has no `(`, at character 3"),
        (
            "a+?",
            r"`?` has nothing to repeat (write `\?` for the character), at character 3",
        ),
        (
            r"é\/",
            r"`\/` is not an escape (leave out the backslash), at character 3",
        ),
        ("[z-a]", "the range `z-a` runs backwards, at character 4"),
        ("[a-c-e]", r"`-` must be written `\-` here, at character 5"),
        ("(?:a)", "XML Schema has no `(?` groups, at character 1"),
        (
            r"\p{IsGreak}",
            "XML Schema 1.0 has no Unicode block `Greak` (did you mean `Greek`?), at character 11",
        ),
        (
            &"(".repeat(5000),
            "brackets nest more than 100 deep, at character 101",
        ),
    ] {
        assert_eq!(
            Regex::new(source, usize::MAX).unwrap_err(),
            RegexError::Syntax(message.into())
        );
    }
}

#[test]
fn huge_counts_are_refused_before_they_are_compiled() {
    for source in ["((a{999}){999}){999}", "(){99999999999}"] {
        assert_eq!(
            Regex::new(source, 10_000_000).unwrap_err(),
            RegexError::TooLarge
        );
    }
    check(r"\w{1,5000}", &[&"é".repeat(5000)], &[&"é".repeat(5001)]);
}

#[test]
fn patterns_with_no_small_table_still_match() {
    let source = "[ab]*a[ab]{40}";
    assert!(Dfa::new(regex(source).nfa()).is_none());
    check(source, &[&"a".repeat(500)], &[&"b".repeat(500)]);
    check("(a|aa)*(a*)*b", &[], &[&"a".repeat(10_000)]);
}

#[test]
fn xpath_adds_anchors_groups_and_flags() {
    let xpath_regex = |pattern, flags| xpath_regex(pattern, flags, |_| None);

    for (pattern, flags, rust) in [
        (r"^(a)(?:b|cd)+?\$$", "", r"^(a)(?:b|cd)+?\$$"),
        ("^ a . [ ] $", "smx", r"(?sm)^a. $"),
        ("a.b", "q", r"a\.b"),
    ] {
        assert_eq!(
            xpath_regex(pattern, flags),
            Ok(regex_syntax::parse(rust).unwrap()),
            "{pattern}"
        );
    }

    // There is no group 10, so this is `\1` and then `0`.
    let translated = xpath_regex(r"(a)\10", "").unwrap();
    assert!(translated.to_string().contains("(?P<ref1_1>"));

    assert!(xpath_regex(r"(a\1)", "").is_err());
    assert!(xpath_regex("a", "g").is_err());
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn the_table_agrees_with_the_automaton(
        source in r"[ab()|*+?.]{0,9}(\{1,2\})?",
        text in "[abé]{0,5}",
    ) {
        if let Ok(regex) = Regex::new(&source, 10_000) {
            prop_assert_eq!(regex.matches(&text), regex.nfa().matches(&text));
        }
    }
}
