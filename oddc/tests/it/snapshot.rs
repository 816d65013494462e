//! Compares output with the snapshots that are checked in, or rewrites them.

use std::path::Path;
use std::{fs, io};

use snapbox::assert::DEFAULT_ACTION_ENV;
use snapbox::{Assert, Data, Redactions};

/// What a snapshot has in place of the operating system's words for an error.
pub(crate) const OS_ERROR: &str = "[OS_ERROR]";

/// A series of comparisons. All are made before the test fails, so one fault hides no other.
#[derive(Default)]
pub(crate) struct Snapshots {
    failures: Vec<String>,
}

impl Snapshots {
    /// Compares `actual` with the file `snapshot`. With `SNAPSHOTS=overwrite`, writes it there.
    pub(crate) fn compare(&mut self, fixture: &str, actual: &str, snapshot: &Path) {
        let actual = redacted(actual);

        // On Windows the sandbox turns every backslash into a slash, in paths and elsewhere.
        if cfg!(windows) {
            let expected = fs::read_to_string(snapshot).unwrap_or_default();
            if expected.replace('\\', "/") == actual.replace('\\', "/") {
                return;
            }
        }

        // `raw` turns snapbox's wildcards off, since `...` occurs in real messages.
        let expected = Data::read_from(snapshot, None).raw();
        let assert = Assert::new().action_env(DEFAULT_ACTION_ENV);
        if let Err(difference) = assert.try_eq(Some(&fixture), Data::text(actual), expected) {
            self.fail(fixture, &difference.to_string());
        }
    }

    pub(crate) fn fail(&mut self, fixture: &str, reason: &str) {
        self.failures.push(format!("FAILED: {fixture}\n{reason}"));
    }

    /// Fails the test if a comparison has failed.
    #[track_caller]
    pub(crate) fn finish(self) {
        assert!(self.failures.is_empty(), "\n{}", self.failures.join("\n"));
    }
}

/// Hides the texts of errors that differ from one operating system to the next.
pub(crate) fn redacted(text: &str) -> String {
    let mut redactions = Redactions::new();

    // Rust writes such an error as the system's own words, and then `(os error NUMBER)`.
    for rest in text.split("(os error ").skip(1) {
        let number = rest.split(')').next().unwrap().parse().unwrap();
        let words = io::Error::from_raw_os_error(number).to_string();
        redactions.insert(OS_ERROR, words).unwrap();
    }

    redactions.redact(text)
}
