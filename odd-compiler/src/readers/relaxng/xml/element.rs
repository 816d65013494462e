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

    /// Takes an annotation that stands after it. Elements that hold only text are described so.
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

/// An element of RELAX NG whose attributes are checked, and whose content is sorted.
pub(super) struct Element<'a> {
    pub(super) node: Node<'a>,
    pub(super) inherited: Inherited,
    pub(super) annotations: Annotations,
    /// Those that are not yet read.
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
        for (prefix, uri) in node
            .declarations()
            .filter(|(prefix, uri)| !prefix.is_empty() && *uri != ns::RNG)
        {
            loader.note_prefix(prefix, uri);
        }
        let mut element = Self {
            node,
            inherited: inherited.clone(),
            annotations,
            children: VecDeque::new(),
        };
        node.attributes()
            .try_for_each(|attribute| element.take_attribute(attribute))?;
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
            ("" | ns::RNG, name) => {
                let message = format!(
                    "`{}` has no attribute `{}`",
                    self.node.local(),
                    attribute.qualified()
                );
                let help = suggest::did_you_mean(
                    name,
                    own.iter().copied().chain(["ns", "datatypeLibrary"]),
                );
                let help = help.unwrap_or_else(|| {
                    "an attribute of your own needs a namespace of its own".into()
                });
                return Err(syntax_error(attribute, message).with_help(help));
            }
            // References are followed on reading, so the base has done its work.
            (ns::XML, "base") => {}
            _ => self
                .annotations
                .push_attribute(annotations::attribute(attribute)),
        }
        Ok(())
    }

    fn sort_content(&mut self) -> Result<(), Diagnostic> {
        let holds_text = matches!(self.node.local(), "value" | "param" | "name");
        let mut comments = Vec::new();
        for node in self.node.children() {
            match node.kind() {
                Kind::Text if !holds_text && node.value().bytes().fold(0, u8::max) > b' ' => {
                    let error =
                        syntax_error(node, format!("`{}` cannot hold text", self.node.local()));
                    return Err(
                        error.with_help("put a fixed string in `value`, and prose in `a:documentation` or a comment")
                    );
                }
                Kind::Element if holds_text => {
                    return Err(syntax_error(
                        node,
                        format!(
                            "`{}` holds only text, not `{}`",
                            self.node.local(),
                            node.qualified()
                        ),
                    ));
                }
                Kind::Element if node.namespace() == ns::RNG => {
                    let mut child = Child::new(node);
                    comments
                        .drain(..)
                        .for_each(|comment| child.annotations.push_comment(comment));
                    self.children.push_back(child);
                }
                Kind::Element => {
                    comments
                        .drain(..)
                        .for_each(|comment| self.push_annotation(Annotation::Comment(comment)));
                    self.push_annotation(annotations::element(node));
                }
                Kind::Comment => comments.push(annotations::dedent(node.value())),
                _ => {}
            }
        }
        comments
            .into_iter()
            .for_each(|comment| self.push_annotation(Annotation::Comment(comment)));
        Ok(())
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

    fn lacks(&self, what: &str) -> Diagnostic {
        let help = self
            .node
            .elements()
            .find(|child| child.namespace().is_empty())
            .map(|child| {
                format!(
                    "`{}` is in no namespace, so it counts as an annotation",
                    child.local()
                )
            });
        syntax_error(self.node, format!("`{}` lacks {what}", self.node.local()))
            .with_optional_help(help)
    }

    pub(super) fn required(&self, name: &str) -> Result<Node<'a>, Diagnostic> {
        let missing = || {
            syntax_error(
                self.node,
                format!("`{}` lacks the attribute `{name}`", self.node.local()),
            )
        };
        self.node.attribute_node("", name).ok_or_else(missing)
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

fn surplus(parent: Node<'_>, child: Node<'_>) -> Diagnostic {
    let help = match parent.local() {
        "start" | "attribute" => {
            "it holds one pattern; to have several, put them in a `choice` or a `group`"
        }
        "data" => "it holds any number of `param`, then at most one `except`",
        "anyName" | "nsName" => "it holds at most one `except`",
        _ => "it holds nothing but annotations",
    };
    syntax_error(
        child,
        format!(
            "`{}` is not allowed here in `{}`",
            child.local(),
            parent.local()
        ),
    )
    .with_help(help)
}
