//! Runs programs in turns, and prints medians, peak memory and targets.

use std::ffi::{OsStr, OsString};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

use crate::workspace;

/// Rounds go on for this long, but there are at least 5 and at most 41.
const PATIENCE: Duration = Duration::from_secs(4);

/// A program with its arguments.
pub(super) struct Run {
    label: String,
    program: OsString,
    arguments: Vec<OsString>,
    /// The exit status that it must have, which for a validator is its verdict.
    status: i32,
}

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
        Ok(std::fs::read_to_string(report.path())?
            .trim()
            .parse::<f64>()?
            * 1024.0
            / 1e6)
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
    let (mut times, started) = (vec![Vec::new(); N], Instant::now());
    for _ in (0..41).take_while(|&round| round < 5 || started.elapsed() < PATIENCE) {
        for (run, times) in runs.iter().zip(&mut times) {
            times.push(run.seconds()?);
        }
    }
    Ok(std::array::from_fn(|index| {
        times[index].sort_by(f64::total_cmp);
        let cost = Cost {
            seconds: times[index][times[index].len() / 2],
            megabytes: peaks[index],
        };
        println!(
            "  {:<28} {:>8.3} s {:>7.0} MB",
            runs[index].label, cost.seconds, cost.megabytes
        );
        cost
    }))
}

/// Prints a figure that should be `required` or more, and ideally `goal`.
pub(super) fn at_least(what: &str, figure: f64, required: f64, goal: Option<f64>) {
    target(what, figure, "at least", [Some(required), goal], |bound| {
        figure >= bound
    });
}

/// Prints a figure that should be `required` or less, and ideally `goal`.
pub(super) fn at_most(what: &str, figure: f64, required: f64, goal: Option<f64>) {
    target(what, figure, "at most", [Some(required), goal], |bound| {
        figure <= bound
    });
}

fn target(
    what: &str,
    figure: f64,
    side: &str,
    bounds: [Option<f64>; 2],
    holds: impl Fn(f64) -> bool,
) {
    let judged = ["required", "goal"]
        .into_iter()
        .zip(bounds)
        .filter_map(|(kind, bound)| {
            Some(format!(
                "{kind} {side} {}: {}",
                bound?,
                if holds(bound?) { "met" } else { "MISSED" }
            ))
        });
    println!(
        "  -> {what}: {figure:.2} ({})",
        judged.collect::<Vec<_>>().join("; ")
    );
}
