//! Matches regular expressions that have back-references. Its time is bounded by the caller's steps.

use regex_syntax::hir::{Class, ClassUnicode, Hir, HirKind, Look};

use super::regex::Groups;

pub(super) struct Backtracker {
    code: Vec<Op>,
    groups: usize,
    /// Two registers for each group, then one for each loop.
    registers: usize,
    ignores_case: bool,
    /// How many more operations the code may have.
    room: usize,
}

enum Op {
    Literal(Box<[u8]>),
    Class(ClassUnicode),
    Look(Look),
    Reference(usize),
    /// Notes the position in a register.
    Save(usize),
    /// Leaves a loop for this place unless the position has moved on from the one in the register.
    Progress(usize, usize),
    /// Goes on at the first place, and if that fails, at the second.
    Fork(usize, usize),
    Jump(usize),
}

/// What to do when the present path fails.
enum Undo {
    Resume {
        op: usize,
        at: usize,
    },
    Restore {
        register: usize,
        value: Option<usize>,
    },
}

/// The group that `hir` refers back to, as `xpath_regex` encodes it.
fn reference(hir: &Hir) -> Option<usize> {
    let HirKind::Capture(capture) = hir.kind() else {
        return None;
    };
    capture
        .name
        .as_ref()?
        .strip_prefix("ref")?
        .split('_')
        .next()?
        .parse()
        .ok()
}

fn last_group(hir: &Hir) -> usize {
    let own = if let HirKind::Capture(capture) = hir.kind() {
        capture.index as usize
    } else {
        0
    };
    hir.kind()
        .subs()
        .iter()
        .map(last_group)
        .fold(own.max(reference(hir).unwrap_or(0)), usize::max)
}

impl Backtracker {
    pub(super) fn is_needed(hir: &Hir) -> bool {
        reference(hir).is_some() || hir.kind().subs().iter().any(Self::is_needed)
    }

    /// `None` if it would take more than `size` bytes.
    pub(super) fn new(hir: &Hir, ignores_case: bool, size: usize) -> Option<Self> {
        let groups = last_group(hir) + 1;
        let mut this = Self {
            code: Vec::new(),
            groups,
            registers: 2 * groups,
            ignores_case,
            room: size / size_of::<Op>(),
        };
        this.group(0, hir)?;
        Some(this)
    }

    pub(super) fn groups(&self) -> usize {
        self.groups
    }

    fn push(&mut self, op: Op) -> Option<usize> {
        let size = if let Op::Class(class) = &op {
            1 + class.ranges().len() / 4
        } else {
            1
        };
        self.room = self.room.checked_sub(size)?;
        self.code.push(op);
        Some(self.code.len() - 1)
    }

    fn group(&mut self, index: usize, body: &Hir) -> Option<()> {
        self.push(Op::Save(2 * index))?;
        self.compile(body)?;
        self.push(Op::Save(2 * index + 1)).map(drop)
    }

