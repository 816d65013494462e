//! Converts RELAX NG to its other syntax file for file.
//!
//! Each file is read alone, so it inherits its namespace as the original does, and serves every
//! file that refers to it.

use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use odd_runtime::Diagnostic;
use odd_runtime::internal::uri;
use rustc_hash::FxHashSet;

use super::Compiled;
use crate::context::Context;
use crate::emit::relaxng::Role;
use crate::emit::{rnc, rng};
use crate::forms::grammar::{Grammar, Str, ns};
use crate::output::{FileSet, Format, seal};
use crate::readers::relaxng::{self, Syntax};

/// `None` unless `format` is the syntax that the main file does not have.
pub(super) fn file_for_file(
    compiled: &Compiled,
    format: Format,
    path: &Path,
) -> Result<Option<FileSet>, Diagnostic> {
    let (syntax, extension) = match format {
        Format::Rnc => (Syntax::Compact, "rnc"),
        Format::Rng => (Syntax::Xml, "rng"),
        _ => return Ok(None),
    };
    let write = |grammar: &Grammar, role| match syntax {
        Syntax::Compact => rnc::generate_as(grammar, role),
        Syntax::Xml => rng::generate_as(grammar, role),
    };

    let mut cx = Context::new(compiled.compilation.options.clone());
    let location = &compiled.compilation.location;
    let mut names = Names::new(&cx.locate(location), path, extension, compiled.files());

    let (grammar, own_syntax) = read(&mut cx, &mut names, location, "", compiled.role())?;
    if own_syntax == syntax {
        return Ok(None);
    }
    let mut files = FileSet::new(path, Some(format), write(&grammar, compiled.role())?);

    // Each file may add more to the list.
    let mut next = 0;
    while let Some(side) = names.side_file(next) {
        let (grammar, _) = read(
            &mut cx,
            &mut names,
            &side.location,
            &side.name,
            Role::Module,
        )?;
        let text = seal::sealed(&write(&grammar, Role::Module)?);
        files.side_files.insert(side.name, text);
        next += 1;
    }
    Ok(Some(files))
}

/// Reads the file that will be written as `name`.
fn read(
    cx: &mut Context,
    names: &mut Names,
    location: &str,
    name: &str,
    role: Role,
) -> Result<(Grammar, Syntax), Diagnostic> {
    let inherited = match role {
        Role::Schema => "",
        Role::Module => ns::INHERITED,
    };

    let mut hrefs = |target: &str| href(name, &names.name_of(target));
    relaxng::read_file(cx, location, inherited, &mut hrefs)
}

/// How the file named `from` refers to the one named `to`.
fn href(from: &str, to: &str) -> Str {
    let from: Vec<_> = from.split('/').collect();
    let to: Vec<_> = to.split('/').collect();
    let folders = &from[..from.len() - 1];
    let shared = shared_length(folders, &to[..to.len() - 1]);

    let path = "../".repeat(folders.len() - shared) + &to[shared..].join("/");
    uri::reference(&path).into()
}

fn shared_length(left: &[&str], right: &[&str]) -> usize {
    let pairs = left.iter().zip(right);
    pairs.take_while(|(left, right)| left == right).count()
}

/// A file that another refers to.
#[derive(Clone)]
struct SideFile {
    location: String,
    /// Its path from the folder of the output, with `/`.
    name: String,
}

/// Gives each side file a name in or below the folder of the output.
struct Names {
    /// The main input, as an absolute URI.
    main: String,
    output: PathBuf,
    extension: &'static str,
    /// By absolute URI, in the order in which they were met.
    side_files: IndexMap<String, SideFile>,
    /// The inputs and the outputs so far.
    taken: FxHashSet<String>,
}

impl Names {
    fn new<'a>(
        main: &str,
        output: &Path,
        extension: &'static str,
        inputs: impl Iterator<Item = &'a Path>,
    ) -> Self {
        let mut taken: FxHashSet<_> = inputs.map(identity).collect();
        taken.insert(identity(output));

        Self {
            main: uri::absolute(main),
            output: output.to_owned(),
            extension,
            side_files: IndexMap::new(),
            taken,
        }
    }

    fn side_file(&self, index: usize) -> Option<SideFile> {
        let (_, file) = self.side_files.get_index(index)?;
        Some(file.clone())
    }

    fn name_of(&mut self, location: &str) -> String {
        let absolute = uri::absolute(location);
        if let Some(known) = self.side_files.get(&absolute) {
            return known.name.clone();
        }

        let stem = self.stem_of(&absolute);
        let mut name = format!("{stem}.{}", self.extension);
        let mut number = 1;
        while !self
            .taken
            .insert(identity(&self.output.with_file_name(&name)))
        {
            number += 1;
            name = format!("{stem}-{number}.{}", self.extension);
        }

        let file = SideFile {
            location: location.to_owned(),
            name: name.clone(),
        };
        self.side_files.insert(absolute, file);
        name
    }

    /// A file below the folder of the main input keeps its path from there. Any other keeps only
    /// its name and that of its folder.
    fn stem_of(&self, absolute: &str) -> String {
        let main: Vec<_> = self.main.split('/').collect();
        let own: Vec<_> = absolute.split('/').collect();
        let folders = &main[..main.len() - 1];

        let mut first = shared_length(folders, &own[..own.len() - 1]);
        if first < folders.len() {
            first = first.max(own.len().saturating_sub(2));
        }

        let parts: Vec<_> = own[first..].iter().map(|part| plain_name(part)).collect();
        let path = parts.join("/");
        match path.rsplit_once('.') {
            Some((stem, "rnc" | "rng" | "RNC" | "RNG" | "xml")) => stem.to_owned(),
            _ => path,
        }
    }
}

/// What is equal for two paths that some file system takes for one.
fn identity(path: &Path) -> String {
    let absolute = uri::absolute(&path.to_string_lossy());
    uri::percent_decode(&absolute).to_lowercase()
}

/// A part of a URI as a name that every system allows, and that is not hidden.
fn plain_name(part: &str) -> String {
    let is_forbidden = |c: char| c.is_control() || r#"/\:*?"<>|"#.contains(c);
    let name = uri::percent_decode(part).replace(is_forbidden, "_");

    match name.trim_matches('.') {
        "" => "_".to_owned(),
        name => name.to_owned(),
    }
}
