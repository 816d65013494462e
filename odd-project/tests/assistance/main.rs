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

#[test]
fn the_examples_hold_up_to_damage() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let examples = [
        ("examples/eng-fra.tei", PathBuf::from("tei-dict")),
        (
            "examples/config/config.xml",
            root.join("examples/config/config.rnc"),
        ),
        (
            "docs/examples/notes/may.xml",
            root.join("docs/examples/notes.odd"),
        ),
    ];

    for (seed, (document, schema)) in (0..).zip(examples) {
        let file = root.join(document);
        let text = std::fs::read_to_string(&file).unwrap();
        let editor = Editor::new(Settings::default(), LocalFiles).unwrap();
        editor.open(&file, &text);
        editor.set_schemas(&file, vec![schema]);

        let mut trial = damage::Trial::new(&editor, &file, &text, seed);
        let mut checked = 0;
        for _ in 0..100 {
            checked += trial
                .round()
                .unwrap_or_else(|fault| panic!("{document}: {fault}"));
        }
        assert!(
            checked > 50,
            "only {checked} elements of {document} were checked"
        );
    }
}
