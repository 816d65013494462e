//! What the program that runs the server gives it.

use std::sync::Arc;

use odd_project::{Environment, Settings};

/// The settings and the machine that the server starts with.
pub struct Host {
    /// Those of the command line. The client's settings are laid over them.
    pub settings: Settings,
    /// Whether nothing is downloaded, whatever the client's settings say.
    pub is_offline: bool,
    /// Makes the files and downloads. A new one is made to try a failed download again.
    pub new_environment: Box<dyn Fn() -> Arc<dyn Environment> + Send + Sync>,
}
