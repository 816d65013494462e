//! Matches regular expressions that have back-references, within the caller's number of steps.
//!
//! A regex is compiled to a list of instructions. Matching follows one path through them, and on a
//! mismatch returns to the last fork that has a choice left.

use regex_syntax::hir::{Class, ClassUnicode, Hir, HirKind, Look, Repetition};

use super::engine::Groups;

/// The steps that an entry on the trail costs. It takes memory, so it costs more than other work.
const TRAIL_COST: usize = 8;
/// How many ranges of a character class take about as much memory as one instruction.
const RANGES_PER_OP: usize = 4;
/// Holds the place of a jump or a fork whose target is not known yet.
const PLACEHOLDER: Op = Op::Jump(0);

pub(super) struct Backtracker {
    code: Vec<Op>,
    group_count: usize,
    /// A register holds an offset in the text. Each group has two, and then each loop has one.
    register_count: usize,
    ignores_case: bool,
    /// How many more instructions the code may have.
    room: usize,
}

/// An instruction. Jumps and forks name other instructions by their index.
enum Op {
    Literal(Box<[u8]>),
    Class(ClassUnicode),
    /// `^` or `$`.
    Look(Look),
    /// Matches again what this group matched.
    BackReference(usize),
    /// Notes the offset in this register.
    Save(usize),
    /// Leaves a loop if the offset is still the one in the register, since it would never end.
    ExitIfStuck {
        register: usize,
        exit: usize,
    },
    /// Goes on at `first`, and if that fails, at `second`.
    Fork {
        first: usize,
        second: usize,
    },
    Jump(usize),
}

/// How far a path has come.
#[derive(Clone, Copy)]
struct State {
    /// The index of the next instruction.
    op: usize,
    /// The byte offset in the text.
    at: usize,
}

/// An entry on the trail, which says what to do when the present path fails.
enum Undo {
    Resume(State),
    Restore {
        register: usize,
        value: Option<usize>,
    },
}

fn start_register(group: usize) -> usize {
    2 * group
}

fn end_register(group: usize) -> usize {
    2 * group + 1
}

/// The group that `hir` refers back to. `xpath_regex` encodes that as a capture named `refN_…`.
fn back_reference(hir: &Hir) -> Option<usize> {
    let HirKind::Capture(capture) = hir.kind() else {
        return None;
    };
    let numbers = capture.name.as_ref()?.strip_prefix("ref")?;
    numbers.split('_').next()?.parse().ok()
}

/// The highest number of a group that `hir` has or refers to.
fn last_group(hir: &Hir) -> usize {
    let mut last = back_reference(hir).unwrap_or(0);
    if let HirKind::Capture(capture) = hir.kind() {
        last = last.max(capture.index as usize);
    }
    for sub in hir.kind().subs() {
        last = last.max(last_group(sub));
    }
    last
}

/// Compiling. Each method gives `None` once the code has no more room.
impl Backtracker {
    pub(super) fn is_needed(hir: &Hir) -> bool {
        back_reference(hir).is_some() || hir.kind().subs().iter().any(Self::is_needed)
    }

    /// `None` if it would take more than `size` bytes.
    pub(super) fn new(hir: &Hir, ignores_case: bool, size: usize) -> Option<Self> {
        let group_count = last_group(hir) + 1;
        let mut backtracker = Self {
            code: Vec::new(),
            group_count,
            register_count: 2 * group_count,
            ignores_case,
            room: size / size_of::<Op>(),
        };

        backtracker.group(0, hir)?;
        Some(backtracker)
    }

    pub(super) fn group_count(&self) -> usize {
        self.group_count
    }

    /// Appends an instruction, and returns its index.
    fn push(&mut self, op: Op) -> Option<usize> {
        let size = match &op {
            Op::Class(class) => 1 + class.ranges().len() / RANGES_PER_OP,
            _ => 1,
        };
        self.room = self.room.checked_sub(size)?;

        self.code.push(op);
        Some(self.code.len() - 1)
    }

