//! Patterns in the XML syntax.

use odd_runtime::Diagnostic;

use super::element::{Child, Element, Inherited, expect};
use super::{components, names};
use crate::forms::grammar::{Data, Datatype, Grammar, Param, Pattern, PatternKind, Str, Value};
use crate::readers::relaxng::loader::Loader;

/// The elements that are patterns. The commonest come first, since each element is looked up here.
#[rustfmt::skip]
const PATTERNS: &[&str] = &[
    "ref", "value", "optional", "attribute", "choice", "element", "data", "zeroOrMore", "group",
    "empty", "oneOrMore", "text", "list", "notAllowed", "interleave", "mixed", "parentRef",
    "externalRef", "grammar",
];

pub(super) fn pattern(
    loader: &mut Loader<'_>,
    child: Child<'_>,
    inherited: &Inherited,
) -> Result<Pattern, Diagnostic> {
    let node = child.node;
    let span = node.span();
    expect(node, PATTERNS, "a pattern")?;

    if node.local() == "externalRef" {
        let (external, annotations) =
            Element::read(loader, child, inherited, |loader, element| {
                loader.follow(&element.location()?, &span, element.inherited.ns.clone())
            })?;
        return Ok(external.annotated(annotations));
    }

    let (kind, annotations) = Element::read(loader, child, inherited, kind)?;
    Ok(Pattern {
        kind,
        annotations,
        span,
    })
}

/// The remaining children, which are a group if there are several.
pub(super) fn content(
    loader: &mut Loader<'_>,
    element: &mut Element<'_>,
) -> Result<Pattern, Diagnostic> {
    if element.children.len() == 1 {
        return pattern(loader, element.next("a pattern")?, &element.inherited);
    }
    Ok(Pattern::group(
        members(loader, element)?,
        element.node.span(),
    ))
}

fn members(loader: &mut Loader<'_>, element: &mut Element<'_>) -> Result<Vec<Pattern>, Diagnostic> {
    element.rest(
        "a pattern, such as `empty` or `text`",
        |child, inherited| pattern(loader, child, inherited),
    )
}

fn kind(loader: &mut Loader<'_>, element: &mut Element<'_>) -> Result<PatternKind, Diagnostic> {
    let unary = match element.node.local() {
        "optional" => PatternKind::Optional,
        "zeroOrMore" => PatternKind::ZeroOrMore,
        "oneOrMore" => PatternKind::OneOrMore,
        "list" => PatternKind::List,
        "mixed" => PatternKind::Mixed,
        "ref" => return element.ncname("name").map(PatternKind::Ref),
        "parentRef" => return element.ncname("name").map(PatternKind::ParentRef),
        "group" => return members(loader, element).map(PatternKind::Group),
        "choice" => return members(loader, element).map(PatternKind::Choice),
        "interleave" => return members(loader, element).map(PatternKind::Interleave),
        "element" | "attribute" => return declaration(loader, element),
        "value" => return value(element),
        "data" => return data(loader, element),
        "grammar" => return grammar(loader, element),
        "empty" => return Ok(PatternKind::Empty),
        "text" => return Ok(PatternKind::Text),
        _ => return Ok(PatternKind::NotAllowed),
    };

    content(loader, element).map(|inner| unary(Box::new(inner)))
}

/// An `element` or an `attribute`.
fn declaration(
    loader: &mut Loader<'_>,
    element: &mut Element<'_>,
) -> Result<PatternKind, Diagnostic> {
    let names = Box::new(names::of(loader, element)?);
    if element.node.local() == "element" {
        return Ok(PatternKind::Element(
            names,
            Box::new(content(loader, element)?),
        ));
    }

    // An attribute without a pattern holds any text (RELAX NG 4.12).
    let value = match element.children.pop_front() {
        Some(child) => pattern(loader, child, &element.inherited)?,
        None => Pattern::new(PatternKind::Text, element.node.span()),
    };
    Ok(PatternKind::Attribute(names, Box::new(value)))
}

fn grammar(loader: &mut Loader<'_>, element: &mut Element<'_>) -> Result<PatternKind, Diagnostic> {
    let mut components = components::leading(element.annotations.take_children());
    components::read_all(loader, element, false, &mut components)?;
    Ok(PatternKind::Grammar(Box::new(Grammar {
        components,
        span: element.node.span(),
        ..Grammar::default()
    })))
}

fn datatype(element: &Element<'_>) -> Result<Datatype, Diagnostic> {
    Ok(Datatype {
        library: element.inherited.library.clone(),
        name: element.ncname("type")?,
    })
}

fn value(element: &Element<'_>) -> Result<PatternKind, Diagnostic> {
    let datatype = if element.node.attribute("type").is_some() {
        datatype(element)?
    } else {
        Datatype::token()
    };
    let text: Str = element.node.text().into();

    // A value of the type QName or NOTATION needs the namespace of its prefix.
    let ns = match text.trim_ascii().split_once(':') {
        _ if !datatype.is_qualified_name() => None,
        Some((prefix, _)) => element.node.lookup(prefix).map(Str::from),
        None => Some(element.inherited.ns.clone()),
    };
    Ok(PatternKind::Value(Box::new(Value { datatype, text, ns })))
}

fn data(loader: &mut Loader<'_>, element: &mut Element<'_>) -> Result<PatternKind, Diagnostic> {
    let mut data = Data {
        datatype: datatype(element)?,
        params: Vec::new(),
        except: None,
    };

    while let Some(child) = element.next_if("param") {
        let node = child.node;
        let (name, annotations) = Element::read(loader, child, &element.inherited, |_, param| {
            param.ncname("name")
        })?;
        data.params.push(Param {
            name,
            value: node.text().into(),
            annotations,
            span: node.span(),
        });
    }

    if let Some(child) = element.next_if("except") {
        let span = child.node.span();
        let (members, annotations) = Element::read(loader, child, &element.inherited, members)?;
        data.except = Some(Pattern::choice(members, span).annotated(annotations));
    }

    Ok(PatternKind::Data(Box::new(data)))
}
