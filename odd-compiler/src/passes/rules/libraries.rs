//! Replaces `xsl:include` and `xsl:import` by the declarations of the stylesheets that they name.
//!
//! Import precedence is settled here, by leaving out what is overridden (XSLT 3.0, 3.11.3). Each
//! declaration takes along what it inherited in its stylesheet, so it means the same anywhere.

use odd_runtime::dom::{Builder, Document, Fragment, Kind, Node};
use odd_runtime::resolve::join;
use odd_runtime::xml::XML_NAMESPACE;
use odd_runtime::{Diagnostic, Setting, Span};
use odd_schematron::internal::syntax::{self, XSL, invalid, required};
use odd_schematron::internal::xslt::STANDARD_ATTRIBUTES;
use rustc_hash::{FxHashMap, FxHashSet};

use super::include::{size_of, start_element};
use crate::context::Context;

/// The level of the schema itself, and of what it includes.
const TOP_LEVEL: usize = 0;

/// Whether `node` is an `xsl:include` or an `xsl:import`.
pub(super) fn is_reference(node: Node<'_>) -> bool {
    node.is(XSL, "include") || node.is(XSL, "import")
}

/// A copy of `top`, with each reference replaced by what it brings.
pub(super) fn inline(cx: &mut Context, top: Node<'_>) -> Option<Document> {
    let schema = schema_around(top);
    let room = cx.limits().max_entity_expansion;
    let mut loader = Loader {
        cx,
        files: FxHashMap::default(),
        open: Vec::new(),
        room,
        declarations: Vec::new(),
        precedences: vec![usize::MAX],
        imports_done: 0,
    };

    for reference in schema.descendants().filter(|node| is_reference(*node)) {
        let origin = Origin {
            reference: reference.id(),
            span: reference.span(),
            base: String::new(),
            level: TOP_LEVEL,
        };
        loader.load(reference, &origin)?;
    }

    let mut brought = FxHashMap::<u32, Vec<&Declaration>>::default();
    for declaration in loader.in_force(schema) {
        let reference = declaration.origin.reference;
        brought.entry(reference).or_default().push(declaration);
    }
    let copy = copy_with(top, &brought).finish();
    loader.cx.ok(copy)
}

/// The node that holds the declarations with which the references in `top` compete. In an ODD or a
/// grammar, a reference stands alone, and those are beside it.
fn schema_around(top: Node<'_>) -> Node<'_> {
    match (top.parent(), top.elements().next()) {
        (Some(parent), _) if is_reference(top) => parent,
        (None, Some(root)) if syntax::is_schema(root) => root,
        _ => top,
    }
}

/// How a stylesheet came into the schema.
#[derive(Clone)]
struct Origin {
    /// The id of the schema's own reference that led to it.
    reference: u32,
    /// The place of that reference.
    span: Span,
    /// The URI of the stylesheet, relative to that place.
    base: String,
    /// An import opens a level, which the stylesheets that it includes share.
    level: usize,
}

struct Declaration {
    element: Fragment,
    origin: Origin,
}

/// What one declaration overrides another by.
#[derive(PartialEq, Eq, Hash)]
struct Name<'a> {
    kind: &'static str,
    namespace: &'a str,
    local: &'a str,
    /// The number of a function's parameters.
    arity: usize,
}

struct Loader<'c> {
    cx: &'c mut Context,
    /// The stylesheets read so far, by location.
    files: FxHashMap<String, Document>,
    /// The locations that are being loaded, outermost first.
    open: Vec<String>,
    /// How many more bytes may be loaded for a second time.
    room: usize,
    declarations: Vec<Declaration>,
    /// By level. An import that ends later has the higher one.
    precedences: Vec<usize>,
    imports_done: usize,
}

