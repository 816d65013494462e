//! XSD's regular expressions: no panic, and the table agrees with the automaton that it is made from.
#![no_main]

use odd_runtime::internal::datatype::parts::Regex;

libfuzzer_sys::fuzz_target!(|input: &str| {
    let (source, text) = input.split_once('\n').unwrap_or((input, ""));
    let Ok(regex) = Regex::new(source, 50_000) else {
        return;
    };
    let threads = text.chars().fold(regex.nfa().start(), |threads, c| {
        regex.nfa().step(&threads, c)
    });
    assert_eq!(regex.matches(text), threads.accepts());
});
