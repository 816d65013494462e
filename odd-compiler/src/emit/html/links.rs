//! Links from prose to specs, sections and the web, and from each spec back to the sections.

use odd_runtime::Diagnostic;
use odd_runtime::dom::Node;
use odd_runtime::internal::suggest::{self, did_you_mean};
use odd_runtime::resolve::is_url;
use rustc_hash::FxHashMap;

use super::attributes::{self, ATTRIBUTE_INDEX};
use super::outline::{ABOUT, Placed, head_of};
use super::prose::{Nesting, plain_text, prose_name, shows_words};
use super::text::{escape, one_line, term, wrap};
use super::{Site, words};
use crate::forms::specs::{Attribute, ProseBody, ProseKind, Spec};
use crate::readers::odd::chapters::{Role, SPEC_LINK_PREFIX, declared_spec, xml_id};
use crate::readers::odd::{span_of, token};

/// How many nodes before and after an `att` are searched for the element that it belongs to.
const REACH: u32 = 40;

/// Where a pointer leads.
pub(super) struct Destination<'s> {
    address: String,
    /// What to call it, if the pointer has no words of its own.
    label: String,
    spec: Option<&'s Spec>,
}

impl Destination<'_> {
    fn new(address: impl Into<String>, label: impl Into<String>) -> Self {
        Self {
            address: address.into(),
            label: label.into(),
            spec: None,
        }
    }

    pub(super) fn link(&self) -> String {
        self.link_around(&escape(&self.label))
    }

    fn link_around(&self, html: &str) -> String {
        format!("<a href=\"{}\">{html}</a>", escape(&self.address))
    }
}

/// Whether `address` starts with `http://` or `https://`.
pub(super) fn is_web_address(address: &str) -> bool {
    has_scheme(address, &["http://", "https://"])
}

fn has_scheme(address: &str, schemes: &[&str]) -> bool {
    schemes.iter().any(|scheme| {
        let start = address.get(..scheme.len());
        start.is_some_and(|start| start.eq_ignore_ascii_case(scheme))
    })
}

fn targets(pointer: Node<'_>) -> impl Iterator<Item = &str> {
    let list = pointer.attribute("target").unwrap_or_default();
    list.split_ascii_whitespace()
}

impl<'a> Site<'a> {
    /// `None` for a place that the site lacks, and for an address that could run a script.
    pub(super) fn destination(&self, target: &str) -> Option<Destination<'a>> {
        if is_web_address(target) || has_scheme(target, &["mailto:", "ftp://"]) {
            return Some(Destination::new(target, target));
        }

        // The TEI Stylesheets call a page `ref-IDENT.html`, and so do the ODDs written for them.
        let (file, id) = target.split_once('#').unwrap_or((target, ""));
        let page = file.strip_prefix("ref-");
        if let Some(ident) = page.and_then(|page| page.strip_suffix(".html")) {
            return Some(self.page_of(self.index.specs.get(ident)?));
        }
        if is_url(file) {
            return None;
        }

