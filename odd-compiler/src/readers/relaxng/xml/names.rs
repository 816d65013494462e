//! Names and name classes in the XML syntax.

use odd_runtime::Diagnostic;
use odd_runtime::dom::Node;
use odd_runtime::internal::chars::is_ncname;

use super::element::{Child, Element, Inherited, bad_name, expect};
use crate::forms::grammar::{Name, NameClass, NameClassKind, Str};
use crate::readers::relaxng::loader::Loader;

/// The names of an `element` or `attribute`: its `name`, or else its first child.
pub(super) fn of(
    loader: &mut Loader<'_>,
    element: &mut Element<'_>,
) -> Result<NameClass, Diagnostic> {
    let Some(attribute) = element.node.attribute_node("", "name") else {
        let child =
            element.next("a name: a `name` attribute, or a name class as its first child")?;
        return name_class(loader, child, &element.inherited);
    };

    // RELAX NG 4.8: the name of an attribute does not inherit a namespace.
    let inherits = element.node.local() == "element" || element.node.attribute("ns").is_some();
    let ns = if inherits {
        element.inherited.ns.clone()
    } else {
        Str::default()
    };

    Ok(NameClass::name(
        name(attribute, attribute.value(), ns)?,
        attribute.span(),
    ))
}

fn name_class(
    loader: &mut Loader<'_>,
    child: Child<'_>,
    inherited: &Inherited,
) -> Result<NameClass, Diagnostic> {
    let node = child.node;
    expect(
        node,
        &["name", "anyName", "nsName", "choice"],
        "a name class (`name`, `anyName`, `nsName` or `choice`)",
    )?;

    let (kind, annotations) = Element::read(loader, child, inherited, |loader, element| {
        let ns = element.inherited.ns.clone();
        Ok(match node.local() {
            "name" => NameClassKind::Name(name(node, &node.text(), ns)?),
            "anyName" => NameClassKind::AnyName {
                except: except(loader, element)?,
            },
            "nsName" => NameClassKind::NsName {
                ns,
                except: except(loader, element)?,
            },
            _ => NameClassKind::Choice(members(loader, element)?),
        })
    })?;

    Ok(NameClass {
        kind,
        annotations,
        span: node.span(),
    })
}

fn members(
    loader: &mut Loader<'_>,
    element: &mut Element<'_>,
) -> Result<Vec<NameClass>, Diagnostic> {
    element.rest("a name class", |child, inherited| {
        name_class(loader, child, inherited)
    })
}

/// The exception of an `anyName` or `nsName`, if it has one.
fn except(
    loader: &mut Loader<'_>,
    wildcard: &mut Element<'_>,
) -> Result<Option<Box<NameClass>>, Diagnostic> {
    let Some(child) = wildcard.next_if("except") else {
        return Ok(None);
    };

    let span = child.node.span();
    let (members, annotations) = Element::read(loader, child, &wildcard.inherited, members)?;
    Ok(Some(Box::new(NameClass::choice(
        members,
        annotations,
        span,
    ))))
}

/// Resolves a qualified name that stands in `node`; one without a prefix is in `ns`.
fn name(node: Node<'_>, text: &str, ns: Str) -> Result<Name, Diagnostic> {
    let text = text.trim_ascii();
    match text.split_once(':') {
        None if is_ncname(text) => Ok(Name::new(ns, text)),
        Some((prefix, local)) if is_ncname(prefix) && is_ncname(local) => {
            let Some(ns) = node.lookup(prefix) else {
                let message = format!("the prefix `{prefix}` is not declared");
                return Err(Diagnostic::error("undeclared-prefix", node.span(), message)
                    .with_help(format!("declare it with xmlns:{prefix}=\"…\"")));
            };
            Ok(Name {
                ns: ns.into(),
                local: local.into(),
                prefix: Some(prefix.into()),
            })
        }
        _ => Err(bad_name(node, text)),
    }
}
