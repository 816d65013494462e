//! Writes the resolved specs as JSON. `docs/odd.md` describes the format; keys may be added to it,
//! but never changed.

use odd_runtime::{Diagnostic, Span};
use serde_json::{Value, json};

use super::rnc;
use crate::forms::specs::{
    Attribute, Constraint, Content, ContentKind, Docs, Expand, Filter, Index, Prose, ProseKind,
    Spec, SpecKind, Specs, Target, ValItem, ValList, Wildcard,
};
use crate::markup::snippet::Part;

const FORMAT_VERSION: u32 = 1;

pub(crate) fn generate(specs: &Specs) -> Result<String, Diagnostic> {
    let index = specs.index();
    let schema = &specs.schema;
    let all = |kind| Value::from_iter(specs.of_kind(kind).map(|one| spec(&index, one)));
    let modules: Value = specs
        .modules
        .values()
        .map(|module| json!({ "ident": module.ident, "prose": prose(&module.docs) }))
        .collect();
    let imports = specs.imports.iter();
    let imports: Value = imports.map(|import| json!({ "url": import.url })).collect();

    let value = json!({
        "formatVersion": FORMAT_VERSION,
        "ident": schema.ident,
        "namespace": schema.namespace(),
        "start": index.roots(),
        "teiVersion": specs.sources.iter().find_map(|source| source.tei_version.as_ref()),
        "defaultExceptions": schema.default_exceptions.as_deref().map(wildcards),
        "prose": prose(&schema.docs),
        "modules": modules,
        "imports": imports,
        "constraints": constraints(&schema.constraints),
        "elements": all(SpecKind::Element),
        "attributeClasses": all(SpecKind::AttClass),
        "modelClasses": all(SpecKind::ModelClass),
        "macros": all(SpecKind::Macro),
        "datatypes": all(SpecKind::Data),
    });
    Ok(format!("{:#}\n", tidy(value)))
}

/// Leaves out the keys whose value is null or an empty array.
fn tidy(value: Value) -> Value {
    let is_blank = |value: &Value| value.is_null() || value.as_array().is_some_and(Vec::is_empty);
    match value {
        Value::Array(items) => items.into_iter().map(tidy).collect(),
        Value::Object(fields) => fields
            .into_iter()
            .filter(|(_, value)| !is_blank(value))
            .map(|(key, value)| (key, tidy(value)))
            .collect(),
        other => other,
    }
}

fn spec(index: &Index<'_>, spec: &Spec) -> Value {
    let is_element = spec.kind == SpecKind::Element;
    let attributes = index.attributes(spec);
    let attributes: Value = attributes.map(|one| attribute(index, spec, one)).collect();

    json!({
        "ident": spec.ident,
        "name": is_element.then(|| index.specs.name(spec)),
        "namespace": is_element.then(|| index.specs.namespace(spec)),
        "module": spec.module,
        "memberOf": Value::from_iter(index.classes(spec).map(|class| &*class.ident)),
        "members": Value::from_iter(index.members(spec).map(|member| &*member.ident)),
        "content": spec.content.as_ref().map(|model| content(index, &index.pruned(model))),
        "attributes": attributes,
        "constraints": constraints(&spec.constraints),
        "prose": prose(&spec.docs),
        "validUntil": spec.valid_until,
        "source": source(&spec.span),
    })
}

/// In full where it is declared or changed; elsewhere its name, and the class to look it up in.
fn attribute(index: &Index<'_>, holder: &Spec, attribute: &Attribute<'_>) -> Value {
    let namespace = (!attribute.ns.is_empty()).then_some(attribute.ns);
    if attribute.owner.ident != holder.ident {
        return json!({
            "name": attribute.name,
            "namespace": namespace,
            "from": attribute.owner.ident,
        });
    }

    let def = &attribute.def;
    let datatype = def.datatype.as_ref().and_then(|datatype| {
        let model = index.prune(&datatype.content)?.repeated(datatype.occurs);
        Some(content(index, &model))
    });

    json!({
        "ident": def.ident,
        "name": attribute.name,
        "namespace": namespace,
        "usage": def.usage.map_or("opt", |usage| usage.as_str()),
        "inChoice": attribute.in_choice.then_some(true),
        "datatype": datatype,
        "values": def.values.as_ref().map(|list| values(index, list)),
        "default": def.default,
        "constraints": constraints(&def.constraints),
        "prose": prose(&def.docs),
        "validUntil": def.valid_until,
        "source": source(&def.span),
    })
}

