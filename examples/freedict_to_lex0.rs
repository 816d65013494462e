//! Turns a FreeDict dictionary into valid TEI Lex-0, header included.
//!
//! It converts the whole document leniently, mends what Lex-0 does in another way, and saves the
//! result. Whatever it has not foreseen is then an error at its line in the FreeDict file.
//!
//! `cargo run --example freedict_to_lex0 examples/eng-fra.tei en fr eng-fra.lex0.xml`

use std::collections::HashSet;
use std::mem;

use tei_lex0::Error;
use tei_lex0::prelude::*;
use tei_lex0::runtime::{Element, IntoElement, Node};

const USAGE: &str = "usage: freedict_to_lex0 FILE.tei SOURCE-LANGUAGE TARGET-LANGUAGE OUTPUT.xml";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [input, source, target, output] = &arguments[..] else {
        return Err(USAGE.into());
    };

    let document = convert(Input::open(input)?, source.parse()?, target.parse()?)?;
    Ok(document.save_pretty(output)?)
}

fn convert(
    input: Input<'_>,
    source: LanguageTag,
    target: LanguageTag,
) -> Result<Document<Tei>, Error> {
    // Not every FreeDict file is valid TEI.
    let (freedict, findings) = tei_dict::parse_lenient(input)?;
    if let Some(first) = findings.first() {
        eprintln!("the input has faults, of which the first is {first}");
    }
    let (mut document, _) = freedict.convert_document_lenient::<Tei>()?;

    // These name FreeDict's schemas and style sheets.
    document.remove_doctype();
    document
        .prolog_mut()
        .retain(|node| matches!(node, Node::Comment(_)));
    document.set_type(TeiType::Lex0);

    let mut mender = Mender::new(&document, source, target);
    document.try_for_each_element_mut(|element| mender.replace_unknown(element))?;
    document.try_for_each_mut(|header| mender.mend_header(header))?;
    document.try_for_each_mut(|entry| mender.mend_entry(entry))?;
    document.try_for_each_mut(|sense| mender.mend_sense(sense))?;
    document.for_each_mut(|cit| mender.mend_citation(cit));
    document.for_each_mut(mend_cross_reference);
    document.for_each_mut(mend_link);
    document.for_each_mut(mend_usage);
    document.try_for_each_mut(|def: &mut Def| mend_prose(def))?;
    document.try_for_each_mut(|note: &mut Note| mend_prose(note))?;

    document.validate()?;
    Ok(document)
}

/// What Lex-0 requires and a FreeDict file does not say.
struct Mender {
    source: LanguageTag,
    target: LanguageTag,
    /// The IDs of the input.
    taken: HashSet<String>,
    last_number: usize,
}

impl Mender {
    fn new(root: &Element, source: LanguageTag, target: LanguageTag) -> Self {
        let elements = root.descendants::<AnyElement>();
        let ids = elements.filter_map(|element| element.attribute("xml:id"));

        Self {
            source,
            target,
            taken: ids
                .chain(root.attribute("xml:id"))
                .map(str::to_owned)
                .collect(),
            last_number: 0,
        }
    }

    /// The ID of `element`, or else a new one.
    fn id_for(&mut self, element: &Element) -> Result<Id, Error> {
        if let Some(id) = element.attribute_as("xml:id")? {
            return Ok(id);
        }

        loop {
            self.last_number += 1;
            let id = format!("{}.{}", element.tag_name().local(), self.last_number);
            if !self.taken.contains(&id) {
                return id.parse();
            }
        }
    }

    /// Replaces an element that Lex-0 does not have.
    fn replace_unknown(&mut self, element: &mut AnyElement) -> Result<(), Error> {
        let mut entry = |kind| {
            let entry = Entry::builder(self.id_for(element)?, self.source.clone(), kind);
            Ok::<_, Error>(entry.into_element())
        };
        let gram = |kind| Gram::builder(kind).into_element();

        let new = match element.tag_name().local() {
            "superEntry" => entry(EntryType::WordFamily)?,
            "hom" => entry(EntryType::HomonymicEntry)?,
            "re" => entry(EntryType::RelatedEntry)?,
            "pos" => gram(GramType::Pos),
            "gen" => gram(GramType::Gender),
            "number" => gram(GramType::Number),
            "case" => gram(GramType::Case),
            "tns" => gram(GramType::Tense),
            "mood" => gram(GramType::Mood),
            "iType" => gram(GramType::InflectionType),
            "subc" => gram(GramType::Valency),
            "colloc" => gram(GramType::Collocate),
            "per" => gram("person".parse()?),
            "q" | "foreign" | "emph" | "mentioned" | "label" => {
                return replace_with_segment(element);
            }
            _ => return Ok(()),
        };
        replace(element, new)
    }

