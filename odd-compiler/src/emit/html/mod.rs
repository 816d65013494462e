//! Writes the reference site: a front page, a page for each chapter of the ODD, and a page for each
//! element, class, macro and datatype.
//!
//! The pages state each spec in full, so [`pages`](crate::readers::pages) can read the site back as
//! the same schema.

mod attributes;
mod blocks;
mod changes;
mod chapters;
mod code;
mod cross_references;
mod defines;
mod diagram;
mod example_layout;
mod files;
mod frame;
mod from_grammar;
mod front;
mod header;
mod links;
mod outline;
mod page;
mod prose;
mod spec_tables;
mod text;
mod track;
mod words;

use std::collections::BTreeMap;

use odd_runtime::Diagnostics;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::forms::grammar::Grammar;
use crate::forms::specs::{AttItem, AttList, Docs, Index, ProseKind, Spec, SpecKind, Specs};
use crate::output::Folder;
use crate::passes::compilation::{Compilation, Model};
use crate::passes::lower::lower_all;
use crate::readers::odd::assets::Assets;
use crate::readers::odd::chapters::Chapters;
use cross_references::CrossReferences;
use defines::Defines;
use files::Copies;
use outline::{ABOUT, Outline};
use spec_tables::SpecTables;
use text::escape;

/// All that the pages are made from.
struct Site<'a> {
    title: &'a str,
    index: &'a Index<'a>,
    /// The same specs with little prose, to show as ODD.
    lean: &'a Index<'a>,
    /// The same specs as their source has them; `None` without a source.
    originals: Option<&'a Index<'a>>,
    chapters: &'a Chapters<'a>,
    outline: Outline<'a>,
    /// The positions of the sections that name each spec, by its ident.
    sections_by_spec: FxHashMap<&'a str, Vec<usize>>,
    copies: Copies,
    /// The definitions of all the specs, reachable or not.
    grammar: &'a Grammar,
    defines: Defines<'a>,
    cross_references: CrossReferences<'a>,
    /// The file of each spec, by ident.
    files: FxHashMap<&'a str, String>,
    /// The link to each spec, in alphabetical order. A large site repeats them millions of times.
    links: Vec<String>,
    /// The place of each spec in that order, by ident.
    ranks: FxHashMap<&'a str, usize>,
    /// The elements by the name that documents use.
    elements: FxHashMap<&'a str, &'a Spec>,
    /// The names that several elements have.
    shared_names: FxHashSet<&'a str>,
    /// The specs that declare an attribute, by its name.
    attribute_owners: BTreeMap<String, Vec<&'a Spec>>,
    /// The languages for prose, best first.
    langs: &'a [String],
    /// The language of the labels, as a position in
    /// [`LANGUAGES`](crate::readers::pages::labels::LANGUAGES).
    language: usize,
}

/// The site, and the warnings about its links.
pub(crate) fn generate(
    compiled: &Compilation,
    model: &Model,
    assets: Assets,
) -> Result<(Folder, Diagnostics), Diagnostics> {
    let derived;
    let specs = match &model.specs {
        Some(specs) => specs,
        None => {
            derived = from_grammar::specs(&model.grammar, compiled.options.lang.as_deref());
            &derived
        }
    };

    let index = specs.index();
    let lean_specs = lean(specs);
    let lean_index = lean_specs.index();
    let original_specs = changes::originals(specs);
    let original_index = original_specs.as_ref().map(Specs::index);
    let grammar = lower_all(specs);
    let defines = Defines::new(&index, &grammar);
    let tables = SpecTables::new(specs, &grammar, &defines);

    // Of several elements with one name, examples link to the first.
    let mut elements = FxHashMap::default();
    let mut shared_names = FxHashSet::default();
    for spec in specs.of_kind(SpecKind::Element) {
        let first = elements.entry(specs.name(spec)).or_insert(spec);
        if first.ident != spec.ident {
            shared_names.insert(specs.name(spec));
        }
    }

    let chapters = Chapters::of(specs);
    let title = header::title(&chapters).unwrap_or_else(|| match specs.schema.ident.as_str() {
        "" => compiled.file_stem().to_owned(),
        ident => ident.to_owned(),
    });
    let language = words::language(&specs.schema.doc_langs);
    let about = header::is_written(&chapters).then_some(words::ABOUT[language]);

    let mut folder = Folder::default();
    let mut site = Site {
        title: &title,
        index: &index,
        lean: &lean_index,
        originals: original_index.as_ref(),
        chapters: &chapters,
        outline: Outline::new(&chapters, &title, about),
        sections_by_spec: FxHashMap::default(),
        copies: Copies::make(assets, &mut folder),
        grammar: &grammar,
        defines,
        cross_references: CrossReferences::new(&index, &tables),
        files: files::names(specs.specs.keys().map(String::as_str)),
        links: Vec::new(),
        ranks: FxHashMap::default(),
        elements,
        shared_names,
        attribute_owners: attributes::owners(&index),
        langs: &specs.schema.doc_langs,
        language,
    };

    let mut in_order: Vec<_> = specs.specs.values().collect();
    in_order.sort_by_cached_key(|spec| (site.name(spec).to_lowercase(), &spec.ident));
    for (rank, spec) in in_order.into_iter().enumerate() {
        site.links.push(site.link(spec));
        site.ranks.insert(&spec.ident, rank);
    }
    site.sections_by_spec = site.sections_by_spec();

    site.write(&mut folder)?;
    Ok((folder, site.lost_links().into()))
}

