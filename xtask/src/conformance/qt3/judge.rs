//! Runs cases, and says what came of each.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::error::Error;
use std::fs::File;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use odd_runtime::dom::Document;
use odd_runtime::xml::Reader;
use odd_xpath::internal::{Tested, evaluate_and_test};

use super::catalog::Case;

/// How many characters of a value or an error are kept to show.
const SHOWN: usize = 300;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Verdict {
    Pass,
    /// An error was expected of XPath 3.1, but ours only says that we lack something.
    Unsupported,
    /// An error where a value was expected.
    SpuriousError,
    /// A value where an error was expected.
    MissedError,
    WrongValue,
    Panic,
}

pub(crate) struct Outcome {
    pub(crate) verdict: Verdict,
    /// The start of our value or error.
    pub(crate) found: String,
}

/// The outcome of each case. The thread needs the stack that the default limits ask for.
pub(crate) fn outcomes(cases: &[Case]) -> Result<Vec<Outcome>, Box<dyn Error + Send + Sync>> {
    let mut documents = HashMap::new();
    let mut outcomes = Vec::new();

    for case in cases {
        let path = case.environment.document.as_deref();
        let document = match documents.entry(path) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => place.insert(context(path)?),
        };

        let outcome = catch_unwind(AssertUnwindSafe(|| outcome(case, document)));
        outcomes.push(outcome.unwrap_or(Outcome {
            verdict: Verdict::Panic,
            found: String::new(),
        }));
    }
    Ok(outcomes)
}

/// A rule always has a context, so a case without a document gets a small one.
fn context(path: Option<&Path>) -> Result<Document, Box<dyn Error + Send + Sync>> {
    let mut reader = match path {
        Some(path) => Reader::new(File::open(path)?).location(path.display().to_string()),
        None => Reader::from_text("<e/>").location("e.xml"),
    };
    Ok(Document::read(&mut reader)?)
}

fn outcome(case: &Case, document: &Document) -> Outcome {
    let tests = case.expected.tests();
    let namespaces = &case.environment.namespaces;
    let answer = evaluate_and_test(&case.expression, &tests, namespaces, document);

    let is_expected = |tested: &Tested| {
        let holds = |test: &str| {
            tests
                .iter()
                .zip(&tested.holds)
                .any(|it| it == (&test, &true))
        };
        case.expected.allows_value(&holds)
    };
    let verdict = match &answer {
        Ok(tested) if is_expected(tested) => Verdict::Pass,
        Ok(_) if case.expected.demands_error() => Verdict::MissedError,
        Ok(_) => Verdict::WrongValue,
        Err(_) if !case.expected.allows_error() => Verdict::SpuriousError,
        Err(error) if !case.is_for_2_0 && is_for_lack(error) => Verdict::Unsupported,
        Err(_) => Verdict::Pass,
    };

    let found = match answer {
        Ok(Tested { items, .. }) => format!("{:?}", &items[..items.len().min(SHOWN)]),
        Err(error) => error.to_string(),
    };
    Outcome {
        verdict,
        found: found.chars().take(SHOWN).collect(),
    }
}

fn is_for_lack(error: &odd_xpath::internal::Error) -> bool {
    error.is_limit() || error.to_string().contains("not supported")
}