    fn mend_header(&self, header: &mut TeiHeader) -> Result<(), Error> {
        header.remove_attribute("type");
        header.for_each_mut(mend_extent);
        header.try_for_each_mut(mend_publication)?;
        header.try_for_each_mut(mend_sources)?;

        // A file may describe its languages, but never has Lex-0's roles for them.
        header.for_each_mut(|language: &mut Language| {
            let is_target = language.attribute("n") == Some("target");
            language.remove_attribute("n");
            language.set_role(if is_target {
                LanguageRole::TargetLanguage
            } else {
                LanguageRole::SourceLanguage
            });
        });
        header.try_for_each_mut(|language: &mut Language| {
            language.try_for_each_element_mut(|code| match code.cast::<Idno>() {
                Some(_) => replace(code, Ident::builder()),
                None => Ok(()),
            })
        })?;

        if header.find::<LangUsage>().is_none() {
            let source = Language::new(self.source.clone(), LanguageRole::SourceLanguage);
            let mut languages = LangUsage::new(source);
            languages.push(Language::new(
                self.target.clone(),
                LanguageRole::TargetLanguage,
            ));

            match header.first_profile_desc_mut() {
                Some(profile) => profile.push(languages),
                None => header.insert_in_order(ProfileDesc::new(languages))?,
            }
        }
        Ok(())
    }

    fn mend_entry(&mut self, entry: &mut Entry) -> Result<(), Error> {
        let id = self.id_for(entry)?;
        entry.set_xml_id(id);

        if entry.attribute("xml:lang").is_none() {
            entry.set_xml_lang(self.source.clone());
        }
        match entry.attribute("type") {
            None => entry.set_type(EntryType::MainEntry),
            Some("hom") => entry.set_type(EntryType::HomonymicEntry),
            Some(_) => {}
        }

        for form in entry.forms_mut().filter(|form| form.type_().is_none()) {
            form.set_type(FormType::Lemma);
        }
        Ok(())
    }

    fn mend_sense(&mut self, sense: &mut Sense) -> Result<(), Error> {
        let id = self.id_for(sense)?;
        sense.set_xml_id(id);

        wrap_loose_text(sense, |text| Def::text(text).into());
        Ok(())
    }

    /// Parents come first, so an example has given its translations their type before they are here.
    fn mend_citation(&self, cit: &mut Cit) {
        match cit.attribute("type") {
            Some("trans" | "translation") if cit.xml_lang().is_none() => {
                cit.set_xml_lang(self.target.clone());
            }
            None => cit.set_type(CitType::Example),
            Some(_) => {}
        }

        if cit.attribute("type") == Some("trans") {
            cit.set_type(CitType::TranslationEquivalent);

            // An equivalent is a word of the other language, and not a quotation.
            for mut quote in cit.take_children::<Quote>().into_iter().rev() {
                let mut orth = Orth::new();
                *orth.nodes_mut() = mem::take(quote.nodes_mut());
                cit.insert(0, Form::builder().child(orth));
            }
        } else {
            for inner in cit
                .cits_mut()
                .filter(|inner| inner.attribute("type") == Some("trans"))
            {
                inner.set_type(CitType::Translation);
            }
        }
    }
}

/// Puts `new` in the place of `old`, with the content of `old` and the attributes that it lacks.
fn replace(old: &mut AnyElement, new: impl IntoElement) -> Result<(), Error> {
    let mut new = new.into_element();

    for attribute in old.attributes() {
        let name = attribute.name().to_string();
        if new.attribute(&name).is_none() && new.set_attribute(&name, attribute.value()).is_err() {
            return Err(old.error(format!("Lex-0 has no place for the attribute `{name}`")));
        }
    }

    *new.nodes_mut() = mem::take(old.nodes_mut());
    *old = new;
    Ok(())
}

/// Turns `<q>` into `<seg type="q">`, and the like.
fn replace_with_segment(element: &mut AnyElement) -> Result<(), Error> {
    let mut segment = Seg::builder().with_type(element.tag_name().local());
    if let Some(kind) = element.attribute("type") {
        segment = segment.with_subtype(kind);
    }
    replace(element, segment)
}

