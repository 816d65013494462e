//! `oddc explain`.

use odd_runtime::Diagnostics;
use odd_runtime::internal::suggest::did_you_mean;

use crate::{Outcome, report, usage};

/// The page of the manual that has an entry for each code, under a heading `### code`.
const PAGE: &str = include_str!("../../docs/codes.md");

/// Each code with the text of its entry.
fn entries() -> impl Iterator<Item = (&'static str, &'static str)> {
    let sections = PAGE.split("\n### ").skip(1);
    sections.filter_map(|section| section.split_once('\n'))
}

/// Prints the entry for `code`, or else all the codes.
pub(crate) fn run(code: Option<&str>) -> Result<Outcome, Diagnostics> {
    let codes = || entries().map(|(code, _)| code);

    let text = match code {
        None => codes().collect::<Vec<_>>().join("\n"),
        Some(code) => {
            let Some((_, entry)) = entries().find(|(known, _)| *known == code) else {
                let error = usage(format!("there is no code `{code}`"));
                return Err(error.with_optional_help(did_you_mean(code, codes())).into());
            };
            entry.trim().to_owned()
        }
    };

    report::print(format!("{text}\n").as_bytes())?;
    Ok(Outcome::Passed)
}
