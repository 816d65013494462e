//! The `random` suite: seeded random grammars, and documents near their languages, against Jing.
//!
//! Real grammars seldom are ambiguous, or mix attributes into choices and interleaves. These do little else.

use anyhow::{Context, Result};
use fastrand::Rng;
use odd_runtime::xml::Reader;

use super::support::{Harness, JingJob, Tally};

const GRAMMARS: usize = 1_200;
const DOCUMENTS: usize = 16;
const DEFINES: usize = 4;

/// Patterns for one string, each with a string that it allows.
const VALUES: &[(&str, &str)] = &[
    ("text", "any"),
    ("'x'", " x"),
    ("string ' '", " "),
    ("('x' | empty)", ""),
    ("xsd:int", "7"),
    ("(xsd:token - 'x')", "y"),
    ("list { xsd:int+ }", "1 2"),
    ("list { ('x', xsd:int?)* }", "x x 7"),
];

enum Pattern {
    Empty,
    Text,
    Value(usize),
    Attribute(&'static str, usize),
    Reference(usize),
    Repeat(char, Box<Pattern>),
    Join(char, Box<[Pattern; 2]>),
}

/// For each define, the name class of its element and the content.
type Grammar = Vec<(&'static str, Pattern)>;

pub(super) fn run(harness: &Harness, tally: &mut Tally) -> Result<()> {
    let mut random = Rng::with_seed(19_757);
    let mut jobs = Vec::new();
    for number in 0..GRAMMARS {
        let define = |_| {
            (
                pick(&["a", "a", "b", "(a | b)", "* - a"], &mut random),
                pattern(3, &mut random),
            )
        };
        let grammar: Grammar = (0..DEFINES).map(define).collect();
        let defines = grammar
            .iter()
            .enumerate()
            .map(|(n, (name, it))| format!("d{n} = element {name} {{ {} }}\n", rnc(it)));
        let schema = harness.write(
            &format!("{number}/schema.rnc"),
            format!("start = d0 | d1\n{}", String::from_iter(defines)),
        )?;
        let mut documents = Vec::new();
        for index in 0..DOCUMENTS {
            let text = element(&grammar, index % 2, 5, &mut random);
            documents.push(harness.write(&format!("{number}/{index}.xml"), text)?);
        }
        jobs.push(JingJob { schema, documents });
    }
    let outcomes = harness.jing(&jobs)?;
    let schemas: Vec<_> = jobs
        .iter()
        .map(|job| odd_compiler::Compiler::new().compile([&job.schema]))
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
    let mut counts = [0, 0];
    for ((job, outcome), compiled) in jobs.iter().zip(&outcomes).zip(&schemas) {
        let Ok(compiled) = compiled else { continue };
        let mut validator = compiled.schema().context("no grammar")?.validator();
        for (path, theirs) in job.documents.iter().zip(&outcome.documents) {
            let ours = validator.validate(&mut Reader::new(std::fs::File::open(path)?));
            counts[usize::from(ours.has_errors())] += 1;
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
    tally.part(format!(
        "the mix: {} valid, {} invalid",
        counts[0], counts[1]
    ));
    tally.check(
        counts.iter().all(|&count| count >= 1_000),
        || "too few documents of one verdict",
    );
    Ok(())
}

fn pick<T: Copy>(all: &[T], random: &mut Rng) -> T {
    all[random.usize(..all.len())]
}

fn pattern(depth: u32, random: &mut Rng) -> Pattern {
    match random.u8(..if depth == 0 { 12 } else { 36 }) {
        0 => Pattern::Empty,
        1 => Pattern::Text,
        2 if depth > 1 => Pattern::Value(random.usize(..VALUES.len())),
        3..=5 => Pattern::Attribute(
            pick(&["p", "q", "r", "s", "(p | q)"], random),
            random.usize(..VALUES.len()),
        ),
        2..=11 => Pattern::Reference(random.usize(..DEFINES)),
        12..=20 => Pattern::Repeat(
            pick(&['?', '?', '*', '+'], random),
            Box::new(pattern(depth - 1, random)),
        ),
        _ => {
            let connector = pick(&['|', '|', '|', ',', ',', '&'], random);
            Pattern::Join(
                connector,
                Box::new([pattern(depth - 1, random), pattern(depth - 1, random)]),
            )
        }
    }
}

fn rnc(pattern: &Pattern) -> String {
    match pattern {
        Pattern::Empty => "empty".into(),
        Pattern::Text => "text".into(),
        Pattern::Value(value) => VALUES[*value].0.into(),
        Pattern::Attribute(name, value) => format!("attribute {name} {{ {} }}", VALUES[*value].0),
        Pattern::Reference(define) => format!("d{define}"),
        Pattern::Repeat(suffix, operand) => format!("({}){suffix}", rnc(operand)),
        Pattern::Join(connector, operands) => {
            format!("({} {connector} {})", rnc(&operands[0]), rnc(&operands[1]))
        }
    }
}

/// An element that follows its define, apart from a slip now and then.
fn element(grammar: &Grammar, define: usize, depth: u32, random: &mut Rng) -> String {
    let (class, pattern) = &grammar[define];
    let name = match *class {
        "(a | b)" => pick(&["a", "b"], random),
        "* - a" => pick(&["b", "c"], random),
        name => name,
    };
    let mut attributes = std::collections::BTreeMap::new();
    let (mut content, mut todo) = (String::new(), vec![pattern]);
    let value = |index: usize, random: &mut Rng| {
        if random.u8(..8) == 0 {
            pick(VALUES, random).1
        } else {
            VALUES[index].1
        }
    };
    while let Some(pattern) = todo.pop() {
        match pattern {
            _ if random.u8(..40) == 0 => content += pick(&["", " ", "x", "<b/>"], random),
            Pattern::Empty => {}
            Pattern::Text => content += pick(&["", " ", "7"], random),
            Pattern::Value(index) => content += value(*index, random),
            Pattern::Attribute(name, index) => {
                attributes.insert(
                    if name.len() > 1 {
                        pick(&["p", "q"], random)
                    } else {
                        name
                    },
                    value(*index, random),
                );
            }
            Pattern::Reference(define) if depth > 0 => {
                content += &element(grammar, *define, depth - 1, random)
            }
            Pattern::Reference(_) => {}
            Pattern::Repeat(suffix, operand) => {
                let most = if *suffix == '?' || depth < 3 { 1 } else { 2 };
                todo.extend(std::iter::repeat_n(
                    &**operand,
                    random.usize(usize::from(*suffix == '+')..=most),
                ));
            }
            Pattern::Join('|', operands) => todo.push(&operands[random.usize(..2)]),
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
