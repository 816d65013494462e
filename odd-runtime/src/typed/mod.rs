//! What generated types share.
