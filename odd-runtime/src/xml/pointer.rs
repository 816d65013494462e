//! XPointer, as far as it can be followed in one pass: an ID, `element()`, and simple paths in `xpointer()`.

use super::XML_NAMESPACE;
use super::chars::{is_ncname, is_space, leading_name};
use super::event::{Name, StartTag};

/// One part of a pointer: the union of some paths from the root.
#[derive(Clone)]
pub(super) struct Pointer {
    paths: Vec<Vec<Step>>,
    /// It names one element at most.
    is_single: bool,
}

#[derive(Clone, Default)]
struct Step {
    /// After `//`.
    is_deep: bool,
    tests: Vec<Test>,
    /// Among the siblings that pass the tests.
    position: Option<usize>,
}

#[derive(Clone)]
enum Test {
    /// A namespace and a local name.
    Name(String, String),
    Attribute(String, String, Option<String>),
    Id(String),
}

impl Step {
    fn id(id: &str) -> Option<Self> {
        is_ncname(id).then(|| Self {
            is_deep: true,
            tests: vec![Test::Id(id.to_owned())],
            position: None,
        })
    }

    fn fits(&self, tag: &StartTag<'_>) -> bool {
        let is = |name: Name<'_>, namespace: &str, local: &str| {
            name.local() == local && name.namespace() == namespace
        };
        self.tests.iter().all(|test| match test {
            Test::Name(namespace, local) => is(tag.name(), namespace, local),
            Test::Attribute(namespace, local, value) => tag.attributes().any(|it| {
                is(it.name(), namespace, local)
                    && value.as_ref().is_none_or(|value| value == it.value())
            }),
            Test::Id(id) => tag.attributes().any(|it| {
                (it.is_declared_id() || is(it.name(), XML_NAMESPACE, "id"))
                    && it.value().trim_matches(' ') == id
            }),
        })
    }
}

/// The parts, in order. `None` if the text is no pointer, or if following it takes all of XPath.
pub(super) fn parse(text: &str) -> Option<Vec<Pointer>> {
    if let Some(step) = Step::id(text) {
        return Some(vec![Pointer {
            paths: vec![vec![step]],
            is_single: true,
        }]);
    }
    let (mut rest, mut parts, mut prefixes) =
        (text, Vec::new(), vec![("xml", XML_NAMESPACE), ("", "")]);
    while !rest.is_empty() {
        let (scheme, after) = rest.split_once('(')?;
        let (mut depth, mut is_escaped) = (1, false);
        let end = after.find(|c| {
            match (std::mem::take(&mut is_escaped), c) {
                (false, '^') => is_escaped = true,
                (false, '(') => depth += 1,
                (false, ')') => depth -= 1,
                _ => {}
            }
            depth == 0
        })?;
        let data = after[..end].trim_ascii();
        match scheme {
            "xmlns" => prefixes.push(
                data.split_once('=')
                    .map(|(prefix, uri)| (prefix.trim_ascii(), uri.trim_ascii()))?,
            ),
            "element" => parts.push(Pointer {
                paths: vec![child_sequence(data)?],
                is_single: true,
            }),
            "xpointer" => {
                let paths = data
                    .split('|')
                    .map(|text| path(text.trim_ascii(), &prefixes))
                    .collect::<Option<_>>()?;
                parts.push(Pointer {
                    paths,
                    is_single: false,
                });
            }
            _ => {}
        }
        rest = after[end + 1..].trim_start_matches(is_space);
    }
    Some(parts)
}

fn child_sequence(text: &str) -> Option<Vec<Step>> {
    let mut fields = text.split('/');
    let id = fields.next().filter(|id| !id.is_empty()).map(Step::id);
    let steps = fields.map(|field| {
        Some(Step {
            position: Some(field.parse().ok()?),
            ..Step::default()
        })
    });
    id.into_iter()
        .chain(steps)
        .collect::<Option<Vec<_>>>()
        .filter(|steps| !steps.is_empty())
}

