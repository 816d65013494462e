//! The outcome of a comparison, for people and for programs.

use std::fmt;

use indexmap::IndexMap;
use serde_json::json;

use super::Fault;
use super::names::{Names, Symbol};
use super::walk::{Finding, Outcome};

/// How the documents of the new grammar relate to those of the old one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// They are the same.
    Equivalent,
    /// The new grammar accepts some of the old one's documents, and no others.
    Narrower,
    /// The new grammar accepts all of the old one's documents, and more.
    Wider,
    /// Each accepts documents that the other refuses.
    Incomparable,
    /// One direction could be neither proved nor refuted.
    Undecided,
}

/// One way in which two grammars differ.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Difference {
    /// `element`, `attribute`, `value`, `content` or `root`.
    pub subject: &'static str,
    /// `added`, `removed`, `narrowed` or `widened`.
    pub change: &'static str,
    /// The elements that it concerns.
    pub elements: Vec<String>,
    /// The attribute that it concerns.
    pub attribute: Option<String>,
    /// What differs, in words.
    pub message: String,
    /// A smallest document that one grammar accepts and the other refuses.
    pub example: String,
    /// Whether the grammar that accepts it is the old one.
    pub is_valid_under_old: bool,
}

/// The differences between two grammars. `Display` gives the form that `oddc diff` prints.
#[derive(Clone, Debug)]
pub struct Diff {
    differences: Vec<Difference>,
    undecided: Vec<String>,
    /// Old within new, and new within old.
    included: [Option<bool>; 2],
}

impl Diff {
    pub(super) fn of(outcomes: [Outcome; 2], names: &Names, usual: &str) -> Self {
        let (mut grouped, mut doubts) = (
            IndexMap::<_, Difference>::new(),
            IndexMap::<_, Vec<_>>::new(),
        );
        let included = [outcomes[0].is_included, outcomes[1].is_included];
        for (
            Outcome {
                findings,
                is_included,
            },
            is_old,
        ) in outcomes.into_iter().zip([true, false])
        {
            for Finding {
                element,
                fault,
                example,
            } in findings
            {
                let (element, wording) = (
                    element.map(|it| names.show(it, usual)),
                    Wording {
                        names,
                        usual,
                        is_old,
                    },
                );
                let (subject, change, attribute, message) = wording.of(&fault, element.is_none());
                let elements = match example {
                    Some(example) => {
                        let key = (
                            is_old,
                            message.clone(),
                            element.clone().filter(|_| fault == Fault::Element),
                        );
                        let new = Difference {
                            subject,
                            change,
                            elements: Vec::new(),
                            attribute,
                            message,
                            example: example.clone(),
                            is_valid_under_old: is_old,
                        };
                        let difference = grouped.entry(key).or_insert(new);
                        if example.matches('<').count() < difference.example.matches('<').count() {
                            difference.example = example;
                        }
                        &mut difference.elements
                    }
                    None if matches!(fault, Fault::UnknownValues(_) | Fault::TooLarge) => {
                        doubts.entry(message).or_default()
                    }
                    None if is_included.is_none() => doubts
                        .entry(format!("no example was found for: {message}"))
                        .or_default(),
                    None => continue,
                };
                elements.extend(element.filter(|element| !elements.contains(element)));
            }
        }
        let mut differences: Vec<_> = grouped.into_values().collect();
        differences
            .iter_mut()
            .for_each(|difference| difference.elements.sort());
        let rank = |it: &Difference| {
            ["root", "element", "attribute", "value", "content"]
                .iter()
                .position(|subject| *subject == it.subject)
        };
        differences.sort_by_cached_key(|it| {
            (
                !it.is_valid_under_old,
                rank(it),
                it.attribute.clone(),
                it.elements.clone(),
                it.message.clone(),
            )
        });
        Self {
            differences,
            undecided: doubts
                .into_iter()
                .map(|(message, elements)| line(&elements, &message))
                .collect(),
            included,
        }
    }

    /// How the new grammar relates to the old one.
    pub fn verdict(&self) -> Verdict {
        match self.included {
            [Some(true), Some(true)] => Verdict::Equivalent,
            [Some(false), Some(true)] => Verdict::Narrower,
            [Some(true), Some(false)] => Verdict::Wider,
            [Some(false), Some(false)] => Verdict::Incomparable,
            _ => Verdict::Undecided,
        }
    }

    /// Whether the two are proved to accept the same documents.
    pub fn is_equivalent(&self) -> bool {
        self.verdict() == Verdict::Equivalent
    }

    /// The differences: first what the new grammar refuses, then what it newly accepts.
    pub fn differences(&self) -> &[Difference] {
        &self.differences
    }

