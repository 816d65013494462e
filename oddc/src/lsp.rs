//! `oddc lsp`.

use std::io;
use std::sync::Arc;

use odd_lsp::internal::{Ending, Host, serve_streams, spell_setting};
use odd_project::{Environment, Outcome, Setting};

use crate::arguments::{Common, Style, flag_of};
use crate::downloads::Machine;
use crate::report::Printer;

pub(crate) fn run(common: &Common) -> Outcome {
    let mut settings = common.settings();
    settings.spell_setting = spell;

    let flags = common.clone();
    let new_environment = move || -> Arc<dyn Environment> {
        // Its notes go to standard error, which editors keep as a log.
        let printer = Printer::new(Style::Short, flags.settings());
        Arc::new(Machine::new(&flags, printer))
    };

    let host = Host {
        settings,
        is_offline: common.offline,
        new_environment: Box::new(new_environment),
    };
    match serve_streams(io::stdin(), io::stdout(), host) {
        Ending::Orderly => Outcome::Passed,
        Ending::Abrupt => Outcome::Invalid,
    }
}

/// A setting of the editor if there is one, and else a flag.
fn spell(setting: Setting) -> String {
    spell_setting(setting).map_or_else(|| flag_of(setting), str::to_owned)
}