impl Site<'_> {
    fn write(&self, folder: &mut Folder) -> Result<(), Diagnostics> {
        folder.insert("index.html", self.front_page()?);
        folder.insert("names.js", self.search_data());
        folder.insert("search.js", include_str!("search.js"));
        folder.insert("style.css", include_str!("style.css"));

        let sections = &self.outline.sections;
        for (rank, &position) in self.outline.chapters.iter().enumerate() {
            folder.insert(&sections[position].address, self.chapter_page(rank));
        }
        if self.has_about_page() {
            folder.insert(&sections[ABOUT].address, self.about_page());
        }
        if !self.attribute_owners.is_empty() {
            folder.insert(attributes::ATTRIBUTE_INDEX, self.attribute_index());
        }

        for spec in self.index.specs.specs.values() {
            // All pages are held at once, so none may keep room to grow.
            let mut page = self.page(spec)?;
            page.shrink_to_fit();
            folder.insert(self.file(spec), page);
        }
        Ok(())
    }

    /// What a spec is called in lists and links.
    fn name<'s>(&self, spec: &'s Spec) -> &'s str {
        match spec.kind {
            SpecKind::Element => self.index.specs.renamed(&spec.docs).unwrap_or(&spec.ident),
            _ => &spec.ident,
        }
    }

    /// The file name of the page of `spec`.
    fn file(&self, spec: &Spec) -> &str {
        &self.files[&*spec.ident]
    }

    /// `text` as a link to the page of `spec`.
    fn link_as(&self, spec: &Spec, text: &str) -> String {
        format!("<a href=\"{}\">{}</a>", self.file(spec), escape(text))
    }

    fn link(&self, spec: &Spec) -> String {
        self.link_as(spec, self.name(spec))
    }

    /// In alphabetical order, and each once.
    fn sorted<'s>(&self, specs: impl IntoIterator<Item = &'s Spec>) -> Vec<&'s Spec> {
        let mut specs: Vec<_> = specs.into_iter().collect();
        specs.sort_by_cached_key(|spec| self.ranks[&*spec.ident]);
        specs.dedup_by_key(|spec| &spec.ident);
        specs
    }

    fn links<'s>(&self, specs: impl IntoIterator<Item = &'s Spec>) -> String {
        let rank = |spec: &Spec| self.ranks[&*spec.ident];
        let mut ranks: Vec<_> = specs.into_iter().map(rank).collect();
        ranks.sort_unstable();
        ranks.dedup();

        let links: Vec<_> = ranks.into_iter().map(|rank| &*self.links[rank]).collect();
        links.join(" ")
    }
}

/// `specs` with only their descriptions, in one language.
fn lean(specs: &Specs) -> Specs {
    let langs = &specs.schema.doc_langs;
    let mut lean = specs.clone();

    for module in lean.modules.values_mut() {
        trim_docs(&mut module.docs, langs);
    }
    for spec in lean.specs.values_mut() {
        trim_docs(&mut spec.docs, langs);
        trim_attributes(&mut spec.attributes, langs);
    }
    lean
}

fn trim_docs(docs: &mut Docs, langs: &[String]) {
    let kinds = [ProseKind::Gloss, ProseKind::Desc, ProseKind::Deprecation];
    docs.prose = kinds
        .into_iter()
        .filter_map(|kind| docs.best(kind, langs).first().copied().cloned())
        .collect();
}

fn trim_attributes(list: &mut AttList, langs: &[String]) {
    for item in &mut list.items {
        match item {
            AttItem::List(list) => trim_attributes(list, langs),
            AttItem::Def(def) => {
                trim_docs(&mut def.docs, langs);
                for value in def.values.iter_mut().flat_map(|list| &mut list.items) {
                    trim_docs(&mut value.docs, langs);
                }
            }
            AttItem::Ref(_) => {}
        }
    }
}
