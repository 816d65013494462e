//! Goes to, finds and renames an ID.
//!
//! An ID belongs to a document, which may consist of several files that XInclude joins. Pointers
//! to it are looked for there and in the open files.

use std::collections::HashSet;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use odd_runtime::internal::chars::is_ncname;

use super::id_types::IdTypes;
use super::mentions::{self, Mention};
use crate::editor::{Edit, Editor, FileEdits, Location, Source};

/// An ID, with the document that it belongs to.
struct Target<'a> {
    editor: &'a Editor,
    id: String,
    /// The files of that document. There are none if it cannot be read.
    parts: Vec<Arc<Source>>,
    /// Their identities, since one file may have several paths.
    identities: HashSet<PathBuf>,
    types: IdTypes,
}

/// The mentions in one file.
struct Found {
    source: Arc<Source>,
    mentions: Vec<Mention>,
}

impl<'a> Target<'a> {
    fn at(editor: &'a Editor, source: &Arc<Source>, offset: usize) -> Option<Self> {
        let types = IdTypes(editor.schemas(source.file()));
        let Mention { id, file, .. } = mentions::at(source, &types, offset)?;
        let own = Self::new(editor, id, Some(source.clone()), types);

        let Some(file) = file.filter(|file| !own.has_part(file)) else {
            return Some(own);
        };
        let home = editor.read_for(source.file(), &file);

        // A file that is not open is taken to have the schema of the one that points to it.
        let schemas = editor.schemas(&file);
        let types = if schemas.is_empty() {
            own.types
        } else {
            IdTypes(schemas)
        };
        Some(Self::new(editor, own.id, home, types))
    }

    fn new(editor: &'a Editor, id: String, home: Option<Arc<Source>>, types: IdTypes) -> Self {
        let others = home.as_ref().map(|home| editor.others(home.file()));
        let parts: Vec<_> = home.into_iter().chain(others.unwrap_or_default()).collect();

        Self {
            editor,
            id,
            identities: parts
                .iter()
                .map(|part| editor.identity(part.file()))
                .collect(),
            parts,
            types,
        }
    }

    fn has_part(&self, file: &Path) -> bool {
        self.identities.contains(&self.editor.identity(file))
    }

    /// The places in its document that define `id`.
    fn definitions_of(&self, id: &str) -> Vec<Location> {
        let found = self.parts.iter().map(|part| self.find(part, id));
        locations(found, |mention| mention.is_definition)
    }

    /// Its definitions and the pointers to it.
    fn everywhere(&self) -> Vec<Found> {
        let mut outside = self.editor.open_sources();
        outside.retain(|source| !self.has_part(source.file()));
        outside.sort_by(|a, b| a.file().cmp(b.file()));

        let sources = self.parts.iter().chain(&outside);
        let found = sources.map(|source| self.find(source, &self.id));
        found.filter(|found| !found.mentions.is_empty()).collect()
    }

    /// The mentions of `id` in a file that mean this document.
    fn find(&self, source: &Arc<Source>, id: &str) -> Found {
        let is_part = self.has_part(source.file());

        let mut mentions = mentions::all(source, &self.types, id);
        mentions.retain(|mention| match &mention.file {
            Some(file) => self.has_part(file),
            None => is_part,
        });

        Found {
            source: source.clone(),
            mentions,
        }
    }
}

fn locations(
    found: impl IntoIterator<Item = Found>,
    is_wanted: impl Fn(&Mention) -> bool,
) -> Vec<Location> {
    let mut locations = Vec::new();

    for Found { source, mentions } in found {
        for mention in mentions.into_iter().filter(&is_wanted) {
            locations.push(Location {
                file: source.file().to_owned(),
                range: mention.range,
            });
        }
    }
    locations
}

pub(in crate::editor) fn id_range(
    editor: &Editor,
    source: &Source,
    offset: usize,
) -> Option<Range<usize>> {
    let types = IdTypes(editor.schemas(source.file()));
    mentions::at(source, &types, offset).map(|mention| mention.range)
}

pub(in crate::editor) fn id_definitions(
    editor: &Editor,
    source: &Arc<Source>,
    offset: usize,
) -> Vec<Location> {
    match Target::at(editor, source, offset) {
        Some(target) => target.definitions_of(&target.id),
        None => Vec::new(),
    }
}

pub(in crate::editor) fn id_references(
    editor: &Editor,
    source: &Arc<Source>,
    offset: usize,
    with_definition: bool,
) -> Vec<Location> {
    let Some(target) = Target::at(editor, source, offset) else {
        return Vec::new();
    };

    let is_wanted = |mention: &Mention| with_definition || !mention.is_definition;
    locations(target.everywhere(), is_wanted)
}

pub(in crate::editor) fn rename_id(
    editor: &Editor,
    source: &Arc<Source>,
    offset: usize,
    new_id: &str,
) -> Result<Vec<FileEdits>, String> {
    let target = Target::at(editor, source, offset).ok_or("There is no ID here.")?;

    if !is_ncname(new_id) {
        return Err(format!(
            "`{new_id}` cannot be an ID, which starts with a letter or `_`, \
             and goes on with letters, digits, `_`, `-` and `.`."
        ));
    }
    // Its definition may be in a file that is not known, and would be left behind.
    if target.definitions_of(&target.id).is_empty() {
        return Err(format!("No element with the ID `{}` is found.", target.id));
    }
    if new_id != target.id && !target.definitions_of(new_id).is_empty() {
        return Err(format!("Another element has the ID `{new_id}`."));
    }

    let edit = |mention: Mention| Edit {
        range: mention.range,
        text: new_id.to_owned(),
    };
    let edits = |Found { source, mentions }| FileEdits {
        file: source.file().to_owned(),
        edits: mentions.into_iter().map(edit).collect(),
    };
    Ok(target.everywhere().into_iter().map(edits).collect())
}
