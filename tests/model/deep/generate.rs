//! Random programs.
//!
//! A fault in a log needs a few particular calls on the same element, which an even choice among
//! all calls and places would hardly ever make. So each program uses a random subset of the calls,
//! and mostly takes the same way down the state.

use fastrand::Rng;

use super::program::{MapOp, New, Op, Plain, Program, SequenceOp, Step, Write};
use super::tree::{Kind, Shape};
use crate::ending::{EXITS, Exit, FORMS};

/// Makes one call, on a value of the given shape.
type Maker<T> = fn(&mut Generator, &Shape) -> T;

const ON_ANYTHING: &[Maker<Op>] = &[
    |g, _| Op::Set(g.value()),
    |g, _| Op::ClaimReplace(g.value()),
    |g, shape| Op::ToMut(g.plain(shape)),
    |g, shape| Op::ToMut(g.plain(shape)),
];

const ON_SEQUENCES: &[Maker<SequenceOp>] = &[
    |g, _| SequenceOp::Push(g.value()),
    |g, _| SequenceOp::PushFront(g.value()),
    |g, _| SequenceOp::Insert(g.index(), g.value()),
    |g, _| SequenceOp::Replace(g.index(), g.value()),
    |_, _| SequenceOp::Pop,
    |_, _| SequenceOp::PopFront,
    |g, _| SequenceOp::Remove(g.index()),
    |g, _| SequenceOp::SwapRemove(g.index()),
    |g, _| SequenceOp::Swap(g.index(), g.index()),
    |g, _| SequenceOp::Swap(g.index(), g.index()),
    |g, _| SequenceOp::Claim(g.index()),
    |g, _| SequenceOp::Claim(g.index()),
    |_, _| SequenceOp::ClaimFront,
    |_, _| SequenceOp::ClaimBack,
    |g, _| SequenceOp::ClaimIf(g.rng.u8(..)),
    |g, shape| SequenceOp::RetainMut(g.rng.u8(..), g.plain(shape.child(0))),
    |g, _| SequenceOp::Append(g.value()),
    |g, _| SequenceOp::Truncate(g.index()),
    |g, _| SequenceOp::DrainFront(g.index()),
    |_, _| SequenceOp::Clear,
    |g, _| SequenceOp::Retain(g.rng.u8(..)),
    |g, _| SequenceOp::Extend(g.value()),
    |g, _| SequenceOp::Resize(g.value()),
    |g, shape| SequenceOp::Index(g.index(), g.plain(shape.child(0))),
    |g, shape| SequenceOp::GetMut(g.index(), g.plain(shape.child(0))),
    |g, shape| SequenceOp::IterMut(g.plain(shape.child(0))),
    |g, _| SequenceOp::RetainPanics(g.index()),
    |g, _| SequenceOp::ExtendPanics(g.value()),
    |_, _| SequenceOp::ResizePanics,
    |_, _| SequenceOp::SwapOutOfRange,
];

const ON_MAPS: &[Maker<MapOp>] = &[
    |g, _| MapOp::Insert(g.index(), g.value()),
    |g, _| MapOp::Remove(g.index()),
    |g, _| MapOp::RemoveByEntry(g.index()),
    |g, _| MapOp::Claim(g.index()),
    |g, _| MapOp::ClaimPair(g.index()),
    |_, _| MapOp::Clear,
    |_, _| MapOp::Drain,
    |g, _| MapOp::Retain(g.rng.u8(..)),
    |g, _| MapOp::Extend(g.index(), g.value()),
    |g, shape| MapOp::GetMut(g.index(), g.plain(shape.child(0))),
    |g, shape| MapOp::OrInsert(g.index(), g.value(), g.plain(shape.child(0))),
    |g, shape| MapOp::IterMut(g.plain(shape.child(0))),
    |g, _| MapOp::RetainPanics(g.index()),
    |g, _| MapOp::ExtendPanics(g.index(), g.value()),
];

