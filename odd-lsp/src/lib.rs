//! The language server behind `oddc lsp`. It promises nothing but the protocol.
//!
//! The answers come from the editor of `odd-project`. This crate adds the transport, the threads,
//! URIs and positions, and the user's consent to downloads.

mod answers;
mod capabilities;
mod environment;
mod host;
mod markup;
mod options;
mod server;
mod transport;
mod uris;
mod watch;
mod workers;

/// What only the other crates of oddc use. It may change with any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::host::Host;
    pub use crate::options::spell_setting;
    pub use crate::server::{Ending, serve, serve_streams};
}
