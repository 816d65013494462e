//! What only the other crates of oddc use. It may change with any release.

use std::path::Path;

use odd_runtime::{Diagnostics, Span};

use super::pipeline::location;
use super::{Compiled, Compiler};
use crate::context::Context;
use crate::forms::grammar::ns;
use crate::passes::compilation::Compilation;
use crate::readers::relaxng;

#[doc(hidden)]
impl Compiler {
    /// Reads RNG or RNC that need not be a whole schema, and checks only its syntax. The result
    /// has no [`Compiled::schema`]: it can only be written as RNG or RNC.
    pub fn module(&self, input: impl AsRef<Path>) -> Result<Compiled, Diagnostics> {
        let mut cx = Context::new(self.options.clone());
        let location = location(input);

        let grammar = relaxng::read_module(&mut cx, &location, &Span::default(), ns::INHERITED);
        let Some(grammar) = cx.ok(grammar) else {
            return Err(cx.take_diagnostics());
        };

        let compilation = Compilation {
            location,
            options: self.options.clone(),
            model: None,
            schematron: Vec::new(),
        };
        let mut compiled = Compiled::new(cx, Some(compilation))?;
        compiled.module = Some(grammar);
        Ok(compiled)
    }
}
