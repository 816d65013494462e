//! The compact syntax: no panic, and what is accepted can be written and read again.
#![no_main]

use odd_compiler::{Compiler, Format};
use odd_runtime::resolve::Files;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let compile = |text: &str| {
        Compiler::new()
            .resolver(Files::nowhere())
            .file("a", text)
            .compile(["a"])
    };
    let Ok(compiled) = compile(text) else { return };

    for format in [Format::Rnc, Format::Rng] {
        let Ok(written) = compiled.text(format) else {
            continue;
        };
        // The written form may exceed a limit that the input kept to.
        if let Err(errors) = compile(&written) {
            assert!(
                errors.iter().any(|error| error.code() == "limit"),
                "{written}\n{errors}"
            );
        }
    }
});
