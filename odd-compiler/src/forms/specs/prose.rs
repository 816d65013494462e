//! Prose by language. Markup stays in the document it was read from until someone asks for its
//! text.

use odd_runtime::Diagnostic;
use odd_runtime::dom::{Fragment, Kind, Node};
use odd_runtime::internal::chars::is_space;
use odd_runtime::xml::XML_NAMESPACE;
use rustc_hash::FxHashSet;

/// All that a spec, attribute or value says besides its declaration.
#[derive(Clone, Debug, Default)]
pub(crate) struct Docs {
    pub(crate) prose: Vec<Prose>,
    /// Each `altIdent`: its own `xml:lang`, and the name.
    pub(crate) alt_idents: Vec<(Option<String>, String)>,
    /// The `remarks` and the like that have `mode="delete"`. They take effect in [`Docs::overlay`].
    pub(crate) deletions: Vec<Prose>,
}

/// One `gloss`, `desc`, `remarks`, `exemplum` or the like.
#[derive(Clone, Debug)]
pub(crate) struct Prose {
    pub(crate) kind: ProseKind,
    pub(crate) body: ProseBody,
}

/// The element of ODD that a [`Prose`] stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ProseKind {
    Gloss,
    Desc,
    /// `desc type="deprecationInfo"`.
    Deprecation,
    ValDesc,
    Remarks,
    Example,
    /// `equiv`, `listRef`, `paramList` and processing models: only carried along, for a compiled
    /// ODD.
    Other,
}

/// The words of a [`Prose`].
#[derive(Clone, Debug)]
pub(crate) enum ProseBody {
    /// The element itself. For an example it is the `exemplum`, which holds `egXML`s and
    /// paragraphs.
    Markup(Fragment),
    /// From a spec page. For an example, `text` is its XML source.
    Plain(Box<PlainProse>),
}

/// Prose that has no markup.
#[derive(Clone, Debug)]
pub(crate) struct PlainProse {
    pub(crate) lang: Option<String>,
    pub(crate) text: String,
    /// Why an example is not well-formed, unless it is meant not to be.
    pub(crate) fault: Option<Diagnostic>,
}

impl Prose {
    pub(crate) fn plain(kind: ProseKind, lang: Option<&str>, text: impl Into<String>) -> Self {
        let plain = PlainProse {
            lang: lang.map(str::to_owned),
            text: text.into(),
            fault: None,
        };
        Self {
            kind,
            body: ProseBody::Plain(Box::new(plain)),
        }
    }

    /// The language it is marked as, by itself or by an ancestor.
    pub(crate) fn lang(&self) -> Option<&str> {
        match &self.body {
            ProseBody::Markup(fragment) => {
                std::iter::successors(Some(fragment.node()), |node| node.parent())
                    .find_map(|node| node.attribute_in(XML_NAMESPACE, "lang"))
                    .filter(|lang| !lang.is_empty())
            }
            ProseBody::Plain(plain) => plain.lang.as_deref(),
        }
    }

    /// The words on one line, without markup.
    pub(crate) fn text(&self) -> String {
        match &self.body {
            ProseBody::Markup(fragment) => running_text(fragment.node()),
            ProseBody::Plain(plain) => {
                let mut words = Words::default();
                words.push(&plain.text);
                words.line
            }
        }
    }

    fn attribute(&self, name: &str) -> Option<&str> {
        match &self.body {
            ProseBody::Markup(fragment) => fragment.node().attribute(name).map(str::trim_ascii),
            ProseBody::Plain(_) => None,
        }
    }

    /// Whether it joins the earlier prose of its category, rather than taking the place of it all.
    fn is_addition(&self) -> bool {
        self.attribute("ident").is_some() || self.attribute("mode") == Some("add")
    }

    /// Whether this deletion applies to `older`. Without an ident it applies to all prose of its
    /// kind, and without a language to that of every language.
    fn deletes(&self, older: &Prose) -> bool {
        if self.kind != older.kind {
            return false;
        }

        let ident = self.attribute("ident");
        let fits_ident = ident.is_none() || ident == older.attribute("ident");
        let is_for_all_languages = !self.states_language() && self.kind != ProseKind::Other;

        fits_ident && (is_for_all_languages || self.category() == older.category())
    }