fn mend_extent(extent: &mut Extent) {
    if extent.first_measure().is_none() {
        *extent = Extent::new(Measure::text(extent.normalized_text()));
    }
}

/// Prose about the publication says on what terms the dictionary is available.
fn mend_publication(publication: &mut PublicationStmt) -> Result<(), Error> {
    for paragraph in publication.take_children::<P>() {
        publication.insert_in_order(Availability::new(paragraph))?;
    }
    Ok(())
}

/// Each paragraph about the sources becomes an item of a bibliography.
fn mend_sources(sources: &mut SourceDesc) -> Result<(), Error> {
    let mut items = sources.take_children::<Bibl>();
    for mut paragraph in sources.take_children::<P>() {
        let mut item = Bibl::new();
        *item.nodes_mut() = mem::take(paragraph.nodes_mut());
        items.push(item);
    }

    if !items.is_empty() {
        sources.insert_in_order(ListBibl::builder(ListBiblType::Dictionaries).children(items))?;
    }
    Ok(())
}

fn mend_cross_reference(xr: &mut Xr) {
    if xr.try_type().is_err() {
        match xr.attribute("type").map(str::to_owned).as_deref() {
            Some("syn") => xr.set_type(XrType::Synonymy),
            Some("ant") => xr.set_type(XrType::Antonymy),
            Some(other) => {
                xr.set_type(XrType::Related);
                xr.set_subtype(other);
            }
            None => xr.set_type(XrType::Related),
        }
    }

    // Words such as "See also" are a label.
    wrap_loose_text(xr, |text| Lbl::text(text).into());
}

/// Puts an element in the place of each piece of text, where Lex-0 allows none.
fn wrap_loose_text(element: &mut Element, wrap: fn(&str) -> Node) {
    for node in element.nodes_mut() {
        if let Node::Text(text) = node
            && !text.trim().is_empty()
        {
            *node = wrap(text.trim());
        }
    }
}

fn mend_link(link: &mut Ref) {
    if link.attribute("type").is_none() {
        let is_external = link.target().any(|target| !target.starts_with('#'));
        link.set_type(if is_external {
            RefType::Other("url".into())
        } else {
            RefType::Entry
        });
    }
}

fn mend_usage(usage: &mut Usg) {
    if usage.try_type().is_err() {
        usage.set_type(match usage.attribute("type") {
            Some("dom") => UsgType::Domain,
            Some("geo") => UsgType::Geographic,
            Some("time") => UsgType::Temporal,
            Some("reg") => UsgType::SocioCultural,
            _ => UsgType::Hint,
        });
    }
}

/// The definitions and notes of Lex-0 hold neither names nor notes.
fn mend_prose(prose: &mut Element) -> Result<(), Error> {
    prose.try_for_each_element_mut(|element| {
        if element.is::<Name>() || element.is::<Note>() {
            // FreeDict's DTD says this of every note.
            element.remove_attribute("anchored");
            replace_with_segment(element)?;
        }
        Ok(())
    })
}

#[test]
fn gives_valid_lex0() -> Result<(), Error> {
    let input = Input::text(include_str!("eng-fra.tei"));
    let xml = convert(input, "en".parse()?, "fr".parse()?)?.to_pretty_xml()?;
    let document = tei_lex0::parse_str(&xml)?;

    let header = document.tei_header();
    let languages = header.profile_desc().descendants::<Language>();
    assert_eq!(
        languages.map(Language::ident).collect::<Vec<_>>(),
        ["en", "fr"]
    );
    assert_eq!(
        header.file_desc().publication_stmt().normalized_text(),
        "Part of oddc."
    );

    let equivalents: Vec<_> = document
        .descendants::<Cit>()
        .filter(|cit| cit.type_() == CitType::TranslationEquivalent)
        .map(|cit| cit.normalized_text())
        .collect();
    assert_eq!(equivalents, ["port", "refuge", "marée"]);
    assert_eq!(document.descendants::<Entry>().count(), 3);
    Ok(())
}

#[test]
fn what_it_cannot_mend_is_an_error_at_its_line() -> Result<(), Error> {
    let xml = include_str!("eng-fra.tei").replace("<orth>jetty</orth>", "<hyph>jet-ty</hyph><pb/>");
    let input = Input::text(&xml).location("words.tei");

    let message = convert(input, "en".parse()?, "fr".parse()?)
        .err()
        .map(|error| error.to_string());
    assert!(message.is_some_and(|message| message.starts_with("words.tei:24:")));
    Ok(())
}
