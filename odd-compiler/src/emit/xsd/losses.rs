//! The warnings about what XML Schema cannot say.

use indexmap::IndexSet;
use odd_runtime::validate::Declaration as Owner;
use odd_runtime::{Diagnostic, Diagnostics, Severity};

use super::source::Source;

/// A way in which the XSD allows more than the grammar.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Loss {
    Order,
    Size,
    TextAnywhere,
    ValueOrElements,
    SameName,
    WildcardNames,
    WildcardContent,
    WildcardValues,
    Dependency,
    XsiType,
    XsiAttribute,
    Id,
    IdReference,
    Except,
    ListItems,
    Facets,
    Entity,
}

impl Loss {
    /// What the XSD allows, and why. `{}` stands for the element or attribute.
    fn wording(self) -> [&'static str; 2] {
        match self {
            Self::Order => [
                "some children of {} may come in any order and number",
                "XSD needs a deterministic content model, and this one has none of a fair size",
            ],
            Self::Size => [
                "some children of {} may come in any order and number",
                "validators could not load a content model of this size",
            ],
            Self::TextAnywhere => [
                "text may stand anywhere in {}",
                "XSD allows text between all children or between none",
            ],
            Self::ValueOrElements => [
                "{} may hold any text",
                "XSD cannot check the text of an element that may have children",
            ],
            Self::SameName => [
                "{} may have all that any of its definitions allows",
                "XSD allows one type for each name in a content model",
            ],
            Self::WildcardNames => [
                "{} matches more names",
                "a wildcard of XSD can list namespaces or leave one out, and knows no single names",
            ],
            Self::WildcardContent => [
                "{} may have any attributes and content",
                "XSD cannot give a type to a wildcard",
            ],
            Self::WildcardValues => [
                "{} may have any value",
                "XSD cannot give a type to a wildcard",
            ],
            Self::Dependency => [
                "{} is allowed whatever else its element has",
                "XSD cannot make attributes depend on each other, or on content",
            ],
            Self::XsiType => [
                "any element of its namespace may take the place of {}, with any content",
                "validators would otherwise look for the type that its `xsi:type` names",
            ],
            Self::XsiAttribute => [
                "{} has the meaning that XSD gives it",
                "the attributes of the namespace `xsi` cannot be declared",
            ],
            Self::Id => [
                "{} need not be unique",
                "XSD allows an element one ID, which must be an ID in all its definitions",
            ],
            Self::IdReference => [
                "{} need not refer to an ID",
                "some IDs are unknown to XSD, since they are under a wildcard or are not checked",
            ],
            Self::Except => [
                "{} may have the values that its datatype excepts",
                "XSD cannot take values away from a type",
            ],
            Self::ListItems => [
                "the list in {} may have other items, or another number of them",
                "a list of XSD has one type for all items, and one range for their number",
            ],
            Self::Facets => [
                "some parameters of the datatype of {} do not hold",
                "XSD does not allow them here, or not together",
            ],
            Self::Entity => [
                "{} need not name an unparsed entity",
                "validators of XSD differ in whether they see the entities of a document",
            ],
        }
    }
}

/// The losses so far. An element or attribute that many others use is named once.
#[derive(Default)]
pub(super) struct Losses {
    widened: IndexSet<(Owner, Loss)>,
    others: Vec<Diagnostic>,
}

impl Losses {
    pub(super) fn widen(&mut self, owner: Owner, loss: Loss) {
        self.widened.insert((owner, loss));
    }

    pub(super) fn add(&mut self, diagnostic: Diagnostic) {
        self.others.push(diagnostic);
    }

    /// The warnings in the order of the source, and then the notes.
    pub(super) fn finish(self, source: &Source<'_>) -> Diagnostics {
        let mut all: IndexSet<_> = self.others.into_iter().collect();

        for (owner, loss) in self.widened {
            let [effect, reason] = loss.wording();
            let message = format!(
                "in the XSD, {}",
                effect.replace("{}", &source.describe(owner))
            );
            let span = source.origin(owner).span.clone();
            all.insert(Diagnostic::warning("xsd-widened", span, message).with_help(reason));
        }

        let mut all = Vec::from_iter(all);
        all.sort_by_key(|found| (found.severity() == Severity::Note, found.span().clone()));
        all.into()
    }
}
