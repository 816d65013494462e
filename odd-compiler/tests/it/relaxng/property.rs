//! Random schemas keep their meaning through both writers, and damaged ones never panic.

use fastrand::Rng;
use odd_compiler::Format;

use super::{compiler, convert};

const HEAD: &str = "default namespace t = 'urn:t'\nnamespace o = 'urn:o'\nnamespace no = ''\n";
const LITERALS: &[&str] = &[
    "'a'",
    "''",
    "'\"' ~ \"'\"",
    "'''a\nb'''",
    r"'\x{5C}x{41}'",
    "' <&> '",
    "'é\u{10300}'",
];

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

/// `node` in brackets, now and then with an annotation before or after it.
fn annotated(rng: &mut Rng, node: String) -> String {
    let before = pick(
        rng,
        &[
            "",
            "",
            "",
            "",
            "\n## why\n",
            "\n# note\n",
            "[ o:k = 'v' ] ",
            "[ o:e [ 'a' f [ ] ] ] ",
        ],
    );
    format!(
        "({before}({node}){})",
        pick(rng, &["", "", "", "", " >> o:after [ ]", "\n# end\n"])
    )
}

fn name_class(rng: &mut Rng, depth: usize) -> String {
    let class = match rng.usize(..if depth == 0 { 1 } else { 4 }) {
        0 | 1 => pick(
            rng,
            &[
                "a", "div", "t:b", "o:c", "no:d", "xml:lang", "*", "t:*", "no:*",
            ],
        )
        .to_owned(),
        2 => format!(
            "{} | {}",
            name_class(rng, depth - 1),
            name_class(rng, depth - 1)
        ),
        _ => format!(
            "{} - {}",
            pick(rng, &["*", "o:*"]),
            name_class(rng, depth - 1)
        ),
    };
    annotated(rng, class)
}

/// A random pattern that nests at most `depth` deep.
fn pattern(rng: &mut Rng, depth: usize) -> String {
    let inner = |rng: &mut Rng| pattern(rng, depth - 1);
    let pattern = match rng.usize(..if depth == 0 { 2 } else { 9 }) {
        0 => pick(
            rng,
            &[
                "text",
                "empty",
                "notAllowed",
                "\\text",
                "r",
                "parent r",
                "token",
                "xsd:QName 'o:a'",
            ],
        )
        .to_owned(),
        1 => format!(
            "{} {}",
            pick(rng, &["", "string", "xsd:token"]),
            pick(rng, LITERALS)
        ),
        2 | 3 => [inner(rng), inner(rng)].join(pick(rng, &[", ", " | ", " & "])),
        4 => inner(rng) + pick(rng, &["?", "*", "+"]),
        5 => format!(
            "{} {} {{ {} }}",
            pick(rng, &["element", "attribute"]),
            name_class(rng, 2),
            inner(rng)
        ),
        6 => format!("{} {{ {} }}", pick(rng, &["list", "mixed"]), inner(rng)),
        7 => format!(
            "xsd:string {{\n## how\npattern = {} }} - {}",
            pick(rng, LITERALS),
            inner(rng)
        ),
        _ => format!("grammar {{ start = {} }}", inner(rng)),
    };
    annotated(rng, pattern)
}

fn convert_module(text: &str, format: Format) -> String {
    let written = compiler(&[("module", text)])
        .module("module")
        .and_then(|module| module.text(format));
    written.unwrap_or_else(|errors| panic!("{errors}\n{text}"))
}

/// The tags and text of RNG in order, but for the lists whose nesting the writers may tidy.
fn essence(xml: &str) -> Vec<&str> {
    let is_list = |line: &str| {
        ["group", "choice", "interleave"]
            .iter()
            .any(|list| line.contains(list))
    };
    let is_comment =
        |line: &str| line.starts_with("<!--") || matches!(line, "note" | "end" | "-->");
    xml.lines()
        .map(str::trim)
        .filter(|line| !is_list(line) && !is_comment(line))
        .collect()
}

/// How often the words of comments occur. Neighbouring comments may become one.
fn comment_counts(xml: &str) -> [usize; 2] {
    ["note", "end"].map(|comment| {
        xml.split_whitespace()
            .filter(|word| *word == comment)
            .count()
    })
}

/// What must stay the same in RNG that is converted and converted back.
#[derive(Debug, PartialEq)]
struct Outline {
    nodes: Vec<String>,
    /// Sorted, since an annotation may move between the inside of a node and just after it.
    annotations: Vec<String>,
}

fn outline(xml: &str) -> Outline {
    let lines = essence(xml);

    // RNC needs no prefix for the default namespace, so RNG may get another one for it.
    let declared = lines
        .iter()
        .find_map(|line| line.strip_prefix("xmlns:")?.strip_suffix("=\"urn:t\""));
    let prefix = format!("{}:", declared.unwrap_or("t"));

    let (mut annotations, nodes): (Vec<_>, Vec<_>) = lines
        .iter()
        .filter(|line| !line.starts_with("xmlns:"))
        .map(|line| line.replace(&prefix, "t:"))
        .partition(|line| line.starts_with("<o:") || line.starts_with("<a:"));
    annotations.sort_unstable();
    Outline { nodes, annotations }
}

#[test]
fn both_ways_keep_every_node_and_annotation() {
    for seed in 0..300 {
        let schema = format!("{HEAD}r = {}", pattern(&mut Rng::with_seed(seed), 4));
        let xml = convert_module(&schema, Format::Rng);
        let compact = convert_module(&schema, Format::Rnc);

        for written in [compact, convert_module(&xml, Format::Rnc)] {
            let again = convert_module(&written, Format::Rng);
            assert_eq!(
                comment_counts(&xml),
                comment_counts(&again),
                "seed {seed}\n{written}"
            );
            assert_eq!(
                outline(&xml),
                outline(&again),
                "seed {seed}\n{schema}\n{written}"
            );
        }
    }
}

/// `text` cut short, or with one character lost or changed.
fn damaged(rng: &mut Rng, text: &str) -> String {
    let mut text: Vec<char> = text.chars().collect();
    let at = rng.usize(1..text.len());
    match rng.usize(..3) {
        0 => text.truncate(at),
        1 => {
            text.remove(at);
        }
        _ => text[at] = text[rng.usize(..text.len())],
    }
    text.into_iter().collect()
}

#[test]
fn damage_gives_an_error_with_a_place_or_a_schema_that_can_be_written() {
    for seed in 0..1_000 {
        let rng = &mut Rng::with_seed(seed);
        let content = pattern(rng, 3);
        let schema = format!("{HEAD}start = element a {{ {content} }}\nr = empty");
        let text = damaged(rng, &schema);

        if let Err(errors) = super::compile(&[("schema", &text)]) {
            let all_have_places = errors.iter().all(|error| error.span().line > 0);
            assert!(all_have_places, "{errors}\n{text}");
        } else {
            let compact = convert(&text, Format::Rnc);
            let xml = convert(&compact, Format::Rng);
            convert(&xml, Format::Rnc);
        }
    }
}
