//! Tests of the server, through the protocol.

mod client;
mod downloads;
mod features;
mod ids;
mod lifecycle;
mod machine;
mod random;
mod sync;
