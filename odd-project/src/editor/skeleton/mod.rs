//! Writes a new element with the attributes and children that it requires.

mod needs;
mod scope;

use odd_runtime::internal::escape::{Place, escape};
use odd_runtime::tables::{Datatype, NameClass, NameClassId, Pattern, PatternId, Tables};
use odd_runtime::validate::Declaration;
use rustc_hash::FxHashSet;

use super::allowed::{Declared, Offer};
use super::syntax::{Element, indentation_at};
use super::{Grammar, Snippet, SnippetPart};
use needs::{Child, NeededAttribute, Needs, Survey};
pub(super) use scope::{Scope, Spelling};

/// After this many elements, those that follow get no children. A grammar may require them forever.
const MAX_ELEMENTS: usize = 40;
const MAX_DEPTH: usize = 8;

/// A longer list of values is easier to choose from by completion than in a snippet.
const MAX_CHOICES: usize = 30;

/// How children are put on lines of their own.
#[derive(Clone)]
pub(super) struct Layout {
    /// What ends a line, and indents the next like the element.
    pub(super) new_line: String,
    /// What a child is indented by.
    pub(super) step: String,
}

impl Layout {
    /// One step further in.
    pub(super) fn inner(&self) -> Self {
        Self {
            new_line: [&*self.new_line, &self.step].concat(),
            step: self.step.clone(),
        }
    }
}

/// What the document indents a child by, as far as `element` and its ancestors show.
pub(super) fn indentation_step(element: Option<Element<'_>>) -> String {
    let indentation =
        |it: Element<'_>| indentation_at(it.tree().text(), it.start_tag().start).map(str::to_owned);
    let step_of = |parent: Element<'_>| {
        let inner = indentation(parent.children().next()?)?;
        let step = inner.strip_prefix(&indentation(parent)?)?;
        (!step.is_empty()).then(|| step.to_owned())
    };

    let mut ancestors = element.into_iter().flat_map(Element::ancestors_or_self);
    ancestors
        .find_map(step_of)
        .unwrap_or_else(|| "  ".to_owned())
}

/// Text as it is written in an attribute value between these quotes.
pub(super) fn quoted(text: &str, quote: char) -> String {
    let mut escaped = String::new();
    escape(&mut escaped, text, Place::Attribute);
    match quote {
        '\'' => escaped.replace('\'', "&apos;"),
        _ => escaped,
    }
}

/// Text as it is written in an element.
pub(super) fn as_content(text: &str) -> String {
    let mut escaped = String::new();
    escape(&mut escaped, text, Place::Text);
    escaped
}

/// Writes the elements of some grammars.
pub(super) struct Skeletons<'a> {
    /// One for each grammar.
    surveys: Vec<Survey<'a>>,
    parts: Vec<SnippetPart>,
    /// How many elements `parts` has.
    count: usize,
    /// The index in `parts` of the last place for content.
    last_gap: Option<usize>,
}

/// What one grammar needs of the element that is being written.
struct Demand {
    grammar: usize,
    needs: Needs,
}

impl<'a> Skeletons<'a> {
    pub(super) fn new(grammars: &'a [Grammar]) -> Self {
        let survey = |grammar: &'a Grammar| Survey::new(grammar.validator.schema().tables());
        Self {
            surveys: grammars.iter().map(survey).collect(),
            parts: Vec::new(),
            count: 0,
            last_gap: None,
        }
    }

    /// The whole element from its name on, without the first `<`. `scope` is that inside it.
    /// Without a layout it takes one line.
    pub(super) fn element(
        &mut self,
        spelling: &Spelling,
        declarations: &[Declared],
        scope: Scope<'_>,
        layout: Option<&Layout>,
    ) -> Snippet {
        let demands = self.demands(declarations);
        self.write_element(spelling, &demands, scope, layout, 0);

        if let Some(last) = self.last_gap.take().filter(|&last| self.is_last_stop(last)) {
            self.parts[last] = SnippetPart::Cursor;
        }
        self.take()
    }

    /// The start tag alone, as plain text.
    pub(super) fn start_tag(
        &mut self,
        spelling: &Spelling,
        offer: &Offer,
        mut scope: Scope<'_>,
    ) -> String {
        let demands = self.demands(&offer.declarations);
        self.write_name_and_attributes(spelling, &demands, &mut scope);
        format!("<{}>", self.take().to_plain_text())
    }

    fn take(&mut self) -> Snippet {
        self.count = 0;
        Snippet(std::mem::take(&mut self.parts))
    }

    fn is_last_stop(&self, index: usize) -> bool {
        let mut later = self.parts[index + 1..].iter();
        later.all(|part| matches!(part, SnippetPart::Text(_)))
    }

    fn demands(&mut self, declarations: &[Declared]) -> Vec<Demand> {
        let mut demands = Vec::new();
        for alike in declarations.chunk_by(|left, right| left.grammar == right.grammar) {
            let as_element = |declared: &Declared| match declared.id.declaration() {
                Declaration::Element(element) => Some(element),
                Declaration::Attribute(_) => None,
            };
            let elements: Vec<_> = alike.iter().filter_map(as_element).collect();

            let grammar = alike[0].grammar;
            let needs = self.surveys[grammar].of_elements(&elements);
            demands.push(Demand { grammar, needs });
        }
        demands
    }

