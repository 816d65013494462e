//! Open buffers and their findings, on files that are all in memory.

mod memory_use;
mod odds;
mod parts;
mod schemas;
mod typing;

use std::collections::BTreeMap;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use odd_project::internal::editor::{Editor, Location};
use odd_project::{Environment, Resolver, Settings};

const BOOK: &str = r#"
namespace s = "http://purl.oclc.org/dsdl/schematron"
start = element book { head, chapter+ }
head = element head { text }
chapter = element chapter { attribute n { xsd:integer }, head, p* }
p = element p { id?, (text | hi | ref)* }
hi = element hi { text }
ref = element ref { attribute to { xsd:IDREF } }
id = attribute xml:id { xsd:ID }
"#;

const MODEL: &str = r#"<?xml-model href="book.rnc"?>"#;
const XI: &str = r#"xmlns:xi="http://www.w3.org/2001/XInclude""#;

/// Saved files by their paths, and what servers have by their URLs.
#[derive(Clone, Default)]
struct Memory {
    files: Arc<Mutex<BTreeMap<String, Vec<u8>>>>,
    /// What has been opened or downloaded.
    opened: Arc<Mutex<Vec<String>>>,
}

impl Resolver for Memory {
    fn open(&self, location: &str) -> io::Result<Box<dyn Read + Send>> {
        let location = location.replace('\\', "/");
        let bytes = self.files.lock().unwrap().get(&location).cloned();
        self.opened.lock().unwrap().push(location);

        Ok(Box::new(io::Cursor::new(
            bytes.ok_or(io::ErrorKind::NotFound)?,
        )))
    }

    fn list(&self, location: &str) -> Option<io::Result<Vec<String>>> {
        let prefix = format!("{location}/").replace('\\', "/");
        let mut names = Vec::from_iter(self.files.lock().unwrap().keys().cloned());
        names.retain(|name| name.starts_with(&prefix));

        (!names.is_empty()).then_some(Ok(names))
    }
}

impl Environment for Memory {
    fn now(&self) -> SystemTime {
        SystemTime::UNIX_EPOCH
    }

    fn real_path(&self, path: &Path) -> Option<PathBuf> {
        let files = self.files.lock().unwrap();
        let exists = files.keys().any(|name| Path::new(name).starts_with(path));

        (exists && path.has_root()).then(|| path.to_owned())
    }

    fn fetch(&self, url: &str, may_download: bool) -> io::Result<Box<dyn Read + Send>> {
        if may_download {
            self.open(url)
        } else {
            Err(io::ErrorKind::NotFound.into())
        }
    }
}

/// An editor on the folder `/project`.
struct Session {
    editor: Editor,
    memory: Memory,
}

fn path(name: &str) -> PathBuf {
    Path::new("/project").join(name)
}

impl Session {
    fn with(files: &[(&str, &str)]) -> Self {
        let memory = Memory::default();
        let session = Self {
            editor: Editor::new(Settings::default(), memory.clone()).unwrap(),
            memory,
        };

        session.save("book.rnc", BOOK);
        for (name, text) in files {
            session.save(name, text);
        }
        session
    }

    fn save(&self, name: &str, bytes: impl AsRef<[u8]>) {
        let mut files = self.memory.files.lock().unwrap();
        files.insert(format!("/project/{name}"), bytes.as_ref().to_vec());
        drop(files);

        self.editor.file_changed(&path(name));
    }

    fn open(&self, name: &str, text: &str) {
        self.editor.open(&path(name), text);
    }

    /// The code of each finding, with the text that it underlines.
    fn findings(&self, name: &str) -> Vec<String> {
        let found = self.editor.findings(&path(name));
        let text = found.source.as_ref().unwrap().text();

        let findings = found.findings.iter();
        findings
            .map(|finding| {
                format!(
                    "{} {}",
                    finding.diagnostic.code(),
                    &text[finding.range.clone()]
                )
            })
            .collect()
    }

    fn check(&self, name: &str, text: &str) -> Vec<String> {
        self.open(name, text);
        self.findings(name)
    }

    /// The related places of all findings.
    fn related(&self, name: &str) -> Vec<String> {
        let findings = self.editor.findings(&path(name)).findings;
        let related = findings.iter().flat_map(|finding| &finding.related);

        related
            .map(|related| self.quote(&related.location))
            .collect()
    }

    fn quote(&self, location: &Location) -> String {
        let source = self.editor.source(&location.file).unwrap();
        let name = location.file.file_name().unwrap().display();

        format!("{name} {}", &source.text()[location.range.clone()])
    }

    fn stale(&self) -> Vec<String> {
        let files = self.editor.stale_files().into_iter();
        files
            .map(|file| file.file_name().unwrap().display().to_string())
            .collect()
    }

    /// How often a saved file or a URL has been opened.
    fn times_opened(&self, name: &str) -> usize {
        let opened = self.memory.opened.lock().unwrap();
        opened
            .iter()
            .filter(|location| location.ends_with(name))
            .count()
    }
}

const NONE: [&str; 0] = [];

/// A book with one chapter, which has this after its heading.
fn book(content: &str) -> String {
    format!(
        "{MODEL}\n<book><head/>\n  <chapter n='1'><head/>\n    {content}\n  </chapter>\n</book>"
    )
}

fn rules(content: &str) -> String {
    format!(
        "<schema xmlns='http://purl.oclc.org/dsdl/schematron' queryBinding='xslt2'>{content}</schema>"
    )
}
