//! What only the other crates of oddc use. It may change with any release.

mod source_specs;

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use odd_runtime::{Diagnostics, Span};

use super::pipeline::{NamedInput, location};
use super::{Compiled, Compiler};
use crate::context::Context;
use crate::forms::grammar::ns;
use crate::passes::compilation::Compilation;
use crate::readers::input::Input;
use crate::readers::{pages, relaxng};
pub use source_specs::{Declared, DeclaredKind, SourceSpecs};

#[doc(hidden)]
impl Compiler {
    /// Sorts the schemas that a document must satisfy together into the inputs of one compilation
    /// each. A spec page, and Schematron, go with what comes before them.
    pub fn group_inputs(&self, paths: &[PathBuf]) -> Vec<Vec<PathBuf>> {
        let mut cx = Context::new(self.options.clone());
        let mut groups: Vec<Vec<PathBuf>> = Vec::new();

        for path in paths {
            let is_addition = NamedInput::read(&mut cx, path).is_some_and(|named| {
                named.is_page() || matches!(named.input, Input::Schematron(_))
            });

            match groups.last_mut() {
                Some(group) if is_addition => group.push(path.clone()),
                _ => groups.push(vec![path.clone()]),
            }
        }
        groups
    }

    /// Whether a file holds a spec page, as a README or an ordinary web page does not.
    pub fn is_page(&self, input: impl AsRef<Path>) -> bool {
        let mut cx = Context::new(self.options.clone());

        match NamedInput::read(&mut cx, input).map(|named| named.input) {
            Some(Input::Page(file)) => pages::is_page(&file),
            _ => false,
        }
    }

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
            has_rules: OnceLock::new(),
        };
        let mut compiled = Compiled::new(cx, Some(compilation))?;
        compiled.module = Some(grammar);
        Ok(compiled)
    }
}
