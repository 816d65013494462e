//! Today's crate for the schema of the frozen one. See tests/frozen/README.md.

use std::path::{Path, PathBuf};

use anyhow::Result;
use odd_compiler::{Compiler, Folder, Runtime, RustOptions};

use super::COMMAND;

const SCHEMA: &str = "tests/frozen/shelf.odd";
const FOLDER: &str = "tests/frozen/today";

pub(super) struct Today {
    files: Folder,
    /// The files that are to be created, changed or removed.
    pub(super) stale: Vec<PathBuf>,
}

impl Today {
    /// `None` in a checkout without the schema.
    pub(super) fn generate() -> Result<Option<Self>> {
        if !Path::new(SCHEMA).exists() {
            return Ok(None);
        }

        let mut options = RustOptions::default();
        options.crate_name = Some("shelf-today".into());
        options.runtime = Runtime::Path("../../..".into());
        options.command = Some(COMMAND.into());

        let files = Compiler::new().compile([SCHEMA])?.rust(&options)?;
        let stale = files.outdated(FOLDER)?;
        Ok(Some(Self { files, stale }))
    }

    pub(super) fn write(&self) -> Result<()> {
        self.files.write(FOLDER)?;
        Ok(())
    }
}
