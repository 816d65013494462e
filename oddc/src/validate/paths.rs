//! Finds the documents in the folders that the command line names, or in the whole project.

use std::collections::{HashSet, VecDeque};
use std::fs::{self, DirEntry};
use std::io;
use std::path::{Path, PathBuf};

use odd_project::{Checked, Listing, Project};
use odd_runtime::internal::interrupt;
use odd_runtime::{Diagnostic, Diagnostics, Setting, Span};

use super::gitignore::Gitignores;
use crate::arguments::Validate;

/// The extensions of documents, unless `--extensions` gives others.
const EXTENSIONS: [&str; 3] = ["xml", "tei", "mei"];

/// The files in the order given, and those of each folder in order of name.
pub(super) fn documents(
    project: &Project,
    paths: &[PathBuf],
    arguments: &Validate,
) -> Result<Vec<PathBuf>, Diagnostics> {
    let mut documents = Vec::new();

    for path in paths {
        if path.is_dir() {
            documents.extend(Walk::new(project, arguments).run(path)?);
        } else {
            documents.push(path.clone());
        }
    }
    Ok(documents)
}

/// The documents that the `oddc.toml` in `top` lists, or all that are there if it lists none.
pub(super) fn documents_of_project(
    project: &Project,
    top: &Path,
    arguments: &Validate,
) -> Result<Vec<PathBuf>, Diagnostics> {
    let mut walk = Walk::new(project, arguments);

    walk.takes_unlisted = false;
    walk.run(top)
}

/// One search of a folder and all that is below it.
struct Walk<'a> {
    project: &'a Project,
    arguments: &'a Validate,
    extensions: Vec<&'a str>,
    takes_unlisted: bool,

    /// The real paths of the folders that have been searched. So links make no loop, and no folder is
    /// searched twice.
    visited: HashSet<PathBuf>,
    /// The folders to search. Those that links lead to come last, so that a folder which is there under
    /// its own name too is known by that.
    pending: VecDeque<Folder>,
    documents: Vec<PathBuf>,
    /// How many files and folders `.gitignore` and `oddc.toml` have left out.
    left_out: usize,
}

struct Folder {
    /// As messages name it.
    path: PathBuf,
    /// The absolute path by which it was reached, which patterns are matched against.
    absolute: PathBuf,
    /// Where it is after all links.
    real: PathBuf,
    /// The lists that hold in the folder above it.
    gitignores: Gitignores,
}

impl<'a> Walk<'a> {
    fn new(project: &'a Project, arguments: &'a Validate) -> Self {
        let extensions = match &arguments.extensions {
            Some(given) => given
                .iter()
                .map(|end| end.trim_start_matches('.'))
                .collect(),
            None => EXTENSIONS.to_vec(),
        };

        Self {
            project,
            arguments,
            extensions,
            takes_unlisted: true,
            visited: HashSet::new(),
            pending: VecDeque::new(),
            documents: Vec::new(),
            left_out: 0,
        }
    }

    fn run(mut self, top: &Path) -> Result<Vec<PathBuf>, Diagnostics> {
        let real = Path::new(".").join(top).canonicalize();
        let real = real.map_err(|error| unreadable(top, &error))?;
        self.pending.push_back(Folder {
            path: top.to_owned(),
            absolute: real.clone(),
            gitignores: Gitignores::above(&real),
            real,
        });

        while let Some(folder) = self.pending.pop_front() {
            interrupt::checkpoint();
            if self.visited.insert(folder.real.clone()) {
                self.search(folder)?;
            }
        }

        if self.documents.is_empty() {
            return Err(self.nothing_in(top).into());
        }
        self.documents.sort();
        Ok(self.documents)
    }

    fn search(&mut self, mut folder: Folder) -> Result<(), Diagnostics> {
        folder.gitignores = if self.arguments.no_gitignore {
            Gitignores::default()
        } else {
            folder.gitignores.entering(&folder.absolute)
        };

        let entries = fs::read_dir(&folder.real).and_then(Iterator::collect);
        let mut entries: Vec<_> = entries.map_err(|error| unreadable(&folder.path, &error))?;
        entries.sort_by_cached_key(DirEntry::file_name);

        for entry in entries {
            if !entry.file_name().as_encoded_bytes().starts_with(b".") {
                self.take(&folder, &entry)?;
            }
        }
        Ok(())
    }

    /// Adds an entry of `folder` to the documents or to the pending folders, if it belongs there.
    fn take(&mut self, folder: &Folder, entry: &DirEntry) -> Result<(), Diagnostics> {
        let path = folder.path.join(entry.file_name());
        let absolute = folder.absolute.join(entry.file_name());

        // A link that leads nowhere counts as a file, so that it is reported. A pipe does not: it
        // could block for ever.
        let own_kind = entry
            .file_type()
            .map_err(|error| unreadable(&path, &error))?;
        let kind = if own_kind.is_symlink() {
            path.metadata()
                .map_or(own_kind, |target| target.file_type())
        } else {
            own_kind
        };

        let listing = self.project.listing(&path)?;
        let is_file = kind.is_file() || kind.is_symlink();
        let is_wanted = kind.is_dir() || (is_file && self.is_document(&path, listing));
        if !is_wanted {
            return Ok(());
        }
        if listing == Listing::Excluded || folder.gitignores.ignore(&absolute, kind.is_dir()) {
            self.left_out += 1;
            return Ok(());
        }
        if is_file {
            self.documents.push(path);
            return Ok(());
        }

        let mut inner = Folder {
            path,
            absolute,
            real: entry.path(),
            gitignores: folder.gitignores.clone(),
        };
        if !own_kind.is_symlink() {
            self.pending.push_front(inner);
            return Ok(());
        }

        // A link to a folder that holds the link is a loop, even if that folder was not asked for.
        inner.real = entry
            .path()
            .canonicalize()
            .map_err(|error| unreadable(&inner.path, &error))?;
        if !folder.real.starts_with(&inner.real) {
            self.pending.push_back(inner);
        }
        Ok(())
    }

    fn is_document(&self, path: &Path, listing: Listing) -> bool {
        match listing {
            Listing::Document if self.arguments.extensions.is_none() => true,
            Listing::Unlisted if !self.takes_unlisted => false,
            _ => path.extension().is_some_and(|found| {
                let mut wanted = self.extensions.iter();
                wanted.any(|wanted| found.eq_ignore_ascii_case(wanted))
            }),
        }
    }

    fn nothing_in(&self, top: &Path) -> Diagnostic {
        let (span, mut message, mut help) = match self.project.config() {
            Some(config) if !self.takes_unlisted => (
                Span::file(config.path().to_string_lossy()),
                "this project has no documents".to_owned(),
                "list them with `files`, below `[[validate]]`".to_owned(),
            ),
            _ => (
                Span::file(top.to_string_lossy()),
                format!(
                    "this folder holds no file that ends in .{}",
                    self.extensions.join(", .")
                ),
                format!("name other endings with {}", Setting::Extensions),
            ),
        };

        if self.left_out > 0 {
            message += ", apart from what .gitignore or oddc.toml leaves out";
            help = format!(
                "name the files themselves, or pass {}",
                Setting::NoGitignore
            );
        }
        Diagnostic::error("usage", span, message).with_help(help)
    }
}

fn unreadable(path: &Path, error: &io::Error) -> Diagnostics {
    Checked::unreadable(path, error).findings().clone()
}
