//! Which findings in a mended text may be mere consequences of its syntax errors.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ops::Range;

use odd_runtime::Diagnostic;
use odd_runtime::tables::NameClass;

use crate::applicable::Applicable;
use crate::editor::syntax::{Cursor, Element, Tree};

/// What is uncertain about an ill-formed file. Elements go by their first byte.
#[derive(Default)]
pub(super) struct Doubts {
    /// Where nothing can be trusted.
    pub(super) damaged: Vec<Range<usize>>,
    /// The texts that may be the remains of markup: the first byte of each, with its end.
    pub(super) loose_texts: BTreeMap<usize, usize>,
    /// The elements that may have lost an attribute.
    pub(super) lacking_attributes: HashSet<usize>,
    /// The elements that may have lost some content.
    incomplete: HashSet<usize>,
    /// The elements whose content, up to an offset, may belong in another.
    pub(super) misnested: HashMap<usize, usize>,
    /// Whether something that may have an ID is left out.
    pub(super) has_lost_ids: bool,
}

fn start_of(element: Element<'_>) -> usize {
    element.start_tag().start
}

impl Doubts {
    pub(super) fn add_incomplete(&mut self, element: Option<Element<'_>>) {
        self.incomplete.extend(element.map(start_of));
    }

    /// Whether `range` starts in a damaged place.
    pub(super) fn is_damaged(&self, range: &Range<usize>) -> bool {
        self.damaged
            .iter()
            .any(|damaged| damaged.contains(&range.start))
    }

    /// Whether they include a finding, which is about `range` of the user's text.
    pub(super) fn include(
        &self,
        finding: &Diagnostic,
        range: &Range<usize>,
        tree: &Tree,
        schemas: &[Applicable],
    ) -> bool {
        if self.is_damaged(range) {
            return true;
        }

        let inside = range.start + 1;
        let (element, is_at_start_tag) = match tree.cursor(inside) {
            Cursor::AttributeName(..) | Cursor::AttributeValue(..) => return false,
            Cursor::StartTagName(element) => (Some(element), true),
            _ => (tree.element_at(inside), false),
        };
        let Some(element) = element else {
            return false;
        };

        let holder = if is_at_start_tag {
            element.parent()
        } else {
            Some(element)
        };
        let is_incomplete = |element| self.incomplete.contains(&start_of(element));
        let lacks_attributes = self.lacking_attributes.contains(&start_of(element));
        let is_misnested = holder
            .and_then(|holder| self.misnested.get(&start_of(holder)))
            .is_some_and(|&end| range.start < end);

        match finding.code() {
            "missing-attribute" => lacks_attributes,
            "missing-element" => is_incomplete(element) || holder.is_some_and(is_incomplete),
            "invalid-value" => is_incomplete(element),
            "unexpected-text" => {
                let last_loose = self.loose_texts.range(..=range.start).next_back();
                is_misnested || last_loose.is_some_and(|(_, &end)| range.start < end)
            }
            "unexpected-element" => is_misnested && is_declared(element.local_name(), schemas),
            "rule-assert" | "rule-report" | "rule-failed" => {
                lacks_attributes || is_incomplete(element) || is_misnested
            }
            _ => false,
        }
    }
}

/// Whether it may say that a pointer leads nowhere. A rule does so in its own words, but these
/// quote the pointer, or the rule stands on the attribute that has it.
pub(super) fn may_be_about_lost_id(finding: &Diagnostic) -> bool {
    let is_on_attribute = finding.path().is_some_and(|path| path.contains("/@"));
    let is_of_rule = finding.assertion().is_some();

    finding.code() == "missing-id"
        || (is_of_rule && (is_on_attribute || finding.message().contains('#')))
}

/// A name that no grammar has is wrong wherever it stands.
fn is_declared(name: &str, schemas: &[Applicable]) -> bool {
    let mut grammars = schemas
        .iter()
        .filter_map(|applied| applied.schema.compiled().schema());

    grammars.any(|grammar| {
        let tables = grammar.tables();
        tables.name_classes.iter().any(|class| match *class {
            NameClass::Name(_, local) => tables.string(local) == name,
            _ => false,
        })
    })
}
