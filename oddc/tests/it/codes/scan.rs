//! Finds the diagnostic codes in the source of the workspace's crates.
//!
//! The scan relies on one habit: what holds a code is called `code`. A string in lower case is a
//! code if it is passed for a parameter `code: &'static str`, or given to a variable or a field
//! `code`. It may get there through a constant, an `if` or a `match`.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use super::tokens::Token::{self, Literal, Mark, Word};
use super::tokens::{list_items, tokenize, until};
use crate::support::{files_below, workspace_root};

/// The crate of development tasks, whose errors no user sees.
const TASKS: &str = "xtask";

#[derive(Default)]
pub(super) struct Scan {
    pub(super) codes: BTreeSet<String>,
    /// All string literals, whether they are codes or not.
    pub(super) literals: BTreeSet<String>,
}

/// The declarations that codes can pass through.
#[derive(Default)]
struct Declarations<'a> {
    /// For each function that takes a code, the code's position among the arguments.
    functions: BTreeSet<(Function<'a>, usize)>,
    /// The values of the string constants of each name.
    constants: BTreeMap<&'a str, Vec<&'a str>>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Function<'a> {
    /// The `new` of this type. So many types have one that the name alone would say nothing.
    ConstructorOf(&'a str),
    Named(&'a str),
}

impl<'a> Function<'a> {
    fn new(owner: &'a str, name: &'a str) -> Self {
        match name {
            "new" => Self::ConstructorOf(owner),
            _ => Self::Named(name),
        }
    }
}

impl Scan {
    /// Scans the `src` of each crate at the top of the workspace.
    pub(super) fn of_workspace() -> Self {
        let mut sources = Vec::new();

        for entry in fs::read_dir(workspace_root()).unwrap() {
            let package = entry.unwrap().path();
            let folder = package.join("src");
            if !folder.is_dir() || package.ends_with(TASKS) {
                continue;
            }

            for name in files_below(&folder) {
                if name.ends_with(".rs") && !name.ends_with("tests.rs") {
                    sources.push(fs::read_to_string(folder.join(name)).unwrap());
                }
            }
        }

        let sources: Vec<_> = sources.iter().map(String::as_str).collect();
        Self::of_sources(&sources)
    }

    pub(super) fn of_sources(sources: &[&str]) -> Self {
        let files: Vec<_> = sources
            .iter()
            .map(|source| without_tests(tokenize(source)))
            .collect();

        let mut declarations = Declarations::default();
        for file in &files {
            declarations.read(file);
        }

        let mut scan = Self::default();
        for file in &files {
            for token in file {
                if let Literal(text) = token {
                    scan.literals.insert(text.to_string());
                }
            }

            for expression in declarations.code_expressions(file) {
                let values = declarations.values_of(expression);
                let codes = values.into_iter().filter(|value| has_form_of_code(value));
                scan.codes.extend(codes.map(str::to_owned));
            }
        }
        scan
    }
}

impl<'a> Declarations<'a> {
    fn read(&mut self, file: &[Token<'a>]) {
        let mut owner = "";

        for start in 0..file.len() {
            owner = implemented_type(&file[start..]).unwrap_or(owner);

            match &file[start..] {
                [Word("fn"), Word(name), rest @ ..] => {
                    if let Some(position) = position_of_code(rest) {
                        let function = Function::new(owner, name);
                        self.functions.insert((function, position));
                    }
                }
                [Word("const"), Word(name), Mark(':'), rest @ ..] => {
                    if let [.., Mark('='), Literal(value)] = until(rest, &[';']) {
                        self.constants.entry(name).or_default().push(value);
                    }
                }
                _ => {}
            }
        }
    }

    /// The expressions in `file` whose value is a code.
    fn code_expressions<'t>(&self, file: &'t [Token<'a>]) -> Vec<&'t [Token<'a>]> {
        let mut expressions = Vec::new();
        let mut owner = "";

        for start in 0..file.len() {
            owner = implemented_type(&file[start..]).unwrap_or(owner);

            match &file[start..] {
                [Word("let"), Word("code"), Mark('='), rest @ ..] => {
                    expressions.push(until(rest, &[';']));
                }
                [Word("let"), Mark('('), Word("code"), rest @ ..] => {
                    expressions.extend(first_members_of_tuples(after_pattern(rest)));
                }
                // This is a path into a module called `code`, and no field.
                [Word("code"), Mark(':'), Mark(':'), ..] => {}
                [Word("code"), Mark(':'), rest @ ..] => expressions.push(until(rest, &[','])),
                [Word(name), Mark('('), rest @ ..] => {
                    let qualifier = match file[..start] {
                        [.., Word("Self"), Mark(':'), Mark(':')] => owner,
                        [.., Word(qualifier), Mark(':'), Mark(':')] => qualifier,
                        _ => "",
                    };
                    expressions.extend(self.code_arguments(Function::new(qualifier, name), rest));
                }
                _ => {}
            }
        }
        expressions
    }

    /// Those `arguments` of a call that are codes.
    fn code_arguments<'t>(
        &self,
        called: Function<'a>,
        arguments: &'t [Token<'a>],
    ) -> Vec<&'t [Token<'a>]> {
        let mut codes = Vec::new();

        for &(function, position) in &self.functions {
            if function == called
                && let Some(argument) = list_items(arguments).get(position)
            {
                codes.push(*argument);
            }
        }
        codes
    }

    /// The strings that `expression` may come to. What it passes to a function is none of them.
    fn values_of(&self, expression: &[Token<'a>]) -> Vec<&'a str> {
        let mut values = Vec::new();
        let mut rest = expression;

        while let [token, following @ ..] = rest {
            rest = following;

            match token {
                Mark('(') => rest = &rest[until(rest, &[]).len()..],
                Literal(value) => values.push(*value),
                Word(name) if self.constants.contains_key(name) => {
                    values.extend(&self.constants[name]);
                }
                _ => {}
            }
        }
        values
    }
}

/// XPath's own error codes, such as `FORG0001`, are also called `code`, but are in upper case.
fn has_form_of_code(text: &str) -> bool {
    let is_allowed = |character: char| matches!(character, 'a'..='z' | '0'..='9' | '-');
    text.starts_with(char::is_lowercase) && text.chars().all(is_allowed)
}

/// Cuts off the module of tests that a file may end with.
fn without_tests(mut file: Vec<Token<'_>>) -> Vec<Token<'_>> {
    let opening = [Word("mod"), Word("tests"), Mark('{')];
    if let Some(start) = file.windows(3).position(|tokens| tokens == opening) {
        file.truncate(start);
    }
    file
}

/// The name of the type, if `tokens` start with `impl Type {` or `impl Trait for Type {`.
fn implemented_type<'a>(tokens: &[Token<'a>]) -> Option<&'a str> {
    let [Word("impl"), rest @ ..] = tokens else {
        return None;
    };

    // An `impl Trait` among the parameters of a function ends before any brace.
    let header = until(rest, &['{']);
    match (header.last(), rest.get(header.len())) {
        (Some(Word(name)), Some(Mark('{'))) => Some(name),
        _ => None,
    }
}

/// Which argument is `code: &'static str`, given the tokens after the name of a function.
fn position_of_code(signature: &[Token<'_>]) -> Option<usize> {
    let generics = until(signature, &['(']);
    let mut parameters = list_items(signature.get(generics.len() + 1..)?);
    parameters.retain(|parameter| parameter.last() != Some(&Word("self")));

    let code = tokenize("code: &'static str");
    parameters.iter().position(|parameter| *parameter == code)
}

/// The value in a `let`, given tokens that start inside its pattern.
fn after_pattern<'t, 'a>(tokens: &'t [Token<'a>]) -> &'t [Token<'a>] {
    let rest_of_pattern = until(tokens, &[]);
    until(&tokens[rest_of_pattern.len() + 1..], &[';'])
}

