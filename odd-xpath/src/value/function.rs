//! Functions as values (XDM 3.1, 2.8.1). `eval::calls` makes and calls them.

use std::rc::Rc;

use super::{Item, Seq};
use crate::ast::{InlineFunction, NamedFunction, Signature};
use crate::program::Expression;
use crate::tree::Node;

/// A function that is neither a map nor an array.
pub struct FunctionItem<'a> {
    pub(crate) arity: usize,
    pub(crate) implementation: Implementation<'a>,
    /// One more than that of the deepest value that it holds.
    pub(super) depth: usize,
}

pub(crate) enum Implementation<'a> {
    /// `function($x) { … }`
    Inline(&'a InlineFunction, Captured<'a>),
    /// `name#1`
    Named(NamedFunction, Captured<'a>),
    /// `$f(?, 1)`, with `None` for each `?`.
    Partial(Item<'a>, Vec<Option<Seq<'a>>>),
    /// A function that was passed as one of this type, which is checked at each call.
    Coerced(Item<'a>, &'a Signature),
}

/// What a function keeps of the place where it was made.
#[derive(Default)]
pub(crate) struct Captured<'a> {
    pub(crate) expression: Option<&'a Expression>,
    pub(crate) current: Option<Node<'a>>,
    /// By slot. Those that it does not use are empty.
    pub(crate) locals: Vec<Seq<'a>>,
    /// The focus, for a function such as `name#0`.
    pub(crate) item: Option<Item<'a>>,
    pub(crate) position: usize,
    pub(crate) size: usize,
}

impl<'a> Item<'a> {
    pub(crate) fn function(arity: usize, implementation: Implementation<'a>) -> Self {
        let deepest = match &implementation {
            Implementation::Inline(_, captured) => captured.locals.iter().map(Seq::depth).max(),
            Implementation::Named(_, captured) => captured.item.as_ref().map(Self::depth),
            Implementation::Partial(function, arguments) => {
                let depths = arguments.iter().flatten().map(Seq::depth);
                depths.chain([function.depth()]).max()
            }
            Implementation::Coerced(function, _) => Some(function.depth()),
        };

        Self::Function(Rc::new(FunctionItem {
            arity,
            implementation,
            depth: deepest.unwrap_or(0) + 1,
        }))
    }

    /// Whether it is a function, which maps and arrays are too.
    #[inline]
    pub fn is_function(&self) -> bool {
        matches!(self, Self::Map(_) | Self::Array(_) | Self::Function(_))
    }

    /// How many arguments it takes, if it is a function.
    pub(crate) fn arity(&self) -> Option<usize> {
        match self {
            Self::Map(_) | Self::Array(_) => Some(1),
            Self::Function(function) => Some(function.arity),
            _ => None,
        }
    }

    /// How many levels of maps, arrays and functions it has. A node or an atomic value has none.
    pub(crate) fn depth(&self) -> usize {
        match self {
            Self::Map(map) => map.depth(),
            Self::Array(array) => array.depth(),
            Self::Function(function) => function.depth,
            _ => 0,
        }
    }
}
