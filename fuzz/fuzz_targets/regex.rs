//! XSD's regular expressions: no panic, and the table agrees with the automaton that it is made
//! from. The first line of the input is the expression, and the rest is the text to match.
#![no_main]

use odd_runtime::internal::datatype::parts::Regex;

libfuzzer_sys::fuzz_target!(|input: &str| {
    let (source, text) = input.split_once('\n').unwrap_or((input, ""));
    let Ok(regex) = Regex::new(source, 50_000) else {
        return;
    };

    let mut threads = regex.nfa().start();
    for c in text.chars() {
        threads = regex.nfa().step(&threads, c);
    }
    assert_eq!(regex.matches(text), threads.accepts());
});
