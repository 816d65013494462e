//! The `specs` suite: what is in `specs/` is true TEI and true Lex-0, in the project's own words.

mod facts;
mod wording;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use odd_compiler::{Compiled, Compiler, Format};
use roxmltree::{Document, Node};

use super::support::{Harness, Tally, has_extension, parse, read};

const TEI: &str = "http://www.tei-c.org/ns/1.0";
const RELAX_NG: &str = "http://relaxng.org/ns/structure/1.0";
const SPECS: [&str; 4] = ["elementSpec", "classSpec", "macroSpec", "dataSpec"];

/// The elements that are written as spec pages.
const PAGES: [&str; 4] = [
    "tei-dict/entry.md",
    "tei-dict/etym.md",
    "tei-dict/oRef.md",
    "tei-lex0/entry.md",
];

type Names = BTreeSet<String>;

pub(super) fn run(harness: &Harness, tally: &mut Tally) -> Result<()> {
    let specs = harness.root.join("specs");
    let p5_path = harness.shared.join("tei/p5subset.xml");
    let p5_text = read(&p5_path)?;
    let p5 = parse(&p5_text)?;

    tally.part("compile alone and without warnings");
    let dict = compile_alone(&specs, "tei-dict", tally)?;
    let lex0 = compile_alone(&specs, "tei-lex0", tally)?;
    let dict_rng = dict.text(Format::Rng)?;
    let lex0_rng = lex0.text(Format::Rng)?;
    let ours = declared_elements(&dict_rng)?;

    let lex0_expected = harness.shared.join("odd/expected/lex0-0.9.5.rng");
    has_elements(harness, &p5, &lex0_expected, &ours, tally)?;
    layout(&specs, tally)?;

    // tei-dict must equal TEI cut down to the same elements, and tei-lex0 must equal Lex-0.
    let cut_odd = harness.write("cut.odd", cut_down(&p5, &ours)?)?;
    let cut = Compiler::new().source(&p5_path).compile([cut_odd])?;
    let dict_expected = harness.write("cut.rng", cut.text(Format::Rng)?)?;
    let pairs = [
        (dict_expected, harness.write("tei-dict.rng", &dict_rng)?),
        (lex0_expected, harness.write("tei-lex0.rng", &lex0_rng)?),
    ];

    tally.part("grammars equivalent to the standards'");
    for ((_, actual), differences) in pairs.iter().zip(harness.differences(&pairs)?) {
        tally.check(differences.is_empty(), || {
            format!("{}:\n{}", actual.display(), differences.join("\n"))
        });
    }

    facts::compare(&p5, &dict.text(Format::Odd)?, tally)?;
    // The reference grammar of Lex-0 has no annotations.
    facts::compare_defaults(&pairs[..1], tally)?;
    wording::run(harness, &p5, &files(&specs)?, tally)
}

/// Compiles a folder of `specs` with no source given, as on a fresh clone.
fn compile_alone(specs: &Path, name: &str, tally: &mut Tally) -> Result<Compiled> {
    let compiled = Compiler::new().compile([specs.join(name)])?;
    let (rules, rule_warnings) = compiled.rules()?;
    tally.check(compiled.warnings().is_empty(), || compiled.warnings());
    tally.check(rule_warnings.is_empty(), || &rule_warnings);
    tally.check(!rules.is_empty(), || format!("{name} has no rules"));

    let inside = specs.canonicalize()?;
    let mut outside = Vec::new();
    for file in compiled.files().map(Path::canonicalize) {
        if !file.as_ref().is_ok_and(|file| file.starts_with(&inside)) {
            outside.push(file);
        }
    }
    tally.check(outside.is_empty(), || format!("{name} reads {outside:?}"));
    Ok(compiled)
}

/// tei-dict has each element of TEI's dictionaries module, of FreeDict and of Lex-0.
fn has_elements(
    harness: &Harness,
    p5: &Document,
    lex0: &Path,
    ours: &Names,
    tally: &mut Tally,
) -> Result<()> {
    let in_module =
        tei(p5, "elementSpec").filter(|spec| spec.attribute("module") == Some("dictionaries"));
    let in_module: Names = in_module.map(|spec| ident(spec).to_owned()).collect();
    ensure!(
        in_module.len() == 33,
        "the dictionaries module has {} elements",
        in_module.len()
    );
    let in_freedict = used_elements(&harness.shared.join("documents/freedict"))?;
    let in_lex0 = declared_elements(&read(lex0)?)?;

    for (title, needed) in [
        ("elements of the dictionaries module", in_module),
        ("elements that the FreeDict dictionaries use", in_freedict),
        ("elements of the Lex-0 grammar", in_lex0),
    ] {
        tally.part(title);
        tally.check(!needed.is_empty(), || "there are none");
        for name in &needed {
            tally.check(ours.contains(name), || format!("tei-dict lacks `{name}`"));
        }
    }
    Ok(())
}

