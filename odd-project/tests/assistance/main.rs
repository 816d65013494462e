//! Completion, hover and fixes in documents. In a test's document, `|` stands for the cursor, and
//! two of them for a selection.

mod completion;
mod damage;
mod fixes;
mod hover;

use std::ops::Range;
use std::path::{Path, PathBuf};

use odd_project::internal::editor::{Completion, Editor};
use odd_project::{LocalFiles, Settings};

/// An editor with one document and its schemas.
struct Session {
    editor: Editor,
    file: PathBuf,
    text: String,
    selection: Range<usize>,
}

/// A file that need not exist, in a folder that does.
fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(name)
}

impl Session {
    /// With a schema in the compact syntax.
    fn new(schema: &str, marked: &str) -> Self {
        Self::with(Settings::default(), &[("schema.rnc", schema)], marked)
    }

    fn with(settings: Settings, schemas: &[(&str, &str)], marked: &str) -> Self {
        let editor = Editor::new(settings, LocalFiles).unwrap();
        for (name, schema) in schemas {
            editor.open(&path(name), *schema);
        }

        let file = path("document.xml");
        let text = marked.replace('|', "");
        editor.open(&file, &text);
        editor.set_schemas(&file, schemas.iter().map(|(name, _)| path(name)).collect());
        assert!(!editor.schemas(&file).is_empty(), "the schemas are correct");

        let start = marked.find('|').unwrap_or(0);
        let end = marked
            .rfind('|')
            .map_or(0, |last| start.max(last.saturating_sub(1)));
        Self {
            editor,
            file,
            text,
            selection: start..end,
        }
    }

    fn completions(&self) -> Vec<Completion> {
        self.editor.completions(&self.file, self.selection.start)
    }

    fn labels(&self) -> String {
        let labels: Vec<_> = self.completions().into_iter().map(|it| it.label).collect();
        labels.join(" ")
    }
}

/// `document` and `schema` are files of the repository, unless the schema is built in.
fn hold_up_to_damage(document: &str, schema: &str, rounds: usize) {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let file = root.join(document);
    let text = std::fs::read_to_string(&file).unwrap();
    let schema = if schema.contains('/') {
        root.join(schema)
    } else {
        schema.into()
    };

    let editor = Editor::new(Settings::default(), LocalFiles).unwrap();
    editor.open(&file, &text);
    editor.set_schemas(&file, vec![schema]);

    let mut trial = damage::Trial::new(&editor, &file, &text, 1);
    let mut checked = 0;
    for _ in 0..rounds {
        checked += trial.round().unwrap_or_else(|fault| panic!("{fault}"));
    }
    assert!(
        checked >= rounds / 2,
        "only {checked} elements were checked"
    );
}

#[test]
fn a_dictionary_holds_up_to_damage() {
    hold_up_to_damage("examples/eng-fra.tei", "tei-dict", 8);
}

#[test]
fn a_configuration_holds_up_to_damage() {
    hold_up_to_damage(
        "examples/config/config.xml",
        "examples/config/config.rnc",
        60,
    );
}

#[test]
fn a_note_holds_up_to_damage() {
    hold_up_to_damage("docs/examples/notes/may.xml", "docs/examples/notes.odd", 20);
}

#[test]
fn the_trial_sees_an_element_that_is_refused() {
    let session = Session::new("element a { element b { empty } }", "<a>&<b/>|<b/></a>");
    let trial = damage::Trial::new(&session.editor, &session.file, &session.text, 1);

    assert_eq!(trial.refusal("<a>&".len()), None);
    assert!(trial.refusal(session.selection.start).is_some());
}
