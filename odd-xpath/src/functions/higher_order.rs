//! Functions that take functions (Functions and Operators 3.1, section 16).

use super::sorting::sorted;
use super::{Arguments, Function, Run, optional};
use crate::ast::Callee;
use crate::ast::Yields::Anything;
use crate::error::{Error, Result};
use crate::eval::Machine;
use crate::program::Program;
use crate::value::{Implementation, Item, Seq, Type};
use crate::{FN, XS};

/// A function that takes all its arguments as they are.
const fn of_items(name: &'static str, arity: usize, run: Run) -> Function {
    Function::new(name, arity, arity, Anything, run)
        .keeping(&[0, 1, 2])
        .shallow()
}

pub(super) const FUNCTIONS: &[Function] = &[
    of_items("for-each", 2, |machine, args| {
        let action = args.function(1, 1)?;
        machine.flat_map(each(args, 0), |machine, item| {
            machine.call_item(action, vec![item])
        })
    }),
    of_items("for-each-pair", 3, |machine, args| {
        let action = args.function(2, 2)?;
        let pairs = each(args, 0).zip(each(args, 1));
        machine.flat_map(pairs, |machine, (left, right)| {
            machine.call_item(action, vec![left, right])
        })
    }),
    of_items("filter", 2, |machine, args| {
        let test = args.function(1, 1)?;
        machine.flat_map(each(args, 0), |machine, item| {
            let is_kept = holds_for(machine, test, item.clone())?;
            Ok(if is_kept { item } else { Seq::Empty })
        })
    }),
    of_items("fold-left", 3, |machine, args| {
        fold_left(machine, args, each(args, 0))
    }),
    of_items("fold-right", 3, |machine, args| {
        fold_right(machine, args, each(args, 0))
    }),
    of_items("apply", 2, apply),
    of_items("function-arity", 1, |_, args| {
        optional(args.any_function(0)?.arity().map(Item::count))
    }),
    of_items("function-name", 1, |machine, args| {
        optional(name(machine.program, args.any_function(0)?))
    }),
    Function::new("sort", 1, 3, Anything, |machine, args| {
        let items = sorted(machine, args, each(args, 0))?;
        machine.flat_map(items, |_, item| Ok(item))
    })
    .keeping(&[0, 2])
    .shallow(),
];

/// Each item of an argument, as a value of its own.
fn each<'a>(args: Arguments<'_, 'a>, index: usize) -> impl DoubleEndedIterator<Item = Seq<'a>> {
    args.all(index).iter().cloned().map(Seq::One)
}

/// Calls a function that must give one boolean.
pub(super) fn holds_for<'a>(
    machine: &mut Machine<'a>,
    test: &Item<'a>,
    value: Seq<'a>,
) -> Result<bool> {
    let result = machine.call_item(test, vec![value])?;
    if let [item] = &*machine.atomize(result)?
        && let Some(Item::Boolean(holds)) = item.converted(Type::Boolean)?
    {
        return Ok(holds);
    }

    let error = Error::wrong_type("the function of a filter must give one xs:boolean");
    Err(error.with_help("put boolean(…) around its body"))
}

/// Folds `values` into the second argument with the function in the third.
pub(super) fn fold_left<'a>(
    machine: &mut Machine<'a>,
    args: Arguments<'_, 'a>,
    mut values: impl Iterator<Item = Seq<'a>>,
) -> Result<Seq<'a>> {
    let function = args.function(2, 2)?;
    values.try_fold(args.values[1].clone(), |so_far, value| {
        machine.call_item(function, vec![so_far, value])
    })
}

/// Like [`fold_left`], from the other end.
pub(super) fn fold_right<'a>(
    machine: &mut Machine<'a>,
    args: Arguments<'_, 'a>,
    mut values: impl DoubleEndedIterator<Item = Seq<'a>>,
) -> Result<Seq<'a>> {
    let function = args.function(2, 2)?;
    values.try_rfold(args.values[1].clone(), |so_far, value| {
        machine.call_item(function, vec![value, so_far])
    })
}

fn apply<'a>(machine: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let function = args.any_function(0)?;
    let arguments = args.array(1)?;

    if function.arity() != Some(arguments.len()) {
        let function = function.describe();
        let size = arguments.len();
        let message = format!("{function} cannot be applied to an array of size {size}");
        return Err(Error::new("FOAP0001", message));
    }
    machine.call_item(function, arguments.members().cloned().collect())
}

/// The name of a function that has one.
fn name<'a>(program: &Program, function: &Item<'a>) -> Option<Item<'a>> {
    let Item::Function(function) = function else {
        return None;
    };
    let callee = match &function.implementation {
        Implementation::Named(named, _) => named.callee,
        Implementation::Coerced(function, _) => return name(program, function),
        Implementation::Inline(..) | Implementation::Partial(..) => return None,
    };

    let (namespace, local) = match callee {
        Callee::Library(namespace, function) => (namespace, function.local_name()),
        Callee::Intrinsic(name) => (FN, name),
        Callee::Constructor(kind) => (XS, kind.name()),
        Callee::User(index) => {
            let declared = &program.functions[index];
            (&*declared.namespace, &*declared.local)
        }
    };
    let prefix = crate::namespaces::conventional_prefix(namespace).unwrap_or_default();
    Some(Item::qname(namespace, prefix, local))
}
