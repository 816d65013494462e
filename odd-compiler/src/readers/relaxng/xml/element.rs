//! What every element of the XML syntax has: inherited attributes, annotations and children.

use std::collections::VecDeque;

use odd_runtime::Diagnostic;
use odd_runtime::dom::{Kind, Node};
use odd_runtime::internal::chars::is_ncname;
use odd_runtime::internal::suggest;

use super::annotations;
use crate::forms::grammar::{Annotation, Annotations, Str, ns};
use crate::readers::relaxng::loader::Loader;
use crate::readers::relaxng::uri;

/// The `ns` and `datatypeLibrary` in force.
#[derive(Clone)]
pub(super) struct Inherited {
    pub(super) ns: Str,
    pub(super) library: Str,
}

/// An element of RELAX NG that is yet to be read, with the annotations around it.
pub(super) struct Child<'a> {
    pub(super) node: Node<'a>,
    pub(super) annotations: Annotations,
}

impl<'a> Child<'a> {
    pub(super) fn new(node: Node<'a>) -> Self {
        Self {
            node,
            annotations: Annotations::default(),
        }
    }

    /// Takes an annotation that stands after it. `param`, `value` and `name` hold only text, so
    /// their documentation has to follow them.
    fn push_sibling(&mut self, annotation: Annotation) {
        let describes_it = match self.node.local() {
            "param" => true,
            "value" | "name" => {
                matches!(annotation, Annotation::Documentation(_))
                    && self.annotations.following().is_empty()
            }
            _ => false,
        };
        if describes_it {
            self.annotations.push(annotation)
        } else {
            self.annotations.push_following(annotation)
        }
    }
}

/// An element of RELAX NG whose attributes are checked, and whose content is sorted into
/// children and annotations.
pub(super) struct Element<'a> {
    pub(super) node: Node<'a>,
    pub(super) inherited: Inherited,
    pub(super) annotations: Annotations,
    /// The children that are not yet read.
    pub(super) children: VecDeque<Child<'a>>,
}

impl<'a> Element<'a> {
    /// Opens `child` one level deeper, for `read` to take it apart.
    pub(super) fn read<T>(
        loader: &mut Loader<'_>,
        child: Child<'a>,
        inherited: &Inherited,
        read: impl FnOnce(&mut Loader<'_>, &mut Self) -> Result<T, Diagnostic>,
    ) -> Result<(T, Annotations), Diagnostic> {
        let Child { node, annotations } = child;
        loader.enter(|| node.span())?;
        for (prefix, uri) in node.declarations() {
            if !prefix.is_empty() && uri != ns::RNG {
                loader.note_prefix(prefix, uri);
            }
        }

        let mut element = Self {
            node,
            inherited: inherited.clone(),
            annotations,
            children: VecDeque::new(),
        };
        for attribute in node.attributes() {
            element.take_attribute(attribute)?;
        }
        element.sort_content()?;

        let value = read(loader, &mut element)?;
        if let Some(extra) = element.children.front() {
            return Err(surplus(node, extra.node));
        }

        loader.leave();
        Ok((value, element.annotations))
    }

    fn take_attribute(&mut self, attribute: Node<'a>) -> Result<(), Diagnostic> {
        let own = own_attributes(self.node.local());
        match (attribute.namespace(), attribute.local()) {
            ("", name) if own.contains(&name) => {}
            ("", "ns") => self.inherited.ns = attribute.value().into(),
            ("", "datatypeLibrary") => {
                uri::check_library(attribute.value(), || attribute.span())?;
                self.inherited.library = attribute.value().into();
            }
            ("" | ns::RNG, _) => return Err(unknown_attribute(self.node, attribute)),
            // References are followed while reading, so `xml:base` need not be kept.
            (ns::XML, "base") => {}
            _ => self
                .annotations
                .push_attribute(annotations::attribute(attribute)),
        }
        Ok(())
    }

    /// Sorts the content into children and annotations. A comment belongs to the element of
    /// RELAX NG that follows it, if one does.
    fn sort_content(&mut self) -> Result<(), Diagnostic> {
        let name = self.node.local();
        let holds_text = matches!(name, "value" | "param" | "name");
        let mut comments = Vec::new();

        for node in self.node.children() {
            match node.kind() {
                Kind::Text if !holds_text && !is_white_space(node.value()) => {
                    let message = format!("`{name}` cannot hold text");
                    return Err(syntax_error(node, message).with_help(
                        "put a fixed string in `value`, \
                         and prose in `a:documentation` or a comment",
                    ));
                }
                Kind::Element if holds_text => {
                    let message = format!("`{name}` holds only text, not `{}`", node.qualified());
                    return Err(syntax_error(node, message));
                }
                Kind::Element if node.namespace() == ns::RNG => {
                    let mut child = Child::new(node);
                    for comment in comments.drain(..) {
                        child.annotations.push_comment(comment);
                    }
                    self.children.push_back(child);
                }
                Kind::Element => {
                    self.push_comments(&mut comments);
                    self.push_annotation(annotations::element(node));
                }
                Kind::Comment => comments.push(annotations::dedent(node.value())),
                _ => {}
            }
        }

        self.push_comments(&mut comments);
        Ok(())
    }

    fn push_comments(&mut self, comments: &mut Vec<Str>) {
        for comment in comments.drain(..) {
            self.push_annotation(Annotation::Comment(comment));
        }
    }

    fn push_annotation(&mut self, annotation: Annotation) {
        match self.children.back_mut() {
            Some(child) => child.push_sibling(annotation),
            None => self.annotations.push(annotation),
        }
    }

    /// The next child, if it has this name.
    pub(super) fn next_if(&mut self, name: &str) -> Option<Child<'a>> {
        self.children
            .pop_front_if(|child| child.node.local() == name)
    }

