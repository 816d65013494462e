//! The header and the chapters around the `schemaSpec`. They are copied without their declarations,
//! since the `schemaSpec` holds all that those come to.

use odd_runtime::dom::{Kind, Node};
use odd_runtime::internal::uri::{is_unreserved, is_url, percent_encode};
use odd_runtime::resolve::join;
use odd_runtime::xml::XML_NAMESPACE;

use super::Writer;
use super::prose::declarations_of;
use crate::readers::odd::chapters::{
    Chapters, Matter, Role, SPEC_LINK_PREFIX, declared_spec, is_example, is_words, language,
    prose_children,
};
use crate::readers::odd::tei_name;

/// What is left to do in a copy. Prose may nest as deep as any document, so nothing recurses.
enum Task<'a> {
    Prose(Node<'a>),
    /// A node in an example or in foreign markup, where nothing is changed.
    Verbatim(Node<'a>),
    Close(&'a str),
    /// Goes on at a new line, in place of the white space before.
    Line,
    /// Writes the `schemaSpec` in the place of this one.
    Schema(Node<'a>),
}

/// Copies prose into a compiled ODD.
pub(super) struct Copier<'c, 'w, 'a> {
    pub(super) writer: &'c mut Writer<'w, 'a>,
    chapters: &'c Chapters<'a>,
    /// The language that the root states.
    lang: Option<&'a str>,
    /// Whether the `schemaSpec` may be written where it is met.
    awaits_schema: bool,
    /// Text that is not written yet, since a new line may take the place of its end.
    text: String,
    todo: Vec<Task<'a>>,
}

impl<'c, 'w, 'a> Copier<'c, 'w, 'a> {
    pub(super) fn new(
        writer: &'c mut Writer<'w, 'a>,
        chapters: &'c Chapters<'a>,
        lang: Option<&'a str>,
    ) -> Self {
        Self {
            writer,
            chapters,
            lang,
            awaits_schema: false,
            text: String::new(),
            todo: Vec::new(),
        }
    }

    /// The content of the `text`, with the `schemaSpec` in its old place or else after the body.
    pub(super) fn front_body_and_back(&mut self) {
        let chapters = self.chapters;
        let has_place = chapters.schema_spec.is_some_and(|schema| {
            let holds_it = |outer: Node<'_>| {
                outer.document() == schema.document()
                    && (outer.id()..outer.end()).contains(&schema.id())
            };
            chapters.parts.iter().any(|part| holds_it(part.node))
        });
        self.awaits_schema = has_place;

        for matter in Matter::ALL {
            let parts = chapters.parts.iter().filter(|part| part.matter == matter);
            let mut nodes: Vec<_> = parts.map(|part| part.node).collect();
            nodes.retain(|&node| node.is_element() || is_words(node));
            nodes.retain(|&node| Role::of(node) != Role::Declaration);
            if matter != Matter::Body && nodes.is_empty() {
                continue;
            }

            self.writer.open(matter.as_str(), &[]);
            for node in nodes {
                self.outermost(node);
            }
            if matter == Matter::Body && !has_place {
                self.writer.whole_schema(self.lang.is_some());
            }
            self.writer.markup.close_on_own_line(&[matter.as_str()]);
        }
    }

    /// Copies a node whose parent is not copied, on a line of its own.
    pub(super) fn outermost(&mut self, top: Node<'a>) {
        if top.kind() == Kind::Text {
            self.text.push_str(top.value().trim_ascii());
        } else {
            self.prose(top, true);
        }

        while let Some(task) = self.todo.pop() {
            match task {
                Task::Prose(node) => self.prose(node, false),
                Task::Verbatim(node) => self.verbatim(node),
                Task::Close(name) => {
                    self.flush();
                    self.writer.markup.close(&[name]);
                }
                Task::Line => {
                    self.trim_and_flush();
                    self.writer.markup.line();
                }
                Task::Schema(old) => {
                    self.trim_and_flush();
                    let has_lang = self.lang.is_some() || language(old).is_some();
                    self.writer.whole_schema(has_lang);
                }
            }
        }

        if !self.text.trim_ascii().is_empty() {
            self.writer.markup.line();
        }
        self.trim_and_flush();
    }

    fn flush(&mut self) {
        self.writer.markup.text(&self.text);
        self.text.clear();
    }

    fn trim_and_flush(&mut self) {
        self.text.truncate(self.text.trim_ascii_end().len());
        self.flush();
    }

    fn open(&mut self, name: &str, is_outermost: bool) {
        self.flush();
        if is_outermost {
            self.writer.markup.line();
        }
        self.writer.markup.open(&[name]);
    }

    fn push_children(&mut self, parent: Node<'a>, task: fn(Node<'a>) -> Task<'a>) {
        let start = self.todo.len();
        self.todo.extend(parent.children().map(task));
        self.todo[start..].reverse();
    }

    fn prose(&mut self, node: Node<'a>, is_outermost: bool) {
        match (node.kind(), Role::of(node)) {
            (Kind::Text, _) => self.text.push_str(node.value()),
            (_, Role::Schema) => self.schema(node),
            (_, Role::Spec) => self.spec(node, is_outermost),
            (Kind::Element, Role::Prose) if tei_name(node).is_empty() => {
                self.foreign(node, is_outermost)
            }
            (Kind::Element, Role::Prose) => self.tei(node, is_outermost),
            _ => {}
        }
    }

    /// The prose among the declarations of a `schemaSpec` goes before it.
    fn schema(&mut self, node: Node<'a>) {
        if self.awaits_schema && Some(node) == self.chapters.schema_spec {
            self.todo.push(Task::Schema(node));
        }
        for child in prose_children(node).into_iter().rev() {
            self.todo.extend([Task::Prose(child), Task::Line]);
        }
    }

    /// A `specList` stands for a spec that a chapter declares.
    fn spec(&mut self, node: Node<'a>, is_outermost: bool) {
        let Some(spec) = declared_spec(node, self.writer.index.specs) else {
            return;
        };

        // TEI allows a `specList` only among words.
        let is_in_paragraph = node.parent().is_some_and(|parent| tei_name(parent) == "p");
        let names = ["p", "specList", "specDesc"];
        let names = &names[usize::from(is_in_paragraph)..];

        for (depth, name) in names.iter().enumerate() {
            self.open(name, is_outermost && depth == 0);
            self.todo.push(Task::Close(name));
        }
        self.writer.markup.attribute(&["key"], &spec.ident);
    }

    /// An element of TEI. It gets only the prefixes that its attributes need, since one that is
    /// declared around the `schemaSpec` could change the meaning of a rule.
    fn tei(&mut self, node: Node<'a>, is_outermost: bool) {
        self.open(node.local(), is_outermost);
        self.tei_attributes(node);
        if is_outermost {
            self.inherited_language(node);
        }
        self.todo.push(Task::Close(node.local()));

        let specs = self.writer.index.specs;
        let is_in_header = self
            .chapters
            .header()
            .is_some_and(|header| node.parent().and_then(Node::parent) == Some(header));
        if node.local() != "publicationStmt"
            || !is_in_header
            || self.chapters.has_whole_licence(specs)
        {
            return self.push_children(node, Task::Prose);
        }

        // The terms of all the inputs take the place of this one's.
        for child in node.elements() {
            if tei_name(child) != "availability" {
                self.writer.copy(child, &[]);
            }
        }
        self.writer.availability();
    }

    pub(super) fn tei_attributes(&mut self, node: Node<'a>) {
        let mut declared = vec!["", "xml"];

        for attribute in node.attributes() {
            let prefix = attribute.prefix();
            if !declared.contains(&prefix) {
                declared.push(prefix);
                let markup = &mut self.writer.markup;
                markup.attribute(&["xmlns:", prefix], attribute.namespace());
            }

            let value = match attribute.qualified() {
                "xml:base" => continue,
                "target" => self.retargeted(attribute.value()),
                _ => attribute.value().to_owned(),
            };
            let name = [attribute.qualified()];
            self.writer.markup.attribute(&name, &value);
        }

        // An image of an included file must be found from the main one.
        if node.local() == "graphic" {
            let main = self.chapters.main.unwrap_or(node.document());
            let folder = folder_from(main.location().unwrap_or_default(), &node.base());
            if !folder.is_empty() {
                self.writer.markup.attribute(&["xml:base"], &folder);
            }
        }
    }

    fn inherited_language(&mut self, node: Node<'a>) {
        let lang = language(node);
        if lang != self.lang && node.attribute_in(XML_NAMESPACE, "lang").is_none() {
            let markup = &mut self.writer.markup;
            markup.attribute(&["xml:lang"], lang.unwrap_or_default());
        }
    }

    /// Declarations lose their IDs, so a pointer to one names its spec instead.
    fn retargeted(&self, targets: &str) -> String {
        let mut pointers = Vec::new();

        for target in targets.split_ascii_whitespace() {
            let id = target.strip_prefix('#');
            pointers.push(match id.and_then(|id| self.chapters.declared_ids.get(id)) {
                Some(ident) => format!("#{SPEC_LINK_PREFIX}{ident}"),
                None => target.to_owned(),
            });
        }
        pointers.join(" ")
    }

    fn foreign(&mut self, node: Node<'a>, is_outermost: bool) {
        let is_declaration = |inner| Role::of(inner) != Role::Prose;
        if !is_example(node) && node.descendants().any(is_declaration) {
            return self.push_children(node, Task::Prose);
        }

        self.open(node.qualified(), is_outermost);
        self.writer.copy_attributes(node, declarations_of(node));
        self.todo.push(Task::Close(node.qualified()));
        self.push_children(node, Task::Verbatim);
    }

    fn verbatim(&mut self, node: Node<'a>) {
        if !node.is_element() {
            return self.writer.copy_leaf(node);
        }

        self.open(node.qualified(), false);
        self.writer.copy_attributes(node, node.declarations());
        self.todo.push(Task::Close(node.qualified()));
        self.push_children(node, Task::Verbatim);
    }
}

