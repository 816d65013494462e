//! Finds the parameters that have no effect, since no rules declare them.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use odd_runtime::internal::suggest::did_you_mean;
use odd_runtime::{Diagnostic, Diagnostics, Span};

use super::Project;
use crate::schema::LoadedSchema;

/// The names of the global variables of all the rules that have been loaded.
#[derive(Default)]
pub(super) struct DeclaredNames(Mutex<BTreeSet<String>>);

impl DeclaredNames {
    pub(super) fn add(&self, schemas: &[Arc<LoadedSchema>]) {
        for rules in schemas.iter().filter_map(|schema| schema.rules()) {
            self.lock().extend(rules.global_names().map(str::to_owned));
        }
    }

    fn lock(&self) -> MutexGuard<'_, BTreeSet<String>> {
        // A panic elsewhere cannot have left the set half changed.
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Project {
    /// A warning for each of the caller's [parameters](crate::Settings::parameters) that none of
    /// the rules loaded so far declare. Ask once the documents are checked, since they may name
    /// their own schemas.
    pub fn idle_parameters(&self) -> Diagnostics {
        let given = &self.places.plain.settings.parameters;
        self.idle(given.iter().map(|(name, _)| (&**name, Span::default())))
    }

    /// Like [`Self::idle_parameters`], for those of `oddc.toml`. Ask only if all the documents of
    /// the project were checked, since a parameter may be meant for any of them.
    pub fn idle_configured_parameters(&self) -> Diagnostics {
        let given = self
            .config()
            .into_iter()
            .flat_map(|config| &config.parameters);
        self.idle(given.map(|(name, _)| (&*name.text, name.span.clone())))
    }

    fn idle<'a>(&self, given: impl Iterator<Item = (&'a str, Span)>) -> Diagnostics {
        let declared = self.places.declared.lock();
        let mut warnings = Diagnostics::default();

        for (name, span) in given {
            if self.settings().checks_rules && !declared.contains(name) {
                let message = format!("the parameter `{name}` has no effect: no rules declare it");
                let help = did_you_mean(name, declared.iter().map(String::as_str));
                let warning = Diagnostic::warning("unknown-param", span, message);
                warnings.push(warning.with_optional_help(help));
            }
        }
        self.settings().grade(warnings)
    }
}
