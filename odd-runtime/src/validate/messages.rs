//! What is said about each kind of mistake. The caller adds the place and the path.

use super::Validator;
use super::attributes::{Attempt, Given};
use super::automaton::NO_ELEMENT;
use super::derive::Operation;
use super::names::Name;
use super::patterns::{Id, NOT_ALLOWED, Node, Patterns, TEXT};
use super::recover::Misfit;
use super::values::{Alternative, Judge};
use super::wording::{Allowed, invisible_character, joined, nearest_few, quoted};
use crate::datatype::Context;
use crate::internal::suggest::did_you_mean;
use crate::tables::{NameClassId, PatternId};
use crate::{Diagnostic, Span};

fn error(code: &'static str, message: String) -> Diagnostic {
    Diagnostic::error(code, Span::default(), message)
}

impl<'s> Validator<'s> {
    /// The innermost element, or the one that many levels above it, in back-ticks.
    fn element(&self, levels_up: usize) -> String {
        self.path
            .name(levels_up)
            .map_or("the document".into(), |name| {
                quoted(&self.names[name].to_string())
            })
    }

    /// The names of the elements among `leaves`, as seen from inside the element that many levels up.
    fn elements_among(&self, leaves: &[Id], levels_up: usize) -> Allowed<'s> {
        let tables = self.automaton.schema.tables();
        let classes = || {
            leaves
                .iter()
                .filter_map(|&leaf| match *self.automaton.patterns.node(leaf) {
                    Node::Element(element) => Some(self.automaton.class(element)),
                    _ => None,
                })
        };
        match self.path.name(levels_up) {
            Some(parent) => Allowed::new(tables, classes(), &self.names[parent].namespace),
            None => Allowed::new(
                tables,
                classes(),
                Allowed::new(tables, classes(), "")
                    .names
                    .first()
                    .map_or("", |it| it.0),
            ),
        }
    }

    fn data_among(&self, leaves: &[Id]) -> Vec<PatternId> {
        let as_data = |&leaf: &Id| {
            if let Node::Data(data) = *self.automaton.patterns.node(leaf) {
                Some(data)
            } else {
                None
            }
        };
        leaves.iter().filter_map(as_data).collect()
    }

    /// All that may come next in the element that many levels up.
    fn expected(&mut self, wrong: Option<&str>, levels_up: usize) -> String {
        let first = self.automaton.gather(self.state, Patterns::first);
        let mut items = Vec::new();
        items.extend(first.contains(&TEXT).then(|| "text".to_owned()));
        items.extend(self.value_items(&self.data_among(&first), None));
        if self.automaton[self.state].may_end && self.path.name(levels_up).is_some() {
            items.push(format!("the end of {}", self.element(levels_up)));
        }
        items.extend(
            self.elements_among(&first, levels_up)
                .items(wrong, "element"),
        );
        joined(&items, "or")
    }

    /// What the element that many levels up cannot do without.
    fn missing(&mut self, levels_up: usize) -> String {
        let needed = self.automaton.gather(self.state, Patterns::needed);
        let mut items = self
            .elements_among(&needed, levels_up)
            .items(None, "element");
        items.extend(self.value_items(&self.data_among(&needed), None));
        let is_all_of_them = match *self.automaton[self.state].threads {
            [(_, pattern)] => {
                needed.len() < 8
                    && needed
                        .iter()
                        .all(|&leaf| self.is_indispensable(pattern, leaf, &needed))
            }
            _ => false,
        };
        joined(&items, if is_all_of_them { "and" } else { "or" })
    }

    /// Whether `pattern` still lacks something when all of `needed` but `leaf` are excused.
    fn is_indispensable(&mut self, pattern: Id, leaf: Id, needed: &[Id]) -> bool {
        let patterns = &mut self.automaton.patterns;
        let others = needed.iter().filter(|&&other| other != leaf);
        let rest = others.fold(pattern, |pattern, &other| {
            patterns.apply(pattern, Operation::Excuse(other))
        });
        patterns.needed(rest).contains(&leaf)
    }

    pub(super) fn unexpected_element(&mut self, misfit: Misfit, name: Name) -> Diagnostic {
        let (element, parent, local) = (
            self.element(0),
            self.element(1),
            self.names[name].local().to_owned(),
        );
        if misfit == Misfit::TooEarly {
            let message = format!(
                "element {element} is not allowed yet in {parent}: expected {} before it",
                self.missing(1)
            );
            return error("missing-element", message);
        }
        let place = match (misfit, self.path.name(1)) {
            (_, None) => "as the root".to_owned(),
            (Misfit::TooLate, _) => format!("at this point in {parent}"),
            _ => format!("in {parent}"),
        };
        let message = format!(
            "element {element} is not allowed {place}: expected {}",
            self.expected(Some(&local), 1)
        );
        let help = match misfit {
            Misfit::TooLate => Some(format!(
                "{parent} can hold {element}, but not after what comes before it here"
            )),
            _ => self.cure_for_element(name),
        };
        error("unexpected-element", message).with_optional_help(help)
    }

    fn cure_for_element(&mut self, name: Name) -> Option<String> {
        let (first, symbol) = (
            self.automaton.gather(self.state, Patterns::first),
            self.names[name].symbol,
        );
        let is_known = !self.automaton.named(symbol).is_empty();
        if is_known && self.automaton[self.state].element != NO_ELEMENT {
            let mut holders = first.clone();
            holders.retain(|&leaf| {
                let Node::Element(element) = *self.automaton.patterns.node(leaf) else {
                    return false;
                };
                let content = self.automaton.whole_content(element);
                let children = self.automaton.patterns.leaves(content);
                !self.automaton.matching(&children, symbol).is_empty()
            });
            if let holders @ [_] | holders @ [_, _] | holders @ [_, _, _] =
                &self.elements_among(&holders, 1).items(None, "element")[..]
            {
                return Some(format!("it may stand inside {}", joined(holders, "or")));
            }
        }
        let all: Vec<_> = (0..self.automaton.definitions.len() as u32)
            .filter(|_| !is_known)
            .collect();
        let all = self.automaton.leaves_of(&all);
        let suggest = |leaves: &[Id]| self.elements_among(leaves, 1).suggestion(&self.names[name]);
        suggest(&first)
            .or_else(|| suggest(&all))
            .or_else(|| (!is_known).then(|| "the schema has no element of this name".into()))
    }

    pub(super) fn unsatisfiable_element(&self) -> Diagnostic {
        error(
            "unexpected-element",
            format!(
                "element {} can never be valid: the schema allows it no content",
                self.element(0)
            ),
        )
    }

    pub(super) fn incomplete_element(&mut self) -> Diagnostic {
        error(
            "missing-element",
            format!(
                "element {} is incomplete: expected {}",
                self.element(0),
                self.missing(0)
            ),
        )
    }

    pub(super) fn unexpected_text(&mut self) -> Diagnostic {
        let expected = self.expected(None, 0);
        error(
            "unexpected-text",
            format!(
                "text is not allowed here in {}: expected {expected}",
                self.element(0)
            ),
        )
    }

    /// The names of the attributes that these attempts still allow, given ones aside.
    fn open_attributes(&mut self, attempts: &[Attempt], given: &[Given<'_>]) -> Allowed<'s> {
        let mut classes = Vec::new();
        for attempt in attempts {
            classes.extend(
                self.automaton
                    .definition(attempt.element)
                    .plain
                    .iter()
                    .map(|attribute| attribute.class),
            );
            classes.extend(
                self.automaton
                    .patterns
                    .attributes(attempt.rest)
                    .into_iter()
                    .map(|attribute| attribute.1),
            );
        }
        classes.retain(|&class| !self.is_given(class, given));
        Allowed::new(self.automaton.schema.tables(), classes, "")
    }

    fn is_given(&self, class: NameClassId, given: &[Given<'_>]) -> bool {
        given.iter().any(|it| {
            self.names[it.name]
                .symbol
                .is_named_in(self.automaton.schema.tables(), class)
        })
    }

    pub(super) fn unexpected_attribute(
        &mut self,
        attempts: &[Attempt],
        given: &[Given<'_>],
        index: usize,
    ) -> Diagnostic {
        let (name, element) = (given[index].name, self.element(0));
        let attribute = quoted(&self.names[name].to_string());
        if let Some(rival) = attempts
            .iter()
            .find_map(|attempt| self.rival(attempt, name, &given[..index]))
        {
            let rival = quoted(&self.names[rival].to_string());
            return error(
                "unexpected-attribute",
                format!("attribute {attribute} of {element} is not allowed together with {rival}"),
            );
        }
        let allowed = self.open_attributes(attempts, given);
        let message = match &allowed.items(Some(self.names[name].local()), "attribute")[..] {
            [] => format!(
                "attribute {attribute} is not allowed on {element}, which takes no further attributes"
            ),
            items => format!(
                "attribute {attribute} is not allowed on {element}: expected {}",
                joined(items, "or")
            ),
        };
        error("unexpected-attribute", message)
            .with_optional_help(allowed.suggestion(&self.names[name]))
    }

    /// The earlier attribute whose choice rules `name` out.
    fn rival(&mut self, attempt: &Attempt, name: Name, earlier: &[Given<'_>]) -> Option<Name> {
        let (whole, symbol) = (
            self.automaton.definition(attempt.element).rest,
            self.names[name].symbol,
        );
        if self.automaton.attributes_named(whole, symbol).is_empty() {
            return None;
        }
        earlier.iter().map(|it| it.name).find(|&other| {
            self.automaton
                .attributes_named(whole, self.names[other].symbol)
                .iter()
                .any(|&(leaf, _)| {
                    let after = self
                        .automaton
                        .patterns
                        .apply(whole, Operation::AfterAttribute(leaf));
                    self.automaton.attributes_named(after, symbol).is_empty()
                })
        })
    }

    /// What an attempt lacks: the plain attributes, all of them, and the others, of which some would do.
    fn lacking(&mut self, attempt: &Attempt, given: &[Given<'_>]) -> [Vec<NameClassId>; 2] {
        let plain = self
            .automaton
            .definition(attempt.element)
            .plain
            .iter()
            .filter(|attribute| attribute.is_required);
        let mut plain: Vec<_> = plain.map(|attribute| attribute.class).collect();
        plain.retain(|&class| !self.is_given(class, given));
        let patterns = &mut self.automaton.patterns;
        let (mut others, mut todo, mut seen) = (
            Vec::new(),
            vec![attempt.rest],
            rustc_hash::FxHashSet::default(),
        );
        while let Some(id) = todo.pop() {
            if seen.insert(id) && patterns.apply(id, Operation::Close) == NOT_ALLOWED {
                match patterns.node(id) {
                    Node::Attribute(class, _) => others.push(*class),
                    node => todo.extend(node.operands()),
                }
            }
        }
        [plain, others]
    }

    /// Whether the attributes that were refused are slips for all that is missing, and so the same mistake.
    pub(super) fn stands_for_missing(
        &mut self,
        attempts: &[Attempt],
        given: &[Given<'_>],
        strays: &[Name],
    ) -> bool {
        let tables = self.automaton.schema.tables();
        !strays.is_empty()
            && attempts.iter().any(|attempt| {
                let [plain, others] = self.lacking(attempt, given);
                let is_meant = |&class: &NameClassId| {
                    strays.iter().any(|&stray| {
                        Allowed::new(tables, [class], "")
                            .meant(&self.names[stray])
                            .is_some()
                    })
                };
                plain.iter().all(is_meant) && (others.is_empty() || others.iter().any(is_meant))
            })
    }

    pub(super) fn missing_attributes(
        &mut self,
        attempts: &[Attempt],
        given: &[Given<'_>],
    ) -> Diagnostic {
        let tables = self.automaton.schema.tables();
        let mut ways = Vec::new();
        for attempt in attempts {
            let [plain, others] = self
                .lacking(attempt, given)
                .map(|classes| Allowed::new(tables, classes, ""));
            let mut items: Vec<_> = plain
                .shown()
                .iter()
                .take(20)
                .map(|name| quoted(name))
                .collect();
            items.extend(
                Some(others.items(None, "attribute"))
                    .filter(|it| !it.is_empty())
                    .map(|it| joined(&it, "or")),
            );
            ways.push((items.len(), joined(&items, "and")));
        }
        ways.sort_unstable();
        ways.dedup();
        let what = if ways[0].0 > 1 {
            "attributes"
        } else {
            "attribute"
        };
        let ways: Vec<_> = ways.into_iter().take(4).map(|way| way.1).collect();
        error(
            "missing-attribute",
            format!(
                "element {} lacks the required {what} {}",
                self.element(0),
                ways.join(", or else ")
            ),
        )
    }

    pub(super) fn invalid_content(&mut self, text: &str, context: &dyn Context) -> Diagnostic {
        if text.trim_ascii().is_empty() {
            return error(
                "invalid-value",
                format!(
                    "element {} is empty: expected {}",
                    self.element(0),
                    self.missing(0)
                ),
            );
        }
        let first = self.automaton.gather(self.state, Patterns::first);
        self.invalid_value(&self.data_among(&first), None, text, context)
    }

    /// `text`, the value of an attribute or else the content of the element, matches none of `values`.
    pub(super) fn invalid_value(
        &mut self,
        values: &[PatternId],
        attribute: Option<Name>,
        text: &str,
        context: &dyn Context,
    ) -> Diagnostic {
        let schema = self.automaton.schema;
        let holder = match attribute {
            Some(name) => format!(
                "attribute {} of {}",
                quoted(&self.names[name].to_string()),
                self.element(0)
            ),
            None => format!("element {}", self.element(0)),
        };
        let (mut values, mut wrong) = (values.to_vec(), text);
        let mut problem = match text.trim_ascii() {
            "" => format!("{holder} is empty"),
            text => format!("invalid value {} for {holder}", quoted(text)),
        };
        if let [only] = values[..]
            && let ([], &[Alternative::List(content, _)]) = (
                &schema.check(only).words[..],
                &schema.check(only).others[..],
            )
            && let Err((rest, word)) = (Judge {
                schema,
                patterns: &mut self.automaton.patterns,
                context,
            })
            .list(content, text)
        {
            let first = self.automaton.patterns.first(rest);
            (values, wrong) = (self.data_among(&first), word.unwrap_or_default());
            match word {
                _ if values.is_empty() => {
                    return error("invalid-value", format!("{problem}: it has too many items"));
                }
                Some(word) if word != text.trim_ascii() => {
                    problem = format!("invalid item {} in {holder}", quoted(word))
                }
                None if !text.trim_ascii().is_empty() => {
                    problem = format!("too few items in {holder}")
                }
                _ => {}
            }
        }
        let invisible = invisible_character(wrong);
        if let Some(character) = &invisible {
            problem = format!("{problem}, which holds the invisible character {character}");
        }

        let checks = || values.iter().map(|&value| schema.check(value));
        let explanation = || match checks().flat_map(|check| &check.others).collect::<Vec<_>>()[..]
        {
            [Alternative::Data(datatype, _)] if !wrong.is_empty() && invisible.is_none() => {
                datatype.explain(wrong, context)
            }
            _ => None,
        };
        let help = did_you_mean(wrong.trim_ascii(), self.literals(&values)).or_else(explanation);
        let expected = joined(&self.value_items(&values, Some(wrong)), "or");
        error("invalid-value", format!("{problem}: expected {expected}")).with_optional_help(help)
    }

    fn literals(&self, values: &[PatternId]) -> Vec<&'s str> {
        let mut literals = Vec::new();
        for check in values
            .iter()
            .map(|&value| self.automaton.schema.check(value))
        {
            literals.extend(check.words.iter().map(|word| &**word));
            literals.extend(check.others.iter().filter_map(|it| {
                if let Alternative::Value(_, value) = it {
                    Some(&**value)
                } else {
                    None
                }
            }));
            literals.extend(check.allows_nothing_but_space.then_some(""));
        }
        literals
    }

    /// What `values` allow, as items for a list of alternatives.
    fn value_items(&self, values: &[PatternId], wrong: Option<&str>) -> Vec<String> {
        let mut kinds = Vec::new();
        for alternative in values
            .iter()
            .flat_map(|&value| &self.automaton.schema.check(value).others)
        {
            let kind = match alternative {
                Alternative::Data(datatype, None) => datatype.describe(),
                Alternative::Data(datatype, Some(except)) => {
                    format!(
                        "{} other than {}",
                        datatype.describe(),
                        joined(&self.value_items(&[*except], wrong), "or")
                    )
                }
                Alternative::List(..) => "a list of the form that the schema gives".into(),
                Alternative::Value(..) => continue,
            };
            if !kinds.contains(&kind) {
                kinds.push(kind);
            }
        }
        if kinds.len() > 4 {
            let others = format!("one of {} other kinds of value", kinds.len() - 3);
            kinds.splice(3.., [others]);
        }
        nearest_few(wrong, self.literals(values), "values")
            .into_iter()
            .chain(kinds)
            .collect()
    }
}
