//! Writes the resolved specs as JSON. `docs/odd.md` describes the format; keys may be added to it, but never changed.

use odd_runtime::{Diagnostic, Span};
use serde_json::{Value, json};

use super::rnc;
use crate::forms::specs::{
    Attribute, Constraint, Content, ContentKind, Docs, Filter, Index, ProseKind, Spec, SpecKind,
    Specs, Target, ValList, Wildcard,
};
use crate::markup::snippet::Part;

const FORMAT_VERSION: u32 = 1;

pub(crate) fn generate(specs: &Specs) -> Result<String, Diagnostic> {
    let (index, schema) = (specs.index(), &specs.schema);
    let all = |kind| Value::from_iter(specs.of_kind(kind).map(|it| spec(&index, it)));
    let value = json!({
        "formatVersion": FORMAT_VERSION,
        "ident": schema.ident,
        "namespace": schema.namespace(),
        "start": index.roots(),
        "teiVersion": specs.sources.iter().find_map(|source| source.tei_version.as_ref()),
        "defaultExceptions": schema.default_exceptions.as_deref().map(wildcards),
        "prose": prose(&schema.docs),
        "modules": Value::from_iter(specs.modules.values().map(|it| json!({ "ident": it.ident, "prose": prose(&it.docs) }))),
        "imports": Value::from_iter(specs.imports.iter().map(|import| json!({ "url": import.url }))),
        "constraints": constraints(&schema.constraints),
        "elements": all(SpecKind::Element),
        "attributeClasses": all(SpecKind::AttClass),
        "modelClasses": all(SpecKind::ModelClass),
        "macros": all(SpecKind::Macro),
        "datatypes": all(SpecKind::Data),
    });
    Ok(format!("{:#}\n", tidy(value)))
}

/// Leaves out the keys that say nothing.
fn tidy(value: Value) -> Value {
    let is_blank = |value: &Value| value.is_null() || value.as_array().is_some_and(Vec::is_empty);
    match value {
        Value::Array(items) => items.into_iter().map(tidy).collect(),
        Value::Object(fields) => fields
            .into_iter()
            .filter(|it| !is_blank(&it.1))
            .map(|(key, value)| (key, tidy(value)))
            .collect(),
        other => other,
    }
}

fn spec(index: &Index<'_>, spec: &Spec) -> Value {
    let is_element = spec.kind == SpecKind::Element;
    json!({
        "ident": spec.ident,
        "name": is_element.then(|| index.specs.name(spec)),
        "namespace": is_element.then(|| index.specs.namespace(spec)),
        "module": spec.module,
        "memberOf": Value::from_iter(index.classes(spec).map(|class| &*class.ident)),
        "members": Value::from_iter(index.members(spec).map(|member| &*member.ident)),
        "content": spec.content.as_ref().map(|it| content(index, &index.pruned(it))),
        "attributes": Value::from_iter(index.attributes(spec).map(|it| attribute(index, spec, it))),
        "constraints": constraints(&spec.constraints),
        "prose": prose(&spec.docs),
        "validUntil": spec.valid_until,
        "source": source(&spec.span),
    })
}

/// In full where it is declared or changed; elsewhere its name, and the class to look it up in.
fn attribute(index: &Index<'_>, holder: &Spec, attribute: &Attribute<'_>) -> Value {
    let (def, namespace) = (
        &attribute.def,
        Some(attribute.ns).filter(|ns| !ns.is_empty()),
    );
    if attribute.owner.ident != holder.ident {
        return json!({ "name": attribute.name, "namespace": namespace, "from": attribute.owner.ident });
    }
    let datatype = def
        .datatype
        .as_ref()
        .and_then(|it| Some(index.prune(&it.content)?.repeated(it.occurs)));
    json!({
        "ident": def.ident,
        "name": attribute.name,
        "namespace": namespace,
        "usage": def.usage.map_or("opt", |usage| usage.as_str()),
        "inChoice": attribute.in_choice.then_some(true),
        "datatype": datatype.map(|it| content(index, &it)),
        "values": def.values.as_ref().map(|list| values(index, list)),
        "default": def.default,
        "constraints": constraints(&def.constraints),
        "prose": prose(&def.docs),
        "validUntil": def.valid_until,
        "source": source(&def.span),
    })
}

fn values(index: &Index<'_>, list: &ValList) -> Value {
    let items = list.items.iter().map(
        |item| json!({ "value": index.specs.renamed(&item.docs).unwrap_or(&item.ident), "prose": prose(&item.docs) }),
    );
    json!({ "type": "values", "kind": list.kind.map_or("open", |kind| kind.as_str()), "items": Value::from_iter(items) })
}

fn content(index: &Index<'_>, model: &Content) -> Value {
    let group = |name: &str| json!({ "type": name, "items": Value::from_iter(model.children().iter().map(|it| content(index, it))) });
    match &model.kind {
        ContentKind::Empty => group("empty"),
        ContentKind::Text => group("text"),
        ContentKind::NotAllowed => group("notAllowed"),
        ContentKind::Sequence(_) => group("sequence"),
        ContentKind::Alternate(_) => group("alternate"),
        ContentKind::Interleave(_) => group("interleave"),
        ContentKind::List(_) => group("list"),
        ContentKind::Repeat(item, occurs) => {
            json!({ "type": "repeat", "min": occurs.min, "max": occurs.max, "item": content(index, item) })
        }
        ContentKind::Values(list) => values(index, list),
        ContentKind::AnyElement { require, except } => {
            json!({ "type": "anyElement", "require": require, "except": except.as_deref().map(wildcards) })
        }
        ContentKind::Ref(reference)
            if let Some(Target::Spec(spec, expand)) = index.resolve(reference) =>
        {
            json!({
                "type": "ref",
                "key": spec.ident,
                "expand": (spec.kind == SpecKind::ModelClass).then(|| expand.as_str()),
                "include": matches!(reference.filter, Filter::Include(_)).then(|| reference.filter.names()),
                "except": matches!(reference.filter, Filter::Except(_)).then(|| reference.filter.names()),
            })
        }
        ContentKind::Data(datatype) if datatype.except.is_none() => {
            let facets = datatype
                .facets
                .iter()
                .map(|(name, value)| json!({ "name": name, "value": value }));
            json!({ "type": "data", "library": datatype.library, "name": datatype.name, "facets": Value::from_iter(facets) })
        }
        _ => {
            json!({ "type": "relaxNg", "rnc": rnc::snippet(Part::Pattern(&model.to_pattern()), &[("".into(), index.specs.schema.namespace().into())]).text })
        }
    }
}

fn wildcards(list: &[Wildcard]) -> Value {
    list.iter()
        .map(|it| json!({ "namespace": it.ns, "name": it.local }))
        .collect()
}

fn constraints(list: &[Constraint]) -> Value {
    list.iter().map(|it| json!({ "ident": it.ident, "scheme": it.scheme, "prose": prose(&it.docs), "source": source(&it.span) })).collect()
}

fn prose(docs: &Docs) -> Value {
    let entry = |prose: &crate::forms::specs::Prose| {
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
    json!({ "file": span.file.as_deref().and_then(|file| file.rsplit(['/', '\\']).next()), "line": span.line, "column": span.column })
}
