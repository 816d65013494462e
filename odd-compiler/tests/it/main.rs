//! Tests of the compiler through its public API.

mod check;
mod diff;
mod driver;
mod file_sets;
mod html;
mod odd;
mod pages;
mod relaxng;
mod rules;
mod rust;
mod specs;
mod validate;
