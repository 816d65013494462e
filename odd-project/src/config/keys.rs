//! The keys of `oddc.toml`, and what to say of one that is not among them.

use odd_runtime::internal::suggest::{did_you_mean, nearest};

pub(super) const TOP: [&str; 10] = [
    "source",
    "catalog",
    "schema-spec",
    "lang",
    "param",
    "ignore",
    "exclude",
    "urls",
    "validate",
    "compile",
];
pub(super) const VALIDATE: [&str; 3] = ["files", "schema", "phase"];
pub(super) const COMPILE: [&str; 6] = ["input", "output", "to", "crate-name", "flat", "css"];

/// The help for the key `name`, in a table that may have `keys`.
pub(super) fn help_for_key(name: &str, keys: &[&str]) -> String {
    // In TOML, all that follows a heading belongs to it, which surprises those who add a line.
    if TOP.contains(&name) {
        return format!("`{name}` belongs at the top of the file, before the first `[[…]]`");
    }
    if let Some(suggestion) = did_you_mean(name, keys.iter().copied()) {
        return suggestion;
    }

    for (heading, its_keys) in [("validate", &VALIDATE[..]), ("compile", &COMPILE[..])] {
        let exact = its_keys.iter().copied().find(|&key| key == name);

        if let Some(key) = exact.or_else(|| nearest(name, its_keys.iter().copied())) {
            return format!("`{key}` belongs below a line `[[{heading}]]`");
        }
    }
    format!("the keys here are {}", list(keys))
}

pub(super) fn list(keys: &[&str]) -> String {
    let quoted: Vec<_> = keys.iter().map(|key| format!("`{key}`")).collect();
    quoted.join(", ")
}