        // A pointer may name the included file that holds the ID, or lack its `#`.
        let id = if id.is_empty() { file } else { id };
        if let Some(&placed) = self.outline.identified.get(id) {
            let address = self.outline.address(placed);
            return Some(Destination::new(address, self.label_of(placed)));
        }
        self.declaration_called(id)
    }

    /// The spec or the schema that has this `xml:id` or this ident.
    fn declaration_called(&self, id: &str) -> Option<Destination<'a>> {
        let specs = self.index.specs;
        let ident = match self.chapters.declared_ids.get(id) {
            Some(ident) => ident,
            None => id.strip_prefix(SPEC_LINK_PREFIX).unwrap_or(id),
        };

        let spec = specs.get(ident).or(self.index.spec_of_define(ident));
        match spec {
            Some(spec) => Some(self.page_of(spec)),
            None if ident == specs.schema.ident => Some(self.reference_index()),
            None => None,
        }
    }

    pub(super) fn reference_index(&self) -> Destination<'a> {
        Destination::new("index.html#reference", self.word(words::REFERENCE))
    }

    fn page_of(&self, spec: &'a Spec) -> Destination<'a> {
        Destination {
            spec: Some(spec),
            ..Destination::new(self.file(spec), self.name(spec))
        }
    }

    /// What a `ptr` to this element says.
    fn label_of(&self, Placed { node, section }: Placed<'_>) -> String {
        let section = &self.outline.sections[section];
        if section.div == Some(node) {
            return section.heading();
        }

        match (prose_name(node), head_of(node)) {
            (_, Some(head)) => plain_text(head),
            ("bibl" | "biblStruct" | "biblFull", _) => {
                let label = token(node, "n").or(xml_id(node));
                label.unwrap_or_default().to_owned()
            }
            _ => section.heading(),
        }
    }

    /// A `ref` or a `ptr`. One that leads nowhere keeps its words.
    pub(super) fn pointer(&self, node: Node<'_>, nesting: Nesting) -> String {
        let mut destinations: Vec<_> = targets(node)
            .map(|target| self.destination(target).ok_or(target))
            .collect();
        let is_link = !nesting.in_link && matches!(destinations.first(), Some(Ok(_)));

        let inner = if is_link {
            nesting.inside_link()
        } else {
            nesting
        };
        let mut html = self.content_of(node, inner);
        if shows_words(&html) || html.contains("<img ") {
            if !destinations.is_empty()
                && let Ok(first) = destinations.remove(0)
                && is_link
            {
                html = first.link_around(&html);
            }
            destinations.retain(Result::is_ok);
        }

        for destination in destinations {
            if shows_words(&html) {
                html += ", ";
            }
            html += &match destination {
                Ok(destination) if nesting.in_link => escape(&destination.label),
                Ok(destination) => destination.link(),
                Err(target) => escape(target),
            };
        }
        self.tagged("span", node, &html)
    }

    /// A `gi`, `att`, `tag` or `ident` as code, and as a link if the schema has what it names.
    pub(super) fn name_in_prose(&self, node: Node<'_>, nesting: Nesting) -> String {
        let name = one_line(&node.text());
        let shown = escape(&match (node.local(), token(node, "type")) {
            ("tag", Some("end")) => format!("</{name}>"),
            ("tag", Some("empty")) => format!("<{name}/>"),
            ("tag", Some("pi")) => format!("<?{name}?>"),
            ("gi" | "tag", _) => format!("<{name}>"),
            ("att", _) => format!("@{}", name.trim_start_matches('@')),
            _ => name,
        });

        let html = match self.named_by(node).filter(|_| !nesting.in_link) {
            Some(destination) => destination.link_around(&shown),
            None => shown,
        };
        self.tagged("code", node, &html)
    }

    /// What a `gi`, `att`, `tag`, `ident` or `specDesc` names.
    fn named_by(&self, node: Node<'_>) -> Option<Destination<'a>> {
        match prose_name(node) {
            "att" => self.attribute_named_by(node),
            _ => Some(self.page_of(self.spec_named_by(node)?)),
        }
    }

    fn spec_named_by(&self, node: Node<'_>) -> Option<&'a Spec> {
        let specs = self.index.specs;
        let element = |name: &str| self.elements.get(name).copied().or(specs.get(name));

        match prose_name(node) {
            "gi" => element(node.text().trim()),
            "tag" => element(node.text().split_whitespace().next()?),
            "ident" => specs.get(node.text().trim()),
            "specDesc" => specs.get(token(node, "key")?),
            _ => None,
        }
    }

    /// An `att` does not say whose attribute it is. It is taken for that of the nearest element that
    /// its paragraph names, or else of the spec that it describes. Failing that, it leads to the
    /// only spec that declares the name, or to the list of those that do.
    fn attribute_named_by(&self, att: Node<'_>) -> Option<Destination<'a>> {
        let text = att.text();
        let name = text.trim().trim_start_matches('@');
        let owners = self.attribute_owners.get(name)?;

        let parent = att.parent()?;
        let start = att.id().saturating_sub(REACH).max(parent.id());
        let end = att.id().saturating_add(REACH).min(parent.end());
        let mut near: Vec<_> = (start..end).map(|id| att.document().node(id)).collect();
        near.sort_by_key(|node| node.id().abs_diff(att.id()));

        let named = near.into_iter().filter_map(|node| self.spec_named_by(node));
        let described = att
            .ancestors()
            .filter(|outer| Role::of(*outer) == Role::Spec)
            .filter_map(|outer| declared_spec(outer, self.index.specs));
        let mut candidates = named.chain(described);

        let owner = match candidates.find_map(|spec| self.attribute_called(spec, name)) {
            Some(attribute) => attribute.owner,
            None if owners.len() == 1 => owners[0],
            None => {
                return Some(Destination::new(
                    format!("{ATTRIBUTE_INDEX}#att-{name}"),
                    name,
                ));
            }
        };
        Some(self.place_of_attribute(owner, name))
    }

    fn attribute_called(&self, spec: &Spec, name: &str) -> Option<&'a Attribute<'a>> {
        let mut all = self.index.attributes(spec);
        all.find(|attribute| attributes::name(attribute) == name)
    }

    fn place_of_attribute(&self, owner: &'a Spec, name: &str) -> Destination<'a> {
        let mut destination = self.page_of(owner);
        destination.address += &format!("#att-{name}");
        destination.label = format!("@{name}");
        destination
    }

    /// The name and the description of a spec, and those of the attributes that `atts` lists.
    pub(super) fn spec_desc(&self, node: Node<'_>, nesting: Nesting) -> String {
        let Some(spec) = self.spec_named_by(node) else {
            let key = escape(token(node, "key").unwrap_or_default());
            return self.tagged("div", node, &wrap("code", &key));
        };

        let mut terms = String::new();
        for name in token(node, "atts")
            .unwrap_or_default()
            .split_ascii_whitespace()
        {
            if let Some(attribute) = self.attribute_called(spec, name) {
                let link = self.place_of_attribute(attribute.owner, name).link();
                let summary = attribute.def.docs.summary(self.langs).unwrap_or_default();
                terms += &term(&wrap("code", &link), &(escape(&summary) + " "));
            }
        }

        let mut html = self.spec_in_brief(spec, nesting);
        if !nesting.in_link {
            html += &wrap("dl", &terms);
        }
        self.tagged("div", node, &html)
    }

    /// A spec that a chapter declares is shown as a `specDesc` is.
    pub(super) fn spec_in_chapter(&self, spec: &Spec, nesting: Nesting) -> String {
        wrap(
            "div class=\"tei-specDesc\"",
            &self.spec_in_brief(spec, nesting),
        )
    }

    /// The description is without markup, since it may hold a `specDesc` of its own spec.
    fn spec_in_brief(&self, spec: &Spec, nesting: Nesting) -> String {
        let name = self.heading_of(spec);
        let name = if nesting.in_link {
            escape(&name)
        } else {
            self.link_as(spec, &name)
        };
        let summary = spec.docs.summary(self.langs).unwrap_or_default();
        format!("<code>{name}</code> {}", escape(&summary))
    }

    /// The positions of the sections that name each spec, by its ident.
    pub(super) fn sections_by_spec(&self) -> FxHashMap<&'a str, Vec<usize>> {
        let mut sections: FxHashMap<_, Vec<_>> = FxHashMap::default();

        for &Placed { node, section } in &self.outline.mentions {
            let mut named = vec![self.named_by(node).and_then(|found| found.spec)];
            named.extend(targets(node).map(|target| self.destination(target)?.spec));
            if Role::of(node) == Role::Spec {
                named.push(declared_spec(node, self.index.specs));
            }

            for spec in named.into_iter().flatten().filter(|_| section != ABOUT) {
                sections.entry(&*spec.ident).or_default().push(section);
            }
        }
        sections
    }

    /// Links to the sections that name `spec`, or that its `listRef` points at.
    pub(super) fn links_to_sections(&self, spec: &Spec) -> String {
        let mentions = self.sections_by_spec.get(&*spec.ident);
        let mut positions = mentions.cloned().unwrap_or_default();

        for prose in spec.docs.all(ProseKind::Other) {
            if let ProseBody::Markup(list) = &prose.body {
                let ids = list.node().elements().flat_map(targets);
                let places =
                    ids.filter_map(|id| self.outline.identified.get(id.strip_prefix('#')?));
                positions.extend(places.map(|placed| placed.section));
            }
        }
        positions.sort_unstable();
        positions.dedup();

        let mut items = String::new();
        for position in positions {
            items += &wrap("li", &self.link_to_section(position));
        }
        wrap("ul class=\"sections\"", &items)
    }

    /// A warning for each pointer in the chapters to an ID that nothing has.
    pub(super) fn lost_links(&self) -> Vec<Diagnostic> {
        let _suggestions = suggest::Budget::start();
        let mut known: Vec<_> = self.outline.identified.keys().copied().collect();
        known.sort_unstable();

        let mut warnings = Vec::new();
        for &Placed { node, section } in &self.outline.mentions {
            // The header's list of changes may well name what is gone.
            if section == ABOUT {
                continue;
            }

            let lost = targets(node).filter(|target| self.destination(target).is_none());
            for id in lost.filter_map(|target| target.strip_prefix('#')) {
                let message = format!("nothing has the ID `{id}`, so this is no link in the site");
                let warning = Diagnostic::warning("unknown-name", span_of(node, "target"), message);
                let help = did_you_mean(id, known.iter().copied());
                warnings.push(warning.with_optional_help(help));
            }
        }
        warnings
    }
}
