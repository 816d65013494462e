//! The `random` suite: seeded random grammars, and documents near their languages, against Jing.
//!
//! Real grammars seldom are ambiguous, or mix attributes into choices and interleaves. These do
//! little else.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use fastrand::Rng;
use odd_compiler::Compiler;
use odd_runtime::xml::Reader;

use super::support::{Harness, JingJob, Tally};

const GRAMMARS: usize = 1_200;
const DOCUMENTS: usize = 16;
const DEFINES: usize = 4;
const PATTERN_DEPTH: u32 = 3;
const DOCUMENT_DEPTH: u32 = 5;

/// A pattern for one string, with a string that it allows.
#[derive(Clone, Copy)]
struct Value {
    pattern: &'static str,
    sample: &'static str,
}

const VALUES: &[Value] = &[
    Value::new("text", "any"),
    Value::new("'x'", " x"),
    Value::new("string ' '", " "),
    Value::new("('x' | empty)", ""),
    Value::new("xsd:int", "7"),
    Value::new("(xsd:token - 'x')", "y"),
    Value::new("list { xsd:int+ }", "1 2"),
    Value::new("list { ('x', xsd:int?)* }", "x x 7"),
];

impl Value {
    const fn new(pattern: &'static str, sample: &'static str) -> Self {
        Self { pattern, sample }
    }

    /// The sample, or one time in eight that of any value.
    fn draw(self, random: &mut Rng) -> &'static str {
        if random.u8(..8) == 0 {
            pick(VALUES, random).sample
        } else {
            self.sample
        }
    }
}

