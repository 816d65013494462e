//! What the suites share: the reference data, a scratch folder, the peers (Jing, Saxon, Chromium
//! and `rng_equiv.py`), and the count of cases.

mod chromium;
mod equivalence;
mod jing;
mod node;
mod saxon;
mod tally;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use odd_compiler::{Catalog, Compiled, Compiler};
use roxmltree::ParsingOptions;

pub(super) use jing::JingJob;
pub(super) use saxon::SaxonJob;
pub(super) use tally::Tally;

use crate::workspace;

/// The newest release of TEI in the reference data.
pub(super) const CURRENT_TEI: &str = "4.11.0";

/// The folders that one suite works with. Its methods read the reference data and run the peers.
pub(super) struct Harness {
    suite: String,
    /// The repository.
    pub(super) root: PathBuf,
    /// The reference data.
    pub(super) shared: PathBuf,
    /// An empty folder of the suite's own. It stays after the run, to look into failures.
    pub(super) scratch: PathBuf,
    /// Whether a costly check that repeats for many inputs is made for all of them, and not only
    /// for a sample.
    pub(super) is_thorough: bool,
}

/// A row of `odd/cases.tsv`.
pub(super) struct Case {
    pub(super) name: String,
    pub(super) odd: PathBuf,
    pub(super) source: PathBuf,
    /// The grammar of the TEI Stylesheets, where they give a correct one.
    pub(super) expected: Option<PathBuf>,
}

/// A row of `documents/verdicts.tsv`.
pub(super) struct Verdict {
    /// The document, relative to `documents/`.
    pub(super) name: String,
    pub(super) path: PathBuf,
    pub(super) case: String,
    pub(super) valid: bool,
    pub(super) first_error_line: Option<u32>,
}

/// A row of `tests/known-differences.tsv`.
pub(super) struct KnownDifference {
    pub(super) case: String,
    pub(super) element: String,
    /// In the words of `rng_equiv.py`.
    pub(super) difference: String,
}

impl Harness {
    pub(super) fn new(suite: &str, is_thorough: bool) -> Result<Self> {
        let scratch = workspace::target().join("conformance").join(suite);
        if scratch.exists() {
            fs::remove_dir_all(&scratch)?;
        }
        fs::create_dir_all(&scratch)?;

        Ok(Self {
            suite: suite.to_owned(),
            root: workspace::root(),
            shared: workspace::shared()?,
            scratch,
            is_thorough,
        })
    }

    /// One in six of the inputs to a costly check, or all of them in a thorough run.
    pub(super) fn sample<T>(&self, inputs: impl IntoIterator<Item = T>) -> Vec<T> {
        let step = if self.is_thorough { 1 } else { 6 };
        inputs.into_iter().step_by(step).collect()
    }

    /// Writes a file in the scratch folder, and returns its path.
    pub(super) fn write(&self, name: &str, content: impl AsRef<[u8]>) -> Result<PathBuf> {
        let path = self.scratch.join(name);
        fs::create_dir_all(path.parent().unwrap_or(&self.scratch))?;
        fs::write(&path, content).with_context(|| format!("cannot write {}", path.display()))?;
        Ok(path)
    }

    /// A compiler with the catalog of the reference data.
    pub(super) fn compiler(&self) -> Result<Compiler> {
        Ok(Compiler::new().catalog(Catalog::read([self.shared.join("odd/catalog.xml")])?))
    }

    /// Compiles a case's ODD against its source.
    pub(super) fn compile(&self, case: &Case) -> Result<Compiled> {
        Ok(self.compiler()?.source(&case.source).compile([&case.odd])?)
    }

    /// Builds `oddc`, and returns its path.
    pub(super) fn oddc(&self) -> Result<PathBuf> {
        workspace::build("oddc", "oddc", "quick")
    }

    /// The rows of `odd/cases.tsv`.
    pub(super) fn cases(&self) -> Result<Vec<Case>> {
        let folder = self.shared.join("odd");
        let case = |[name, odd, source, expected]: [String; 4]| Case {
            name,
            odd: folder.join(odd),
            source: folder.join(source),
            expected: (expected != "-").then(|| folder.join(expected)),
        };

        Ok(table(&folder.join("cases.tsv"))?
            .into_iter()
            .map(case)
            .collect())
    }

    /// The exemplars of a recent release of TEI, with the grammars of recent Stylesheets.
    pub(super) fn current_exemplars(&self) -> Result<Vec<Case>> {
        let release = self.shared.join("tei").join(CURRENT_TEI);
        let mut cases = Vec::new();

        for entry in walkdir::WalkDir::new(release.join("exemplars")).sort_by_file_name() {
            let odd = entry?.into_path();
            if has_extension(&odd, "odd") {
                cases.push(Case {
                    name: format!(
                        "{}-{CURRENT_TEI}",
                        odd.file_stem().unwrap_or_default().display()
                    ),
                    source: release.join("p5subset.xml"),
                    expected: Some(odd.with_extension("rng")),
                    odd,
                });
            }
        }

        ensure!(!cases.is_empty(), "{} has no exemplars", release.display());
        Ok(cases)
    }

    pub(super) fn case(&self, name: &str) -> Result<Case> {
        self.cases()?
            .into_iter()
            .find(|case| case.name == name)
            .with_context(|| format!("there is no case `{name}`"))
    }

    /// The rows of `documents/verdicts.tsv`.
    pub(super) fn verdicts(&self) -> Result<Vec<Verdict>> {
        let folder = self.shared.join("documents");
        let verdict = |[name, case, verdict, _, line, _]: [String; 6]| Verdict {
            path: folder.join(&name),
            name,
            case,
            valid: verdict == "valid",
            first_error_line: line.parse().ok(),
        };

        Ok(table(&folder.join("verdicts.tsv"))?
            .into_iter()
            .map(verdict)
            .collect())
    }

    /// This suite's rows of `tests/known-differences.tsv`.
    pub(super) fn known_differences(&self) -> Result<Vec<KnownDifference>> {
        let rows = table::<5>(&self.root.join("tests/known-differences.tsv"))?;
        let own = rows.into_iter().filter(|[suite, ..]| *suite == self.suite);

        Ok(own
            .map(|[_, case, element, _reason, difference]| KnownDifference {
                case,
                element,
                difference,
            })
            .collect())
    }
}

/// The rows of a tab-separated file, without its heading.
pub(super) fn table<const COLUMNS: usize>(path: &Path) -> Result<Vec<[String; COLUMNS]>> {
    let row = |line: &str| {
        let cells: Vec<_> = line.split('\t').map(str::to_owned).collect();
        cells
            .try_into()
            .map_err(|_| anyhow!("{}: expected {COLUMNS} columns in `{line}`", path.display()))
    };
    read(path)?.lines().skip(1).map(row).collect()
}

/// The text of a file. An error names the file.
pub(super) fn read(path: &Path) -> Result<String> {
    fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))
}

/// Parses XML, which may have a DTD, with a parser that is independent of the one under test.
pub(super) fn parse(text: &str) -> Result<roxmltree::Document<'_>> {
    let options = ParsingOptions {
        allow_dtd: true,
        ..ParsingOptions::default()
    };
    Ok(roxmltree::Document::parse_with_options(text, options)?)
}

pub(super) fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own == extension)
}
