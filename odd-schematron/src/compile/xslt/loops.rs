//! The instructions that repeat their content (XSLT 3.0, 7, 13, 14 and 17).

use odd_runtime::dom::Node;
use odd_xpath::internal::ast::{
    Analysis, Assignment, Axis, Binary, Expr, Grouping, GroupingMethod, Instruction, Iteration,
    Kind, NodeTest, SortKey, XsltContext,
};
use odd_xpath::internal::{CODEPOINT_COLLATION, call};

use super::Translator;
use super::calls::{argument_for, arguments};
use super::sequence::{Child, children, content, holds_only};
use crate::compile::Result;
use crate::syntax::{XSL, invalid};

const GROUPING_METHODS: [(&str, GroupingMethod); 4] = [
    ("group-by", GroupingMethod::By),
    ("group-adjacent", GroupingMethod::Adjacent),
    ("group-starting-with", GroupingMethod::StartingWith),
    ("group-ending-with", GroupingMethod::EndingWith),
];

/// An `xsl:iterate` whose content is being translated.
#[derive(Clone)]
pub(super) struct Loop<'s> {
    /// As in its [`Iteration`].
    slot: usize,
    /// Each `xsl:param` with its slot.
    parameters: Vec<(Node<'s>, usize)>,
}

impl<'s> Translator<'_, 's> {
    pub(super) fn for_each(&mut self, element: Node<'s>) -> Result<Expr> {
        let items = self.expression(element, "select")?;
        let items = self.sorted(element, items)?;
        let body = self.with_focus(self.context, |it| it.sequence(element, &["sort"]))?;
        Ok(Expr::binary(Binary::Map, items, body))
    }

    pub(super) fn perform_sort(&mut self, element: Node<'s>) -> Result<Expr> {
        let items = self.select_or_content(element, &["sort"])?;
        self.sorted(element, items)
    }

    /// `items` in the order that the `xsl:sort` children of `element` ask for.
    fn sorted(&mut self, element: Node<'s>, items: Expr) -> Result<Expr> {
        let keys = self.sort_keys(element, self.context)?;
        if keys.is_empty() {
            return Ok(items);
        }
        Ok(Instruction::Sort { items, keys }.into())
    }

    fn sort_keys(&mut self, element: Node<'s>, context: XsltContext) -> Result<Vec<SortKey>> {
        let mut keys = Vec::new();

        for sort in children(element, "sort") {
            self.check_attributes(sort)?;
            let value = if sort.attribute("select").is_none() && content(sort, &[]).is_empty() {
                Expr::new(Kind::ContextItem)
            } else {
                self.with_focus(context, |it| it.select_or_content(sort, &[]))?
            };

            keys.push(SortKey {
                value,
                order: self.setting_or(sort, "order", "ascending")?,
                data_type: self.setting_or(sort, "data-type", "")?,
                collation: self.setting_or(sort, "collation", CODEPOINT_COLLATION)?,
            });
        }
        Ok(keys)
    }

    pub(super) fn for_each_group(&mut self, element: Node<'s>) -> Result<Expr> {
        let stated: Vec<_> = GROUPING_METHODS
            .into_iter()
            .filter(|(name, _)| element.attribute(name).is_some())
            .collect();
        let [(attribute, method)] = stated[..] else {
            let names = GROUPING_METHODS.map(|(name, _)| name).join("`, `");
            let message = format!("<xsl:for-each-group> needs exactly one of `{names}`");
            return Err(invalid(element, message));
        };

        let mut key = self.with_focus(self.context, |it| it.expression(element, attribute))?;
        if attribute.ends_with("-with") {
            key = matches_pattern(key);
        }

        let group_slot = self.scope.new_slot();
        let key_slot = self.scope.new_slot();
        let inner = XsltContext {
            group: Some(group_slot),
            grouping_key: Some(key_slot),
            ..self.context
        };

        let grouping = Grouping {
            items: self.expression(element, "select")?,
            method,
            key,
            collation: self.setting_or(element, "collation", CODEPOINT_COLLATION)?,
            sort_keys: self.sort_keys(element, inner)?,
            group_slot,
            key_slot,
            body: self.with_focus(inner, |it| it.sequence(element, &["sort"]))?,
        };
        Ok(Instruction::ForEachGroup(Box::new(grouping)).into())
    }

    pub(super) fn analyze_string(&mut self, element: Node<'s>) -> Result<Expr> {
        holds_only(element, &["matching-substring", "non-matching-substring"])?;

        let groups_slot = self.scope.new_slot();
        let inner = XsltContext {
            regex_groups: Some(groups_slot),
            ..self.context
        };
        let branch = |it: &mut Self, name| match only_child(element, name)? {
            Some(branch) => {
                it.check_attributes(branch)?;
                it.with_focus(inner, |it| it.sequence(branch, &[]))
            }
            None => Ok(Expr::empty()),
        };

        // This converts its argument to a string as the instruction does, and changes nothing else.
        let text = self.expression(element, "select")?;
        let text = call("substring-after", vec![text, Expr::string("")]);

        let analysis = Analysis {
            text,
            regex: self.required_setting(element, "regex")?,
            flags: self.setting_or(element, "flags", "")?,
            groups_slot,
            matching: branch(self, "matching-substring")?,
            non_matching: branch(self, "non-matching-substring")?,
        };
        Ok(Instruction::AnalyzeString(Box::new(analysis)).into())
    }

    pub(super) fn iterate(&mut self, element: Node<'s>) -> Result<Expr> {
        let items = self.expression(element, "select")?;
        let slot = self.scope.new_slot();

        let mut parameters = Vec::new();
        let mut first_values = Vec::new();
        for parameter in children(element, "param") {
            let value = self.variable(parameter)?;
            let slot = self.declare_name(parameter)?;
            parameters.push((parameter, slot));
            first_values.push(Assignment { slot, value });
        }

        let on_completion = match only_child(element, "on-completion")? {
            Some(end) => {
                self.check_attributes(end)?;
                self.with_focus(self.context, |it| it.select_or_content(end, &[]))?
            }
            None => Expr::empty(),
        };

        let outer = self.iteration.replace(Loop { slot, parameters });
        let apart = ["param", "on-completion"];
        let body = self.with_focus(self.context, |it| it.sequence(element, &apart))?;
        self.iteration = outer;
        for _ in &first_values {
            self.scope.undeclare();
        }

        let iteration = Iteration {
            items,
            slot,
            parameters: first_values,
            body,
            on_completion,
        };
        Ok(Instruction::Iterate(Box::new(iteration)).into())
    }

    pub(super) fn next_iteration(&mut self, element: Node<'s>) -> Result<Expr> {
        let Loop { slot, parameters } = self.loop_ended_by(element)?;
        let declared: Vec<_> = parameters.iter().map(|(element, _)| *element).collect();
        let arguments = arguments(element, &declared, true)?;

        let mut values = Vec::new();
        for (parameter, slot) in parameters {
            if let Some(argument) = argument_for(parameter, &arguments) {
                let value = self.variable(argument)?;
                let value = self.typed(parameter, value)?;
                values.push(Assignment { slot, value });
            }
        }
        Ok(Instruction::NextIteration { slot, values }.into())
    }

    pub(super) fn break_iteration(&mut self, element: Node<'s>) -> Result<Expr> {
        let slot = self.loop_ended_by(element)?.slot;
        let value = self.select_or_content(element, &[])?;
        Ok(Instruction::Break { slot, value }.into())
    }

    /// The loop of an `xsl:break` or an `xsl:next-iteration`.
    fn loop_ended_by(&self, element: Node<'s>) -> Result<Loop<'s>> {
        match &self.iteration {
            Some(iteration) if ends_round(element) => Ok(iteration.clone()),
            _ => {
                let name = element.qualified();
                let message = format!("<{name}> must be the last thing that an <xsl:iterate> does");
                Err(invalid(element, message))
            }
        }
    }
}

