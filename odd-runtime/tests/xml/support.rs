use std::io::{self, Read};

use odd_runtime::xml::{Comment, EndTag, Instruction, Progress, Reader, Sink, StartTag, Text};
use odd_runtime::{Diagnostic, Resolver};

/// The events, spelled out. It pauses wherever it can.
#[derive(Default)]
pub(crate) struct Transcript(pub(crate) String);

pub(crate) fn name(namespace: &str, local: &str) -> String {
    if namespace.is_empty() {
        local.into()
    } else {
        format!("{{{namespace}}}{local}")
    }
}

impl Sink for Transcript {
    fn start(&mut self, tag: &StartTag<'_>) {
        self.0 += &format!("<{}", name(tag.name().namespace(), tag.name().local()));
        for it in tag.attributes() {
            self.0 += &format!(
                " {}={:?}",
                name(it.name().namespace(), it.name().local()),
                it.value()
            );
        }
        self.0 += ">";
    }

    fn end(&mut self, _: &EndTag<'_>) {
        self.0 += "</>";
    }

    fn text(&mut self, text: &Text<'_>) {
        assert_eq!(
            text.is_space(),
            text.as_str()
                .chars()
                .all(odd_runtime::internal::chars::is_space)
        );
        self.0 += text.as_str();
    }

    fn comment(&mut self, comment: &Comment<'_>) {
        self.0 += &format!("<!{}>", comment.as_str());
    }

    fn instruction(&mut self, instruction: &Instruction<'_>) {
        self.0 += &format!("<?{} {}>", instruction.target(), instruction.data());
    }

    fn wants_pause(&self) -> bool {
        true
    }
}

pub(crate) fn transcribe(mut reader: Reader<'_>) -> Result<String, Diagnostic> {
    let mut transcript = Transcript::default();
    while reader.run(&mut transcript)? == Progress::Paused {}
    Ok(transcript.0)
}

/// Gives one byte at a time, so that every token is cut off at every place.
pub(crate) struct Trickle<'a>(pub(crate) &'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(&mut buffer[..1])
    }
}

pub(crate) struct Memory(pub(crate) &'static [(&'static str, &'static str)]);

impl Resolver for Memory {
    fn open(&self, location: &str) -> io::Result<Box<dyn Read + Send>> {
        let found = self
            .0
            .iter()
            .find(|it| it.0 == location.replace('\\', "/"))
            .ok_or(io::ErrorKind::NotFound)?;
        Ok(Box::new(found.1.as_bytes()))
    }
}
