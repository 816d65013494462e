//! Comparisons, arithmetic and the operators on types.

use super::{Focus, ITEM_COST, Machine, cost_of_reading};
use crate::xpath::ast::{Binary, Expr, ItemType, SequenceType, SingleType, Unary};
use crate::xpath::error::{Error, Result, quoted};
use crate::xpath::value::{Comparison, Item, Number, QName, Seq, Type, calculate};

impl<'a> Machine<'a> {
    pub(super) fn binary(
        &mut self,
        operator: Binary,
        both: &'a [Expr; 2],
        focus: Focus<'_, 'a>,
    ) -> Result<Seq<'a>> {
        if matches!(operator, Binary::Intersect | Binary::Except) {
            return self.sift(both, operator == Binary::Intersect, focus);
        }
        let (left, right) = (self.eval(&both[0], focus)?, self.eval(&both[1], focus)?);
        match operator {
            Binary::General(comparison) => {
                self.compare_all(comparison, &left, &right).map(Seq::from)
            }
            Binary::Arithmetic(operator) => self.on_one_pair(
                Binary::Arithmetic(operator),
                &self.operand(left),
                &self.operand(right),
            ),
            _ => self.on_one_pair(operator, &left, &right),
        }
    }

    /// In XPath 1.0 compatibility mode, an operand of arithmetic is its first item as a double.
    fn operand(&self, value: Seq<'a>) -> Seq<'a> {
        match value.first() {
            _ if !self.is_legacy() => value,
            Some(item @ (Item::Moment(_) | Item::Duration(_))) => item.clone().into(),
            first => Item::double(first.map_or(f64::NAN, Item::to_double)).into(),
        }
    }

    fn on_one_pair(
        &mut self,
        operator: Binary,
        left: &Seq<'a>,
        right: &Seq<'a>,
    ) -> Result<Seq<'a>> {
        let name = || match operator {
            Binary::Arithmetic(operator) => format!("an operand of `{}`", operator.symbol()),
            Binary::Range => "an operand of `to`".to_owned(),
            Binary::Order(_) => "an operand of `is`, `<<` or `>>`".to_owned(),
            _ => "an operand of `eq`, `ne`, `lt`, `le`, `gt` or `ge`".to_owned(),
        };
        if left.is_empty() || right.is_empty() {
            return Ok(Seq::Empty);
        }
        let (Some(a), Some(b)) = (left.at_most_one(name)?, right.at_most_one(name)?) else {
            return Ok(Seq::Empty);
        };
        let misfit = |item: &Item<'_>, wanted| {
            Error::wrong_type(format!(
                "{} must be {wanted}, not {}",
                name(),
                item.describe()
            ))
        };
        match operator {
            Binary::Value(comparison) => {
                self.spend(cost_of_reading(left) + cost_of_reading(right))?;
                comparison.of_values(a, b).map(Seq::from)
            }
            Binary::Order(comparison) => {
                let node = |item: &Item<'a>| item.as_node().ok_or_else(|| misfit(item, "a node"));
                Ok(comparison.accepts(Some(node(a)?.cmp(&node(b)?))).into())
            }
            Binary::Arithmetic(operator) => calculate(a, operator, b).map(Seq::from),
            _ => {
                let bound = |item: &Item<'a>| match item.converted(Type::Integer)? {
                    Some(Item::Number(Number::Integer(value, _))) => Ok(value),
                    _ => Err(misfit(item, "an integer")),
                };
                let (from, to) = (bound(a)?, bound(b)?);
                let length = usize::try_from(to.saturating_sub(from).max(0)).unwrap_or(usize::MAX);
                self.spend(length.saturating_mul(2 * ITEM_COST))?;
                Ok((from..=to).map(Item::integer).collect())
            }
        }
    }

    /// A general comparison (XPath 2.0, 3.5.2).
    fn compare_all(
        &mut self,
        comparison: Comparison,
        left: &Seq<'a>,
        right: &Seq<'a>,
    ) -> Result<bool> {
        let is_legacy = self.is_legacy();
        if is_legacy
            && [left, right]
                .iter()
                .any(|side| matches!(***side, [Item::Boolean(_)]))
        {
            return Ok(comparison.accepts(Some(left.truth()?.cmp(&right.truth()?))));
        }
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
        self.spend(value.len())?;
        match operator {
            Unary::Plus | Unary::Minus => {
                signed(&self.operand(value), matches!(operator, Unary::Minus))
            }
            Unary::Cast(target) => self.cast(&value, *target),
            Unary::Castable(target) => Ok(self.cast(&value, *target).is_ok().into()),
            Unary::InstanceOf(kind) => Ok(is_instance(&value, kind).into()),
            Unary::Treat(kind) => conforming(value, kind, "XPDY0050"),
            Unary::Convert(
                kind @ SequenceType {
                    item: ItemType::Atomic(target),
                    ..
                },
            ) => {
                let convert = |item: &Item<'a>| {
                    Ok(item.converted(*target)?.unwrap_or_else(|| item.atomized()))
                };
                conforming(
                    value.iter().map(convert).collect::<Result<_>>()?,
                    kind,
                    "XPTY0004",
                )
            }
            Unary::Convert(kind) => conforming(value, kind, "XPTY0004"),
        }
    }

    fn cast(
        &self,
        value: &Seq<'a>,
        SingleType { target, optional }: SingleType,
    ) -> Result<Seq<'a>> {
        match value.at_most_one(|| format!("what is cast to {target}"))? {
            None if optional => Ok(Seq::Empty),
            None => Err(Error::wrong_type(format!(
                "an empty sequence cannot be cast to {target}"
            ))),
            Some(item) if target == Type::QName && item.is_text() => {
                let text = item.text();
                let invalid = || {
                    Error::new(
                        "FORG0001",
                        format!("{} is not a valid xs:QName", quoted(&text)),
                    )
                };
                let (prefix, local) = QName::split(text.trim_ascii()).ok_or_else(invalid)?;
                let namespace = if prefix.is_empty() {
                    Some("")
                } else {
                    self.namespace(prefix)
                };
                let undeclared =
                    || Error::new("FONS0004", format!("the prefix `{prefix}` is not declared"));
                Ok(Item::qname(namespace.ok_or_else(undeclared)?, prefix, local).into())
            }
            Some(item) => item.cast(target).map(Seq::from),
        }
    }
}

