//! From what the validator offers to the source and documentation in the schema.

use odd_compiler::{Compiled, Compiler};
use odd_runtime::validate::{DefinitionId, ExpectedName, ExpectedValue, PartialTag};

use super::compile;
use super::expected::at;

const GRAMMAR: &str = "start = element r { a | element * { empty } | b }
## An apple.
a = element a {
  ## Its colour.
  attribute colour {
    ## Ripe.
    'red' | 'green' },
  attribute leaf {
    ## In autumn.
    'red' },
  (
  ## As a text.
  'red')
}
b =
  ## Another apple.
  element a { empty }";

const ODD: &str = "<schemaSpec xmlns='http://www.tei-c.org/ns/1.0' ident='s' start='r' ns=''>
<elementSpec ident='r'><altIdent>root</altIdent><desc>holds it all.</desc>
  <classes><memberOf key='att.kind'/></classes><content><empty/></content></elementSpec>
<classSpec ident='att.kind' type='atts'><attList>
  <attDef ident='kind'><desc>sorts it.</desc><valList type='closed'>
    <valItem ident='x'><desc>unknown.</desc></valItem>
</valList></attDef></attList></classSpec></schemaSpec>";

/// The line, name and documentation of each definition.
fn show(compiled: &Compiled, ids: &[DefinitionId]) -> Vec<String> {
    let show = |&id| {
        let definition = compiled.definition(id).unwrap();
        let name = definition.name.unwrap_or("*");
        let documentation = definition.documentation.as_deref().unwrap_or("-");
        format!("{} {name} {documentation}", definition.span.line)
    };
    ids.iter().map(show).collect()
}

fn show_literals(compiled: &Compiled, values: &[ExpectedValue<'_>]) -> Vec<String> {
    let mut shown = Vec::new();
    for value in values {
        if let ExpectedValue::Literal { definitions, .. } = value {
            shown.extend(show(compiled, definitions));
        }
    }
    shown
}

#[test]
fn an_element_has_every_definition_that_it_could_be() {
    let compiled = compile(GRAMMAR);
    let expected = at(&compiled, "<r>").expected();
    let mut elements = expected.elements.iter();
    let named = elements.find(|element| matches!(element.name, ExpectedName::Name { .. }));

    let mut shown = show(&compiled, &named.unwrap().definitions);
    assert_eq!(shown.pop().unwrap(), "1 * -");
    shown.sort();
    assert_eq!(shown, ["17 a Another apple.", "3 a An apple."]);
}

#[test]
fn equal_values_keep_their_own_documentation() {
    let compiled = compile(GRAMMAR);
    let mut validator = at(&compiled, "<r>");
    let tag = PartialTag::new("", "a");

    let attributes = validator.expected_attributes(&tag).unwrap().attributes;
    let colour = show(&compiled, &attributes[0].definitions);
    assert_eq!(colour, ["5 colour Its colour."]);

    let values = validator.expected_values(&tag, "", "colour");
    let shown = show_literals(&compiled, &values);
    assert_eq!(shown, ["7 red Ripe.", "7 green -"]);

    let values = validator.expected_values(&tag, "", "leaf");
    assert_eq!(show_literals(&compiled, &values), ["10 red In autumn."]);

    let values = at(&compiled, "<r><a colour='red' leaf='red'>")
        .expected()
        .values;
    assert_eq!(show_literals(&compiled, &values), ["13 red As a text."]);
}

#[test]
fn an_odd_gives_its_specs() {
    let compiler = Compiler::new().file("s.odd", ODD);
    let compiled = compiler.compile(["s.odd"]).unwrap();
    let mut validator = at(&compiled, "");

    let root = &validator.expected().elements[0].definitions;
    assert_eq!(show(&compiled, root), ["2 root holds it all."]);
    assert_eq!(compiled.definition(root[0]).unwrap().ident, Some("r"));

    let tag = PartialTag::new("", "root");
    let attributes = validator.expected_attributes(&tag).unwrap().attributes;
    let kind = show(&compiled, &attributes[0].definitions);
    assert_eq!(kind, ["5 kind sorts it."]);

    let values = validator.expected_values(&tag, "", "kind");
    assert_eq!(show_literals(&compiled, &values), ["6 x unknown."]);
}

#[test]
fn an_id_of_a_larger_schema_gives_nothing() {
    let large = compile(GRAMMAR);
    let small = compile("element r { empty }");
    for element in at(&large, "<r>").expected().elements {
        for id in element.definitions {
            assert!(small.definition(id).is_none_or(|it| it.name == Some("r")));
        }
    }
}