impl Loader<'_> {
    /// Adds the declarations that `reference` leads to. `from` is the origin of its own file.
    fn load(&mut self, reference: Node<'_>, from: &Origin) -> Option<()> {
        let href = self.cx.ok(href_of(reference))?;
        let location = join(&reference.base(), href.value().trim());
        let document = self.read(href, &location)?;
        let stylesheet = document.root_element();

        let mut origin = from.clone();
        origin.base = followed(&from.base, href.value().trim());
        if let Some(base) = stylesheet.attribute_in(XML_NAMESPACE, "base") {
            origin.base = followed(&origin.base, base);
        }
        if reference.local() == "import" {
            origin.level = self.precedences.len();
            self.precedences.push(0);
        }

        self.open.push(location);
        for element in stylesheet.elements().filter(|it| it.namespace() == XSL) {
            if is_reference(element) {
                self.load(element, &origin)?;
            } else {
                self.declarations.push(Declaration {
                    element: element.to_fragment(),
                    origin: origin.clone(),
                });
            }
        }
        self.open.pop();

        if reference.local() == "import" {
            self.imports_done += 1;
            self.precedences[origin.level] = self.imports_done;
        }
        Some(())
    }

    /// The stylesheet at `location`, which `href` names.
    fn read(&mut self, href: Node<'_>, location: &str) -> Option<Document> {
        let admitted = self.admit(href, location);
        self.cx.ok(admitted)?;
        if let Some(known) = self.files.get(location) {
            return Some(known.clone());
        }

        let document = self.cx.read_xml(location, &href.span())?;
        let root = document.root_element();
        if !root.is(XSL, "stylesheet") && !root.is(XSL, "transform") {
            let message = format!("this names <{}>, which is no stylesheet", root.qualified());
            self.cx.report(invalid(href, message));
            return None;
        }

        self.files.insert(location.to_owned(), document.clone());
        Some(document)
    }

    /// An error if the stylesheet at `location` leads to itself, or exceeds a limit.
    fn admit(&mut self, href: Node<'_>, location: &str) -> Result<(), Diagnostic> {
        if self.open.iter().any(|open| open == location) {
            let message = format!("`{location}` includes or imports itself");
            return Err(invalid(href, message));
        }

        let exceeds = |setting: Setting, message: &str| {
            let help = format!("raise the limit with {setting}");
            Err(Diagnostic::error("limit", href.span(), message).with_help(help))
        };
        if self.open.len() >= self.cx.limits().max_include_depth {
            return exceeds(Setting::MaxIncludeDepth, "inclusions are nested too deeply");
        }

        let repeated = self.files.get(location);
        let size = repeated.map_or(0, |document| size_of(document.root()));
        if size > self.room {
            let message = "inclusions make the schema too large";
            return exceeds(Setting::MaxEntityExpansion, message);
        }
        self.room -= size;
        Ok(())
    }

    /// The declarations that neither another nor one of `schema` overrides, each once.
    fn in_force(&self, schema: Node<'_>) -> Vec<&Declaration> {
        let precedence = |it: &Declaration| self.precedences[it.origin.level];
        let is_global = |node: &Node<'_>| {
            matches!(node.local(), "function" | "template") || node.parent() == Some(schema)
        };

        let mut highest = FxHashMap::default();
        for element in schema.descendants().filter(is_global) {
            highest.insert(name_of(element), self.precedences[TOP_LEVEL]);
        }
        for declaration in &self.declarations {
            let known = highest.entry(name_of(declaration.element.node()));
            let known = known.or_insert(0);
            *known = precedence(declaration).max(*known);
        }

        let mut seen = FxHashSet::default();
        let is_in_force = |declaration: &&Declaration| {
            let element = declaration.element.node();
            let name = name_of(element);
            (name.is_none() || highest[&name] == precedence(declaration))
                && seen.insert(element.span())
        };
        self.declarations.iter().filter(is_in_force).collect()
    }
}

