//! Runs programs in turns, and prints medians, peak memory and targets.

use std::ffi::{OsStr, OsString};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

use crate::workspace;

/// Rounds go on for this long, within the bounds on their number.
const TIME_BUDGET: Duration = Duration::from_secs(4);
const MIN_ROUNDS: usize = 5;
const MAX_ROUNDS: usize = 41;

/// A program with its arguments.
pub(super) struct Run {
    label: String,
    program: OsString,
    arguments: Vec<OsString>,
    /// The exit status that it must have, which for a validator is its verdict.
    status: i32,
}

/// The median time of a run, and its peak memory.
#[derive(Clone, Copy)]
pub(super) struct Cost {
    pub(super) seconds: f64,
    pub(super) megabytes: f64,
}

impl Run {
    pub(super) fn new(label: &str, program: impl AsRef<OsStr>) -> Self {
        Self {
            label: label.to_owned(),
            program: program.as_ref().to_owned(),
            arguments: Vec::new(),
            status: 0,
        }
    }

    pub(super) fn arg(self, argument: impl AsRef<OsStr>) -> Self {
        self.args([argument])
    }

    pub(super) fn args(mut self, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Self {
        self.arguments.extend(
            arguments
                .into_iter()
                .map(|argument| argument.as_ref().to_owned()),
        );
        self
    }

    /// Sets the label under which the run is printed.
    pub(super) fn called(self, label: &str) -> Self {
        Self {
            label: label.to_owned(),
            ..self
        }
    }

    /// Expects the verdict "invalid", or "different".
    pub(super) fn finding_faults(self) -> Self {
        Self { status: 1, ..self }
    }

    /// Also warms the file cache up, and shows the program's own words if its verdict is wrong.
    fn peak_megabytes(&self) -> Result<f64> {
        let report = tempfile::NamedTempFile::new()?;
        let mut time = Command::new("/usr/bin/time");
        time.args(["--quiet", "--format=%M", "--output"])
            .arg(report.path())
            .arg(&self.program)
            .args(&self.arguments);
        let output = time
            .current_dir(workspace::root())
            .output()
            .context("GNU time is missing: install Debian's `time`")?;

        let said: String = String::from_utf8_lossy(&[output.stdout, output.stderr].concat())
            .chars()
            .take(2_000)
            .collect();
        ensure!(
            output.status.code() == Some(self.status),
            "{}: expected {}, got {}\n{said}",
            self.label,
            self.status,
            output.status
        );

        let kibibytes: f64 = std::fs::read_to_string(report.path())?.trim().parse()?;
        Ok(kibibytes * 1024.0 / 1e6)
    }

    fn seconds(&self) -> Result<f64> {
        let mut command = Command::new(&self.program);
        command
            .args(&self.arguments)
            .current_dir(workspace::root())
            .stdout(Stdio::null())
            .stderr(Stdio::null());

        let started = Instant::now();
        let status = command.status()?;
        ensure!(
            status.code() == Some(self.status),
            "{}: expected {}, got {status}",
            self.label,
            self.status
        );
        Ok(started.elapsed().as_secs_f64())
    }
}

/// Measures the runs in turns, so that a slow moment of the machine hits all alike.
pub(super) fn compare<const N: usize>(title: &str, runs: [Run; N]) -> Result<[Cost; N]> {
    println!("{title}");
    let peaks = runs
        .iter()
        .map(Run::peak_megabytes)
        .collect::<Result<Vec<_>>>()?;

    let mut times = vec![Vec::new(); N];
    let started = Instant::now();
    for round in 0..MAX_ROUNDS {
        if round >= MIN_ROUNDS && started.elapsed() >= TIME_BUDGET {
            break;
        }
        for (run, times) in runs.iter().zip(&mut times) {
            times.push(run.seconds()?);
        }
    }

    let costs = std::array::from_fn(|index| Cost {
        seconds: median(&mut times[index]),
        megabytes: peaks[index],
    });
    for (run, Cost { seconds, megabytes }) in runs.iter().zip(&costs) {
        println!("  {:<28} {seconds:>8.3} s {megabytes:>7.0} MB", run.label);
    }
    Ok(costs)
}

fn median(times: &mut [f64]) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

/// Prints whether time grows in proportion to an input that is `factor` times as large.
///
/// Caches make a larger input somewhat dearer by the byte. Quadratic growth would show as a
/// multiple.
pub(super) fn linear([small, large]: [Cost; 2], factor: f64) {
    let growth = large.seconds / small.seconds / factor;
    at_most("time per unit, large over small", growth, 1.5, None);
}

/// Prints a figure that should be `required` or more, and ideally `goal`.
pub(super) fn at_least(what: &str, figure: f64, required: f64, goal: Option<f64>) {
    print_target(what, figure, "at least", required, goal, f64::ge);
}

/// Prints a figure that should be `required` or less, and ideally `goal`.
pub(super) fn at_most(what: &str, figure: f64, required: f64, goal: Option<f64>) {
    print_target(what, figure, "at most", required, goal, f64::le);
}

fn print_target(
    what: &str,
    figure: f64,
    side: &str,
    required: f64,
    goal: Option<f64>,
    meets: fn(&f64, &f64) -> bool,
) {
    let verdict = |bound: f64| {
        let outcome = if meets(&figure, &bound) {
            "met"
        } else {
            "MISSED"
        };
        format!("{side} {bound}: {outcome}")
    };

    let mut verdicts = format!("required {}", verdict(required));
    if let Some(goal) = goal {
        verdicts += &format!("; goal {}", verdict(goal));
    }
    println!("  -> {what}: {figure:.2} ({verdicts})");
}
