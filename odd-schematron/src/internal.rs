//! What only the other crates of oddc use. It may change with any release, and generated crates
//! never use it.

use std::collections::BTreeSet;
use std::sync::Arc;

use odd_runtime::dom::Document;
use odd_runtime::{Diagnostics, Resolver};

pub use odd_xpath::internal::{DocumentPool, evaluate, evaluate_legacy, outline};

pub use crate::compile::{CompileOptions, CompiledRules};
pub use crate::run::RunOptions;
use crate::{Rules, compile, run};

/// The vocabulary of Schematron, and a schema as the elements that make it up.
pub mod syntax {
    pub use crate::syntax::*;
}

/// How XSLT is written.
pub mod xslt {
    pub use crate::compile::xslt::syntax::*;
}

/// The markup of SVRL.
pub mod svrl {
    pub use crate::svrl::*;
}

#[doc(hidden)]
impl Rules {
    /// Compiles schemas that a document must satisfy together. The caller has already replaced each
    /// `include` by what it includes.
    pub fn compile(
        schemas: &[syntax::Schema<'_>],
        options: CompileOptions<'_>,
    ) -> Result<CompiledRules, Diagnostics> {
        compile::compile(schemas, options)
    }

    /// Like [`Self::check_at`], with all that a run over many documents sets. If there is a
    /// `record`, what the rules did is added to it.
    pub fn check_with(
        &self,
        document: &Document,
        resolver: &dyn Resolver,
        options: RunOptions<'_>,
        record: Option<&mut svrl::Record>,
    ) -> Diagnostics {
        run::check(self, document, Some(resolver), options, record)
    }

    /// The files that the rules are written in.
    pub fn files(&self) -> BTreeSet<Arc<str>> {
        let walks = self.sets().flat_map(|set| &set.walks);
        walks
            .flat_map(|walk| &walk.rules)
            .filter_map(|rule| rule.source.node().span().file)
            .chain(self.sets().flat_map(|set| set.xslt_files.iter().cloned()))
            .collect()
    }

    /// The names of the variables to which [`CompileOptions::parameters`] can give values.
    pub fn global_names(&self) -> impl Iterator<Item = &str> {
        let names = self.sets().flat_map(|set| &set.global_names);
        names.map(|name| &**name)
    }

    /// The context of each rule.
    pub fn outlines(&self) -> Vec<outline::Context> {
        let mut contexts = Vec::new();

        for set in self.sets() {
            let rules = set.walks.iter().flat_map(|walk| &walk.rules);
            for rule in rules.filter(|rule| rule.fault.is_none()) {
                contexts.push(outline::Context {
                    text: rule.source.node().value().to_owned(),
                    span: rule.source.node().span(),
                    outline: set.program.outline(&rule.context),
                });
            }
        }
        contexts
    }
}