fn href_of(reference: Node<'_>) -> Result<Node<'_>, Diagnostic> {
    match reference.attribute_node("", "use-when") {
        Some(condition) => Err(invalid(condition, "`use-when` is not supported")),
        None => required(reference, "href"),
    }
}

/// Where `href` leads from the relative URI `base`.
fn followed(base: &str, href: &str) -> String {
    match base {
        "" => href.to_owned(),
        _ => join(base, href).replace('\\', "/"),
    }
}

/// `None` for a declaration that adds to others of its name, as a key does.
fn name_of(element: Node<'_>) -> Option<Name<'_>> {
    let kind = match (element.namespace(), element.local()) {
        (XSL, "function") => "function",
        (XSL, "template") => "template",
        (_, "variable" | "param" | "let") if syntax::is_part(element) => "variable",
        _ => return None,
    };

    let name = element.attribute("name")?.trim();
    let (namespace, local) = match name.split_once(':') {
        Some((prefix, local)) => (namespace_of(prefix, element).unwrap_or(prefix), local),
        None => ("", name),
    };

    let parameters = element.elements().filter(|it| it.is(XSL, "param"));
    Some(Name {
        kind,
        namespace,
        local,
        arity: parameters.filter(|_| kind == "function").count(),
    })
}

/// What a prefix means at `element`, by the declarations of XML or by an `ns` of its schema.
fn namespace_of<'a>(prefix: &str, element: Node<'a>) -> Option<&'a str> {
    element.lookup(prefix).or_else(|| {
        let mut all = element
            .ancestors()
            .flat_map(|it| syntax::children(it, "ns"));
        let ns = all.find(|ns| ns.attribute("prefix").map(str::trim) == Some(prefix))?;
        ns.attribute("uri")
    })
}

/// Copies `top`, with what is `brought` by each reference in place of it.
fn copy_with(top: Node<'_>, brought: &FxHashMap<u32, Vec<&Declaration>>) -> Builder {
    let mut builder = Builder::new();
    let mut next = top.id();
    // The number at which each open element ends.
    let mut ends = Vec::new();

    while next < top.end() {
        let node = top.document().node(next);
        next = node.end();
        if is_reference(node) {
            for declaration in brought.get(&node.id()).into_iter().flatten() {
                copy_declaration(&mut builder, declaration);
            }
        } else if node.is_element() {
            start_element(&mut builder, node, node == top);
            ends.push(node.end());
            next = node.content_start();
        } else if node.kind() == Kind::Document {
            next = node.content_start();
        } else {
            builder.add_copy(node);
        }

        while ends.pop_if(|end| *end <= next).is_some() {
            builder.end_element();
        }
    }
    builder
}

fn copy_declaration(builder: &mut Builder, declaration: &Declaration) {
    let element = declaration.element.node();
    builder.start_element(element.namespace(), element.qualified(), element.span());

    for (prefix, uri) in element.namespaces() {
        builder.declare(prefix, uri);
    }
    // Otherwise the schema's default namespace would be that of each `xsl:element`.
    if element.lookup("").is_none() {
        builder.declare("", "");
    }

    let is_inherited = |attribute: &Node<'_>| {
        let name = attribute.qualified();
        // The `version` of an `xsl:output` is that of XML.
        (STANDARD_ATTRIBUTES.contains(&name) || name == "xml:space")
            && element.attributes().all(|own| own.qualified() != name)
            && element.local() != "output"
    };
    let of_stylesheet = element.document().root_element().attributes();
    let own = element
        .attributes()
        .filter(|it| it.qualified() != "xml:base");
    for attribute in own.chain(of_stylesheet.filter(is_inherited)) {
        builder.add_copy(attribute);
    }

    let origin = &declaration.origin;
    let base = match element.attribute_in(XML_NAMESPACE, "base") {
        Some(own) => followed(&origin.base, own),
        None => origin.base.clone(),
    };
    builder.add_attribute(XML_NAMESPACE, "xml:base", &base, origin.span.clone());

    for child in element.children() {
        builder.add_copy(child);
    }
    builder.end_element();
}