fn values(index: &Index<'_>, list: &ValList) -> Value {
    let item = |item: &ValItem| {
        json!({
            "value": index.specs.renamed(&item.docs).unwrap_or(&item.ident),
            "prose": prose(&item.docs),
        })
    };

    json!({
        "type": "values",
        "kind": list.kind.map_or("open", |kind| kind.as_str()),
        "items": Value::from_iter(list.items.iter().map(item)),
    })
}

fn content(index: &Index<'_>, model: &Content) -> Value {
    let group = |name: &str| {
        let items = model.children().iter().map(|item| content(index, item));
        json!({ "type": name, "items": Value::from_iter(items) })
    };

    match &model.kind {
        ContentKind::Empty => group("empty"),
        ContentKind::Text => group("text"),
        ContentKind::NotAllowed => group("notAllowed"),
        ContentKind::Sequence(_) => group("sequence"),
        ContentKind::Alternate(_) => group("alternate"),
        ContentKind::Interleave(_) => group("interleave"),
        ContentKind::List(_) => group("list"),
        ContentKind::Repeat(item, occurs) => json!({
            "type": "repeat",
            "min": occurs.min,
            "max": occurs.max,
            "item": content(index, item),
        }),
        ContentKind::Values(list) => values(index, list),
        ContentKind::AnyElement { require, except } => json!({
            "type": "anyElement",
            "require": require,
            "except": except.as_deref().map(wildcards),
        }),
        ContentKind::Ref(reference)
            if let Some(Target::Spec(spec, expand)) = index.resolve(reference) =>
        {
            reference_to(spec, expand, &reference.filter)
        }
        ContentKind::Data(datatype) if datatype.except.is_none() => {
            let facets = datatype.facets.iter();
            let facets = facets.map(|(name, value)| json!({ "name": name, "value": value }));
            json!({
                "type": "data",
                "library": datatype.library,
                "name": datatype.name,
                "facets": Value::from_iter(facets),
            })
        }
        _ => relax_ng(index, model),
    }
}

fn reference_to(spec: &Spec, expand: Expand, filter: &Filter) -> Value {
    json!({
        "type": "ref",
        "key": spec.ident,
        "expand": (spec.kind == SpecKind::ModelClass).then(|| expand.as_str()),
        "include": matches!(filter, Filter::Include(_)).then(|| filter.names()),
        "except": matches!(filter, Filter::Except(_)).then(|| filter.names()),
    })
}

/// Content that the format has no type for, in the compact syntax.
fn relax_ng(index: &Index<'_>, model: &Content) -> Value {
    let default_namespace = ("".into(), index.specs.schema.namespace().into());
    let snippet = rnc::snippet(Part::Pattern(&model.to_pattern()), &[default_namespace]);
    json!({ "type": "relaxNg", "rnc": snippet.text })
}

fn wildcards(list: &[Wildcard]) -> Value {
    list.iter()
        .map(|wildcard| json!({ "namespace": wildcard.ns, "name": wildcard.local }))
        .collect()
}

fn constraints(list: &[Constraint]) -> Value {
    let entry = |constraint: &Constraint| {
        json!({
            "ident": constraint.ident,
            "scheme": constraint.scheme,
            "prose": prose(&constraint.docs),
            "source": source(&constraint.span),
        })
    };
    list.iter().map(entry).collect()
}

fn prose(docs: &Docs) -> Value {
    let entry = |prose: &Prose| {
        let kind = match prose.kind {
            ProseKind::Gloss => "gloss",
            ProseKind::Desc => "desc",
            ProseKind::Deprecation => "deprecation",
            ProseKind::ValDesc => "valDesc",
            ProseKind::Remarks => "remarks",
            ProseKind::Example | ProseKind::Other => return None,
        };
        Some(json!({ "kind": kind, "lang": prose.lang(), "text": prose.text() }))
    };
    docs.prose.iter().filter_map(entry).collect()
}

/// The file's name alone, so that the output does not depend on where the inputs lie.
fn source(span: &Span) -> Value {
    let path = span.file.as_deref();
    let file = path.and_then(|path| path.rsplit(['/', '\\']).next());
    json!({ "file": file, "line": span.line, "column": span.column })
}