    /// Whether its own element has `xml:lang`.
    fn states_language(&self) -> bool {
        match &self.body {
            ProseBody::Markup(fragment) => fragment
                .node()
                .attribute_in(XML_NAMESPACE, "lang")
                .is_some(),
            ProseBody::Plain(_) => false,
        }
    }

    /// Prose replaces earlier prose of the same category: its kind and its language, where unmarked
    /// prose counts as English. For [`ProseKind::Other`] the element's name stands for the
    /// language.
    fn category(&self) -> (ProseKind, String) {
        let label = match (&self.body, self.kind) {
            (ProseBody::Markup(fragment), ProseKind::Other) => match fragment.node().local() {
                // `model`, `modelGrp` and `modelSequence` replace one another.
                name if name.starts_with("model") => "model".to_owned(),
                name => name.to_owned(),
            },
            _ => self.lang().unwrap_or("en").to_ascii_lowercase(),
        };
        (self.kind, label)
    }
}

/// The words inside `element` on one line, without markup.
pub(crate) fn running_text(element: Node<'_>) -> String {
    let mut words = Words::default();
    for node in element.descendants() {
        words.push_node(node);
    }
    words.line
}

/// Gathers text, with one space for each run of white space.
#[derive(Default)]
struct Words {
    line: String,
    space_is_due: bool,
}

impl Words {
    fn push(&mut self, text: &str) {
        self.line.reserve(text.len());
        for (i, word) in text.split(is_space).enumerate() {
            self.space_is_due |= i > 0;
            if !word.is_empty() {
                if std::mem::take(&mut self.space_is_due) && !self.line.is_empty() {
                    self.line.push(' ');
                }
                self.line.push_str(word);
            }
        }
    }

    fn push_node(&mut self, node: Node) {
        match (node.kind(), node.local()) {
            (Kind::Text, _) => self.push(node.value()),
            (Kind::Element, "p" | "item" | "label" | "lb" | "egXML" | "eg") => {
                self.space_is_due = true
            }
            (Kind::Element, "ptr") => self.push(node.attribute("target").unwrap_or_default()),
            _ => {}
        }
    }
}

/// How well the language `tag` serves a reader of `langs`; lower is better.
fn distance<S: AsRef<str>>(tag: Option<&str>, langs: &[S]) -> usize {
    fn primary(tag: &str) -> &str {
        tag.split('-').next().unwrap_or(tag)
    }

    let tag = tag.unwrap_or("en");
    let wanted_langs = langs.iter().map(AsRef::as_ref).chain(["en"]);
    for (rank, wanted) in wanted_langs.enumerate() {
        if primary(wanted).eq_ignore_ascii_case(primary(tag)) {
            // The very tag comes before another variety of its language.
            let is_variety = !wanted.eq_ignore_ascii_case(tag);
            return 2 * rank + usize::from(is_variety);
        }
    }
    usize::MAX
}

impl Docs {
    /// The prose of one kind, in every language.
    pub(crate) fn all(&self, kind: ProseKind) -> impl Iterator<Item = &Prose> {
        self.prose.iter().filter(move |prose| prose.kind == kind)
    }

    /// The prose of one kind in the best language: the first of `langs` that there is, else
    /// English, else any. What is marked as being in no language, or in several, always belongs to
    /// it.
    pub(crate) fn best<S: AsRef<str>>(&self, kind: ProseKind, langs: &[S]) -> Vec<&Prose> {
        let is_neutral = |lang: Option<&str>| matches!(lang, Some("und" | "mul" | "zxx"));
        let marked = self
            .all(kind)
            .map(Prose::lang)
            .filter(|&lang| !is_neutral(lang));
        let best = marked
            .min_by_key(|&lang| distance(lang, langs))
            .flatten()
            .unwrap_or("en");

        let belongs = |lang: Option<&str>| {
            is_neutral(lang) || lang.unwrap_or("en").eq_ignore_ascii_case(best)
        };
        self.all(kind)
            .filter(|prose| belongs(prose.lang()))
            .collect()
    }

