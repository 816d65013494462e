//! Expands pointers to other files, which may be private URIs such as `house:base`.

use odd_runtime::Diagnostic;
use odd_runtime::dom::{Document, Node};

use super::{find, token};
use crate::context::Context;

/// The pointer `written` on `node`, as the first `prefixDef` of its document that fits expands it.
pub(crate) fn expand(cx: &mut Context, node: Node<'_>, written: &str) -> String {
    let Some((prefix, rest)) = written.split_once(':') else {
        return written.to_owned();
    };

    let definitions = find::outermost(node.document().root(), &["prefixDef"]);
    for definition in definitions.filter(|definition| token(*definition, "ident") == Some(prefix)) {
        match replace(cx, definition, rest) {
            Ok(Some(expanded)) => return expanded,
            Ok(None) => {}
            Err(why) => {
                let message = format!("this `prefixDef` cannot expand `{written}`: {why}");
                cx.report(Diagnostic::error("bad-odd", definition.span(), message));
            }
        }
    }

    written.to_owned()
}

/// What a `prefixDef` makes of the part after the colon; `None` if its pattern does not match all
/// of that.
fn replace(cx: &Context, definition: Node<'_>, rest: &str) -> Result<Option<String>, String> {
    let attribute = |name| {
        definition
            .attribute(name)
            .ok_or_else(|| format!("it has no `{name}`"))
    };
    let literal = |text: &str| format!("'{}'", text.replace('\'', "''"));

    // TEI defines both attributes by XPath's `replace`. That refuses a pattern which matches the
    // empty string, so the colon stays in front.
    let text = literal(&format!(":{rest}"));
    let pattern = attribute("matchPattern")?;
    let pattern = pattern.strip_prefix('^').unwrap_or(pattern);
    let pattern = literal(&format!("^:(?:{pattern})$"));
    let replacement = literal(attribute("replacementPattern")?);

    let expression = format!(
        "if (matches({text}, {pattern})) then replace({text}, {pattern}, {replacement}) else ()"
    );
    let context = Document::parse("<context/>").map_err(|error| error.to_string())?;
    let items = odd_schematron::internal::evaluate(&expression, &context, *cx.limits())?;

    Ok(items.into_iter().next().map(|(_, value)| value))
}
