//! Evaluates comparisons, arithmetic, ranges and the operators on types.
//!
//! This file deals with sequences as operands. `value` has the operations on single items.

use super::index::unless_limit;
use super::{Focus, ITEM_COST, Machine, cost_of_reading, shortcuts};
use crate::ast::{Binary, Expr, Operands, SingleType, Unary};
use crate::error::{Error, Result, quoted};
use crate::value::{Comparison, Item, Number, QName, Seq, Type, calculate, normalize_space};

impl<'a> Machine<'a> {
    pub(super) fn binary(
        &mut self,
        operator: Binary,
        operands: &'a Operands,
        focus: Focus<'_, 'a>,
    ) -> Result<Seq<'a>> {
        if matches!(operator, Binary::Intersect | Binary::Except) {
            return self.intersect_or_except(operands, operator == Binary::Intersect, focus);
        }

        if let Binary::General(comparison) | Binary::Value(comparison) = operator
            && let Some(Item::Node(node)) = focus.item
            && let Some(holds) = shortcuts::compare(comparison, operands, *node)
        {
            return Ok(holds.into());
        }

        let mut left = self.eval(&operands.left, focus)?;
        let mut right = self.eval(&operands.right, focus)?;
        if (left.has_functions() || right.has_functions()) && !matches!(operator, Binary::Order(_))
        {
            left = self.atomize(left)?;
            right = self.atomize(right)?;
        }

