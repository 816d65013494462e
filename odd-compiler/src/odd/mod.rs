//! Reads ODD.
#![allow(unused)]
