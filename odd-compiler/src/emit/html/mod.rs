//! Writes the reference site: a front page, and a page for each element, class, macro and datatype.
//!
//! The pages state each spec in full, so [`pages`](crate::readers::pages) can read the site back as the same schema.

mod attributes;
mod code;
mod diagram;
mod files;
mod frame;
mod from_grammar;
mod front;
mod page;
mod prose;
mod relations;
mod text;
mod words;

use odd_runtime::Diagnostics;
use rustc_hash::FxHashMap;

use crate::forms::grammar::Grammar;
use crate::forms::specs::{AttItem, AttList, Docs, Index, ProseKind, Spec, SpecKind, Specs};
use crate::output::Folder;
use crate::passes::compilation::Compilation;
use crate::passes::compilation::Model;
use crate::passes::lower::lower_all;
use relations::Relations;
use text::escape;

/// All that the pages are made from.
struct Site<'a> {
    title: &'a str,
    index: &'a Index<'a>,
    /// The same specs with little prose, to show as ODD.
    lean: &'a Index<'a>,
    grammar: &'a Grammar,
    relations: Relations<'a>,
    /// The file of each spec, by ident.
    files: FxHashMap<&'a str, String>,
    /// The elements by the name that documents use.
    elements: FxHashMap<&'a str, &'a Spec>,
    langs: &'a [String],
    /// The language of the labels, as a position in [`LANGUAGES`](crate::readers::pages::labels::LANGUAGES).
    language: usize,
}

pub(crate) fn generate(compiled: &Compilation, model: &Model) -> Result<Folder, Diagnostics> {
    let derived;
    let specs = match &model.specs {
        Some(specs) => specs,
        None => {
            derived = from_grammar::specs(&model.grammar, compiled.options.lang.as_deref());
            &derived
        }
    };
    let (lean, grammar) = (lean(specs), lower_all(specs));
    let (index, lean) = (specs.index(), lean.index());
    let elements: Vec<_> = specs
        .of_kind(SpecKind::Element)
        .map(|spec| (specs.name(spec), spec))
        .collect();
    let site = Site {
        title: if specs.schema.ident.is_empty() {
            compiled.file_stem()
        } else {
            &specs.schema.ident
        },
        index: &index,
        lean: &lean,
        grammar: &grammar,
        relations: Relations::new(&index, &grammar),
        files: files::names(specs.specs.keys().map(String::as_str)),
        elements: elements.into_iter().rev().collect(),
        langs: &specs.schema.doc_langs,
        language: words::language(&specs.schema.doc_langs),
    };
    let mut folder = Folder::default();
    folder.insert("index.html", site.front_page()?);
    folder.insert("names.js", site.search_data());
    folder.insert("search.js", include_str!("search.js"));
    folder.insert("style.css", include_str!("style.css"));
    for spec in specs.specs.values() {
        folder.insert(&*site.files[&*spec.ident], site.page(spec)?);
    }
    Ok(folder)
}

impl Site<'_> {
    /// What a spec is called in lists and links.
    fn name<'s>(&self, spec: &'s Spec) -> &'s str {
        let renamed =
            (spec.kind == SpecKind::Element).then(|| self.index.specs.renamed(&spec.docs));
        renamed.flatten().unwrap_or(&spec.ident)
    }

    /// `text` as a link to the page of `spec`.
    fn link_as(&self, spec: &Spec, text: &str) -> String {
        format!(
            "<a href=\"{}\">{}</a>",
            self.files[&*spec.ident],
            escape(text)
        )
    }

    fn link(&self, spec: &Spec) -> String {
        self.link_as(spec, self.name(spec))
    }

    fn sorted<'s>(&self, specs: impl IntoIterator<Item = &'s Spec>) -> Vec<&'s Spec> {
        let mut specs: Vec<_> = specs.into_iter().collect();
        specs.sort_by_cached_key(|spec| (self.name(spec).to_lowercase(), &spec.ident));
        specs.dedup_by_key(|spec| &spec.ident);
        specs
    }

    fn links<'s>(&self, specs: impl IntoIterator<Item = &'s Spec>) -> String {
        self.sorted(specs)
            .into_iter()
            .map(|spec| self.link(spec))
            .collect::<Vec<_>>()
            .join(" ")
    }
}

/// `specs` with only their descriptions, in one language.
fn lean(specs: &Specs) -> Specs {
    fn trim(docs: &mut Docs, langs: &[String]) {
        let kinds = [ProseKind::Gloss, ProseKind::Desc, ProseKind::Deprecation];
        docs.prose = kinds
            .into_iter()
            .filter_map(|kind| docs.best(kind, langs).first().copied().cloned())
            .collect();
    }
    fn trim_list(list: &mut AttList, langs: &[String]) {
        for item in &mut list.items {
            match item {
                AttItem::List(list) => trim_list(list, langs),
                AttItem::Def(def) => {
                    trim(&mut def.docs, langs);
                    def.values
                        .iter_mut()
                        .flat_map(|list| &mut list.items)
                        .for_each(|it| trim(&mut it.docs, langs));
                }
                AttItem::Ref(_) => {}
            }
        }
    }
    let (mut lean, langs) = (specs.clone(), &specs.schema.doc_langs);
    lean.modules
        .values_mut()
        .for_each(|module| trim(&mut module.docs, langs));
    for spec in lean.specs.values_mut() {
        trim(&mut spec.docs, langs);
        trim_list(&mut spec.attributes, langs);
    }
    lean
}
