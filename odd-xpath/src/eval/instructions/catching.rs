//! `xsl:try` and `xsl:catch` (XSLT 3.0, 8.3).

use super::Output;
use crate::ast::{Catch, ErrorTest, Expr};
use crate::error::{Error, Result};
use crate::eval::{Focus, Machine};
use crate::value::Item;

impl<'a> Machine<'a> {
    #[inline(never)]
    pub(super) fn try_catch(
        &mut self,
        body: &'a Expr,
        catches: &'a [Catch],
        focus: Focus<'_, 'a>,
        out: &mut Output<'a>,
    ) -> Result<()> {
        // Nothing is written until the body has succeeded.
        self.xslt.failed_variable = None;
        let error = match self.eval(body, focus) {
            Ok(value) => return self.write_value(value, out),
            Err(error) => error,
        };

        // The error of a variable belongs to the place where it is declared.
        let outer_count = self.xslt.variables.len();
        let failed_variable = self.xslt.failed_variable;
        if failed_variable.is_some_and(|index| index < outer_count) || !can_be_caught(&error) {
            return Err(error);
        }

        let name = error.name();
        let fits = |test: &ErrorTest| {
            test.namespace
                .as_deref()
                .is_none_or(|it| it == name.namespace)
                && test.local.as_deref().is_none_or(|it| it == name.local)
        };
        let Some(catch) = catches.iter().find(|catch| catch.errors.iter().any(fits)) else {
            return Err(error);
        };

        let description = Item::string(error.description().to_owned());
        self.bind(catch.code_slot, Item::QName(name.into()).into());
        self.bind(catch.description_slot, description.into());
        self.write(&catch.body, focus, out)
    }
}

/// What oddc cannot or may not do is no error of the rules. To catch it would change the verdict in
/// silence.
fn can_be_caught(error: &Error) -> bool {
    !(error.is_limit() || error.is_uncompiled() || error.is_refusal() || error.is_unsupported())
}