    /// The next child, which must be there; `what` says what it is to be.
    pub(super) fn next(&mut self, what: &str) -> Result<Child<'a>, Diagnostic> {
        self.children.pop_front().ok_or_else(|| self.lacks(what))
    }

    /// Reads the remaining children, of which there must be one or more.
    pub(super) fn rest<T>(
        &mut self,
        what: &str,
        mut read: impl FnMut(Child<'a>, &Inherited) -> Result<T, Diagnostic>,
    ) -> Result<Vec<T>, Diagnostic> {
        if self.children.is_empty() {
            return Err(self.lacks(what));
        }

        let mut values = Vec::with_capacity(self.children.len());
        while let Some(child) = self.children.pop_front() {
            values.push(read(child, &self.inherited)?);
        }
        Ok(values)
    }

    /// The error for a child that is missing.
    fn lacks(&self, what: &str) -> Diagnostic {
        let message = format!("`{}` lacks {what}", self.node.local());
        let error = syntax_error(self.node, message);

        match self
            .node
            .elements()
            .find(|child| child.namespace().is_empty())
        {
            Some(child) => {
                let name = child.local();
                error.with_help(format!(
                    "`{name}` is in no namespace, so it counts as an annotation"
                ))
            }
            None => error,
        }
    }

    /// An attribute that must be there.
    pub(super) fn required(&self, name: &str) -> Result<Node<'a>, Diagnostic> {
        self.node.attribute_node("", name).ok_or_else(|| {
            let message = format!("`{}` lacks the attribute `{name}`", self.node.local());
            syntax_error(self.node, message)
        })
    }

    /// The value of a required attribute that is a name without a colon.
    pub(super) fn ncname(&self, name: &str) -> Result<Str, Diagnostic> {
        let attribute = self.required(name)?;
        let value = attribute.value().trim_ascii();
        if is_ncname(value) {
            return Ok(value.into());
        }

        let help = value.split_once(':').map(|(_, local)| match name {
            "type" => {
                format!("write type=\"{local}\", and name its library with `datatypeLibrary`")
            }
            _ => "this name cannot have a prefix".to_owned(),
        });
        Err(bad_name(attribute, value).with_optional_help(help))
    }

    /// The location that `href` names.
    pub(super) fn location(&self) -> Result<String, Diagnostic> {
        let href = self.required("href")?;
        uri::locate(&self.node.base(), href.value(), &href.span())
    }
}

/// Whether XML text is all white space. The loop has no early exit, so that it is vectorized.
fn is_white_space(text: &str) -> bool {
    text.bytes().fold(0, u8::max) <= b' '
}

/// The attributes that an element has beside `ns` and `datatypeLibrary`.
fn own_attributes(element: &str) -> &'static [&'static str] {
    match element {
        "ref" | "element" | "attribute" | "parentRef" | "param" => &["name"],
        "define" => &["name", "combine"],
        "start" => &["combine"],
        "data" | "value" => &["type"],
        "include" | "externalRef" => &["href"],
        _ => &[],
    }
}

pub(super) fn syntax_error(node: Node<'_>, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("rng-syntax", node.span(), message)
}

pub(super) fn bad_name(node: Node<'_>, name: &str) -> Diagnostic {
    Diagnostic::error(
        "bad-name",
        node.span(),
        format!("{name:?} is not a valid name"),
    )
}

/// Refuses `node` unless it is one of `names`, which a message sums up as `what`.
pub(super) fn expect(node: Node<'_>, names: &[&str], what: &str) -> Result<(), Diagnostic> {
    if names.contains(&node.local()) {
        return Ok(());
    }
    let error = syntax_error(node, format!("expected {what}, found `{}`", node.local()));
    Err(error.with_optional_help(suggest::did_you_mean(node.local(), names.iter().copied())))
}

fn unknown_attribute(element: Node<'_>, attribute: Node<'_>) -> Diagnostic {
    let own = own_attributes(element.local()).iter().copied();
    let help = suggest::did_you_mean(attribute.local(), own.chain(["ns", "datatypeLibrary"]))
        .unwrap_or_else(|| "an attribute of your own needs a namespace of its own".into());

    let message = format!(
        "`{}` has no attribute `{}`",
        element.local(),
        attribute.qualified()
    );
    syntax_error(attribute, message).with_help(help)
}

/// The error for a child that is left over once `parent` is read.
fn surplus(parent: Node<'_>, child: Node<'_>) -> Diagnostic {
    let help = match parent.local() {
        "start" | "attribute" => {
            "it holds one pattern; to have several, put them in a `choice` or a `group`"
        }
        "data" => "it holds any number of `param`, then at most one `except`",
        "anyName" | "nsName" => "it holds at most one `except`",
        _ => "it holds nothing but annotations",
    };

    let message = format!(
        "`{}` is not allowed here in `{}`",
        child.local(),
        parent.local()
    );
    syntax_error(child, message).with_help(help)
}
