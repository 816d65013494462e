//! The files of a schema, one for each namespace, and the names by which they refer to each other.

use std::path::Path;

use indexmap::{IndexMap, IndexSet};
use odd_runtime::internal::uri;
use rustc_hash::{FxHashMap, FxHashSet};

use super::XS;
use crate::emit::relaxng::Prefixes;
use crate::forms::grammar::{Grammar, Str};
use crate::markup::{Markup, XML_DECLARATION};
use crate::output::{FileSet, seal};

/// The kinds of top-level components, in the order in which a file has them.
const KINDS: [&str; 6] = [
    "element",
    "complexType",
    "group",
    "attributeGroup",
    "attribute",
    "simpleType",
];

/// An element in the namespace of XML Schema.
#[derive(Clone)]
pub(super) struct Node {
    pub(super) kind: &'static str,
    attributes: Vec<(&'static str, String)>,
    documentation: Option<Str>,
    children: Vec<Node>,
}

impl Node {
    pub(super) fn new(kind: &'static str) -> Self {
        Self {
            kind,
            attributes: Vec::new(),
            documentation: None,
            children: Vec::new(),
        }
    }

    pub(super) fn with(mut self, name: &'static str, value: impl Into<String>) -> Self {
        self.attributes.push((name, value.into()));
        self
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.attributes.iter().any(|(own, _)| *own == name)
    }

    pub(super) fn documented(mut self, documentation: Option<Str>) -> Self {
        self.documentation = documentation;
        self
    }

    pub(super) fn holding(mut self, children: impl IntoIterator<Item = Node>) -> Self {
        self.children.extend(children);
        self
    }

    fn write(&self, markup: &mut Markup) {
        markup.line();
        markup.open(&["xs:", self.kind]);
        for (name, value) in &self.attributes {
            markup.attribute(&[name], value);
        }

        if let Some(text) = &self.documentation {
            markup.line();
            markup.open(&["xs:annotation"]);
            markup.line();
            markup.open(&["xs:documentation"]);
            markup.text(text);
            markup.close(&["xs:documentation"]);
            markup.close_on_own_line(&["xs:annotation"]);
        }
        for child in &self.children {
            child.write(markup);
        }
        markup.close_on_own_line(&["xs:", self.kind]);
    }
}

/// The name of a top-level component.
#[derive(Clone)]
pub(super) struct Global<'t> {
    pub(super) namespace: &'t str,
    pub(super) local: String,
}

#[derive(Default)]
struct File<'t> {
    components: Vec<Node>,
    imports: IndexSet<&'t str>,
    /// How often each name was asked for, by symbol space.
    names: FxHashMap<(&'static str, String), usize>,
}

pub(super) struct Files<'t> {
    grammar: &'t Grammar,
    prefixes: Prefixes<'t>,
    /// By namespace. The main file is the first.
    files: IndexMap<&'t str, File<'t>>,
}

impl<'t> Files<'t> {
    pub(super) fn new(grammar: &'t Grammar, main: &'t str) -> Self {
        let mut prefixes = Prefixes::new(&grammar.prefixes);
        prefixes.get(XS, Some("xs"));

        let mut preferred = grammar.prefixes.iter();
        if !main.is_empty() && !preferred.any(|(prefix, uri)| !prefix.is_empty() && **uri == *main)
        {
            prefixes.get(main, Some("tns"));
        }

        Self {
            grammar,
            prefixes,
            files: IndexMap::from([(main, File::default())]),
        }
    }

    /// A name as any of the files spells it. None has a default namespace.
    pub(super) fn qualified(&mut self, namespace: &str, local: &str) -> String {
        if namespace.is_empty() {
            return local.to_owned();
        }
        format!("{}:{local}", self.prefixes.get(namespace, None))
    }

    /// How the file of the namespace `from` refers to a component.
    pub(super) fn reference(&mut self, from: &'t str, to: &Global<'t>) -> String {
        self.files.entry(to.namespace).or_default();
        if from != to.namespace {
            self.files
                .entry(from)
                .or_default()
                .imports
                .insert(to.namespace);
        }
        self.qualified(to.namespace, &to.local)
    }

