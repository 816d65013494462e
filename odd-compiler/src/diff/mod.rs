//! Compares the languages of two schemas.
#![allow(unused)]

/// The differences between two schemas. `Display` gives the human form.
pub struct Diff;
impl Diff {
    /// Compares.
    pub fn new(old: &odd_runtime::Schema, new: &odd_runtime::Schema) -> Self {
        todo!()
    }
    /// Whether the languages are the same.
    pub fn is_equivalent(&self) -> bool {
        todo!()
    }
    /// The JSON form.
    pub fn to_json(&self) -> String {
        todo!()
    }
}
impl std::fmt::Display for Diff {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        todo!()
    }
}