/// Whether an instruction is in a tail position of an `xsl:iterate`.
fn ends_round(mut instruction: Node<'_>) -> bool {
    while let Some(parent) = instruction.parent().filter(|it| it.namespace() == XSL) {
        let siblings = content(parent, &["catch", "on-completion"]);
        let is_last = matches!(instruction.local(), "when" | "otherwise" | "catch")
            || matches!(siblings.last(), Some(Child::Element(last)) if *last == instruction);

        match parent.local() {
            _ if !is_last => return false,
            "iterate" => return true,
            "if" | "choose" | "when" | "otherwise" | "try" | "catch" => instruction = parent,
            _ => return false,
        }
    }
    false
}

/// The child with this name, of which there may be one.
fn only_child<'s>(element: Node<'s>, local: &'s str) -> Result<Option<Node<'s>>> {
    let mut all = children(element, local);
    let first = all.next();
    match all.next() {
        Some(second) => Err(invalid(second, format!("<xsl:{local}> is here twice"))),
        None => Ok(first),
    }
}

/// An expression that is true if the context item matches a pattern (XSLT 3.0, 5.5.3).
fn matches_pattern(pattern: Expr) -> Expr {
    let exists = |items| Expr::new(Kind::Exists(Box::new(items)));

    match pattern.kind {
        Kind::Union(alternatives) => {
            let tests = alternatives.into_iter().map(matches_pattern);
            Expr::new(Kind::Or(tests.collect()))
        }
        Kind::ContextItem => exists(pattern),
        Kind::Filter(ref base, _) if matches!(base.kind, Kind::ContextItem) => exists(pattern),
        // One step matches a node that has no parent too.
        Kind::Step(step)
            if matches!(step.axis, Axis::Child | Axis::Attribute)
                && !step.predicates.are_positional() =>
        {
            Expr::step(Axis::Itself, step.test, step.predicates.list)
        }
        _ => {
            let origins = Expr::step(Axis::AncestorOrSelf, NodeTest::Any, Vec::new());
            let selected = Expr::path(origins, pattern);
            Expr::binary(Binary::Intersect, Expr::new(Kind::ContextItem), selected)
        }
    }
}