/// The reference that leads from the file `start` to the folder of the file `end`; empty if they
/// are in one folder.
fn folder_from(start: &str, end: &str) -> String {
    fn folders(location: &str) -> Vec<&str> {
        let mut parts: Vec<_> = location.split(['/', '\\']).collect();
        parts.pop();
        parts.retain(|part| *part != ".");
        parts
    }

    if is_url(end) && !is_url(start) {
        return end.to_owned();
    }

    // This takes out each `..` that it can.
    let start = join(start, "file");
    let end = join(end, "file");
    let from = folders(&start);
    let to = folders(&end);
    let shared = from.iter().zip(&to).take_while(|(a, b)| a == b).count();

    let mut reference = "../".repeat(from.len() - shared);
    for folder in &to[shared..] {
        if is_url(&end) {
            reference += folder;
        } else {
            reference += &percent_encode(folder, is_unreserved);
        }
        reference.push('/');
    }
    reference
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_folder_is_named_from_another() {
        for [start, end, expected] in [
            ["a.odd", "b.xml", ""],
            ["./odd/a.odd", "odd/b.xml", ""],
            ["odd/a.odd", "odd/part one/b.xml", "part%20one/"],
            ["/x/odd/a.odd", "/x/text/b.xml", "../text/"],
            ["a.odd", "https://example.org/b", "https://example.org/b"],
        ] {
            assert_eq!(super::folder_from(start, end), expected);
        }
    }
}
