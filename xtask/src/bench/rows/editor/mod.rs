//! How soon `oddc lsp` answers, and whether its memory grows.

mod session;

use std::fs;
use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::json;

use crate::bench::measure::{at_most, compare};
use crate::bench::tools::Tools;
use session::{Place, Session};

const TEI: &str = "http://www.tei-c.org/ns/1.0";

const DOCUMENT_SIZE: usize = 1_000_000;

/// At how many places of a document an edit is timed.
const PLACES: usize = 100;

/// After how many edits of a schema the memory is looked at.
const SCHEMA_EDITS: [usize; 2] = [100, 1_000];

/// A real document.
struct Genre {
    name: &'static str,
    file: &'static str,
    /// The element in which the user types, and after which a long body is cut.
    typed_in: &'static str,
}

const GENRES: [Genre; 2] = [
    Genre {
        name: "dictionary",
        file: "documents/freedict/eng-fra.tei",
        typed_in: "entry",
    },
    Genre {
        name: "prose",
        file: "documents/tei/tei_lite.xml",
        typed_in: "p",
    },
];

pub(in crate::bench) fn all(tools: &Tools) -> Result<()> {
    tools.write("editor/tei_all.rng", fs::read(tools.tei_all())?)?;

    for genre in &GENRES {
        let text = document(tools, genre)?;
        let path = tools.write(&format!("editor/{}.xml", genre.name), &text)?;

        let title = format!("1 MB of {}, grammar and rules of tei_all.rng", genre.name);
        let validate = tools.oddc("validate").arg(&path).called("oddc validate");
        let [whole_run] = compare(&title, [validate])?;

        let times = type_in(tools, &path, &places(&text, genre.typed_in)?)?;
        report("completion", times.completions, whole_run.seconds, 10.0);
        report("findings", times.findings, whole_run.seconds, 50.0);
    }

    edit_schema(tools)
}

/// The body of a real document, cut or repeated to the right size.
fn document(tools: &Tools, genre: &Genre) -> Result<String> {
    let real = fs::read_to_string(tools.shared.join(genre.file))?;
    let (_, rest) = real.split_once("<body>").context("no body")?;
    let (real_body, _) = rest.rsplit_once("</body>").context("no body")?;

    let end_tag = format!("</{}>", genre.typed_in);
    let mut ends = real_body
        .match_indices(&end_tag)
        .map(|(start, _)| start + end_tag.len());
    let end = ends.find(|&end| end >= DOCUMENT_SIZE);
    let part = &real_body[..end.unwrap_or(real_body.len())];

    let mut body = String::new();
    while body.len() < DOCUMENT_SIZE {
        let copy = part.replace(" xml:id=\"", &format!(" xml:id=\"c{}.", body.len()));
        body += &format!("<div>{copy}</div>");
    }
    Ok(tei("tei_all.rng", &body))
}

/// A TEI document with this schema and this body.
fn tei(schema: &str, body: &str) -> String {
    format!(
        "<?xml-model href='{schema}'?><TEI xmlns='{TEI}'><teiHeader>\
         <fileDesc><titleStmt><title/></titleStmt><publicationStmt><p/></publicationStmt>\
         <sourceDesc><p/></sourceDesc></fileDesc></teiHeader>\
         <text><body>{body}</body></text></TEI>"
    )
}

/// Places at the start of elements of this name, from all over the body and in no order.
fn places(text: &str, name: &str) -> Result<Vec<Place>> {
    let tree = roxmltree::Document::parse(text)?;
    let mut offsets: Vec<_> = tree
        .descendants()
        .skip_while(|node| !node.has_tag_name((TEI, "body")))
        .filter(|node| node.has_tag_name((TEI, name)))
        .filter_map(|node| Some(node.first_child()?.range().start))
        .collect();

    fastrand::Rng::with_seed(1).shuffle(&mut offsets);
    offsets.truncate(PLACES);
    Ok(offsets.iter().map(|&at| Place::of(text, at)).collect())
}

/// The seconds from each edit to its answer.
#[derive(Default)]
struct Times {
    completions: Vec<f64>,
    findings: Vec<f64>,
}