/// The names of the TEI elements in the `.tei` files of a folder.
fn used_elements(folder: &Path) -> Result<Names> {
    let mut names = Names::new();

    for file in files(folder)? {
        if !has_extension(&file, "tei") {
            continue;
        }

        let text = read(&file)?;
        let document = parse(&text).with_context(|| file.display().to_string())?;
        for tag in document.descendants().map(|node| node.tag_name()) {
            if tag.namespace() == Some(TEI) {
                names.insert(tag.name().to_owned());
            }
        }
    }
    Ok(names)
}

/// Each spec stands in the file of its module, and an element that has a page is in no ODD beside
/// that page.
fn layout(specs: &Path, tally: &mut Tally) -> Result<()> {
    tally.part("one file for each module, and the pages");

    // For each spec in an ODD, the path that its page would have.
    let mut declared = BTreeSet::new();
    for file in files(specs)?.iter().filter(|file| is_odd(file)) {
        let text = read(file)?;
        let document = parse(&text)?;
        let in_file: Vec<_> = SPECS.iter().flat_map(|kind| tei(&document, kind)).collect();
        for &spec in &in_file {
            declared.insert(file.with_file_name(format!("{}.md", ident(spec))));
        }

        if file.starts_with(specs.join("tei-dict")) {
            let module = file.file_stem().and_then(|stem| stem.to_str());
            let strays: Vec<_> = in_file
                .into_iter()
                .filter(|spec| spec.attribute("module") != module)
                .map(ident)
                .collect();
            tally.check(strays.is_empty(), || {
                format!("{} holds {strays:?}", file.display())
            });
        }
    }

    for page in PAGES.map(|page| specs.join(page)) {
        tally.check(page.is_file() && !declared.contains(&page), || {
            format!("{} is not the spec", page.display())
        });
    }
    Ok(())
}

/// An ODD that takes `elements` from TEI with `moduleRef/@include`, and changes nothing.
fn cut_down(p5: &Document, elements: &Names) -> Result<String> {
    let mut modules: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for spec in tei(p5, "elementSpec").filter(|&spec| elements.contains(ident(spec))) {
        modules
            .entry(spec.attribute("module").unwrap_or_default())
            .or_default()
            .push(ident(spec));
    }

    let mut odd =
        format!("<schemaSpec xmlns='{TEI}' ident='cut' start='TEI'>\n<moduleRef key='tei'/>\n");
    for (module, names) in modules {
        writeln!(
            odd,
            "<moduleRef key='{module}' include='{}'/>",
            names.join(" ")
        )?;
    }
    Ok(odd + "</schemaSpec>\n")
}

/// The names of the element patterns in RNG.
fn declared_elements(rng: &str) -> Result<Names> {
    let grammar = parse(rng)?;
    let elements = grammar
        .descendants()
        .filter(|node| node.has_tag_name((RELAX_NG, "element")));
    Ok(elements
        .filter_map(|node| node.attribute("name"))
        .map(str::to_owned)
        .collect())
}

/// The TEI elements of one name. Those in examples are in another namespace.
fn tei<'a>(document: &'a Document, name: &'a str) -> impl Iterator<Item = Node<'a, 'a>> {
    document
        .descendants()
        .filter(move |node| node.has_tag_name((TEI, name)))
}

fn ident<'a>(spec: Node<'a, 'a>) -> &'a str {
    spec.attribute("ident").unwrap_or_default()
}

fn is_odd(file: &Path) -> bool {
    has_extension(file, "odd")
}

/// The files in a folder and below it, in order of name.
fn files(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries: Vec<_> = walkdir::WalkDir::new(folder)
        .sort_by_file_name()
        .into_iter()
        .collect::<Result<_, _>>()?;
    Ok(entries
        .into_iter()
        .filter(|entry| entry.file_type().is_file())
        .map(|entry| entry.into_path())
        .collect())
}
