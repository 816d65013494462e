//! A syntax tree of XML that is being typed. Parsing never fails.

pub(super) struct Tree;

impl Tree {
    pub(super) fn parse(_text: &str) -> Self {
        Self
    }
}