/// Such as `id('a')/*` or `//t:spec[@ident='p'][1]`.
fn path(mut rest: &str, prefixes: &[(&str, &str)]) -> Option<Vec<Step>> {
    let unquoted = |text: &'_ str| {
        ['"', '\''].iter().find_map(|&quote| {
            Some(
                text.trim_ascii()
                    .strip_prefix(quote)?
                    .strip_suffix(quote)
                    .filter(|it| !it.contains(quote))?
                    .to_owned(),
            )
        })
    };
    let name = |text: &str| {
        let (prefix, local) = text.split_once(':').unwrap_or(("", text));
        Some((
            prefixes
                .iter()
                .rfind(|it| it.0 == prefix && is_ncname(local))?
                .1
                .to_owned(),
            local.to_owned(),
        ))
    };
    let mut steps = Vec::new();
    if let Some((id, after)) = rest
        .strip_prefix("id(")
        .and_then(|rest| rest.split_once(')'))
    {
        steps.push(Step::id(&unquoted(id)?)?);
        rest = after;
    }
    while !rest.is_empty() {
        let mut step = Step {
            is_deep: rest.starts_with("//"),
            ..Step::default()
        };
        rest = rest.strip_prefix("//").or(rest.strip_prefix('/'))?;
        let written = if rest.starts_with('*') {
            "*"
        } else {
            leading_name(rest)
        };
        if written != "*" {
            step.tests
                .push(name(written).map(|(namespace, local)| Test::Name(namespace, local))?);
        }
        rest = &rest[written.len()..];
        while let Some((predicate, after)) = rest
            .strip_prefix('[')
            .and_then(|rest| rest.split_once(']'))
            .filter(|_| step.position.is_none())
        {
            if let Some(test) = predicate.trim_ascii().strip_prefix('@') {
                let (attribute, value) = test
                    .split_once('=')
                    .map_or(Some((test, None)), |(name, value)| {
                        Some((name, Some(unquoted(value)?)))
                    })?;
                step.tests.push(
                    name(attribute.trim_ascii())
                        .map(|(namespace, local)| Test::Attribute(namespace, local, value))?,
                );
            } else {
                step.position = Some(predicate.trim_ascii().parse().ok()?);
            }
            rest = after;
        }
        steps.push(step);
    }
    Some(steps).filter(|steps| !steps.is_empty())
}

/// Looks for a pointer's elements among start tags as they pass.
pub(super) struct Search {
    pointer: Pointer,
    /// For each open element, what its children may match: a path, a step of it, and how many have fitted that step.
    levels: Vec<Vec<(usize, usize, usize)>>,
}

impl Search {
    pub(super) fn new(pointer: Pointer) -> Self {
        Self {
            levels: vec![(0..pointer.paths.len()).map(|path| (path, 0, 0)).collect()],
            pointer,
        }
    }

    pub(super) fn is_single(&self) -> bool {
        self.pointer.is_single
    }

    /// Whether the pointer names this element. The root has depth 1.
    pub(super) fn is_found(&mut self, tag: &StartTag<'_>, depth: usize) -> bool {
        self.levels.truncate(depth);
        let (mut inside, mut is_found) = (Vec::new(), false);
        for (path, at, count) in self.levels.last_mut().into_iter().flatten() {
            let steps = &self.pointer.paths[*path];
            inside.extend(steps[*at].is_deep.then_some((*path, *at, 0)));
            if steps[*at].fits(tag) {
                *count += 1;
                if steps[*at]
                    .position
                    .is_none_or(|position| position == *count)
                {
                    is_found |= *at + 1 == steps.len();
                    inside.extend((*at + 1 < steps.len()).then_some((*path, *at + 1, 0)));
                }
            }
        }
        inside.sort_unstable();
        inside.dedup();
        self.levels.push(inside);
        is_found
    }
}