enum Pattern {
    Empty,
    Text,
    Value(Value),
    /// A name class and the value.
    Attribute(&'static str, Value),
    /// The index of a define.
    Reference(usize),
    /// `?`, `*` or `+`, and the operand.
    Repeat(char, Box<Pattern>),
    /// `|`, `,` or `&`, and the operands.
    Join(char, Box<[Pattern; 2]>),
}

/// Each define is one element pattern.
struct Define {
    name_class: &'static str,
    content: Pattern,
}

pub(super) fn run(harness: &Harness, tally: &mut Tally) -> Result<()> {
    let jobs = write_grammars(harness, GRAMMARS)?;
    let outcomes = harness.jing(&jobs)?;
    let schemas: Vec<_> = jobs
        .iter()
        .map(|job| Compiler::new().compile([&job.schema]))
        .collect();

    tally.part("grammars that are correct, or not, as for Jing");
    for ((job, outcome), compiled) in jobs.iter().zip(&outcomes).zip(&schemas) {
        tally.check(compiled.is_ok() == outcome.refusal.is_none(), || {
            format!(
                "{}: Jing says {:?}, and we say {:?}",
                job.schema.display(),
                outcome.refusal,
                compiled.as_ref().err()
            )
        });
    }

    tally.part("documents with Jing's verdict");
    let mut valid = 0;
    let mut invalid = 0;
    for ((job, outcome), compiled) in jobs.iter().zip(&outcomes).zip(&schemas) {
        let Ok(compiled) = compiled else { continue };
        let mut validator = compiled.schema().context("no grammar")?.validator();

        for (path, theirs) in job.documents.iter().zip(&outcome.documents) {
            let ours = validator.validate(&mut Reader::new(std::fs::File::open(path)?));
            if ours.has_errors() {
                invalid += 1;
            } else {
                valid += 1;
            }
            tally.check(ours.has_errors() != theirs.is_empty(), || {
                format!(
                    "{}: Jing says {:?}, and we say {:?}",
                    path.display(),
                    theirs.first(),
                    ours.first()
                )
            });
        }
    }

    tally.part(format!("the mix: {valid} valid, {invalid} invalid"));
    tally.check(
        valid >= 1_000 && invalid >= 1_000,
        || "too few documents of one verdict",
    );
    Ok(())
}

/// Writes grammars, not all of them correct, each with its documents.
pub(super) fn write_grammars(harness: &Harness, count: usize) -> Result<Vec<JingJob>> {
    let mut random = Rng::with_seed(19_757);
    let mut jobs = Vec::new();
    for number in 0..count {
        let grammar = grammar(&mut random);
        let schema = harness.write(&format!("{number}/schema.rnc"), grammar_rnc(&grammar))?;

        let mut documents = Vec::new();
        for index in 0..DOCUMENTS {
            // The first two defines are the start.
            let text = element(&grammar, index % 2, DOCUMENT_DEPTH, &mut random);
            documents.push(harness.write(&format!("{number}/{index}.xml"), text)?);
        }
        jobs.push(JingJob { schema, documents });
    }
    Ok(jobs)
}

fn pick<T: Copy>(all: &[T], random: &mut Rng) -> T {
    all[random.usize(..all.len())]
}

fn grammar(random: &mut Rng) -> Vec<Define> {
    let define = |_| Define {
        name_class: pick(&["a", "a", "b", "(a | b)", "* - a"], random),
        content: pattern(PATTERN_DEPTH, random),
    };
    (0..DEFINES).map(define).collect()
}

fn pattern(depth: u32, random: &mut Rng) -> Pattern {
    // The numbers below 12 give leaves.
    let bound = if depth == 0 { 12 } else { 36 };

    match random.u8(..bound) {
        0 => Pattern::Empty,
        1 => Pattern::Text,
        2 if depth > 1 => Pattern::Value(pick(VALUES, random)),
        3..=5 => {
            let name_class = pick(&["p", "q", "r", "s", "(p | q)"], random);
            Pattern::Attribute(name_class, pick(VALUES, random))
        }
        2..=11 => Pattern::Reference(random.usize(..DEFINES)),
        12..=20 => {
            let suffix = pick(&['?', '?', '*', '+'], random);
            Pattern::Repeat(suffix, Box::new(pattern(depth - 1, random)))
        }
        _ => {
            let connector = pick(&['|', '|', '|', ',', ',', '&'], random);
            let operands = [pattern(depth - 1, random), pattern(depth - 1, random)];
            Pattern::Join(connector, Box::new(operands))
        }
    }
}

fn grammar_rnc(grammar: &[Define]) -> String {
    let mut text = "start = d0 | d1\n".to_owned();
    for (index, define) in grammar.iter().enumerate() {
        let content = rnc(&define.content);
        text += &format!("d{index} = element {} {{ {content} }}\n", define.name_class);
    }
    text
}

fn rnc(pattern: &Pattern) -> String {
    match pattern {
        Pattern::Empty => "empty".into(),
        Pattern::Text => "text".into(),
        Pattern::Value(value) => value.pattern.into(),
        Pattern::Attribute(name, value) => format!("attribute {name} {{ {} }}", value.pattern),
        Pattern::Reference(define) => format!("d{define}"),
        Pattern::Repeat(suffix, operand) => format!("({}){suffix}", rnc(operand)),
        Pattern::Join(connector, operands) => {
            format!("({} {connector} {})", rnc(&operands[0]), rnc(&operands[1]))
        }
    }
}

/// An element that follows its define, apart from a random mistake now and then.
fn element(grammar: &[Define], index: usize, depth: u32, random: &mut Rng) -> String {
    let define = &grammar[index];
    let name = match define.name_class {
        "(a | b)" => pick(&["a", "b"], random),
        "* - a" => pick(&["b", "c"], random),
        name => name,
    };

    let mut attributes = BTreeMap::new();
    let mut content = String::new();
    let mut todo = vec![&define.content];
    while let Some(pattern) = todo.pop() {
        let is_mistake = random.u8(..40) == 0;
        if is_mistake {
            content += pick(&["", " ", "x", "<b/>"], random);
            continue;
        }

        match pattern {
            Pattern::Empty => {}
            Pattern::Text => content += pick(&["", " ", "7"], random),
            Pattern::Value(value) => content += value.draw(random),
            Pattern::Attribute(name_class, value) => {
                let name = match *name_class {
                    "(p | q)" => pick(&["p", "q"], random),
                    name => name,
                };
                attributes.insert(name, value.draw(random));
            }
            Pattern::Reference(define) if depth > 0 => {
                content += &element(grammar, *define, depth - 1, random);
            }
            Pattern::Reference(_) => {}
            Pattern::Repeat(suffix, operand) => {
                let least = if *suffix == '+' { 1 } else { 0 };
                let most = if *suffix == '?' || depth < 3 { 1 } else { 2 };
                for _ in 0..random.usize(least..=most) {
                    todo.push(operand);
                }
            }
            Pattern::Join('|', operands) => todo.push(&operands[random.usize(..2)]),
            // `todo` is a stack, so this puts the second operand of an interleave first.
            Pattern::Join('&', operands) if random.bool() => todo.extend(operands.iter()),
            Pattern::Join(_, operands) => todo.extend(operands.iter().rev()),
        }
    }

    let attributes: String = attributes
        .iter()
        .map(|(name, value)| format!(" {name}='{value}'"))
        .collect();
    format!("<{name}{attributes}>{content}</{name}>")
}
