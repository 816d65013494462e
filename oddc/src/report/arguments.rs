//! Says what is wrong with the command line. The message quotes the argument, which may be any
//! file's name.

use std::ffi::OsString;

use clap::Parser;
use odd_runtime::Diagnostic;

/// The arguments. If they are wrong or ask for help, it prints that and ends the process.
pub(crate) fn parse_arguments<T: Parser>(given: Vec<OsString>) -> T {
    let error = match T::try_parse_from(&given) {
        Ok(arguments) => return arguments,
        Err(error) => error,
    };

    let given: Vec<_> = given
        .iter()
        .map(|argument| argument.to_string_lossy().into_owned())
        .collect();
    if !given.concat().contains(Diagnostic::is_unprintable) {
        error.exit();
    }

    // In a finished message, the user's control characters cannot be told from its own colours and
    // line ends. So the same mistake is made again, with escapes in their place.
    let escaped = given
        .iter()
        .map(|argument| Diagnostic::printable(argument, &[]));
    match T::try_parse_from(escaped) {
        Err(again) => again.exit(),
        Ok(_) => clap::Error::new(error.kind()).exit(),
    }
}
