//! Functions on the surroundings of a run (Functions and Operators 3.1, 14.6 and 15.8).
//!
//! Their answers are the same on every machine, so findings are too, and a rule learns no secret.

use super::Function;
use crate::ast::Yields::NoNumber;
use crate::value::{Item, Seq, Type};

pub(super) const FUNCTIONS: &[Function] = &[
    Function::new("default-language", 0, 0, NoNumber, |_, _| {
        Ok(Item::Text("en".into(), Type::Language).into())
    }),
    Function::new("environment-variable", 1, 1, NoNumber, |_, args| {
        args.required_text(0)?;
        Ok(Seq::Empty)
    }),
    Function::new("available-environment-variables", 0, 0, NoNumber, |_, _| {
        Ok(Seq::Empty)
    }),
];
