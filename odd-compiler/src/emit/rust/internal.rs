//! What the command alone uses. It may change at any time.

use super::Runtime;
use crate::output::Folder;

/// The sources of the runtime and of the rule engine.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sources {
    pub(super) files: Folder,
    pub(super) tables: String,
}

impl Runtime {
    /// The crate holds a copy of `files`, whose paths start with the name of a package. `tables`
    /// is the `[dependencies]` and `[features]` that they need, as TOML.
    #[doc(hidden)]
    pub fn vendored(files: Folder, tables: &str) -> Self {
        let tables = tables.to_owned();
        Self::Vendored(Sources { files, tables })
    }
}
