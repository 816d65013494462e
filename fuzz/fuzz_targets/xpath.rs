//! XPath, in both of its modes: no panic and no hang.
#![no_main]

use std::sync::LazyLock;

use odd_runtime::Limits;
use odd_runtime::dom::Document;

static DOCUMENT: LazyLock<Document> = LazyLock::new(|| {
    let text = "<a xml:id='i' n='1'>x<b n='2.5' when='2001-02-03'>é</b>\
        <!--c--><b><?p d?><c/></b></a>";
    Document::parse(text).unwrap()
});

libfuzzer_sys::fuzz_target!(|expression: &str| {
    let mut limits = Limits::DEFAULT;
    limits.max_xpath_steps = 20_000;
    limits.max_regex_size = 100_000;

    _ = odd_schematron::internal::evaluate(expression, &DOCUMENT, limits);
    _ = odd_schematron::internal::evaluate_legacy(expression, &DOCUMENT, limits);
});
