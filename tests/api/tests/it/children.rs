//! Borrowed and mixed children, changes to many elements, and hashing.

use std::collections::HashSet;

use tei_dict::Error;
use tei_dict::prelude::*;
use tei_dict::runtime::AnyChild;

use crate::dictionary;

fn names(element: &tei_dict::runtime::Element) -> Vec<&str> {
    element
        .elements()
        .map(|child| child.tag_name().local())
        .collect()
}

#[test]
fn a_borrowed_child_is_copied() -> Result<(), Error> {
    fn with_part(part: impl ModelEntryPartTop) -> Builder<Entry> {
        Entry::builder().child(part)
    }

    let mut old: Entry = "<entry><form/><sense/><sense/></entry>".parse()?;
    let mut new = with_part(old.first_form().unwrap())
        .children(old.senses())
        .build()?;
    assert_eq!(new, old);

    new.push(old.first_form_mut().unwrap());
    assert_eq!(names(&new), ["form", "sense", "sense", "form"]);
    Ok(())
}

#[test]
fn children_of_several_types_share_a_vec() -> Result<(), Error> {
    let form = Form::builder().build()?;
    let parts: Vec<AnyChild<Entry>> =
        vec![AnyChild::new(&form), form.into(), Sense::builder().into()];
    assert!(parts[2].is::<Sense>());

    let entry = Entry::builder().children(&parts).children(parts).build()?;
    assert_eq!(names(&entry), ["form", "form", "sense"].repeat(2));
    Ok(())
}

#[test]
fn children_and_text_are_cleared() -> Result<(), Error> {
    let mut form: Form = "<form>a<orth>b</orth><!--c--><pron>d</pron></form>".parse()?;

    form.clear_children::<Pron>();
    assert_eq!(form.text_content(), "ab");
    form.clear_text();
    assert_eq!(form.text_content(), "b");
    form.clear_children::<AnyElement>();
    assert_eq!(form, "<form><!--c--></form>".parse()?);
    Ok(())
}

fn nested_senses() -> Entry {
    let xml =
        "<entry><sense n='1'><sense n='2'/><sense n='3'><sense n='4'/></sense></sense></entry>";
    xml.parse().unwrap()
}

/// The numbers of the senses that `for_each_mut` visits, while it makes a change to each.
fn visited(change: impl Fn(&mut Sense)) -> String {
    let mut numbers = String::new();
    nested_senses().for_each_mut(|sense: &mut Sense| {
        numbers += sense.n().unwrap_or("?");
        assert!(numbers.len() < 10, "it does not end");
        change(sense);
    });
    numbers
}

#[test]
fn for_each_mut_passes_over_what_is_added() {
    assert_eq!(visited(|sense| sense.push(Sense::builder())), "1234");
    assert_eq!(visited(|sense| sense.insert(0, sense.clone())), "1234");
    assert_eq!(visited(|sense| sense.clear_children::<Sense>()), "1");
    assert_eq!(
        visited(|sense| sense.for_each_mut(|_: &mut Sense| {})),
        "1234"
    );
}

#[test]
fn for_each_mut_follows_what_is_moved() {
    let wrap_in_reverse = |sense: &mut Sense| {
        let inner = sense.take_children::<Sense>();
        sense.push(Sense::builder().children(inner.into_iter().rev()));
    };
    assert_eq!(visited(wrap_in_reverse), "1342");
}

#[test]
fn try_for_each_mut_stops_at_an_error() {
    let mut numbers = String::new();
    let outcome = nested_senses().try_for_each_mut(|sense: &mut Sense| {
        numbers += sense.n().unwrap_or("?");
        if sense.n() == Some("2") {
            Err("two")
        } else {
            Ok(())
        }
    });

    assert_eq!(outcome, Err("two"));
    assert_eq!(numbers, "12");
}

#[test]
#[allow(
    clippy::mutable_key_type,
    reason = "the schema's caches take no part in a hash"
)]
fn equal_elements_and_documents_hash_alike() -> Result<(), Error> {
    let forms = [
        "<form n='1' type='a'><orth/></form>",
        "<t:form xmlns:t='http://www.tei-c.org/ns/1.0' type='a' n='1'><orth/></t:form>",
        "<form n='2' type='a'><orth/></form>",
    ];
    let forms: HashSet<Form> = forms
        .into_iter()
        .map(str::parse)
        .collect::<Result<_, _>>()?;
    assert_eq!(forms.len(), 2);

    let xml = dictionary("<entry><form/></entry>");
    let documents = [xml.clone(), format!("\n{xml}"), format!("<!--a-->{xml}")];
    let documents: HashSet<Document<Tei>> = documents
        .iter()
        .map(|xml| xml.parse())
        .collect::<Result<_, _>>()?;
    assert_eq!(documents.len(), 2);
    Ok(())
}
