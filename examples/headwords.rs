//! Prints the headwords and translations of a FreeDict dictionary, of any size, as tab-separated
//! lines.
//!
//! `cargo run --example headwords examples/eng-fra.tei`

use std::error::Error;
use std::io::{BufWriter, Write};

use tei_dict::prelude::*;

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os()
        .nth(1)
        .ok_or("usage: headwords FILE.tei")?;
    list(Input::open(path)?, BufWriter::new(std::io::stdout().lock()))
}

fn list(input: Input<'_>, mut output: impl Write) -> Result<(), Box<dyn Error>> {
    for entry in tei_dict::stream::<Entry>(input) {
        let entry = entry?;

        let words: Vec<_> = entry
            .forms()
            .flat_map(|form| form.orths())
            .map(|orth| orth.normalized_text())
            .collect();
        let translations: Vec<_> = entry
            .descendants::<Cit>()
            .filter(|cit| cit.type_() == Some("trans"))
            .flat_map(|cit| cit.quotes())
            .map(|quote| quote.normalized_text())
            .collect();

        writeln!(output, "{}\t{}", words.join(", "), translations.join(", "))?;
    }
    Ok(output.flush()?)
}

#[test]
fn lists_translations_but_no_examples() -> Result<(), Box<dyn Error>> {
    let mut lines = Vec::new();
    list(Input::text(include_str!("eng-fra.tei")), &mut lines)?;
    assert_eq!(
        String::from_utf8(lines)?,
        "harbour, harbor\tport, refuge\njetty\t\ntide\tmarée\n"
    );
    Ok(())
}
