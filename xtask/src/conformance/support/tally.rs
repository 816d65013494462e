//! Counts a suite's cases.

use std::fmt::{self, Display};

/// How many failures of one part are printed.
const SHOWN: usize = 40;

/// The cases that passed and failed, by part of the suite.
#[derive(Default)]
pub(crate) struct Tally {
    parts: Vec<Part>,
}

#[derive(Default)]
struct Part {
    title: String,
    passed: usize,
    failures: Vec<String>,
}

impl Tally {
    /// Counts the cases from here on under a title of their own.
    pub(crate) fn part(&mut self, title: impl Into<String>) {
        self.parts.push(Part {
            title: title.into(),
            ..Part::default()
        });
    }

    pub(crate) fn pass(&mut self) {
        self.current().passed += 1;
    }

    pub(crate) fn fail(&mut self, why: impl Display) {
        self.current().failures.push(why.to_string());
    }

    /// One case, which passes if `holds`.
    pub(crate) fn check<D: Display>(&mut self, holds: bool, why_not: impl FnOnce() -> D) {
        if holds {
            self.pass()
        } else {
            self.fail(why_not())
        }
    }

    /// One case, which passes if `outcome` is `Ok`.
    pub(crate) fn record<T>(&mut self, case: impl Display, outcome: Result<T, impl Display>) {
        match outcome {
            Ok(_) => self.pass(),
            Err(why) => self.fail(format!("{case}: {why:#}")),
        }
    }

    /// One comparison of two grammars, which passes if they have no differences.
    pub(crate) fn equivalent(&mut self, case: impl Display, differences: &[String]) {
        self.check(differences.is_empty(), || {
            format!("{case}: {}", differences.join("\n"))
        });
    }

    pub(crate) fn passed(&self) -> usize {
        self.parts.iter().map(|part| part.passed).sum()
    }

    pub(crate) fn failed(&self) -> usize {
        self.parts.iter().map(|part| part.failures.len()).sum()
    }

    fn current(&mut self) -> &mut Part {
        if self.parts.is_empty() {
            self.part("cases");
        }
        self.parts.last_mut().expect("a part was just added")
    }
}

impl Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for Part {
            title,
            passed,
            failures,
        } in &self.parts
        {
            writeln!(f, "  {passed:>5} of {:<5} {title}", passed + failures.len())?;
            for why in failures.iter().take(SHOWN) {
                writeln!(f, "    FAIL {}", why.replace('\n', "\n         "))?;
            }
        }
        Ok(())
    }
}
