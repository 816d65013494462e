//! The page of one spec.

use odd_runtime::Diagnostic;

use super::text::{escape, term, wrap};
use super::{Site, words};
use crate::emit::{odd, rnc, rng};
use crate::forms::specs::{Docs, ProseKind, Spec, SpecKind, TEI_NS};
use crate::markup::snippet::Part;
use crate::readers::pages::labels::Label;

impl Site<'_> {
    pub(super) fn page(&self, spec: &Spec) -> Result<String, Diagnostic> {
        let (index, is_element) = (self.index, spec.kind == SpecKind::Element);
        let name = if is_element {
            format!("<{}>", self.name(spec))
        } else {
            spec.ident.clone()
        };
        let namespace = Some(index.specs.namespace(spec)).filter(|ns| is_element && *ns != TEI_NS);
        let classes = index
            .classes(spec)
            .filter(|class| class.kind == SpecKind::ModelClass);
        let rows = [
            (Label::Namespace, escape(namespace.unwrap_or_default())),
            (
                Label::Deprecated,
                self.deprecation(spec.valid_until.as_deref(), &spec.docs),
            ),
            (
                Label::Module,
                escape(spec.module.as_deref().unwrap_or_default()),
            ),
            (Label::Attributes, self.attributes(spec)),
            (
                Label::MemberOf,
                wrap("p class=\"names\"", &self.links(classes)),
            ),
            (Label::Members, self.members(spec)),
            (
                Label::UsedBy,
                self.by_module(self.relations.users(spec).filter(|_| !is_element)),
            ),
            (
                Label::ContainedBy,
                self.by_module(self.relations.parents(spec)),
            ),
            (Label::MayContain, self.children(spec)),
            (Label::ContentModel, self.diagram(spec)),
            (Label::Note, self.prose(&spec.docs, ProseKind::Remarks)),
            (Label::Example, self.prose(&spec.docs, ProseKind::Example)),
            (Label::Schematron, self.rules(&spec.constraints)),
            (Label::Declaration, self.declaration(spec)?),
        ];
        let mut main = format!("<h1>{}</h1>\n", escape(&name));
        main += &wrap("div class=\"prose lead\"", &self.summary(&spec.docs));
        main.extend(rows.iter().map(|(label, html)| self.row(*label, html)));
        Ok(self.frame(&format!("{name} · {}", self.title), &main))
    }

    pub(super) fn deprecation(&self, date: Option<&str>, docs: &Docs) -> String {
        wrap("p class=\"deprecated\"", &escape(date.unwrap_or_default()))
            + &self.prose(docs, ProseKind::Deprecation)
    }

    /// The direct members, with the elements of each subclass in brackets.
    fn members(&self, class: &Spec) -> String {
        let (classes, elements): (Vec<&Spec>, Vec<_>) =
            self.index.members(class).partition(|it| it.kind.is_class());
        let subclass = |class| {
            let elements =
                Some(self.links(self.index.elements(class))).filter(|links| !links.is_empty());
            let elements = elements.map(|links| format!(" <span class=\"aside\">[{links}]</span>"));
            wrap(
                "p class=\"names\"",
                &(self.link(class) + &elements.unwrap_or_default()),
            )
        };
        wrap("p class=\"names\"", &self.links(elements))
            + &self
                .sorted(classes)
                .into_iter()
                .map(subclass)
                .collect::<String>()
    }

    fn by_module<'s>(&self, specs: impl Iterator<Item = &'s Spec>) -> String {
        let mut specs: Vec<_> = specs.collect();
        specs.sort_by_key(|spec| &spec.module);
        if specs.iter().all(|spec| spec.module.is_none()) {
            return wrap("p class=\"names\"", &self.links(specs));
        }
        let group = |specs: &[&Spec]| {
            let module = specs[0].module.as_ref().map(|module| escape(module) + ":");
            term(
                &module.unwrap_or_default(),
                &self.links(specs.iter().copied()),
            )
        };
        wrap(
            "dl class=\"modules names\"",
            &specs
                .chunk_by(|a, b| a.module == b.module)
                .map(group)
                .collect::<String>(),
        )
    }

    fn children(&self, spec: &Spec) -> String {
        let Some(inside) = self.relations.inside(spec) else {
            return String::new();
        };
        let foreign: Vec<_> = inside.foreign.iter().map(|name| escape(name)).collect();
        let mut html = self.by_module(inside.elements.iter().copied())
            + &wrap("p class=\"names\"", &foreign.join(" "));
        for (is_so, word) in [
            (inside.has_wildcard, words::ANY_ELEMENT),
            (inside.has_text, words::TEXT),
        ] {
            html += &wrap("p", if is_so { self.word(word) } else { "" });
        }
        if html.is_empty() {
            wrap("p", self.word(words::EMPTY))
        } else {
            html
        }
    }

    fn declaration(&self, spec: &Spec) -> Result<String, Diagnostic> {
        let (defines, prefixes) = (self.relations.defines(spec), &self.grammar.prefixes);
        let parts = || defines.iter().map(|define| Part::Define(define));
        let compact: String = parts()
            .map(|part| self.rnc(&rnc::snippet(part, prefixes)))
            .collect();
        let xml: String = parts()
            .map(|part| self.rng(&rng::snippet(part, prefixes)))
            .collect();
        let odd = self.odd(&odd::snippet(self.lean, self.lean.specs.get(&spec.ident))?);
        Ok(format!(
            "<details open><summary>RNC</summary>{compact}</details>\n\
             <details><summary>RNG</summary>{xml}</details>\n\
             <details><summary>ODD</summary>{odd}</details>"
        ))
    }
}
