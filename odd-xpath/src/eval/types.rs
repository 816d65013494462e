//! Matches values with sequence types (XPath 3.1, 2.5.5), and converts them to those (3.1.5.2).

use super::Machine;
use crate::ast::{Callee, ItemType, SequenceType, Signature};
use crate::error::{Error, Result};
use crate::functions;
use crate::value::{Implementation, Item, Seq, Type};

impl<'a> Machine<'a> {
    /// The function conversion rules, and the coercion of functions to the type that they are
    /// passed as.
    pub(super) fn coerce(&mut self, value: Seq<'a>, kind: &'a SequenceType) -> Result<Seq<'a>> {
        let ItemType::Function(Some(signature)) = &kind.item else {
            return self.convert(value, kind);
        };

        let arity = Some(signature.parameters.len());
        if !kind.length.contains(&value.len()) || value.iter().any(|item| item.arity() != arity) {
            return Err(mismatch(&value, kind, "XPTY0004"));
        }
        self.flat_map(value.iter(), |machine, item| {
            machine.coerce_function(item, signature)
        })
    }

    fn coerce_function(&mut self, item: &Item<'a>, signature: &'a Signature) -> Result<Seq<'a>> {
        // A function that is handed on and on is wrapped only once.
        if let Item::Function(function) = item
            && let Implementation::Coerced(_, earlier) = function.implementation
            && earlier.is_subtype_of(signature)
            && signature.is_subtype_of(earlier)
        {
            return Ok(item.clone().into());
        }

        let implementation = Implementation::Coerced(item.clone(), signature);
        self.compound(Item::function(signature.parameters.len(), implementation))
    }

    /// The function conversion rules, without the coercion of functions.
    pub(super) fn convert(&mut self, mut value: Seq<'a>, kind: &SequenceType) -> Result<Seq<'a>> {
        if let ItemType::Atomic(target) = kind.item {
            // An item that does not convert stays, and is named in the error below.
            let convert_item = |item: &Item<'a>| {
                let converted = item.converted(target)?;
                Ok(converted.unwrap_or_else(|| item.atomized()))
            };
            let atoms = self.atomize(value)?;
            value = atoms.iter().map(convert_item).collect::<Result<_>>()?;
        }
        self.conforming(value, kind, "XPTY0004")
    }

    /// The value if it has this type, or else an error with `code`.
    pub(super) fn conforming(
        &mut self,
        value: Seq<'a>,
        kind: &SequenceType,
        code: &'static str,
    ) -> Result<Seq<'a>> {
        if self.is_instance(&value, kind)? {
            Ok(value)
        } else {
            Err(mismatch(&value, kind, code))
        }
    }

    pub(super) fn is_instance(&mut self, value: &[Item<'a>], kind: &SequenceType) -> Result<bool> {
        if !kind.length.contains(&value.len()) {
            return Ok(false);
        }
        if let ItemType::Any = kind.item {
            return Ok(true);
        }
        self.all(value, |machine, item| machine.has_type(item, &kind.item))
    }

    fn has_type(&mut self, item: &Item<'a>, kind: &ItemType) -> Result<bool> {
        Ok(match (item, kind) {
            (Item::Node(node), ItemType::Node(test)) => node.passes(test),
            (Item::Node(_), _) => false,
            (_, ItemType::Atomic(atomic)) => !item.is_function() && item.atomic_type().is(*atomic),
            (_, ItemType::Function(None)) => item.is_function(),

            // `map(*)` and `array(*)` take no time, however much the item holds.
            (Item::Map(_), ItemType::Map(Type::AnyAtomic, inner))
            | (Item::Array(_), ItemType::Array(inner))
                if inner.is_anything() =>
            {
                true
            }
            (Item::Map(map), ItemType::Map(key, value)) => {
                self.spend(map.len())?;
                self.all(map.entries(), |machine, entry| {
                    let has_key_type = entry.key.atomic_type().is(*key);
                    Ok(has_key_type && machine.is_instance(&entry.value, value)?)
                })?
            }
            (Item::Array(array), ItemType::Array(kind)) => self
                .all(array.members(), |machine, member| {
                    machine.is_instance(member, kind)
                })?,
            (_, ItemType::Function(Some(signature))) => self.has_signature(item, signature)?,
            _ => false,
        })
    }

    fn has_signature(&mut self, item: &Item<'a>, wanted: &Signature) -> Result<bool> {
        let result = || Box::new(wanted.result.clone());

        Ok(match item {
            // A key that the map lacks gives an empty sequence.
            Item::Map(_) => {
                wanted.takes_one(Type::AnyAtomic)
                    && wanted.result.length.contains(&0)
                    && self.has_type(item, &ItemType::Map(Type::AnyAtomic, result()))?
            }
            Item::Array(_) => {
                wanted.takes_one(Type::Integer)
                    && self.has_type(item, &ItemType::Array(result()))?
            }
            _ if item.arity() == Some(wanted.parameters.len()) => {
                self.spend(item.depth() * (1 + wanted.parameters.len()))?;
                self.signature(item).is_subtype_of(wanted)
            }
            _ => false,
        })
    }

    /// The signature of a function, a map or an array.
    fn signature(&self, item: &Item<'a>) -> Signature {
        let of_one = |parameter: SequenceType, result: SequenceType| Signature {
            parameters: vec![parameter],
            result,
        };
        let Item::Function(function) = item else {
            let key = match item {
                Item::Array(_) => Type::Integer,
                _ => Type::AnyAtomic,
            };
            return of_one(SequenceType::atomic(key, false), SequenceType::anything());
        };

        match &function.implementation {
            Implementation::Inline(function, _) => function.signature.clone(),
            Implementation::Coerced(_, signature) => (*signature).clone(),
            Implementation::Partial(function, arguments) => {
                let mut signature = self.signature(function);
                let mut is_open = arguments.iter().map(Option::is_none);
                signature
                    .parameters
                    .retain(|_| is_open.next() == Some(true));
                signature
            }
            Implementation::Named(named, _) => match named.callee {
                Callee::Library(_, function) => functions::signature(function.name, named.arity),
                Callee::Intrinsic(name) => functions::signature(name, named.arity),
                Callee::User(index) => {
                    let declared = self.program.functions[index].types.clone();
                    declared.unwrap_or_else(|| Signature::untyped(named.arity))
                }
                Callee::Constructor(kind) => of_one(
                    SequenceType::atomic(Type::AnyAtomic, true),
                    SequenceType::atomic(kind, true),
                ),
            },
        }
    }
}

fn mismatch(value: &[Item<'_>], kind: &SequenceType, code: &'static str) -> Error {
    let found = match value {
        [] => "an empty sequence".to_owned(),
        [item] => item.describe(),
        items => format!("a sequence of {} items", items.len()),
    };
    Error::new(code, format!("expected `{}`, found {found}", kind.source))
}