        match operator {
            Binary::General(comparison) => {
                self.compare_all(comparison, &left, &right).map(Seq::from)
            }
            Binary::Arithmetic(_) => {
                let left = self.arithmetic_operand(left);
                let right = self.arithmetic_operand(right);
                self.on_one_pair(operator, &left, &right)
            }
            _ => self.on_one_pair(operator, &left, &right),
        }
    }

    /// In XPath 1.0 compatibility mode, an operand of arithmetic is its first item as a double.
    fn arithmetic_operand(&self, value: Seq<'a>) -> Seq<'a> {
        match value.first() {
            _ if !self.is_legacy() => value,
            Some(item @ (Item::Moment(_) | Item::Duration(_))) => item.clone().into(),
            first => Item::double(first.map_or(f64::NAN, Item::to_double)).into(),
        }
    }

    /// Applies an operator that takes one item on each side, and gives nothing if a side is empty.
    fn on_one_pair(
        &mut self,
        operator: Binary,
        left: &Seq<'a>,
        right: &Seq<'a>,
    ) -> Result<Seq<'a>> {
        // An empty side decides the result even if the other has too many items.
        let ([a, ..], [b, ..]) = (&left[..], &right[..]) else {
            return Ok(Seq::Empty);
        };
        left.at_most_one(|| describe_operand(operator))?;
        right.at_most_one(|| describe_operand(operator))?;

        match operator {
            Binary::Value(comparison) => {
                self.spend(cost_of_reading(left) + cost_of_reading(right))?;
                comparison.of_values(a, b).map(Seq::from)
            }
            Binary::Order(comparison) => {
                let node = |item: &Item<'a>| {
                    item.as_node()
                        .ok_or_else(|| wrong_operand(operator, "a node", item))
                };
                let order = node(a)?.cmp(&node(b)?);
                Ok(comparison.accepts(Some(order)).into())
            }
            Binary::Arithmetic(operator) => calculate(a, operator, b).map(Seq::from),
            _ => self.range(a, b),
        }
    }

    /// The `to` operator.
    fn range(&mut self, from: &Item<'a>, to: &Item<'a>) -> Result<Seq<'a>> {
        let bound = |item: &Item<'a>| match item.converted(Type::Integer)? {
            Some(Item::Number(Number::Integer(value, _))) => Ok(value),
            _ => Err(wrong_operand(Binary::Range, "an integer", item)),
        };
        let from = bound(from)?;
        let to = bound(to)?;

        // The steps are spent first, so that a huge range fails before it takes memory.
        let length = usize::try_from(to.saturating_sub(from).max(0)).unwrap_or(usize::MAX);
        self.spend(length.saturating_mul(2 * ITEM_COST))?;
        Ok((from..=to).map(Item::integer).collect())
    }

    /// A general comparison, which holds if any pair of items satisfies it (XPath 2.0, 3.5.2).
    fn compare_all(
        &mut self,
        comparison: Comparison,
        left: &Seq<'a>,
        right: &Seq<'a>,
    ) -> Result<bool> {
        let is_legacy = self.is_legacy();
        let is_boolean = |side: &[Item<'a>]| matches!(side, [Item::Boolean(_)]);
        if is_legacy && (is_boolean(left) || is_boolean(right)) {
            return Ok(comparison.accepts(Some(left.truth()?.cmp(&right.truth()?))));
        }

        // For `=`, the longer side is the inner one, where an index can replace the loop.
        let is_swapped = comparison == Comparison::Equal && left.len() > right.len();
        let (outer, inner) = if is_swapped {
            (right, left)
        } else {
            (left, right)
        };

        self.any(outer.iter(), |machine, a| {
            machine.spend(cost_of_reading(std::slice::from_ref(a)))?;
            let a = a.atomized();
            if comparison == Comparison::Equal
                && let Item::Text(text, _) = &a
                && let Some(index) = inner.index()
            {
                return Ok(index.contains_key(&**text));
            }

            machine.any(inner.iter(), |machine, b| {
                machine.spend(cost_of_reading(std::slice::from_ref(b)))?;
                let (a, b) = if is_swapped { (b, &a) } else { (&a, b) };
                if is_legacy {
                    comparison.of_legacy_pair(a, b)
                } else {
                    comparison.of_pair(a, b)
                }
            })
        })
    }

    pub(super) fn unary(
        &mut self,
        operator: &'a Unary,
        operand: &'a Expr,
        focus: Focus<'_, 'a>,
    ) -> Result<Seq<'a>> {
        let value = self.eval(operand, focus)?;

        match operator {
            Unary::Plus | Unary::Minus => {
                let is_negated = matches!(operator, Unary::Minus);
                let value = self.atomize(value)?;
                signed(&self.arithmetic_operand(value), is_negated)
            }
            Unary::Cast(target) => {
                let value = self.atomize(value)?;
                self.cast(&value, *target)
            }
            Unary::Castable(target) => {
                let value = self.atomize(value)?;
                Ok(unless_limit(self.cast(&value, *target))?.is_some().into())
            }
            Unary::InstanceOf(kind) => self.is_instance(&value, kind).map(Seq::from),
            Unary::Treat(kind) => self.conforming(value, kind, "XPDY0050"),
            Unary::Convert(kind) => self.coerce(value, kind),
            Unary::Array => self.array(value.iter().cloned().map(Seq::One)),
            Unary::LookupAll => self.lookup_all(&value),
        }
    }

    pub(super) fn cast(&mut self, value: &Seq<'a>, single_type: SingleType) -> Result<Seq<'a>> {
        let SingleType { target, optional } = single_type;

        match value.at_most_one(|| format!("what is cast to {target}"))? {
            None if optional => Ok(Seq::Empty),
            None => {
                let message = format!("an empty sequence cannot be cast to {target}");
                Err(Error::wrong_type(message))
            }
            Some(item) if target == Type::QName && item.is_text() => {
                self.cast_to_qname(&item.text()).map(Seq::from)
            }
            Some(item) if let Some(kind) = target.list_item() => self.cast_to_list(item, kind),
            Some(item) => item.cast(target).map(Seq::from),
        }
    }

    /// Splits text into one or more values of the type `kind`.
    fn cast_to_list(&mut self, item: &Item<'a>, kind: Type) -> Result<Seq<'a>> {
        let source = item.atomic_type();
        if source != Type::Untyped && !source.is(Type::String) {
            let message = format!("{} cannot be cast to a list of {kind}", item.describe());
            return Err(Error::wrong_type(message));
        }

        // Blank text gives one empty token, which is invalid, as an empty list is.
        let text = item.text();
        self.spend(text.len() * ITEM_COST)?;
        normalize_space(&text)
            .split(' ')
            .map(|token| Item::string(token.to_owned()).cast(kind))
            .collect()
    }

    /// The one cast that needs the namespaces of the expression.
    fn cast_to_qname(&self, text: &str) -> Result<Item<'a>> {
        let Some((prefix, local)) = QName::split(text.trim_ascii()) else {
            let message = format!("{} is not a valid xs:QName", quoted(text));
            return Err(Error::new("FORG0001", message));
        };

        let namespace = match prefix {
            "" => "",
            _ => self
                .namespace(prefix)
                .ok_or_else(|| Error::undeclared_prefix(prefix))?,
        };
        Ok(Item::qname(namespace, prefix, local))
    }
}

fn describe_operand(operator: Binary) -> String {
    match operator {
        Binary::Arithmetic(operator) => format!("an operand of `{}`", operator.symbol()),
        Binary::Range => "an operand of `to`".to_owned(),
        Binary::Order(_) => "an operand of `is`, `<<` or `>>`".to_owned(),
        _ => "an operand of `eq`, `ne`, `lt`, `le`, `gt` or `ge`".to_owned(),
    }
}

fn wrong_operand(operator: Binary, wanted: &str, found: &Item<'_>) -> Error {
    let operand = describe_operand(operator);
    let found = found.describe();
    Error::wrong_type(format!("{operand} must be {wanted}, not {found}"))
}

/// Unary `+` and `-`.
fn signed<'a>(value: &Seq<'a>, is_negated: bool) -> Result<Seq<'a>> {
    let Some(item) = value.at_most_one(|| "what follows a sign".to_owned())? else {
        return Ok(Seq::Empty);
    };

    match item.untyped_as(Type::Double)? {
        Item::Number(number) if is_negated => Ok(Item::Number(number.negated()?).into()),
        Item::Number(number) => Ok(Item::Number(number).into()),
        other => {
            let message = format!("a sign cannot stand before {}", other.describe());
            Err(Error::wrong_type(message))
        }
    }
}
