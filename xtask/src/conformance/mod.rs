//! Runs the suites in `../shared` and the comparisons with peers. A missing peer or file
//! is a failure.

mod cases;
mod check;
mod ci_steps;
mod conversion;
mod datatypes;
mod diff;
mod documents;
mod editor;
mod generated;
mod html;
mod mutations;
mod neovim;
mod odd;
mod pages;
mod playground;
mod python;
mod qt3;
mod random;
mod relaxng;
mod schematron;
mod specs;
mod support;
mod vscode;
mod xml;
mod xpath;
mod xsd;

use std::sync::Mutex;
use std::time::Instant;

use anyhow::{Result, ensure};

use support::{Harness, Tally};

type Suite = fn(&Harness, &mut Tally) -> Result<()>;

/// The stack of the second worker: as large as that of a main thread on Linux.
const STACK_SIZE: usize = 8 << 20;

const SUITES: &[(&str, Suite)] = &[
    ("xml", xml::run),
    ("datatypes", datatypes::run),
    ("relaxng", relaxng::run),
    ("conversion", conversion::run),
    ("odd", odd::run),
    ("cases", cases::run),
    ("pages", pages::run),
    ("specs", specs::run),
    ("documents", documents::run),
    ("mutations", mutations::run),
    ("editor", editor::run),
    ("random", random::run),
    ("schematron", schematron::run),
    ("xpath", xpath::run),
    ("qt3", qt3::run),
    ("check", check::run),
    ("diff", diff::run),
    ("html", html::run),
    ("xsd", xsd::run),
    ("generated", generated::run),
    ("neovim", neovim::run),
    ("vscode", vscode::run),
    ("ci-steps", ci_steps::run),
    ("python", python::run),
    ("playground", playground::run),
];

/// The suites that take minutes to build or to start. They run if they are named, and in a thorough
/// run.
const IN_BROWSER: [&str; 2] = ["vscode", "playground"];

/// Runs the named suites, or all of them.
pub(crate) fn run(arguments: &[&str]) -> Result<()> {
    let (is_thorough, chosen) = match arguments {
        ["--thorough", suites @ ..] => (true, suites),
        suites => (false, suites),
    };

    let names: Vec<_> = SUITES.iter().map(|(name, _)| *name).collect();
    for name in chosen {
        ensure!(
            names.contains(name),
            "there is no suite `{name}`; the suites are {}",
            names.join(", ")
        );
    }

    if chosen.is_empty() && !is_thorough {
        println!(
            "only --thorough runs the suites {}\n",
            IN_BROWSER.join(" and ")
        );
    }
    let is_wanted = |name: &&str| match chosen {
        [] => is_thorough || !IN_BROWSER.contains(name),
        _ => chosen.contains(name),
    };

    // Most suites keep one core busy, so two run at a time. The longest start first.
    let mut todo: Vec<_> = SUITES.iter().filter(|(name, _)| is_wanted(name)).collect();
    todo.sort_by_key(|(name, _)| !["generated", "cases", "xsd", "python"].contains(name));

    let todo = Mutex::new(todo.into_iter());
    let tallies = Mutex::new(Vec::new());
    let next = || todo.lock().ok()?.next();
    let work = || {
        while let Some(&(name, suite)) = next() {
            let tally = run_one(name, suite, is_thorough);
            tallies.lock().expect("pushing cannot panic").push(tally);
        }
    };
    std::thread::scope(|scope| {
        std::thread::Builder::new()
            .stack_size(STACK_SIZE)
            .spawn_scoped(scope, work)
            .expect("a thread starts");
        work();
    });

    let tallies = tallies.into_inner().expect("pushing cannot panic");
    let passed: usize = tallies.iter().map(Tally::passed).sum();
    let failed: usize = tallies.iter().map(Tally::failed).sum();
    println!("{passed} passed, {failed} failed");
    ensure!(failed == 0, "conformance failed");
    Ok(())
}

fn run_one(name: &str, suite: Suite, is_thorough: bool) -> Tally {
    let mut tally = Tally::default();
    let started = Instant::now();

    match Harness::new(name, is_thorough).and_then(|harness| suite(&harness, &mut tally)) {
        Err(error) => tally.fail(format!("the suite could not run: {error:#}")),
        Ok(()) if tally.passed() == 0 => tally.fail("nothing passed"),
        Ok(()) => {}
    }

    println!("{name} ({:.1} s)\n{tally}", started.elapsed().as_secs_f64());
    tally
}
