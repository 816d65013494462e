//! Grammars that are hard on derivatives, and valid documents for them.

use fastrand::Rng;

/// Each is a content model for an element `s`, of which a document holds many.
#[derive(Clone, Copy)]
pub(super) enum HardGrammar {
    Interleave,
    Counted,
    Ambiguous,
}

impl HardGrammar {
    pub(super) const ALL: [Self; 3] = [Self::Interleave, Self::Counted, Self::Ambiguous];

    /// The stem of its files' names.
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Interleave => "interleave",
            Self::Counted => "counted",
            Self::Ambiguous => "ambiguous",
        }
    }

    pub(super) fn title(self) -> &'static str {
        match self {
            Self::Interleave => "an interleave of 50 optional elements, in random orders",
            Self::Counted => "up to 30 times up to 31 elements",
            Self::Ambiguous => "(a | b)*, a, and 20 more of either: a million states",
        }
    }

    pub(super) fn rnc(self) -> String {
        let content = match self {
            Self::Interleave => {
                let optional = |n| format!("element e{n} {{ empty }}?");
                (0..50).map(optional).collect::<Vec<_>>().join(" & ")
            }
            Self::Counted => vec!["c?"; 30].join(", "),
            Self::Ambiguous => format!("(a | b)*, a{}", ", (a | b)".repeat(20)),
        };

        let more = ", a?".repeat(30);
        format!(
            "start = element r {{ element s {{ {content} }}* }}\n\
             a = element a {{ empty }}\n\
             b = element b {{ empty }}\n\
             c = a{more}\n"
        )
    }

    /// A valid document with `size` elements `s`.
    pub(super) fn document(self, size: usize) -> String {
        let mut random = Rng::with_seed(7);
        let units: String = (0..size)
            .map(|_| format!("<s>{}</s>\n", self.content(&mut random)))
            .collect();
        format!("<r>{units}</r>")
    }

    fn content(self, random: &mut Rng) -> String {
        match self {
            Self::Interleave => {
                let mut chosen: Vec<_> = (0..50)
                    .filter(|_| random.bool())
                    .map(|n| format!("<e{n}/>"))
                    .collect();
                random.shuffle(&mut chosen);
                chosen.concat()
            }
            Self::Counted => "<a/>".repeat(random.usize(..50)),
            Self::Ambiguous => {
                let mut content = String::new();
                for index in 0..45 {
                    // The element that has 20 more after it must be an `a`.
                    let is_a = index == 24 || random.bool();
                    content += if is_a { "<a/>" } else { "<b/>" };
                }
                content
            }
        }
    }
}