    /// A name for a component of this kind: `wanted`, with a number if that is taken.
    pub(super) fn reserve(
        &mut self,
        namespace: &'t str,
        kind: &'static str,
        wanted: &str,
    ) -> Global<'t> {
        let space = if kind.ends_with("Type") { "type" } else { kind };
        let names = &mut self.files.entry(namespace).or_default().names;

        loop {
            let count = names.entry((space, wanted.to_owned())).or_default();
            *count += 1;
            let local = match *count {
                1 => wanted.to_owned(),
                number => format!("{wanted}-{number}"),
            };

            if local == wanted || !names.contains_key(&(space, local.clone())) {
                names.entry((space, local.clone())).or_insert(1);
                return Global { namespace, local };
            }
        }
    }

    /// Adds a top-level component under this name.
    pub(super) fn add(&mut self, name: &Global<'t>, mut component: Node) {
        component.attributes.insert(0, ("name", name.local.clone()));
        let file = self.files.entry(name.namespace).or_default();
        file.components.push(component);
    }

    /// `path` is that of the main file.
    pub(super) fn finish(mut self, path: &Path) -> FileSet {
        let names = self.file_names(path);
        let heading = self.heading();

        // Whoever loads the main file must get all the others.
        let others: Vec<_> = self.files.keys().skip(1).copied().collect();
        self.files[0].imports.extend(others);

        let prefixes = self.prefixes.into_declarations();
        let mut set = FileSet::new(path, None, String::new());
        for (index, (namespace, file)) in self.files.into_iter().enumerate() {
            let text = seal::sealed(&file.text(namespace, &heading, &prefixes, &names));
            if index == 0 {
                set.main = text;
            } else {
                set.side_files.insert(&names[namespace], text);
            }
        }
        set
    }

    /// A side file is named after the main one, so that two schemas can share a folder.
    fn file_names(&mut self, path: &Path) -> FxHashMap<&'t str, String> {
        let main = path.file_name().unwrap_or_default().to_string_lossy();
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();

        let mut names = FxHashMap::default();
        let mut taken = FxHashSet::default();
        for (index, &namespace) in self.files.keys().enumerate() {
            let prefix = match namespace {
                "" => "local".into(),
                _ => self.prefixes.get(namespace, None),
            };

            let mut name = match index {
                0 => main.to_string(),
                _ => format!("{stem}-{prefix}.xsd"),
            };
            let mut number = 1;
            while !taken.insert(name.to_lowercase()) {
                number += 1;
                name = format!("{stem}-{prefix}-{number}.xsd");
            }
            names.insert(namespace, name);
        }
        names
    }

    /// The comments at the top of the grammar, which may hold its licence.
    fn heading(&self) -> Vec<Str> {
        let mut comments = self.grammar.annotations.comments().to_vec();
        if !comments
            .iter()
            .any(|text| text.contains("Generated by oddc"))
        {
            comments.insert(0, "Generated by oddc. Do not edit.".into());
        }
        comments
    }
}

impl File<'_> {
    fn text(
        mut self,
        namespace: &str,
        heading: &[Str],
        prefixes: &[(Str, Str)],
        names: &FxHashMap<&str, String>,
    ) -> String {
        let mut markup = Markup::default();
        markup.raw(XML_DECLARATION);
        for comment in heading {
            markup.line();
            markup.comment(comment);
        }

        markup.line();
        markup.open(&["xs:schema"]);
        markup.attribute(&["elementFormDefault"], "qualified");
        if !namespace.is_empty() {
            markup.raw("\n   ");
            markup.attribute(&["targetNamespace"], namespace);
        }
        for (prefix, uri) in prefixes {
            markup.raw("\n   ");
            markup.attribute(&["xmlns:", prefix], uri);
        }

        for imported in self.imports {
            let mut import = Node::new("import");
            if !imported.is_empty() {
                import = import.with("namespace", imported);
            }
            let location = uri::percent_encode(&names[imported], uri::is_unreserved);
            import.with("schemaLocation", location).write(&mut markup);
        }

        self.components
            .sort_by_key(|node| KINDS.iter().position(|&kind| kind == node.kind));
        for component in &self.components {
            component.write(&mut markup);
        }

        markup.close_on_own_line(&["xs:schema"]);
        markup.raw("\n");
        markup.finish().text
    }
}