/// The first member of each tuple that a branch of `expression` ends in.
fn first_members_of_tuples<'t, 'a>(expression: &'t [Token<'a>]) -> Vec<&'t [Token<'a>]> {
    let mut members = Vec::new();

    for start in 0..expression.len() {
        if let [Mark('{' | '>'), Mark('('), rest @ ..] = &expression[start..] {
            members.push(until(rest, &[',']));
        }
    }
    members
}

#[test]
fn codes_are_followed_through_helpers_variables_fields_and_constants() {
    let declarations = r#"
        impl Finding { fn new(severity: Severity, code: &'static str) -> Self {} }
        impl Checker { fn report<T>(&mut self, code: &'static str, subject: T) {} }
        const SHARED: &str = "by-constant";
    "#;
    let uses = r##"
        fn check(&mut self) {
            let quotes = ['"', '\'', r#"a " mark"#];
            Finding::new(severity("not-a-code"), "by-constructor");
            Path::new(folder, "another-constructor");
            self.report(
                if is("a-condition") { "by-if" } else { "by-else" },
                "a-subject",
            );
            self.report(SHARED, 1); // self.report("in-a-comment", 1);
            let code = match kind { Kind::A => "by-variable", _ => "FORG0001" };
            let (code, verb) = if holds { ("by-tuple", "holds") } else { other() };
            if code::is_short(text) { "after-a-path" };
            Fault { code: "by-field", message: "a-message" }
        }
        mod tests { fn test() { report("in-a-test", 1); } }
    "##;

    let codes = Scan::of_sources(&[declarations, uses]).codes;
    assert_eq!(
        Vec::from_iter(codes),
        [
            "by-constant",
            "by-constructor",
            "by-else",
            "by-field",
            "by-if",
            "by-tuple",
            "by-variable"
        ]
    );
}