struct Generator {
    rng: Rng,
    /// A bit for each row of the tables above that this program may use.
    allowed: u64,
    /// Whether it only writes elements and moves them, and commits. That is what tries the checks.
    gentle: bool,
    favourite_index: u8,
    favourite_field: u8,
    /// Chances in a hundred. Each is small in some programs, so that one rule cannot hide another.
    whole: u8,
    breakage: u8,
    port: u8,
    savepoint: u8,
    claims: u8,
    irreversible: u8,
    /// How many more structs this transaction may break. A second would hide a missed check.
    breaks: u8,
    /// Whether a gentle transaction may take a plain `&mut`, after which less is promised.
    hands_out: bool,
    /// How many more steps it may have.
    fuel: u8,
}

pub fn program(shape: &Shape, seed: u64) -> Program {
    let mut rng = Rng::with_seed(seed);
    let mut chance = |choices: [u8; 3]| choices[rng.usize(..3)];
    let mut generator = Generator {
        whole: chance([0, 10, 30]),
        breakage: chance([10, 50, 90]),
        port: chance([0, 0, 30]),
        savepoint: chance([0, 10, 25]),
        claims: chance([0, 0, 20]),
        irreversible: chance([0, 0, 6]),
        allowed: rng.u64(..) & rng.u64(..),
        gentle: rng.u8(..3) == 0,
        favourite_index: rng.u8(..3),
        favourite_field: rng.u8(..6),
        breaks: 0,
        hands_out: false,
        fuel: 0,
        rng,
    };
    generator.program(shape)
}

impl Generator {
    fn program(&mut self, shape: &Shape) -> Program {
        let transactions = (0..self.rng.u8(1..if self.gentle { 9 } else { 4 })).map(|_| {
            let most = if self.gentle { 4 * depth(shape) } else { 50 };
            self.fuel = self.rng.u8(2..most);
            self.hands_out = self.rng.bool();
            self.breaks = [0, 1, 1, 1, 9][self.rng.usize(..5)];
            let mut steps = Vec::new();
            while self.fuel > 0 {
                steps.push(self.step(shape, false));
            }
            (FORMS[self.rng.usize(..FORMS.len())], steps, self.exit())
        });
        Program {
            transactions: transactions.collect(),
            strict: self.chance(5),
            first: New {
                len: self.rng.u8(2..4),
                ..self.value()
            },
        }
    }

    fn steps(&mut self, shape: &Shape, in_catch: bool) -> Vec<Step> {
        let count = if self.fuel > 0 { self.rng.u8(1..4) } else { 1 };
        (0..count).map(|_| self.step(shape, in_catch)).collect()
    }

    fn step(&mut self, shape: &Shape, in_catch: bool) -> Step {
        self.fuel = self.fuel.saturating_sub(1);
        // Most steps go on down, or few would reach the third collection.
        let stop = match shape.kind {
            // All of a holder's own calls replace it or hand it out.
            Kind::Holder { .. } if self.gentle && !self.hands_out => 0,
            Kind::Struct { .. } | Kind::Holder { .. } => 15,
            Kind::Sequence | Kind::Map => 40,
        };
        if self.chance(self.savepoint) {
            Step::Savepoint(self.steps(shape, in_catch), self.exit())
        } else if self.chance(3) {
            Step::Catch(self.steps(shape, true))
        } else if in_catch && self.chance(20) {
            Step::Panic
        } else if self.chance(self.claims) {
            if self.rng.bool() {
                Step::AskClaim
            } else {
                Step::DropClaim
            }
        } else if !matches!(shape.kind, Kind::Struct { .. }) && self.chance(self.irreversible) {
            Step::Exchange(self.index(), self.index())
        } else if shape.parts.is_empty() || self.chance(stop) {
            Step::Do(self.op(shape))
        } else {
            let index = self.child(shape);
            // A handle that writes nothing still leaves a log behind.
            let steps = match self.chance(6) {
                true => Vec::new(),
                false => self.steps(shape.child(index.into()), in_catch),
            };
            if shape.kind == Kind::Map && self.chance(30) {
                Step::EnterEntry(index, self.value(), steps)
            } else {
                Step::Enter(index, steps)
            }
        }
    }

    fn op(&mut self, shape: &Shape) -> Op {
        loop {
            let op = self.any_op(shape);
            if !self.gentle || is_gentle(&op, self.hands_out) {
                return op;
            }
        }
    }

