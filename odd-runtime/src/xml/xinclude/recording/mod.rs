//! A parsed file that pointers select from. It has a [`Tree`] to search, and the text of every
//! event with its place, from which a [`Playback`] gives a sink the events of any node again.

mod playback;
mod recorder;
mod tree;

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;

pub(super) use playback::Playback;
use recorder::Recorder;
pub(super) use tree::{Kind, NodeId, Tree};

use crate::xml::decoder::Form;
use crate::xml::dtd::Dtd;
use crate::xml::environment::{Environment, Opened};
use crate::xml::names::Names;
use crate::xml::parser::Parser;
use crate::xml::source::Source;
use crate::xml::window::Window;
use crate::{Diagnostic, Span};

#[derive(Default)]
pub(in crate::xml) struct Recording {
    pub(super) tree: Tree,
    events: Vec<Event>,
    /// The text in short pieces, so that working out a span never counts the lines of a whole file.
    /// A window is not `Sync`, so a playback copies the one that it needs.
    chunks: Vec<Mutex<Window>>,
    /// The bytes of all the chunks.
    length: usize,
    /// By event, what a reference stands for, as a range of the tree's text.
    replacements: FxHashMap<u32, Range<u32>>,
    /// The prefixes and namespaces of the elements that declare some.
    declarations: FxHashMap<NodeId, Vec<(String, String)>>,
    dtd: Dtd,
    /// Whether reading it opened another file or gave a warning.
    has_side_effects: bool,
}

/// One call of a sink, with its stretch of a chunk.
struct Event {
    kind: EventKind,
    chunk: u32,
    start: u32,
    end: u32,
}

#[derive(Clone, Copy)]
enum EventKind {
    Start,
    End,
    Text,
    Reference,
    Comment,
    Instruction,
}

impl Recording {
    pub(super) fn read(
        mut file: Opened,
        names: &mut Names,
        environment: &mut Environment<'_>,
    ) -> Result<Self, Diagnostic> {
        let side_effects_before = environment.side_effects;
        let location = Some(file.location.clone());
        let source = Source::open_lent(&mut file.input, Form::Document, location)?;
        let mut parser = Parser::new(source, file.is_repeat);
        parser.is_searched = true;

        let mut recorder = Recorder::new();
        parser.run(&mut file.input, names, environment, &mut recorder)?;

        let mut recording = recorder.finish();
        recording.dtd = parser.dtd;
        recording.has_side_effects = environment.side_effects > side_effects_before;

        let largest_index = recording.length.max(recording.tree.largest_index());
        if u32::try_from(largest_index).is_err() {
            let message = "the file has over 4 GB of text, too much for a pointer to select from";
            return Err(Diagnostic::error(
                "limit",
                Span::file(file.location),
                message,
            ));
        }
        Ok(recording)
    }

    /// The bytes of its text.
    pub(super) fn length(&self) -> usize {
        self.length
    }

    /// About how many bytes it takes.
    pub(super) fn memory(&self) -> usize {
        size_of::<Self>()
            + self.tree.memory()
            + self.length
            + size_of_val(&self.events[..])
            + size_of_val(&self.chunks[..])
    }

    /// Whether any reader would make the same of the file, so that others may use this recording.
    pub(super) fn is_self_contained(&self) -> bool {
        !self.has_side_effects && !self.dtd.has_attributes()
    }

    fn copy_of_chunk(&self, index: u32) -> Window {
        let chunk = self.chunks[index as usize].lock();
        let window = chunk.unwrap_or_else(PoisonError::into_inner);
        window.part(0, window.text.len())
    }
}
