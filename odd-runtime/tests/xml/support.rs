//! What the tests share: a sink that spells events out, a slow input, and files in memory.

use std::io::{self, Read};

use odd_runtime::internal::chars::is_space;
use odd_runtime::xml::{Comment, EndTag, Instruction, Progress, Reader, Sink, StartTag, Text};
use odd_runtime::{Diagnostic, Resolver};

/// The events of a document, spelled out.
pub(crate) fn transcribe(mut reader: Reader<'_>) -> Result<String, Diagnostic> {
    let mut transcript = Transcript::default();
    while reader.run(&mut transcript)? == Progress::Paused {}
    Ok(transcript.text)
}

/// A name as a transcript spells it: `local` or `{namespace}local`.
pub(crate) fn name(namespace: &str, local: &str) -> String {
    if namespace.is_empty() {
        local.into()
    } else {
        format!("{{{namespace}}}{local}")
    }
}

/// Spells events out. It pauses wherever it can, so that every test resumes the reader too.
#[derive(Default)]
struct Transcript {
    text: String,
}

impl Sink for Transcript {
    fn start(&mut self, tag: &StartTag<'_>) {
        self.text += &format!("<{}", name(tag.name().namespace(), tag.name().local()));
        for attribute in tag.attributes() {
            let name = name(attribute.name().namespace(), attribute.name().local());
            self.text += &format!(" {name}={:?}", attribute.value());
        }
        self.text += ">";
    }

    fn end(&mut self, _: &EndTag<'_>) {
        self.text += "</>";
    }

    fn text(&mut self, text: &Text<'_>) {
        assert_eq!(text.is_space(), text.as_str().chars().all(is_space));
        self.text += text.as_str();
    }

    fn comment(&mut self, comment: &Comment<'_>) {
        self.text += &format!("<!{}>", comment.as_str());
    }

    fn instruction(&mut self, instruction: &Instruction<'_>) {
        self.text += &format!("<?{} {}>", instruction.target(), instruction.data());
    }

    fn wants_pause(&self) -> bool {
        true
    }
}

/// Gives one byte at a time, so that every token is cut off at every place.
pub(crate) struct Trickle<'a>(pub(crate) &'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(&mut buffer[..1])
    }
}

/// Files in memory, each as its location and its text.
pub(crate) struct Memory(pub(crate) &'static [(&'static str, &'static str)]);

impl Memory {
    pub(crate) fn text(&self, location: &str) -> Option<&'static str> {
        let location = location.replace('\\', "/");
        let (_, text) = self.0.iter().find(|(known, _)| *known == location)?;
        Some(text)
    }
}

impl Resolver for Memory {
    fn open(&self, location: &str) -> io::Result<Box<dyn Read + Send>> {
        let text = self.text(location).ok_or(io::ErrorKind::NotFound)?;
        Ok(Box::new(text.as_bytes()))
    }
}