    fn any_op(&mut self, shape: &Shape) -> Op {
        match shape.kind {
            _ if self.chance(self.whole) => self.pick(ON_ANYTHING, shape),
            _ if self.chance(self.irreversible) => Op::Irreversible(self.plain(shape)),
            Kind::OPTION if self.chance(30) => Op::ClaimContent,
            Kind::Holder { .. } => self.pick(ON_ANYTHING, shape),
            Kind::Struct { is_enum: true, .. } if self.chance(30) => self.pick(ON_ANYTHING, shape),
            Kind::Struct { .. } => Op::Field(self.write()),
            Kind::Sequence => Op::Sequence(self.pick(ON_SEQUENCES, shape)),
            Kind::Map => Op::Map(self.pick(ON_MAPS, shape)),
        }
    }

    fn pick<T>(&mut self, table: &[Maker<T>], shape: &Shape) -> T {
        let allowed =
            (0..table.len()).filter(|row| self.gentle || self.allowed >> (row % 64) & 1 == 1);
        let row = self.rng.choice(allowed.collect::<Vec<_>>());
        table[row.unwrap_or_else(|| self.rng.usize(..table.len()))](self, shape)
    }

    fn plain(&mut self, shape: &Shape) -> Plain {
        match (self.rng.u8(..10), shape.kind) {
            (0, _) => Plain::Nothing,
            (1, _) => Plain::Assign(self.value()),
            (2..6, _) if !shape.parts.is_empty() => {
                let index = self.child(shape);
                Plain::Inside(index, Box::new(self.plain(shape.child(index.into()))))
            }
            (6..8, Kind::Struct { is_enum: true, .. }) => Plain::Transition,
            (_, Kind::Struct { .. }) => Plain::Field(self.write()),
            (6, Kind::Sequence | Kind::Map) => Plain::Remove(self.index()),
            (7, _) => Plain::Reverse,
            _ => Plain::Rotate,
        }
    }

    fn write(&mut self) -> Write {
        if self.chance(self.port) {
            Write::Port(self.rng.u8(1..))
        } else if self.chance(25) || (self.gentle && self.breaks == 0 && self.chance(70)) {
            Write::Hits(self.rng.u8(1..))
        } else {
            let bad = self.breaks > 0 && self.chance(self.breakage);
            self.breaks -= u8::from(bad);
            Write::Bad(bad)
        }
    }

    fn value(&mut self) -> New {
        New {
            len: self.rng.u8(..3),
            bad: self.chance(self.breakage / 2).then(|| self.rng.u8(..3)),
        }
    }

    fn child(&mut self, shape: &Shape) -> u8 {
        match shape.kind {
            Kind::Struct { .. } if self.chance(80) => self.favourite_field,
            _ => self.index(),
        }
    }

    fn index(&mut self) -> u8 {
        if self.rng.bool() {
            self.favourite_index
        } else {
            self.rng.u8(..4)
        }
    }

    fn exit(&mut self) -> Exit {
        if self.gentle || self.rng.bool() {
            Exit::Commit
        } else {
            EXITS[self.rng.usize(..EXITS.len())]
        }
    }

    fn chance(&mut self, in_a_hundred: u8) -> bool {
        self.rng.u8(..100) < in_a_hundred
    }
}

fn is_gentle(op: &Op, may_hand_out: bool) -> bool {
    use SequenceOp::{Index, Insert, PopFront, PushFront, Swap, SwapRemove};
    match op {
        Op::Field(_) | Op::Map(MapOp::Insert(..)) => true,
        Op::Sequence(Insert(..) | PopFront | PushFront(_) | Swap(..) | SwapRemove(_)) => true,
        Op::ToMut(_) | Op::Irreversible(_) | Op::Sequence(Index(..)) => may_hand_out,
        Op::Map(MapOp::GetMut(..) | MapOp::IterMut(_)) => may_hand_out,
        _ => false,
    }
}

fn depth(shape: &Shape) -> u8 {
    1 + shape.parts.iter().map(depth).max().unwrap_or(0)
}
