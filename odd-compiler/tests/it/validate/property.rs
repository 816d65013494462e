//! Under random schemas, the validator accepts all that it offers and refuses all else.

use fastrand::Rng;
use odd_compiler::Compiler;
use odd_runtime::validate::{ExpectedValue, PartialTag};
use odd_runtime::xml::Reader;
use odd_runtime::{Schema, Validator};

/// The names that documents try. No schema mentions the last of each list.
const ELEMENTS: [&str; 4] = ["a", "b", "c", "z"];
const ATTRIBUTES: [&str; 4] = ["k", "l", "m", "z"];
const VALUES: [&str; 4] = ["x", "y", "1", ""];

const DEFINES: usize = 4;
const SCHEMAS: usize = 150;
const STEPS: usize = 12;

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

fn value_pattern(rng: &mut Rng) -> &'static str {
    let patterns = ["'x'", "('x' | 'y')", "xsd:int", "('y' | xsd:int)", "string"];
    pick(rng, &patterns)
}

/// Leaves, combined by random operators.
fn pattern(rng: &mut Rng, depth: usize, leaf: fn(&mut Rng) -> String) -> String {
    let repetition = pick(rng, &["", "", "", "?", "?", "*", "+"]);
    if depth == 0 || rng.usize(..4) == 0 {
        return leaf(rng) + repetition;
    }

    let left = pattern(rng, depth - 1, leaf);
    let right = pattern(rng, depth - 1, leaf);
    let operator = pick(rng, &[",", ",", "|", "|", "&"]);
    format!("({left} {operator} {right}){repetition}")
}

fn attribute_leaf(rng: &mut Rng) -> String {
    let name = pick(rng, &["k", "k", "l", "l", "m", "k | l", "* - (k | l)"]);
    format!("attribute {name} {{ {} }}", value_pattern(rng))
}

fn content_leaf(rng: &mut Rng) -> String {
    match rng.usize(..8) {
        0 => "text".into(),
        _ => format!("e{}", rng.usize(..DEFINES)),
    }
}

fn element(rng: &mut Rng) -> String {
    let name = pick(rng, &["a", "a", "b", "c", "a | b", "* - a"]);
    let attributes = match rng.usize(..3) {
        0 => pattern(rng, 2, attribute_leaf),
        _ => "empty".into(),
    };
    let content = match rng.usize(..12) {
        0 => "notAllowed".into(),
        1 | 2 => "empty".into(),
        3 => value_pattern(rng).into(),
        4 => format!(
            "({} | {})",
            value_pattern(rng),
            pattern(rng, 1, content_leaf)
        ),
        _ => pattern(rng, 2, content_leaf),
    };
    format!("element {name} {{ {attributes}, {content} }}")
}

fn schema_text(rng: &mut Rng) -> String {
    let defines: Vec<_> = (0..DEFINES)
        .map(|index| format!("e{index} = {}", element(rng)))
        .collect();
    format!("start = e0 | e1\n{}", defines.join("\n"))
}

/// Whether some value of `values` is `text`, as far as the patterns above can tell.
fn offers(values: &[ExpectedValue<'_>], text: &str) -> bool {
    values.iter().any(|value| match value {
        ExpectedValue::Literal { text: literal, .. } => *literal == text,
        ExpectedValue::Datatype { name: "int", .. } => text.parse::<i32>().is_ok(),
        _ => true,
    })
}

/// A valid beginning of a document, which grows by what the validator offers.
struct Walk<'s> {
    source: &'s str,
    /// It is asked what may come next, and has read `document`.
    asked: Validator<'s>,
    /// It gives the verdicts, and is never asked.
    oracle: Validator<'s>,
    document: String,
    open: Vec<&'static str>,
}

impl<'s> Walk<'s> {
    fn new(source: &'s str, schema: &'s Schema) -> Self {
        Self {
            source,
            asked: schema.validator(),
            oracle: schema.validator(),
            document: String::new(),
            open: Vec::new(),
        }
    }

    /// The codes of the errors that `more` would bring.
    fn errors(&mut self, more: &str) -> Vec<String> {
        self.oracle.begin_document();
        _ = Reader::from_text(&format!("{}{more}", self.document)).run(&mut self.oracle);
        let errors = self.oracle.take_diagnostics();
        errors.iter().map(|error| error.code().into()).collect()
    }