    fn compile(&mut self, hir: &Hir) -> Option<()> {
        let op = match hir.kind() {
            _ if let Some(group) = back_reference(hir) => Op::BackReference(group),
            HirKind::Empty => Op::Literal(Box::default()),
            HirKind::Literal(literal) => Op::Literal(literal.0.clone()),
            HirKind::Class(Class::Unicode(class)) => Op::Class(class.clone()),
            HirKind::Class(Class::Bytes(class)) => Op::Class(class.to_unicode_class()?),
            HirKind::Look(look) => Op::Look(*look),
            HirKind::Capture(capture) => return self.group(capture.index as usize, &capture.sub),
            HirKind::Concat(parts) => return parts.iter().try_for_each(|part| self.compile(part)),
            HirKind::Alternation(branches) => return self.alternation(branches),
            HirKind::Repetition(repeat) => return self.repetition(repeat),
        };

        self.push(op)?;
        Some(())
    }

    fn group(&mut self, group: usize, body: &Hir) -> Option<()> {
        self.push(Op::Save(start_register(group)))?;
        self.compile(body)?;
        self.push(Op::Save(end_register(group)))?;
        Some(())
    }

    fn alternation(&mut self, branches: &[Hir]) -> Option<()> {
        let (last, others) = branches.split_last()?;

        // Each branch but the last starts with a fork to the next, and ends with a jump to the end.
        let mut exits = Vec::new();
        for branch in others {
            let fork = self.push(PLACEHOLDER)?;
            self.compile(branch)?;
            exits.push(self.push(PLACEHOLDER)?);
            self.code[fork] = Op::Fork {
                first: fork + 1,
                second: self.code.len(),
            };
        }
        self.compile(last)?;

        let end = self.code.len();
        for exit in exits {
            self.code[exit] = Op::Jump(end);
        }
        Some(())
    }

    fn repetition(&mut self, repeat: &Repetition) -> Option<()> {
        for _ in 0..repeat.min {
            self.compile(&repeat.sub)?;
        }

        // Each optional round starts with a fork between taking it and going to the end.
        let mut forks = Vec::new();
        if let Some(max) = repeat.max {
            for _ in repeat.min..max {
                forks.push(self.push(PLACEHOLDER)?);
                self.compile(&repeat.sub)?;
            }
        } else {
            forks.push(self.unbounded_loop(&repeat.sub)?);
        }

        let end = self.code.len();
        for fork in forks {
            let round = fork + 1;
            self.code[fork] = if repeat.greedy {
                Op::Fork {
                    first: round,
                    second: end,
                }
            } else {
                Op::Fork {
                    first: end,
                    second: round,
                }
            };
        }
        Some(())
    }

    /// Compiles `body*`, and returns the index of its fork, which the caller fills in.
    fn unbounded_loop(&mut self, body: &Hir) -> Option<usize> {
        let register = self.register_count;
        self.register_count += 1;

        let fork = self.push(PLACEHOLDER)?;
        self.push(Op::Save(register))?;
        self.compile(body)?;

        // The exit lies after these two instructions.
        let exit = self.code.len() + 2;
        self.push(Op::ExitIfStuck { register, exit })?;
        self.push(Op::Jump(fork))?;
        Some(fork)
    }
}

/// Matching.
impl Backtracker {
    /// The first match from `start` on. It gives up, with `steps` at 0, when they run out.
    pub(super) fn find(&self, text: &str, start: usize, steps: &mut usize) -> Option<Groups> {
        let mut registers = vec![None; self.register_count];
        let mut trail = Vec::new();

        for start in (start..=text.len()).filter(|&at| text.is_char_boundary(at)) {
            let mut next = Some(State { op: 0, at: start });

            while let Some(state) = next.or_else(|| back_up(&mut trail, &mut registers)) {
                let cost = match self.code.get(state.op) {
                    // A path that gets past the last instruction is a match.
                    None => return Some(self.groups(&registers)),
                    Some(Op::Fork { .. } | Op::Save(_)) => TRAIL_COST,
                    Some(_) => 1,
                };
                *steps = steps.saturating_sub(cost);
                if *steps == 0 {
                    return None;
                }

                next = self.execute(state, text, &mut registers, &mut trail);
            }
        }
        None
    }

