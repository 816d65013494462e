//! Prints the people that a letter names, and its dates in the order of time.
//!
//! `cargo run --example letter examples/letter.tei`

use std::collections::BTreeMap;
use std::error::Error;
use std::io::Write;

use tei_dict::prelude::*;
use tei_dict::runtime::{DocumentIndex, Temporal};

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: letter FILE.tei")?;
    report(Input::open(path)?, &mut std::io::stdout().lock())
}

fn report(input: Input<'_>, output: &mut impl Write) -> Result<(), Box<dyn Error>> {
    let letter = Document::<Tei>::parse(input)?;
    let index = DocumentIndex::new(&letter);
    let body = letter
        .find::<Body>()
        .ok_or_else(|| letter.error("the letter has no body"))?;

    for title in letter.tei_header().file_desc().title_stmt().titles() {
        writeln!(output, "{}", title.normalized_text())?;
    }

    writeln!(output, "\nPeople")?;
    for (name, mentions) in people(body, &index)? {
        writeln!(output, "  {name}: {}", mentions.join("; "))?;
    }

    writeln!(output, "\nDates")?;
    let written = date_of_writing(body)?;
    for (when, words) in dates(body) {
        writeln!(output, "  {when:10}  {:7}  {words}", tense(&when, &written))?;
    }
    Ok(())
}

/// The name of each person to whom the text points, with the words that it uses for them.
fn people(
    body: &Body,
    index: &DocumentIndex<'_>,
) -> Result<BTreeMap<String, Vec<String>>, tei_dict::Error> {
    let mut people: BTreeMap<_, Vec<_>> = BTreeMap::new();

    for mention in body.descendants::<PersName>() {
        for person in index.resolve_all::<Person>(mention, mention.ref_())? {
            let name = person
                .first_pers_name()
                .ok_or_else(|| person.error("this person has no name"))?;
            let mentions = people.entry(name.normalized_text()).or_default();
            mentions.push(mention.normalized_text());
        }
    }
    Ok(people)
}

fn date_of_writing(body: &Body) -> Result<Temporal, tei_dict::Error> {
    body.descendants::<Date>()
        .filter(|date| date.type_() == Some("written"))
        .find_map(|date| date.when_value())
        .ok_or_else(|| body.error("no date of the type \"written\" says when"))
}

/// Each date with its words, earliest first. A range counts from its start.
fn dates(body: &Body) -> Vec<(Temporal, String)> {
    let mut dates = Vec::new();
    for date in body.descendants::<Date>() {
        let start = date.from_value().or(date.not_before_value());
        if let Some(when) = date.when_value().or(start) {
            dates.push((when, date.normalized_text()));
        }
    }

    dates.sort();
    dates
}

fn tense(when: &Temporal, written: &Temporal) -> &'static str {
    if when.is_before(written) {
        "past"
    } else if when.is_after(written) {
        "future"
    } else if when.is_within(written) {
        "present"
    } else {
        "unsure"
    }
}

#[test]
fn lists_people_and_dates_in_order() -> Result<(), Box<dyn Error>> {
    let mut lines = Vec::new();
    report(Input::text(include_str!("letter.tei")), &mut lines)?;

    let expected = "\
A lighthouse keeper to her brother

People
  Ada Example: the two of us; Ada
  Ben Example: Ben; the two of us
  Cora Sample: The inspector

Dates
  1847        past     the year of the gale
  1850-02-27  past     on Wednesday
  1850-03     unsure   some day this month
  1850-03-04  present  4 March 1850
  1850-06     future   the summer
  --09-29     unsure   Michaelmas
";
    assert_eq!(String::from_utf8(lines)?, expected);
    Ok(())
}

#[test]
fn a_pointer_to_nobody_is_an_error_at_its_line() {
    let letter = include_str!("letter.tei").replace("#cora", "#dora");
    let outcome = report(Input::text(&letter), &mut Vec::new());

    assert_eq!(
        outcome.map_err(|error| error.to_string()),
        Err(r#"26:11: error: no element has the ID "dora""#.to_owned())
    );
}
