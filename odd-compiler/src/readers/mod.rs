//! The first stage: each reader turns one kind of file into one of the [forms](crate::forms).

pub(crate) mod input;
pub(crate) mod odd;
pub(crate) mod pages;
pub(crate) mod relaxng;