    fn groups(&self, registers: &[Option<usize>]) -> Groups {
        (0..self.group_count)
            .map(|group| group_range(registers, group))
            .collect()
    }

    /// Executes one instruction. `None` if the path fails there.
    #[inline]
    fn execute(
        &self,
        mut state: State,
        text: &str,
        registers: &mut [Option<usize>],
        trail: &mut Vec<Undo>,
    ) -> Option<State> {
        let op = &self.code[state.op];
        state.op += 1;

        match *op {
            Op::Jump(target) => state.op = target,
            Op::ExitIfStuck { register, exit } => {
                if registers[register] == Some(state.at) {
                    state.op = exit;
                }
            }
            Op::Fork { first, second } => {
                let at = state.at;
                trail.push(Undo::Resume(State { op: second, at }));
                state.op = first;
            }
            Op::Save(register) => {
                let value = registers[register].replace(state.at);
                trail.push(Undo::Restore { register, value });
            }
            _ => state.at += self.consume(op, text, state.at, registers)?,
        }
        Some(state)
    }

    /// How many bytes `op` matches at `at`.
    fn consume(
        &self,
        op: &Op,
        text: &str,
        at: usize,
        registers: &[Option<usize>],
    ) -> Option<usize> {
        let (before, rest) = text.split_at(at);

        match op {
            Op::Literal(bytes) => rest.as_bytes().starts_with(bytes).then_some(bytes.len()),
            Op::Class(class) => {
                let c = rest.chars().next()?;
                let ranges = class.ranges();
                let range = ranges.get(ranges.partition_point(|range| range.end() < c))?;
                (range.start() <= c).then(|| c.len_utf8())
            }
            Op::Look(Look::Start) => before.is_empty().then_some(0),
            Op::Look(Look::End) => rest.is_empty().then_some(0),
            Op::Look(Look::StartLF) => {
                // No line starts after a newline at the very end.
                let follows_newline = before.ends_with('\n') && !rest.is_empty();
                (before.is_empty() || follows_newline).then_some(0)
            }
            // The only other assertion that XPath has is the end of a line.
            Op::Look(_) => (rest.is_empty() || rest.starts_with('\n')).then_some(0),
            Op::BackReference(group) => {
                // A group that matched nothing stands for the empty string.
                let earlier = group_range(registers, *group).and_then(|range| text.get(range));
                self.prefix_length(rest, earlier.unwrap_or_default())
            }
            _ => unreachable!("`execute` handles jumps, forks and registers"),
        }
    }

    /// The bytes at the start of `text` that match `prefix`, whose case may differ.
    fn prefix_length(&self, text: &str, prefix: &str) -> Option<usize> {
        let mut rest = text.chars();

        for wanted in prefix.chars() {
            let found = rest.next()?;
            let is_same = found == wanted
                || (self.ignores_case && found.to_lowercase().eq(wanted.to_lowercase()));
            if !is_same {
                return None;
            }
        }
        Some(text.len() - rest.as_str().len())
    }
}

fn group_range(registers: &[Option<usize>], group: usize) -> Option<std::ops::Range<usize>> {
    Some(registers[start_register(group)]?..registers[end_register(group)]?)
}

/// Undoes the present path as far as its last fork, and returns that fork's other choice.
fn back_up(trail: &mut Vec<Undo>, registers: &mut [Option<usize>]) -> Option<State> {
    loop {
        match trail.pop()? {
            Undo::Resume(state) => return Some(state),
            Undo::Restore { register, value } => registers[register] = value,
        }
    }
}
