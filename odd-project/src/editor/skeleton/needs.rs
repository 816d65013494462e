//! What an element cannot do without, whichever way its content is written.

use odd_runtime::tables::{Element, ElementId, NameClassId, Pattern, PatternId, Tables};
use rustc_hash::FxHashMap;

/// Of more required children than this, the user gets the first.
const MAX_CHILDREN: usize = 20;

/// What all that matches a pattern has, and what it may have.
#[derive(Clone, Default)]
pub(super) struct Needs {
    pub(super) attributes: Vec<NeededAttribute>,
    pub(super) children: Vec<Child>,
    /// Whether it may have text or data.
    pub(super) takes_text: bool,
    pub(super) takes_elements: bool,
}

#[derive(Clone)]
pub(super) struct NeededAttribute {
    pub(super) name: NameClassId,
    /// Its value matches one of these.
    pub(super) values: Vec<PatternId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Child {
    Element(ElementId),
    /// Something must stand here, and the user has the choice.
    Open,
}

/// Works out the needs of the patterns of one grammar, each once.
pub(super) struct Survey<'t> {
    pub(super) tables: &'t Tables,
    known: FxHashMap<PatternId, Needs>,
}

impl<'t> Survey<'t> {
    pub(super) fn new(tables: &'t Tables) -> Self {
        Self {
            tables,
            known: FxHashMap::default(),
        }
    }

    /// What an element needs whichever of these definitions it is.
    pub(super) fn of_elements(&mut self, elements: &[ElementId]) -> Needs {
        let content = |&element: &ElementId| self.tables.elements[element as usize].1;
        let contents: Vec<_> = elements.iter().map(content).collect();

        for &content in &contents {
            self.work_out(content);
        }
        self.of_choice(&contents)
    }

    pub(super) fn name_class(&self, element: ElementId) -> NameClassId {
        let Element(class, _) = self.tables.elements[element as usize];
        class
    }

    /// A pattern stays on the stack until its operands are known.
    fn work_out(&mut self, root: PatternId) {
        let mut todo = vec![root];
        while let Some(&id) = todo.last() {
            if self.known.contains_key(&id) {
                todo.pop();
                continue;
            }

            let height = todo.len();
            let operands = self.operands(id).iter();
            todo.extend(operands.filter(|operand| !self.known.contains_key(operand)));
            if todo.len() == height {
                self.known.insert(id, self.of_pattern(id));
            }
        }
    }

    fn operands(&self, id: PatternId) -> &'t [PatternId] {
        match &self.tables.patterns[id as usize] {
            Pattern::Choice(run) | Pattern::Group(run) | Pattern::Interleave(run) => {
                self.tables.run(*run)
            }
            Pattern::OneOrMore(operand) => std::slice::from_ref(operand),
            _ => &[],
        }
    }

    fn of_pattern(&self, id: PatternId) -> Needs {
        let mut needs = Needs::default();
        match self.tables.pattern(id) {
            Pattern::Choice(_) => return self.of_choice(self.operands(id)),
            Pattern::Group(_) | Pattern::Interleave(_) | Pattern::OneOrMore(_) => {
                for operand in self.operands(id) {
                    needs.append(&self.known[operand]);
                }
            }
            Pattern::Attribute(name, value) => needs.attributes.push(NeededAttribute {
                name,
                values: vec![value],
            }),
            Pattern::Element(element) => {
                needs.children.push(Child::Element(element));
                needs.takes_elements = true;
            }
            Pattern::Text | Pattern::List(_) | Pattern::Data(..) | Pattern::Value(..) => {
                needs.takes_text = true;
            }
            Pattern::Empty | Pattern::NotAllowed => {}
        }
        needs
    }

    fn of_choice(&self, alternatives: &[PatternId]) -> Needs {
        let mut alternatives = alternatives.iter().map(|id| &self.known[id]);
        let mut common = alternatives.next().cloned().unwrap_or_default();

        for other in alternatives {
            common.takes_text |= other.takes_text;
            common.takes_elements |= other.takes_elements;
            common.attributes.retain_mut(|own| {
                let Some(same) = other.attributes.iter().find(|it| it.name == own.name) else {
                    return false;
                };
                own.values.retain(|value| !same.values.contains(value));
                own.values.extend(&same.values);
                true
            });
            self.keep_common_start(&mut common.children, &other.children);
        }
        common
    }

    /// Where both lists go on in different ways, the user must choose.
    fn keep_common_start(&self, own: &mut Vec<Child>, other: &[Child]) {
        let is_same = |pair: &(&Child, &Child)| match *pair {
            (&Child::Element(own), &Child::Element(other)) => {
                self.name_class(own) == self.name_class(other)
            }
            (own, other) => own == other,
        };
        let common = own.iter().zip(other).take_while(is_same).count();

        let both_go_on = common < own.len() && common < other.len();
        own.truncate(common);
        if both_go_on {
            own.push(Child::Open);
        }
    }
}

impl Needs {
    fn append(&mut self, later: &Self) {
        self.takes_text |= later.takes_text;
        self.takes_elements |= later.takes_elements;
        self.attributes.extend_from_slice(&later.attributes);
        self.children.extend_from_slice(&later.children);
        self.children.truncate(MAX_CHILDREN);
    }
}
