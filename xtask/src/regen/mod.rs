//! Writes generated/ and the built-in schemas from specs/.
//!
//! Each folder of specs/ is checked and compiled, and only if all pass is anything written.

mod api;
mod changes;
mod frozen;
mod outputs;
mod specs;
mod watch;

use anyhow::{Result, anyhow, ensure};
use odd_compiler::Limits;

use crate::workspace;
use outputs::Plan;

const COMMAND: &str = "cargo xtask regen";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    Write,
    /// Write nothing, and fail if a file would change.
    Check,
}

pub(crate) fn once(mode: Mode) -> Result<()> {
    in_the_root(|| regenerate(mode))
}

pub(crate) fn watch() -> Result<()> {
    in_the_root(|| watch::run(|| regenerate(Mode::Write)))
}

/// Runs `job` in the repository's root, with the stack that the compiler needs.
fn in_the_root(job: impl FnOnce() -> Result<()> + Send) -> Result<()> {
    // Relative paths keep this checkout's place out of messages and output.
    std::env::set_current_dir(workspace::root())?;

    let threads = rayon::ThreadPoolBuilder::new().stack_size(Limits::default().stack_size());
    threads.build()?.install(job)
}

fn regenerate(mode: Mode) -> Result<()> {
    let plan = specs::compile_all()
        .and_then(Plan::new)
        .map_err(|error| anyhow!("{error:#}\nregen stopped, and wrote nothing"))?;

    // What has changed is told from the old files, so that comes before they are replaced.
    let report = changes::report(&plan);
    if mode == Mode::Write {
        plan.write()?;
    }

    let stale = plan.stale_files();
    for path in &stale {
        let state = match mode {
            Mode::Check => "stale",
            Mode::Write if path.exists() => "updated",
            Mode::Write => "removed",
        };
        println!("{state} {}", path.display());
    }
    print!("{report}");

    ensure!(
        mode == Mode::Write || stale.is_empty(),
        "the generated files are stale: run `{COMMAND}`"
    );
    Ok(())
}
