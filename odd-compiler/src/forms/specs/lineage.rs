//! How a spec stands to the source of its schema, so that a reference page can show what changed.

use super::Spec;

/// Where a [`Spec`] comes from.
#[derive(Clone, Debug, Default)]
pub(crate) enum Lineage {
    /// The inputs declare it.
    #[default]
    Own,
    /// It is as the source has it.
    Taken,
    /// The inputs change this spec of the source.
    Changed(Box<Spec>),
    /// The inputs replace this spec of the source.
    Replaced(Box<Spec>),
}

impl Spec {
    /// Remembers what the source says. Call it before a change.
    pub(crate) fn keep_original(&mut self) {
        if matches!(self.lineage, Lineage::Taken) {
            self.lineage = Lineage::Changed(Box::new(self.clone()));
        }
    }

    /// Puts `newer` in its place, and remembers what the source says.
    pub(crate) fn replace(&mut self, newer: Spec) {
        let mut older = std::mem::replace(self, newer);

        self.lineage = match std::mem::take(&mut older.lineage) {
            Lineage::Own => Lineage::Own,
            Lineage::Taken => Lineage::Replaced(Box::new(older)),
            Lineage::Changed(original) | Lineage::Replaced(original) => Lineage::Replaced(original),
        };
    }

    /// What the source says, if the inputs change or replace that.
    pub(crate) fn original(&self) -> Option<&Spec> {
        match &self.lineage {
            Lineage::Own | Lineage::Taken => None,
            Lineage::Changed(original) | Lineage::Replaced(original) => Some(original),
        }
    }
}
