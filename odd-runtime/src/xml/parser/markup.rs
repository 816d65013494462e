//! The markup that starts with `<!` or `<?`: comments, processing instructions, CDATA sections and
//! the document type declaration. It is rare, and so is kept out of the parser's loop.

use super::Parser;
use crate::xml::dtd;
use crate::xml::environment::Environment;
use crate::xml::event::{Sink, Text};
use crate::xml::names::Names;
use crate::xml::token::{self, Stop};
use crate::xml::window::{Stretch, Window};

/// No other markup takes as many characters to recognize.
const CDATA_START: &str = "<![CDATA[";
const CDATA_END: &str = "]]>";

impl Parser {
    #[inline(never)]
    pub(super) fn other_markup(
        &mut self,
        names: &mut Names,
        environment: &mut Environment<'_>,
        sink: &mut dyn Sink,
    ) -> Result<(), Stop> {
        let window = &self.source.window;
        let at = self.source.at;
        let rest = &window.text[at..];

        self.source.at = if rest.starts_with("<?") {
            let (instruction, end) = token::instruction(window, at)?;
            sink.instruction(&instruction);
            end
        } else if rest.starts_with("<!--") {
            let (comment, end) = token::comment(window, at)?;
            sink.comment(&comment);
            end
        } else if rest.starts_with(CDATA_START) && !self.open.is_empty() {
            cdata_section(window, at, sink)?
        } else if rest.starts_with("<!DOCTYPE") && !self.has_root && !self.has_doctype {
            self.doctype(names, environment, sink)?
        } else if rest.len() < CDATA_START.len() {
            return Err(Stop::Inside("markup"));
        } else {
            let message = "here `<!` starts no comment, nor a CDATA section inside the root, \
                           nor the one `<!DOCTYPE` before it";
            return Err(window.error_over(at, at + "<!".len(), message).into());
        };
        Ok(())
    }

    /// Reads the document type declaration (XML 2.8), and returns its end.
    fn doctype(
        &mut self,
        names: &mut Names,
        environment: &mut Environment<'_>,
        sink: &mut dyn Sink,
    ) -> Result<usize, Stop> {
        let window = &self.source.window;
        let start = self.source.at;

        let end = match dtd::length(&window.text[start..]) {
            Some(length) => start + length,
            // It never ends, and parsing it finds where it goes wrong.
            None if self.source.is_whole() => window.text.len(),
            None => return Err(Stop::Inside("DOCTYPE")),
        };

        let declaration = window.part(start, end);
        self.dtd = dtd::parse(declaration, self.source.is_standalone, names, environment)?;
        self.has_doctype = true;

        sink.doctype(&window.text[start..end]);
        Ok(end)
    }
}

/// Reads the CDATA section at `at` (XML 2.7), and returns its end.
fn cdata_section(window: &Window, at: usize, sink: &mut dyn Sink) -> Result<usize, Stop> {
    let start = at + CDATA_START.len();
    let rest = &window.text.as_bytes()[start..];
    let Some(length) = memchr::memmem::find(rest, CDATA_END.as_bytes()) else {
        return Err(Stop::Inside("CDATA section"));
    };

    let end = start + length;
    if length > 0 {
        sink.text(&Text::new(Stretch::new(window, start, end), None));
    }
    Ok(end + CDATA_END.len())
}