    fn write_element(
        &mut self,
        spelling: &Spelling,
        demands: &[Demand],
        mut scope: Scope<'_>,
        layout: Option<&Layout>,
        depth: usize,
    ) {
        self.count += 1;
        self.write_name_and_attributes(spelling, demands, &mut scope);

        // Of several grammars, the one that says most decides the content.
        let takes_nothing = |it: &Demand| !it.needs.takes_text && !it.needs.takes_elements;
        let strictest = demands.iter().max_by_key(|it| it.needs.children.len());
        let Some(demand) = strictest.filter(|_| !demands.iter().any(takes_nothing)) else {
            return self.write("/>");
        };

        self.write(">");
        self.write_content(demand, &scope, layout, depth);
        self.write(&format!("</{}>", spelling.name));
    }

    fn write_content(
        &mut self,
        Demand { grammar, needs }: &Demand,
        scope: &Scope<'_>,
        layout: Option<&Layout>,
        depth: usize,
    ) {
        // White space is part of text.
        let layout = layout.filter(|_| !needs.takes_text);
        let inner = layout.map(Layout::inner);

        let mut children = needs.children.clone();
        children.dedup_by(|left, right| *left == Child::Open && *right == Child::Open);
        if children.is_empty() || depth >= MAX_DEPTH || self.count >= MAX_ELEMENTS {
            children = vec![Child::Open];
        }

        for child in children {
            self.write(inner.as_ref().map_or("", |inner| &inner.new_line));
            self.write_child(*grammar, child, scope.clone(), inner.as_ref(), depth + 1);
        }
        self.write(layout.map_or("", |layout| &layout.new_line));
    }

    fn write_child(
        &mut self,
        grammar: usize,
        child: Child,
        mut scope: Scope<'_>,
        layout: Option<&Layout>,
        depth: usize,
    ) {
        let survey = &mut self.surveys[grammar];
        if let Child::Element(element) = child
            && let Some((namespace, local)) = sole_name(survey.tables, survey.name_class(element))
        {
            let spelling = scope.element(namespace, local);
            let needs = survey.of_elements(&[element]);
            self.write("<");
            self.write_element(
                &spelling,
                &[Demand { grammar, needs }],
                scope,
                layout,
                depth,
            );
        } else {
            self.last_gap = Some(self.parts.len());
            self.parts.push(SnippetPart::Placeholder(String::new()));
        }
    }

    fn write_name_and_attributes(
        &mut self,
        spelling: &Spelling,
        demands: &[Demand],
        scope: &mut Scope<'_>,
    ) {
        self.write(&spelling.name);
        self.write(&spelling.declaration);

        let mut written = Vec::new();
        for Demand { grammar, needs } in demands {
            let tables = self.surveys[*grammar].tables;
            for attribute in &needs.attributes {
                let name = sole_name(tables, attribute.name);
                let Some((namespace, local)) = name.filter(|name| !written.contains(name)) else {
                    continue;
                };
                written.push((namespace, local));

                let Spelling { name, declaration } = scope.attribute(namespace, local);
                self.write(&format!("{declaration} {name}=\""));
                self.write_value(tables, attribute);
                self.write("\"");
            }
        }
    }

    fn write_value(&mut self, tables: &Tables, attribute: &NeededAttribute) {
        match closed_list(tables, &attribute.values) {
            Some(values) if values.len() == 1 => self.write(&values[0]),
            Some(values) => self.parts.push(SnippetPart::Choice(values)),
            None => self.parts.push(SnippetPart::Placeholder(String::new())),
        }
    }

    fn write(&mut self, text: &str) {
        match self.parts.last_mut() {
            Some(SnippetPart::Text(last)) => last.push_str(text),
            _ if text.is_empty() => {}
            _ => self.parts.push(SnippetPart::Text(text.to_owned())),
        }
    }
}

/// The namespace and the local name, if the class has no other.
fn sole_name(tables: &Tables, class: NameClassId) -> Option<(&str, &str)> {
    let NameClass::Name(namespace, local) = tables.name_classes[class as usize] else {
        return None;
    };
    Some((tables.string(namespace), tables.string(local)))
}

/// All that `patterns` allow, ready to stand between double quotes, if that is a few values.
fn closed_list(tables: &Tables, patterns: &[PatternId]) -> Option<Vec<String>> {
    let mut values = Vec::new();
    let mut seen = FxHashSet::default();
    let mut todo: Vec<_> = patterns.iter().rev().copied().collect();

    while let Some(id) = todo.pop() {
        match tables.pattern(id) {
            _ if !seen.insert(id) => {}
            Pattern::Choice(run) => todo.extend(tables.run(run).iter().rev()),
            Pattern::Value(datatype, text) if values.len() < MAX_CHOICES => {
                // The tables do not hold a QName as it is written.
                let Datatype(_, name, _) = tables.datatypes[datatype as usize];
                if matches!(tables.string(name), "QName" | "NOTATION") {
                    return None;
                }
                values.push(quoted(tables.string(text), '"'));
            }
            _ => return None,
        }
    }
    Some(values)
}
