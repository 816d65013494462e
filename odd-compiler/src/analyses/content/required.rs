//! The children that content cannot do without, in their order.

use odd_runtime::tables::{NameClassId, Pattern, PatternId, Tables};
use rustc_hash::FxHashSet;

/// Content that requires more children than this is taken to require none in particular. Counts
/// that nest can require any number.
const MAX_REQUIRED: usize = 64;

/// One required child: it matches one of these patterns, each an element or a choice of elements.
pub(crate) type Alternatives = Vec<PatternId>;

/// What each pattern of a grammar requires.
pub(crate) struct RequiredChildren<'t> {
    tables: &'t Tables,
    /// By pattern. A list of more than [`MAX_REQUIRED`] is cut short after one more.
    required: Vec<Vec<Alternatives>>,
    /// By pattern: whether it is an element, or a choice of nothing but elements.
    is_one_child: Vec<bool>,
}

impl<'t> RequiredChildren<'t> {
    /// One pass will do, since operands come before the patterns that use them.
    pub(crate) fn new(tables: &'t Tables) -> Self {
        let mut this = Self {
            tables,
            required: Vec::new(),
            is_one_child: Vec::new(),
        };

        for (id, &pattern) in (0..).zip(tables.patterns.iter()) {
            let is_one_child = match pattern {
                Pattern::Element(_) => true,
                Pattern::Choice(run) => tables.run(run).iter().all(|&it| this.is_one_child(it)),
                _ => false,
            };
            let required = match pattern {
                _ if is_one_child => vec![vec![id]],
                Pattern::Choice(run) => this.by_each(tables.run(run)),
                Pattern::Group(run) | Pattern::Interleave(run) => {
                    let all = tables.run(run).iter().flat_map(|&it| this.by(it));
                    all.take(MAX_REQUIRED + 1).cloned().collect()
                }
                Pattern::OneOrMore(inner) => this.by(inner).to_vec(),
                _ => Vec::new(),
            };

            this.is_one_child.push(is_one_child);
            this.required.push(required);
        }
        this
    }

    pub(crate) fn is_one_child(&self, pattern: PatternId) -> bool {
        self.is_one_child[pattern as usize]
    }

    /// What an element with these definitions requires; `None` if that is too much to list.
    pub(crate) fn in_element(&self, definitions: &[PatternId]) -> Option<Vec<Alternatives>> {
        let required = self.by_each(definitions);
        (required.len() <= MAX_REQUIRED).then_some(required)
    }

    fn by(&self, pattern: PatternId) -> &[Alternatives] {
        &self.required[pattern as usize]
    }

    /// What is required whichever of the alternatives is chosen: the children with which all of
    /// them start and end, and between those as many more as the shortest has.
    fn by_each(&self, alternatives: &[PatternId]) -> Vec<Alternatives> {
        let lists: Vec<_> = alternatives.iter().map(|&it| self.by(it)).collect();
        let shortest = lists.iter().map(|list| list.len()).min().unwrap_or(0);

        let agree_on = |pick: &dyn Fn(&[Alternatives]) -> &Alternatives| {
            let mut neighbours = lists.windows(2);
            neighbours.all(|pair| self.have_same_names(pick(pair[0]), pick(pair[1])))
        };
        let start = (0..shortest)
            .take_while(|&at| agree_on(&|list| &list[at]))
            .count();
        let end = (1..=shortest - start)
            .take_while(|&back| agree_on(&|list| &list[list.len() - back]))
            .count();

        let merged = |at: usize| {
            let mut merged = Alternatives::new();
            for list in &lists {
                let is_at_end = at >= shortest - end;
                let shift = if is_at_end { list.len() - shortest } else { 0 };
                merged.extend(&list[at + shift]);
            }

            let mut seen = FxHashSet::default();
            merged.retain(|&pattern| seen.insert(pattern));
            merged
        };
        (0..shortest).map(merged).collect()
    }

    /// Two definitions of one name are the same child to a document.
    fn have_same_names(&self, one: &Alternatives, other: &Alternatives) -> bool {
        let names = |&id: &PatternId| -> Result<NameClassId, PatternId> {
            match self.tables.pattern(id) {
                Pattern::Element(element) => Ok(self.tables.elements[element as usize].0),
                _ => Err(id),
            }
        };
        one.iter().map(names).eq(other.iter().map(names))
    }
}
