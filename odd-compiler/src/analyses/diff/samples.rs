//! Strings to try: what a value pattern accepts, and candidates that may tell two patterns apart.

use odd_runtime::internal::datatype::parts::{Facet, Nfa, Threads};
use odd_runtime::internal::datatype::{Context, Datatype};
use rustc_hash::FxHashSet;

use super::side::{Id, Node, Side, TEXT};

/// Between them they hold a value of each built-in type, and fall outside most.
#[rustfmt::skip]
const PROBES: &[&str] = &[
    "x", "1", "0", "-1", "0.5", "true", "false", "", "x y", "x:y", "x_y", "é", "?", "%", "#x", "en", "1E1", "INF", "NaN", "01", "+1",
    "2", "128", "-129", "256", "32768", "-32769", "65536", "2147483648", "-2147483649", "4294967296", "100000000000000000000",
    "-100000000000000000000", "2001", "2001-02", "2001-02-03", "2001-02-03T04:05:06", "04:05:06", "--02", "--02-03", "---03",
    "P1D", "00", "AA==", "xml:x", " x", " ",
];

/// The namespaces in scope in every example.
pub(super) struct Bare;

impl Context for Bare {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        (prefix == "xml")
            .then_some(odd_runtime::xml::XML_NAMESPACE)
            .or(prefix.is_empty().then_some(""))
    }

    fn is_unparsed_entity(&self, _: &str) -> bool {
        false
    }
}

impl Side<'_> {
    /// Whether a value pattern matches `text`.
    pub(super) fn accepts(&self, id: Id, text: &str) -> bool {
        match self.node(id) {
            Node::Data(datatype, except) => {
                self.datatype(datatype)
                    .is_some_and(|it| it.allows(text, &Bare))
                    && !except.is_some_and(|it| self.accepts(it, text))
            }
            Node::Value(datatype, value) => self
                .datatype(datatype)
                .is_some_and(|it| it.equals(self.tables.string(value), text, &Bare)),
            Node::List(items) => {
                let rest = text.split_ascii_whitespace().fold(items, |rest, token| {
                    self.after(rest, |leaf| self.accepts(leaf, token))
                });
                self.facts(rest).is_nullable
            }
            _ => self.texts(id).iter().any(|&it| {
                it == TEXT
                    || if it == super::side::EMPTY {
                        text.trim_ascii().is_empty()
                    } else {
                        self.accepts(it, text)
                    }
            }),
        }
    }

    /// What a pattern allows where there is no child element: `empty`, `text`, and data.
    pub(super) fn texts(&self, id: Id) -> Vec<Id> {
        let steps = self.steps(id);
        let whole = steps.iter().filter(|&&(leaf, rest)| {
            self.facts(rest).is_nullable && !matches!(self.node(leaf), Node::Element(_))
        });
        self.facts(id)
            .is_nullable
            .then_some(super::side::EMPTY)
            .into_iter()
            .chain(whole.map(|step| step.0))
            .collect()
    }

    /// A string that the pattern accepts, if one is found.
    pub(super) fn sample(&self, id: Id) -> Option<String> {
        let mut leaves = self.texts(id);
        leaves.sort_by_key(|&leaf| leaf == super::side::EMPTY);
        leaves.into_iter().find_map(|leaf| {
            let quick = PROBES[..2]
                .iter()
                .map(|it| (*it).to_owned())
                .filter(|_| !matches!(self.node(leaf), Node::Value(..) | Node::Empty));
            let mut all =
                quick.chain(std::iter::once(leaf).flat_map(|leaf| self.candidates(leaf, &[])));
            all.find(|text| self.accepts(leaf, text))
        })
    }

    /// Strings that one leaf may accept, chosen near its own edges and those of `rivals`.
    pub(super) fn candidates(&self, leaf: Id, rivals: &[&Datatype]) -> Vec<String> {
        let probes = PROBES.iter().map(|probe| (*probe).to_owned());
        let own = match self.node(leaf) {
            Node::Empty => return vec![String::new(), " ".into()],
            Node::Value(_, value) => {
                let value = self.tables.string(value);
                let spellings = [
                    value.into(),
                    format!(" {value}"),
                    format!("0{value}"),
                    format!("+{value}"),
                    format!("{value}.0"),
                ];
                return spellings.into_iter().chain(probes).collect();
            }
            Node::List(items) => {
                let tokens: Vec<_> = self
                    .smallest(items)
                    .into_iter()
                    .filter_map(|leaf| self.sample(leaf))
                    .collect();
                let others = self
                    .leaves(items)
                    .into_iter()
                    .filter_map(|leaf| self.sample(leaf));
                let longer = others.flat_map(|token| {
                    [
                        tokens
                            .iter()
                            .chain([&token])
                            .cloned()
                            .collect::<Vec<_>>()
                            .join(" "),
                        format!("{token} {token}"),
                        token,
                    ]
                });
                return std::iter::once(tokens.join(" "))
                    .chain(longer)
                    .chain(probes)
                    .collect();
            }
            Node::Data(datatype, _) => self.datatype(datatype),
            _ => None,
        };
        let facets = || {
            own.into_iter()
                .chain(rivals.iter().copied())
                .flat_map(Datatype::facets)
        };
        let regexes: Vec<_> = facets()
            .filter_map(|facet| {
                if let Facet::Pattern(regex) = facet {
                    Some(regex.nfa())
                } else {
                    None
                }
            })
            .collect();
        let required = own.map_or(0, |own| {
            own.facets()
                .iter()
                .filter(|facet| matches!(facet, Facet::Pattern(_)))
                .count()
        });
        probes
            .chain(facets().flat_map(edges))
            .chain(matches(&regexes, required))
            .collect()
    }
}

