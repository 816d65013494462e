//! The entry point for build scripts.
#![allow(unused)]