/// At each place, types `<` and asks for completions, makes it an element that breaks a rule, and
/// removes that. So a third of the checks are of a document that is ill-formed.
fn type_in(tools: &Tools, path: &Path, places: &[Place]) -> Result<Times> {
    const STATES: [&str; 4] = ["", "<", "<ref target='#a' cRef='a'/>", ""];

    let mut session = Session::start(&tools.oddc, json!({}))?;
    let uri = session.open(path)?;
    let at_first = session.await_findings(&uri)?;
    let mut times = Times::default();

    for &place in places {
        for [old, new] in STATES.array_windows() {
            let started = Instant::now();
            session.replace(&uri, place, old, new)?;

            if *new == "<" {
                let count = session.completions_after(&uri, place)?;
                times.completions.push(started.elapsed().as_secs_f64());
                ensure!(count > 10, "there are only {count} completions");
            }

            let codes = session.await_findings(&uri)?;
            times.findings.push(started.elapsed().as_secs_f64());
            let is_as_at_first = codes == at_first;
            ensure!(is_as_at_first == new.is_empty(), "`{new}` gives {codes:?}");
        }
    }

    session.end()?;
    Ok(times)
}

fn report(what: &str, mut seconds: Vec<f64>, whole_run: f64, most_milliseconds: f64) {
    seconds.sort_by(f64::total_cmp);
    let percentile = |rank: usize| seconds[(seconds.len() * rank).div_ceil(100) - 1];

    println!(
        "  {what:<28} {:>8.4} s at the median; the 95th percentile is {:.2} of a whole run",
        percentile(50),
        percentile(95) / whole_run
    );
    let title = format!("ms to {what} after an edit, 95th percentile");
    at_most(&title, percentile(95) * 1e3, most_milliseconds, None);
}

/// Renames an element of an ODD again and again, and each time uses the new name in a document.
fn edit_schema(tools: &Tools) -> Result<()> {
    const SPEC_START: &str = "<elementSpec ident='";
    const FIRST_NAME: &str = "e0";

    let release = tools.shared.join("tei/4.11.0");
    let spec = format!(
        "{SPEC_START}{FIRST_NAME}' mode='add' ns='urn:example'>\
         <classes><memberOf key='model.pLike'/></classes><content><empty/></content>\
         </elementSpec></schemaSpec>"
    );
    let odd = fs::read_to_string(release.join("exemplars/tei_minimal.odd"))?;
    let odd = odd.replace("</schemaSpec>", &spec);
    let document = tei(
        "edited.odd",
        &format!("<{FIRST_NAME} xmlns='urn:example'/>"),
    );

    let in_odd = odd.find(SPEC_START).context("no spec")? + SPEC_START.len();
    let in_odd = Place::of(&odd, in_odd);
    let in_document = Place::of(&document, document.find(FIRST_NAME).context("no name")?);

    let mut session = Session::start(
        &tools.oddc,
        json!({ "source": release.join("p5subset.xml") }),
    )?;
    let odd = session.open(&tools.write("editor/edited.odd", odd)?)?;
    let document = session.open(&tools.write("editor/edited.xml", document)?)?;

    println!("edits of tei_minimal.odd, each checked along with a document");
    let started = Instant::now();
    let mut megabytes = Vec::new();

    for count in 1..=SCHEMA_EDITS[1] {
        let old = format!("e{}", count - 1);
        let new = format!("e{count}");
        session.replace(&odd, in_odd, &old, &new)?;
        session.replace(&document, in_document, &old, &new)?;

        session.await_findings(&odd)?;
        let codes = session.await_findings(&document)?;
        ensure!(codes.is_empty(), "edit {count} gives {codes:?}");

        if SCHEMA_EDITS.contains(&count) {
            let resident = session.megabytes()?;
            let seconds = started.elapsed().as_secs_f64() / count as f64;
            let label = format!("each of {count}");
            println!("  {label:<28} {seconds:>8.3} s {resident:>7.0} MB");
            megabytes.push(resident);
        }
    }

    let growth = megabytes[1] / megabytes[0];
    at_most("memory, 1,000 edits over 100", growth, 1.2, None);
    session.end()
}
