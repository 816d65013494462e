//! The page of one spec.

use odd_runtime::Diagnostic;

use super::text::{escape, name_list, term, wrap};
use super::{Site, words};
use crate::emit::{odd, rnc, rng};
use crate::forms::specs::{Content, Docs, ProseKind, Spec, SpecKind, TEI_NS};
use crate::markup::snippet::Part;
use crate::readers::pages::labels::Label;

impl Site<'_> {
    pub(super) fn page(&self, spec: &Spec) -> Result<String, Diagnostic> {
        let name = self.heading_of(spec);
        let deprecation = self.deprecation(spec.valid_until.as_deref(), &spec.docs);
        let module = spec.module.as_deref().unwrap_or_default();

        // A row with nothing to say is left out.
        let rows = [
            (Label::Namespace, self.namespace(spec)),
            (Label::Deprecated, deprecation),
            (Label::Module, escape(module)),
            (Label::Attributes, self.attributes(spec)),
            (Label::MemberOf, self.model_classes(spec)),
            (Label::Members, self.members(spec)),
            (Label::UsedBy, self.users(spec)),
            (Label::ContainedBy, self.parents(spec)),
            (Label::MayContain, self.children(spec)),
            (Label::ContentModel, self.diagram(spec)),
            (Label::Note, self.prose(&spec.docs, ProseKind::Remarks)),
            (Label::Example, self.prose(&spec.docs, ProseKind::Example)),
            (Label::Schematron, self.rules(&spec.constraints)),
            (Label::Declaration, self.declaration(spec)?),
        ];

        let mut main = format!("<h1>{}</h1>\n", escape(&name));
        main += &wrap("div class=\"prose lead\"", &self.summary(&spec.docs));
        for (label, html) in rows {
            main += &self.row(label, &html);

            // In text that is copied from the page, these then continue a row that is derived too.
            if label == Label::ContainedBy {
                main += &self.aside_row(words::DISCUSSED_IN, &self.links_to_sections(spec));
                main += &self.aside_row(words::CUSTOMIZATION, &self.changes(spec)?);
            }
        }
        Ok(self.frame(&format!("{name} · {}", self.title), &main))
    }

    /// The name of a spec, which for an element is in angle brackets.
    pub(super) fn heading_of(&self, spec: &Spec) -> String {
        match spec.kind {
            SpecKind::Element => format!("<{}>", self.name(spec)),
            _ => spec.ident.clone(),
        }
    }

    /// The namespace of an element, unless it is TEI's.
    fn namespace(&self, spec: &Spec) -> String {
        let namespace = self.index.specs.namespace(spec);
        if spec.kind == SpecKind::Element && namespace != TEI_NS {
            escape(namespace)
        } else {
            String::new()
        }
    }

    pub(super) fn deprecation(&self, date: Option<&str>, docs: &Docs) -> String {
        wrap("p class=\"deprecated\"", &escape(date.unwrap_or_default()))
            + &self.prose(docs, ProseKind::Deprecation)
    }

    fn model_classes(&self, spec: &Spec) -> String {
        let classes = self.index.classes(spec);
        name_list(&self.links(classes.filter(|class| class.kind == SpecKind::ModelClass)))
    }

    /// The direct members, with the elements of each subclass in brackets unless they are too many.
    fn members(&self, class: &Spec) -> String {
        let (subclasses, elements): (Vec<&Spec>, Vec<&Spec>) = self
            .index
            .members(class)
            .partition(|member| member.kind.is_class());

        let mut html = name_list(&self.links(elements));
        for subclass in self.sorted(subclasses) {
            let mut line = self.link(subclass);
            let elements = self.index.elements(subclass);
            if (1..=self.cross_references.longest_list).contains(&elements.len()) {
                let elements = self.links(elements);
                line += &format!(" <span class=\"aside\">[{elements}]</span>");
            }
            html += &name_list(&line);
        }
        html
    }

    /// An element has its parents in place of this.
    fn users(&self, spec: &Spec) -> String {
        match spec.kind {
            SpecKind::Element => String::new(),
            _ => self.by_module(self.cross_references.users(spec)),
        }
    }

    /// Links to `specs`, under the names of their modules if they have any.
    fn by_module(&self, mut specs: Vec<&Spec>) -> String {
        if specs.iter().all(|spec| spec.module.is_none()) {
            return name_list(&self.links(specs));
        }

        specs.sort_by_key(|spec| &spec.module);
        let mut terms = String::new();
        for group in specs.chunk_by(|a, b| a.module == b.module) {
            let module = match &group[0].module {
                Some(module) => escape(module) + ":",
                None => String::new(),
            };
            terms += &term(&module, &self.links(group.iter().copied()));
        }
        wrap("dl class=\"modules names\"", &terms)
    }

    fn parents(&self, spec: &Spec) -> String {
        if let Some(parents) = self.cross_references.parents(spec) {
            return self.by_module(parents);
        }

        let classes = self.index.classes(spec);
        let mut ways = self.cross_references.users(spec);
        ways.extend(classes.filter(|class| class.kind == SpecKind::ModelClass));
        self.too_many(ways)
    }

    /// In place of a list of elements: the specs whose pages lead to them.
    fn too_many(&self, ways: Vec<&Spec>) -> String {
        wrap("p", self.word(words::TOO_MANY)) + &name_list(&self.links(ways))
    }

    fn children(&self, spec: &Spec) -> String {
        let Some(children) = self.cross_references.children(spec) else {
            return String::new();
        };

        let mut html = if let Some(elements) = children.elements {
            self.by_module(elements)
        } else {
            let references = spec.content.iter().flat_map(Content::references);
            let named = references.filter_map(|(reference, _)| self.index.target(reference));
            self.too_many(named.collect())
        };

        let foreign: Vec<_> = children.foreign.iter().map(|name| escape(name)).collect();
        html += &name_list(&foreign.join(" "));
        if children.has_wildcard {
            html += &wrap("p", self.word(words::ANY_ELEMENT));
        }
        if children.has_text {
            html += &wrap("p", self.word(words::TEXT));
        }

        if html.is_empty() {
            wrap("p", self.word(words::EMPTY))
        } else {
            html
        }
    }

    /// The spec in each of the three notations.
    fn declaration(&self, spec: &Spec) -> Result<String, Diagnostic> {
        let prefixes = &self.grammar.prefixes;
        let mut compact = String::new();
        let mut xml = String::new();
        for define in self.defines.of(spec) {
            compact += &self.rnc(&rnc::snippet(Part::Define(define), prefixes));
            xml += &self.rng(&rng::snippet(Part::Define(define), prefixes));
        }
        let odd = self.odd(&odd::snippet(self.lean, self.lean.specs.get(&spec.ident))?);

        Ok(format!(
            "<details open><summary>RNC</summary>{compact}</details>\n\
             <details><summary>RNG</summary>{xml}</details>\n\
             <details><summary>ODD</summary>{odd}</details>"
        ))
    }
}