    fn compile(&mut self, hir: &Hir) -> Option<()> {
        let op = match hir.kind() {
            _ if let Some(group) = reference(hir) => Op::Reference(group),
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
        self.push(op).map(drop)
    }

    fn alternation(&mut self, branches: &[Hir]) -> Option<()> {
        let ((last, others), mut exits) = (branches.split_last()?, Vec::new());
        for branch in others {
            let fork = self.push(Op::Jump(0))?;
            self.compile(branch)?;
            exits.push(self.push(Op::Jump(0))?);
            self.code[fork] = Op::Fork(fork + 1, self.code.len());
        }
        self.compile(last)?;
        exits
            .into_iter()
            .for_each(|exit| self.code[exit] = Op::Jump(self.code.len()));
        Some(())
    }

    fn repetition(&mut self, repeat: &regex_syntax::hir::Repetition) -> Option<()> {
        (0..repeat.min).try_for_each(|_| self.compile(&repeat.sub))?;
        let mut forks = Vec::new();
        if let Some(max) = repeat.max {
            for _ in repeat.min..max {
                forks.push(self.push(Op::Jump(0))?);
                self.compile(&repeat.sub)?;
            }
        } else {
            let (fork, register) = (self.push(Op::Jump(0))?, self.registers);
            self.registers += 1;
            self.push(Op::Save(register))?;
            self.compile(&repeat.sub)?;
            self.push(Op::Progress(register, self.code.len() + 2))?;
            self.push(Op::Jump(fork))?;
            forks.push(fork);
        }
        for (fork, end) in forks.into_iter().zip(std::iter::repeat(self.code.len())) {
            self.code[fork] = if repeat.greedy {
                Op::Fork(fork + 1, end)
            } else {
                Op::Fork(end, fork + 1)
            };
        }
        Some(())
    }

    /// The first match from `start` on. It gives up, with `steps` at 0, when they run out.
    pub(super) fn find(&self, text: &str, start: usize, steps: &mut usize) -> Option<Groups> {
        let (mut registers, mut trail) = (vec![None; self.registers], Vec::new());
        for start in (start..=text.len()).filter(|&at| text.is_char_boundary(at)) {
            let mut thread = Some((0, start));
            while let Some((op, at)) = thread.or_else(|| back_up(&mut trail, &mut registers)) {
                let Some(code) = self.code.get(op) else {
                    return Some(
                        registers
                            .chunks(2)
                            .take(self.groups)
                            .map(|ends| Some(ends[0]?..ends[1]?))
                            .collect(),
                    );
                };
                // The trail takes memory, so its entries cost more than other steps.
                *steps = steps.saturating_sub(if matches!(code, Op::Fork(..) | Op::Save(_)) {
                    8
                } else {
                    1
                });
                if *steps == 0 {
                    return None;
                }
                thread = match *code {
                    Op::Jump(to) => Some((to, at)),
                    Op::Progress(register, exit) => Some((
                        if registers[register] == Some(at) {
                            exit
                        } else {
                            op + 1
                        },
                        at,
                    )),
                    Op::Fork(first, second) => {
                        trail.push(Undo::Resume { op: second, at });
                        Some((first, at))
                    }
                    Op::Save(register) => {
                        trail.push(Undo::Restore {
                            register,
                            value: registers[register].replace(at),
                        });
                        Some((op + 1, at))
                    }
                    _ => self
                        .consume(code, text, at, &registers)
                        .map(|length| (op + 1, at + length)),
                };
            }
        }
        None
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
                let range = class
                    .ranges()
                    .get(class.ranges().partition_point(|range| range.end() < c))?;
                (range.start() <= c).then(|| c.len_utf8())
            }
            Op::Look(Look::Start) => before.is_empty().then_some(0),
            Op::Look(Look::End) => rest.is_empty().then_some(0),
            Op::Look(Look::StartLF) => (before.is_empty() || before.ends_with('\n')).then_some(0),
            Op::Look(_) => (rest.is_empty() || rest.starts_with('\n')).then_some(0),
            Op::Reference(group) => {
                // A group that matched nothing stands for the empty string.
                let earlier = registers[2 * group]
                    .zip(registers[2 * group + 1])
                    .and_then(|(from, to)| text.get(from..to));
                let are_same = |a: char, b: char| {
                    a == b || (self.ignores_case && a.to_lowercase().eq(b.to_lowercase()))
                };
                let mut here = rest.chars();
                let is_repeated = earlier
                    .unwrap_or_default()
                    .chars()
                    .all(|a| here.next().is_some_and(|b| are_same(a, b)));
                is_repeated.then_some(rest.len() - here.as_str().len())
            }
            _ => unreachable!("`find` handles what consumes nothing"),
        }
    }
}

/// Undoes the present path as far as its last fork.
fn back_up(trail: &mut Vec<Undo>, registers: &mut [Option<usize>]) -> Option<(usize, usize)> {
    loop {
        match trail.pop()? {
            Undo::Resume { op, at } => return Some((op, at)),
            Undo::Restore { register, value } => registers[register] = value,
        }
    }
}