    /// The form that `oddc diff --format json` prints.
    pub fn to_json(&self) -> String {
        let difference = |it: &Difference| {
            json!({
                "subject": it.subject, "change": it.change, "elements": it.elements, "attribute": it.attribute, "message": it.message,
                "example": it.example, "validUnder": if it.is_valid_under_old { "old" } else { "new" },
            })
        };
        let value = json!({
            "formatVersion": 1,
            "verdict": self.verdict().to_string(),
            "oldDocumentsStayValid": self.included[0],
            "newIsSubset": self.included[1],
            "differences": self.differences.iter().map(difference).collect::<Vec<_>>(),
            "undecided": self.undecided,
        });
        format!("{value:#}")
    }
}

struct Wording<'a> {
    names: &'a Names,
    usual: &'a str,
    /// Whether it is the old grammar that accepts more.
    is_old: bool,
}

impl Wording<'_> {
    /// The subject, the change, the attribute and the message.
    fn of(
        &self,
        fault: &Fault,
        is_root: bool,
    ) -> (&'static str, &'static str, Option<String>, String) {
        let pick = |old, new| if self.is_old { old } else { new };
        let (gone, less, now) = (
            pick("removed", "added"),
            pick("narrowed", "widened"),
            pick("no longer", "now"),
        );
        let attribute = match *fault {
            Fault::Attribute(it) | Fault::Required(it) | Fault::Combination(it) => Some(it),
            Fault::Value(it, _) | Fault::UnknownValues(it) => it,
            _ => None,
        };
        let attribute = attribute.map(|symbol| self.names.show(symbol, ""));
        let it = attribute
            .as_ref()
            .map_or("the text".to_owned(), |name| format!("attribute `{name}`"));
        let names = |symbols: &[Symbol]| {
            listed(
                &symbols
                    .iter()
                    .map(|&it| self.names.show(it, self.usual))
                    .collect::<Vec<_>>(),
            )
        };
        let (subject, change, message) = match fault {
            Fault::Element => ("element", gone, format!("element {gone}")),
            Fault::Attribute(_) => ("attribute", gone, format!("{it} {gone}")),
            Fault::Required(_) => (
                "attribute",
                less,
                format!("{it} is {} required", pick("now", "no longer")),
            ),
            Fault::Combination(_) => (
                "attribute",
                less,
                format!("{it} is {now} allowed with these other attributes"),
            ),
            Fault::Value(None, text) if text.is_empty() => {
                ("content", less, format!("it may {now} be empty"))
            }
            Fault::Value(_, text) => ("value", less, format!("{it} may {now} be {text:?}")),
            Fault::Content(lost) if is_root => (
                "root",
                less,
                format!(
                    "the root may {now} be {}",
                    if lost.is_empty() {
                        "this".into()
                    } else {
                        names(lost)
                    }
                ),
            ),
            Fault::Content(lost) if lost.is_empty() => ("content", less, format!("content {less}")),
            Fault::Content(lost) => (
                "content",
                less,
                format!("it may {now} hold {}", names(lost)),
            ),
            Fault::UnknownValues(_) => (
                "value",
                less,
                format!("{it} may have been {less}, but no value shows it"),
            ),
            Fault::TooLarge => (
                "content",
                less,
                "there are too many cases to compare".into(),
            ),
        };
        (subject, change, attribute, message)
    }
}

fn listed(names: &[String]) -> String {
    const SHOWN: usize = 6;
    let more = if names.len() > SHOWN {
        format!(" and {} more", names.len() - SHOWN)
    } else {
        String::new()
    };
    format!("`{}`{more}", names[..names.len().min(SHOWN)].join("`, `"))
}

fn line(elements: &[String], message: &str) -> String {
    if elements.is_empty() {
        message.to_owned()
    } else {
        format!("{}: {message}", listed(elements))
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Equivalent => "equivalent",
            Self::Narrower => "narrower",
            Self::Wider => "wider",
            Self::Incomparable => "incomparable",
            Self::Undecided => "undecided",
        })
    }
}

impl fmt::Display for Diff {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for it in &self.differences {
            let (sign, side) = if it.is_valid_under_old {
                ('-', "old")
            } else {
                ('+', "new")
            };
            writeln!(
                f,
                "{sign} {}\n  valid only under the {side} schema:",
                line(&it.elements, &it.message)
            )?;
            it.example
                .lines()
                .try_for_each(|line| writeln!(f, "    {line}"))?;
            writeln!(f)?;
        }
        self.undecided
            .iter()
            .try_for_each(|doubt| writeln!(f, "? {doubt}\n"))?;
        let answer = |at: usize| {
            self.included[at].map_or("undecided", |holds| if holds { "yes" } else { "no" })
        };
        writeln!(
            f,
            "Every old document stays valid: {}\nThe new schema is a subset of the old: {}",
            answer(0),
            answer(1)
        )?;
        writeln!(f, "Verdict: {}", self.verdict())
    }
}