/// Values at a facet's limit, and on either side of it.
fn edges(facet: &Facet) -> Vec<String> {
    let around = |count: usize| {
        [count.saturating_sub(1), count, count.saturating_add(1)]
            .into_iter()
            .filter(|&count| count <= 10_000)
    };
    match facet {
        Facet::Length(min, max) => around(*min)
            .chain(around(*max))
            .flat_map(|n| ["x".repeat(n), "00".repeat(n), "x ".repeat(n)])
            .collect(),
        Facet::TotalDigits(count) => around(*count).map(|n| "1".repeat(n)).collect(),
        Facet::FractionDigits(count) => around(*count)
            .map(|n| format!("0.{}", "1".repeat(n)))
            .collect(),
        Facet::Bound(bound) => {
            let numbers = bound
                .limit
                .parse::<f64>()
                .into_iter()
                .flat_map(|n| [n - 1.0, n + 1.0, n - 0.5, n + 0.5, n - 0.001, n + 0.001]);
            let year = bound
                .limit
                .get(..4)
                .and_then(|year| year.parse::<i32>().ok());
            let dates = year
                .into_iter()
                .flat_map(|year| [year - 1, year + 1])
                .map(|year| format!("{year:04}{}", &bound.limit[4..]));
            std::iter::once(bound.limit.to_string())
                .chain(numbers.map(|n| n.to_string()))
                .chain(dates)
                .collect()
        }
        Facet::Pattern(_) => Vec::new(),
    }
}

/// Short strings that the first `required` automata accept, each leaving all of them in another state.
fn matches(automata: &[&Nfa], required: usize) -> Vec<String> {
    let mut alphabet = vec!['x', '1', 'A', ' '];
    for class in automata.iter().flat_map(|nfa| nfa.classes()) {
        let ends = class.flat_map(|(first, last)| [first, last]);
        alphabet.extend(
            ends.filter(|&c| !c.is_control() && odd_runtime::internal::chars::is_char(c))
                .take(8),
        );
    }
    let mut letters = FxHashSet::default();
    alphabet.retain(|&c| letters.insert(c));
    let start: Vec<Threads> = automata.iter().map(|nfa| nfa.start()).collect();
    let (mut seen, mut queue, mut next) = (
        FxHashSet::from_iter([start.clone()]),
        vec![(start, String::new())],
        0,
    );
    while let Some((state, text)) = queue.get(next).filter(|_| next < 2_000).cloned() {
        for &c in &alphabet {
            let after: Vec<_> = automata
                .iter()
                .zip(&state)
                .map(|(nfa, threads)| nfa.step(threads, c))
                .collect();
            if !after[..required].iter().any(Threads::is_empty) && seen.insert(after.clone()) {
                queue.push((after, format!("{text}{c}")));
            }
        }
        next += 1;
    }
    queue
        .into_iter()
        .filter(|(state, _)| state[..required].iter().all(Threads::accepts))
        .map(|(_, text)| text)
        .collect()
}
