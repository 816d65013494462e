//! Puts the runtime and the rule engine into a generated crate.
//!
//! Each of our packages becomes a module of the crate. As packages with a path, they would have to
//! be in a registry before Cargo packages the crate, and two such crates could not be in one
//! workspace. The price is that their paths are rewritten, which asks two things of their sources:
//! the name of an exported macro starts with `__`, and a `use` list has such macros alone or none.

use proc_macro2::TokenStream;
use quote::quote;

use super::internal::Sources;
use super::names::ident;
use crate::output::Folder;

/// The folder of the copies. `vendor` is taken by Cargo, and often ignored by Git.
pub(super) const FOLDER: &str = "runtime";

/// The declarations of the modules, for the top of the crate.
pub(super) fn modules(sources: &Sources) -> TokenStream {
    let mut modules = TokenStream::new();

    for package in packages(sources) {
        let name = ident(&library(package));
        let path = format!("../{FOLDER}/{package}/src/lib.rs");
        let feature = (package != "odd-runtime").then(|| quote!(#[cfg(feature = "rules")]));
        let is_public = matches!(package, "odd-runtime" | "odd-schematron");
        let visibility = is_public.then(|| quote!(pub));

        // Cargo shows no warning about a dependency either.
        modules.extend(quote! {
            #feature
            #[allow(warnings, unused, clippy::all, clippy::pedantic, rustdoc::all)]
            #[path = #path]
            #visibility mod #name;
        });
    }
    modules
}

/// Adds the copies to a finished crate, and makes its code refer to them.
pub(super) fn add(folder: &mut Folder, sources: &Sources, header: &str) {
    let libraries: Vec<_> = packages(sources).map(library).collect();

    let generated = folder.files().filter(|(path, _)| path.ends_with(".rs"));
    let rewritten: Vec<_> = generated
        .map(|(path, code)| (path.to_owned(), generated_file(code, &libraries)))
        .collect();
    for (path, code) in rewritten {
        folder.insert(path, code);
    }

    for (path, text) in sources.files.files() {
        let text = match path.split_once('/') {
            Some((package, file)) if file.ends_with(".rs") => {
                let code = copied_file(text, &library(package), &libraries);
                format!("// {header}\n\n{code}")
            }
            _ => text.to_owned(),
        };
        folder.insert(format!("{FOLDER}/{path}"), text);
    }
}

fn packages(sources: &Sources) -> impl Iterator<Item = &str> {
    let files = sources.files.files();
    files.filter_map(|(path, _)| path.strip_suffix("/src/lib.rs"))
}

fn library(package: &str) -> String {
    package.replace('-', "_")
}

/// Strings and comments are left as they are, since they hold the schema's text.
fn generated_file(code: &str, libraries: &[String]) -> String {
    let mut file = String::with_capacity(code.len());

    for mut line in code.split_inclusive('\n') {
        while !line.is_empty() {
            let quote = line.find('"').unwrap_or(line.len());
            let comment = line[..quote].find("//");
            let (plain, rest) = line.split_at(comment.unwrap_or(quote));
            file += &with_paths_to_modules(plain, libraries);

            let kept = match comment {
                Some(_) => rest.len(),
                None => string_length(rest),
            };
            file += &rest[..kept];
            line = &rest[kept..];
        }
    }
    file
}

/// The length of the string literal that `code` starts with, quotes included.
fn string_length(code: &str) -> usize {
    let mut is_escaped = false;

    for (at, c) in code.char_indices().skip(1) {
        if c == '"' && !is_escaped {
            return at + 1;
        }
        is_escaped = c == '\\' && !is_escaped;
    }
    code.len()
}

/// Makes the paths that start at one of `libraries` start at its module.
fn with_paths_to_modules(code: &str, libraries: &[String]) -> String {
    let mut rewritten = String::with_capacity(code.len());
    let mut copied = 0;

    for (at, _) in code.match_indices("odd_") {
        let (before, rest) = code.split_at(at);
        let Some((first, _)) = rest.split_once("::") else {
            break;
        };

        let is_inside_path =
            before.ends_with(|c: char| c.is_alphanumeric() || c == '_') || before.ends_with("::");
        if !is_inside_path && libraries.iter().any(|library| library == first) {
            rewritten.extend([&code[copied..at], "crate::"]);
            copied = at;
        }
    }
    rewritten + &code[copied..]
}

/// A source file of the library `own`, for its place in the module of that name.
fn copied_file(code: &str, own: &str, libraries: &[String]) -> String {
    let mut pieces = code.split("crate::");
    let mut file = pieces.next().unwrap_or_default().to_owned();

    // An exported macro is at the top of whichever crate it is in.
    for rest in pieces {
        let is_macro = rest.trim_start_matches(['{', ' ', '\n']).starts_with("__");
        if is_macro {
            file.extend(["crate::", rest]);
        } else {
            file.extend(["crate::", own, "::", rest]);
        }
    }

    // What is private stays so, lest it hide a generated method. Tests lack their dependencies.
    let file = with_paths_to_modules(&file, libraries)
        .replace("pub(crate)", &format!("pub(in crate::{own})"))
        .replace("cfg(test)", "cfg(false)")
        .replace("cfg(all(test,", "cfg(all(false,");
    without_doctests(&file)
}

/// Marks the examples as not to be run, since they are written for a crate of its own.
fn without_doctests(code: &str) -> String {
    let mut file = String::with_capacity(code.len());
    let mut is_in_block = false;

    for line in code.lines() {
        let fence = line.split_once("```");
        let fence = fence.filter(|(before, _)| matches!(before.trim(), "///" | "//!"));

        match fence {
            Some((before, language)) if !is_in_block && language != "text" => {
                file.extend([before, "```ignore"]);
            }
            _ => file += line,
        }
        file.push('\n');
        is_in_block ^= fence.is_some();
    }
    file
}

#[cfg(test)]
mod tests {
    use super::*;

    fn libraries() -> [String; 2] {
        ["odd_runtime".into(), "odd_xpath".into()]
    }

    #[test]
    fn the_text_of_a_schema_is_not_rewritten() {
        let code = r#"f("odd_runtime::a \" odd_runtime::b\\", odd_runtime::C, my_odd_runtime::D);
            /// odd_runtime::e " odd_runtime::f
            g("http://odd_runtime::h", odd_runtime, x: odd_xpath::I)"#;
        let expected = code
            .replace("odd_runtime::C", "crate::odd_runtime::C")
            .replace("odd_xpath::I", "crate::odd_xpath::I");

        assert_eq!(generated_file(code, &libraries()), expected);
    }

    #[test]
    fn a_copy_refers_to_its_module() {
        for (code, expected) in [
            ("use crate::{a, b};", "use crate::odd_xpath::{a, b};"),
            ("$crate::a::B", "$crate::odd_xpath::a::B"),
            ("$crate::__a!()", "$crate::__a!()"),
            ("use crate::{\n    __a as a", "use crate::{\n    __a as a"),
            ("use odd_runtime::A;", "use crate::odd_runtime::A;"),
            ("pub(crate) a", "pub(in crate::odd_xpath) a"),
            ("#[cfg(test)]", "#[cfg(false)]"),
            ("/// ```no_run\n/// ```", "/// ```ignore\n/// ```"),
            ("//! ```text\n//! ```", "//! ```text\n//! ```"),
        ] {
            let copy = copied_file(code, "odd_xpath", &libraries());
            assert_eq!(copy.trim_end(), expected);
        }
    }
}
