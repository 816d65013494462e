//! Streaming XML reader and RELAX NG validator behind the crates that oddc generates