    /// The text of the first of [`Docs::best`], unless it is blank.
    pub(crate) fn text<S: AsRef<str>>(&self, kind: ProseKind, langs: &[S]) -> Option<String> {
        let best = self
            .all(kind)
            .min_by_key(|prose| distance(prose.lang(), langs))?;
        Some(best.text()).filter(|text| !text.is_empty())
    }

    /// `(gloss) description`, as schemas document their patterns.
    pub(crate) fn summary<S: AsRef<str>>(&self, langs: &[S]) -> Option<String> {
        let gloss = self.text(ProseKind::Gloss, langs);
        let desc = self.text(ProseKind::Desc, langs);
        match (gloss, desc) {
            (Some(gloss), Some(desc)) => Some(format!("({gloss}) {desc}")),
            (gloss, desc) => desc.or(gloss),
        }
    }

    /// The `altIdent` in the target language, else the one that is in no language.
    /// Without a target language, a translated name applies only if it is the only `altIdent`.
    pub(super) fn alt_ident(&self, target_lang: Option<&str>) -> Option<&str> {
        let in_language = |wanted: Option<&str>| {
            self.alt_idents
                .iter()
                .rfind(|(lang, _)| lang.as_deref() == wanted)
        };
        let only = match &self.alt_idents[..] {
            [only] if target_lang.is_none() => Some(only),
            _ => None,
        };

        let (_, name) = in_language(target_lang)
            .or_else(|| in_language(None))
            .or(only)?;
        Some(name)
    }

    /// Lays `newer` over this. Its prose takes the place of all of the same kind and language,
    /// unless it has an ident or `mode="add"`: then the rest stays.
    pub(crate) fn overlay(&mut self, mut newer: Docs) {
        self.prose
            .retain(|old| !newer.deletions.iter().any(|deletion| deletion.deletes(old)));
        // This may itself be a change that still waits for an inherited attribute.
        self.deletions.append(&mut newer.deletions);

        let (additions, mut replacements): (Vec<_>, Vec<_>) =
            newer.prose.into_iter().partition(Prose::is_addition);
        if !replacements.is_empty() {
            let taken: FxHashSet<_> = replacements.iter().map(Prose::category).collect();
            self.prose.retain(|old| !taken.contains(&old.category()));
            // The newest comes first, so that it wins where no language is a better match.
            replacements.append(&mut self.prose);
            self.prose = replacements;
        }

        // An addition replaces only the prose that has its ident.
        if !additions.is_empty() {
            let identity =
                |prose: &Prose| Some((prose.attribute("ident")?.to_owned(), prose.category()));
            let taken: FxHashSet<_> = additions.iter().filter_map(identity).collect();
            self.prose
                .retain(|old| identity(old).is_none_or(|identity| !taken.contains(&identity)));
            self.prose.extend(additions);
        }

        self.alt_idents
            .retain(|(old, _)| newer.alt_idents.iter().all(|(new, _)| new != old));
        self.alt_idents.append(&mut newer.alt_idents);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn docs(descs: &[(Option<&str>, &str)]) -> Docs {
        let prose = descs
            .iter()
            .map(|&(lang, text)| Prose::plain(ProseKind::Desc, lang, text));
        Docs {
            prose: prose.collect(),
            ..Docs::default()
        }
    }

    #[test]
    fn picks_the_best_language() {
        let docs = docs(&[
            (Some("fr"), "mot"),
            (None, " a\n word "),
            (Some("zh-TW"), "詞"),
            (Some("zh"), "词"),
        ]);
        let text = |langs: &[&str]| docs.text(ProseKind::Desc, langs).unwrap();

        assert_eq!(text(&["ko", "FR"]), "mot");
        assert_eq!(text(&["fr-CA"]), "mot");
        assert_eq!(text(&["zh"]), "词");
        assert_eq!(text(&["zh-tw"]), "詞");
        assert_eq!(text(&["ko"]), "a word");
    }

    #[test]
    fn an_overlay_keeps_the_other_languages() {
        let mut old = docs(&[(Some("en"), "word"), (Some("fr"), "mot")]);
        old.overlay(docs(&[(None, "headword")]));

        let descs: Vec<_> = old.all(ProseKind::Desc).map(Prose::text).collect();
        assert_eq!(descs, ["headword", "mot"]);
    }
}
