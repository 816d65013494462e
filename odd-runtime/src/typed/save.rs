//! Writes a document that is in memory, to any output or to a file. It is checked as a whole first.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use super::doctype::Doctype;
use super::{Document, Error, Owned, Writer};
use crate::internal::draft::{Draft, is_special_file};
use crate::{Diagnostics, Limits};

/// How a document is written.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    Plain,
    Pretty,
    /// Plain, and whether it is valid or not.
    Lenient,
}

impl<T: Owned> Document<T> {
    /// Validates it, then writes it in UTF-8. If it is not valid, nothing is written.
    pub fn write_to(&self, mut output: impl Write) -> Result<(), Error> {
        self.write(&mut output, Style::Plain, self.doctype_as_read())?;
        Ok(())
    }

    /// As [`write_to`](Self::write_to), but indents down to the first element that may hold text.
    pub fn write_pretty_to(&self, mut output: impl Write) -> Result<(), Error> {
        self.write(&mut output, Style::Pretty, self.doctype_as_read())?;
        Ok(())
    }

    /// As [`write_to`](Self::write_to), but writes a document that is not valid too, and gives its
    /// faults. It still writes nothing if XML cannot carry the document.
    pub fn write_lenient_to(&self, mut output: impl Write) -> Result<Diagnostics, Error> {
        self.write(&mut output, Style::Lenient, self.doctype_as_read())
    }

    /// What [`write_to`](Self::write_to) writes.
    pub fn to_xml(&self) -> Result<String, Error> {
        self.write_string(Style::Plain)
    }

    /// What [`write_pretty_to`](Self::write_pretty_to) writes.
    pub fn to_pretty_xml(&self) -> Result<String, Error> {
        self.write_string(Style::Pretty)
    }

    /// Validates it and writes it to a file, which is replaced in one step: on any failure it stays
    /// as it was.
    ///
    /// The file must be valid for [`Input::open`](super::Input::open). So if the DOCTYPE names a
    /// DTD in the file's folder or below, that is read for its default attributes.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.write_file(path.as_ref(), Style::Plain)?;
        Ok(())
    }

    /// As [`save`](Self::save), but indents down to the first element that may hold text.
    pub fn save_pretty(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.write_file(path.as_ref(), Style::Pretty)?;
        Ok(())
    }

    /// As [`save`](Self::save), but saves a document that is not valid too, and gives its faults.
    pub fn save_lenient(&self, path: impl AsRef<Path>) -> Result<Diagnostics, Error> {
        self.write_file(path.as_ref(), Style::Lenient)
    }

    fn write_string(&self, style: Style) -> Result<String, Error> {
        let mut bytes = Vec::new();
        self.write(&mut bytes, style, self.doctype_as_read())?;
        Ok(String::from_utf8(bytes).expect("only strings were written"))
    }

    fn write_file(&self, path: &Path, style: Style) -> Result<Diagnostics, Error> {
        let doctype = self.doctype_as_read().map(|doctype| doctype.at_path(path));
        let doctype = doctype.transpose()?;
        replace(path, &|mut file| {
            self.write(&mut file, style, doctype.as_ref())
        })
    }

    /// Checks it and writes it. Gives the faults that the style tolerates.
    fn write(
        &self,
        output: &mut dyn Write,
        style: Style,
        doctype: Option<&Doctype>,
    ) -> Result<Diagnostics, Error> {
        let mut checker = self.checker();
        if style == Style::Lenient {
            checker.tolerate(Limits::DEFAULT.max_errors);
        }
        self.check(&mut checker, doctype)?;

        let mut writer = Writer::unchecked(output).pretty(style == Style::Pretty);
        let (before_doctype, after_doctype) = self.prolog_around_doctype();
        for node in before_doctype {
            writer.write_node(node)?;
        }
        if let Some(doctype) = doctype {
            writer.write_doctype(doctype);
        }
        for node in after_doctype {
            writer.write_node(node)?;
        }

        writer.write(self.root())?;
        for node in self.epilog() {
            writer.write_node(node)?;
        }

        writer.finish()?;
        Ok(checker.take_tolerated())
    }
}

/// Replaces the file at `path` with what `fill` writes, or else leaves it as it was.
fn replace(
    path: &Path,
    fill: &dyn Fn(&File) -> Result<Diagnostics, Error>,
) -> Result<Diagnostics, Error> {
    let failed = |error: io::Error| Error::of_file(&path.to_string_lossy(), &error);

    // A device or a pipe is written to, not replaced.
    if is_special_file(path) {
        return fill(&File::create(path).map_err(failed)?);
    }

    let (draft, file) = Draft::create(path).map_err(failed)?;
    let faults = fill(&file)?;

    // The content must be on disk before the rename, or a crash could leave an empty document.
    file.sync_all().map_err(failed)?;
    drop(file);

    draft.commit().map_err(failed)?;
    Ok(faults)
}
