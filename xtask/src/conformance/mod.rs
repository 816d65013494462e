//! Runs the suites in `../shared` and the comparisons with peers. Nothing is ever skipped.

mod check;
mod conversion;
mod datatypes;
mod diff;
mod documents;
mod generated;
mod html;
mod mutations;
mod odd;
mod pages;
mod random;
mod relaxng;
mod schematron;
mod specs;
mod support;
mod xml;
mod xpath;

use std::time::Instant;

use anyhow::{Result, ensure};

use support::{Harness, Tally};

type Suite = fn(&Harness, &mut Tally) -> Result<()>;

const SUITES: &[(&str, Suite)] = &[
    ("xml", xml::run),
    ("datatypes", datatypes::run),
    ("relaxng", relaxng::run),
    ("conversion", conversion::run),
    ("odd", odd::run),
    ("pages", pages::run),
    ("specs", specs::run),
    ("documents", documents::run),
    ("mutations", mutations::run),
    ("random", random::run),
    ("schematron", schematron::run),
    ("xpath", xpath::run),
    ("check", check::run),
    ("diff", diff::run),
    ("html", html::run),
    ("generated", generated::run),
];

/// Runs the named suites, or all of them.
pub(crate) fn run(chosen: &[&str]) -> Result<()> {
    let names: Vec<_> = SUITES.iter().map(|(name, _)| *name).collect();
    for name in chosen {
        ensure!(names.contains(name), "there is no suite `{name}`; the suites are {}", names.join(", "));
    }
    let (mut passed, mut failed) = (0, 0);
    for (name, suite) in SUITES.iter().filter(|(name, _)| chosen.is_empty() || chosen.contains(name)) {
        let (harness, mut tally, started) = (Harness::new(name)?, Tally::default(), Instant::now());
        match suite(&harness, &mut tally) {
            Err(error) => tally.fail(format!("the suite could not run: {error:#}")),
            Ok(()) if tally.passed() == 0 => tally.fail("nothing passed"),
            Ok(()) => {}
        }
        println!("{name} ({:.1} s)\n{tally}", started.elapsed().as_secs_f64());
        passed += tally.passed();
        failed += tally.failed();
    }
    println!("{passed} passed, {failed} failed");
    ensure!(failed == 0, "conformance failed");
    Ok(())
}