fn signed<'a>(value: &Seq<'a>, is_negated: bool) -> Result<Seq<'a>> {
    let Some(item) = value.at_most_one(|| "what follows a sign".to_owned())? else {
        return Ok(Seq::Empty);
    };
    match item.untyped_as(Type::Double)? {
        Item::Number(number) => Ok(Item::Number(if is_negated {
            number.negated()?
        } else {
            number
        })
        .into()),
        other => Err(Error::wrong_type(format!(
            "a sign cannot stand before {}",
            other.describe()
        ))),
    }
}

fn is_instance(value: &[Item<'_>], kind: &SequenceType) -> bool {
    (kind.min..=kind.max).contains(&value.len())
        && value.iter().all(|item| match (&kind.item, item.as_node()) {
            (ItemType::Any, _) => true,
            (ItemType::Node(test), node) => node.is_some_and(|node| node.passes(test)),
            (ItemType::Atomic(kind), node) => node.is_none() && item.atomic_type().is(*kind),
        })
}

fn conforming<'a>(value: Seq<'a>, kind: &SequenceType, code: &'static str) -> Result<Seq<'a>> {
    let found = match &*value {
        items if is_instance(items, kind) => return Ok(value),
        [] => "an empty sequence".to_owned(),
        [item] => item.describe(),
        items => format!("a sequence of {} items", items.len()),
    };
    Err(Error::new(
        code,
        format!("expected `{}`, found {found}", kind.source),
    ))
}