    /// Checks that `more` brings an error with one of `codes` exactly if it is not offered.
    #[track_caller]
    fn check(&mut self, more: &str, codes: &[&str], is_offered: bool) {
        let errors = self.errors(more);
        let is_refused = errors.iter().any(|code| codes.contains(&code.as_str()));
        let place = format!("{}\n{} + {more}: {errors:?}", self.source, self.document);
        assert_eq!(is_offered, !is_refused, "{place}");
    }

    /// Checks the whole answer here, and takes one of the valid steps. False if the walk is over.
    fn step(&mut self, rng: &mut Rng) -> bool {
        self.asked.begin_document();
        _ = Reader::from_text(&self.document).run(&mut self.asked);
        let expected = self.asked.expected();

        // Each step, with the name of the element if it is a start tag.
        let mut steps = Vec::new();
        for name in ELEMENTS {
            let is_offered = expected.allows_element("", name);
            let codes = ["unexpected-element", "missing-element", "unexpected-text"];
            self.check(&format!("<{name}>"), &codes, is_offered);

            let answer = self.asked.expected_attributes(&PartialTag::new("", name));
            assert_eq!(answer.is_some(), is_offered);
            if is_offered && let Some(tag) = self.start_tag(rng, name) {
                steps.push((tag, Some(name)));
            }
        }

        if let Some(name) = self.open.last() {
            let end_tag = format!("</{name}>");
            let codes = ["missing-element", "invalid-value"];
            self.check(&end_tag, &codes, expected.may_end);
            if expected.may_end {
                steps.push((end_tag, None));
            }

            if expected.values.is_empty() {
                self.check("x", &["unexpected-text"], expected.allows_text);
            }
            if expected.allows_text || !expected.values.is_empty() {
                steps.push((pick(rng, &VALUES).into(), None));
            }
        }

        let Some((text, opened)) = rng.choice(steps) else {
            return false;
        };
        if let Some(name) = opened {
            self.open.push(name);
        } else if text.starts_with("</") {
            self.open.pop();
        }
        self.document += &text;
        !self.open.is_empty()
    }

    /// Writes a start tag attribute by attribute, and checks each answer on the way.
    fn start_tag(&mut self, rng: &mut Rng, name: &'static str) -> Option<String> {
        let mut tag = PartialTag::new("", name);
        let mut text = format!("<{name}");
        let mut unused = ATTRIBUTES.to_vec();

        loop {
            let expected = self.asked.expected_attributes(&tag).unwrap();
            self.check(
                &format!("{text}>"),
                &["missing-attribute"],
                expected.may_end,
            );
            let has_required = expected.attributes.iter().any(|it| it.is_required);
            assert!(!(has_required && expected.may_end), "{}", self.source);

            let mut additions = Vec::new();
            for &attribute in &unused {
                let mut offered = expected.attributes.iter();
                let is_offered = offered.any(|offered| offered.name.contains("", attribute));
                let values = self.asked.expected_values(&tag, "", attribute);
                assert_eq!(values.is_empty(), !is_offered);

                for value in VALUES {
                    let more = format!("{text} {attribute}='{value}'>");
                    let codes = ["unexpected-attribute", "invalid-value"];
                    self.check(&more, &codes, offers(&values, value));
                    if offers(&values, value) {
                        additions.push((attribute, value));
                    }
                }
            }

            if expected.may_end && (additions.is_empty() || rng.bool()) {
                return Some(text + ">");
            }
            let (attribute, value) = rng.choice(additions)?;
            tag = tag.attribute("", attribute, value);
            text += &format!(" {attribute}='{value}'");
            unused.retain(|&other| other != attribute);
        }
    }
}

#[test]
fn what_is_offered_is_exactly_what_is_accepted() {
    let mut rng = Rng::with_seed(7);
    let mut schemas = 0;
    let mut steps = 0;

    while schemas < SCHEMAS {
        // Many random schemas break the restrictions of RELAX NG section 7.
        let source = schema_text(&mut rng);
        let compiler = Compiler::new().file("s.rnc", source.as_str());
        let Ok(compiled) = compiler.compile(["s.rnc"]) else {
            continue;
        };
        schemas += 1;

        let mut walk = Walk::new(&source, compiled.schema().unwrap());
        steps += (0..STEPS).take_while(|_| walk.step(&mut rng)).count();
    }
    assert!(steps > 3 * SCHEMAS, "the walks are too short: {steps}");
}
