//! The programs that are tried.
//!
//! A sequence's index wraps around its length, and a step that needs an element of an empty one
//! does nothing. So a program stays valid when any of its steps is taken out.

use crate::ending::{Exit, Form};

#[derive(Clone, Debug)]
pub struct Program {
    pub strict: bool,
    pub first: New,
    pub transactions: Vec<(Form, Vec<Step>, Exit)>,
}

/// A fresh value: the length of each collection in it, and which of its structs is bad.
#[derive(Clone, Copy, Debug)]
pub struct New {
    pub len: u8,
    pub bad: Option<u8>,
}

pub const EMPTY: New = New { len: 0, bad: None };

/// Something to do with one `Edit`.
#[derive(Clone, Debug)]
pub enum Step {
    /// Takes one handle, by `fields()` or `edit`, and runs the steps on it.
    Enter(u8, Vec<Step>),
    /// The same on a map, by `entry(key).edit_or_insert_with(..)`.
    EnterEntry(u8, New, Vec<Step>),
    /// Swaps the values of two children, by way of `irreversible` on each: see [`Step::of_exchange`].
    Exchange(u8, u8),
    Savepoint(Vec<Step>, Exit),
    /// Catches a `Panic` among the steps, with no savepoint.
    Catch(Vec<Step>),
    Panic,
    /// Calls `take` on the newest claim that is still held, which is too early.
    AskClaim,
    DropClaim,
    Do(Op),
}

impl Step {
    pub fn of_exchange(a: u8, b: u8) -> [Self; 3] {
        [a, b, a].map(|at| Self::Enter(at, vec![Self::Do(Op::Irreversible(Plain::Exchange))]))
    }
}

/// One call of the library.
#[derive(Clone, Debug)]
pub enum Op {
    Set(New),
    ClaimReplace(New),
    /// On a holder, by `DerefMut`.
    ToMut(Plain),
    /// If its scope fails, the value may stay as it was at any time, and so the program stops there.
    Irreversible(Plain),
    /// `Option::claim`.
    ClaimContent,
    Field(Write),
    Sequence(SequenceOp),
    Map(MapOp),
}

/// A write to one of the fields that every struct has.
#[derive(Clone, Copy, Debug)]
pub enum Write {
    Bad(bool),
    Hits(u8),
    Port(u8),
}

#[derive(Clone, Debug)]
pub enum SequenceOp {
    Push(New),
    PushFront(New),
    Insert(u8, New),
    Replace(u8, New),
    Pop,
    PopFront,
    Remove(u8),
    SwapRemove(u8),
    Swap(u8, u8),
    Claim(u8),
    ClaimFront,
    ClaimBack,
    /// Claims the elements whose position has its bit set.
    ClaimIf(u8),
    Truncate(u8),
    DrainFront(u8),
    Clear,
    /// Keeps the elements whose position has its bit set.
    Retain(u8),
    RetainMut(u8, Plain),
    Extend(New),
    Append(New),
    /// Grows by [`GROWTH`].
    Resize(New),
    Index(u8, Plain),
    GetMut(u8, Plain),
    IterMut(Plain),
    /// Rejects this many elements, and panics at the next if there is one.
    RetainPanics(u8),
    ExtendPanics(New),
    ResizePanics,
    SwapOutOfRange,
}

#[derive(Clone, Debug)]
pub enum MapOp {
    Insert(u8, New),
    Remove(u8),
    RemoveByEntry(u8),
    Claim(u8),
    /// By `claim_if`, which takes the key too.
    ClaimPair(u8),
    Clear,
    Drain,
    /// Keeps the keys whose bit is set.
    Retain(u8),
    /// Inserts [`GROWTH`] keys, from this one up.
    Extend(u8, New),
    GetMut(u8, Plain),
    OrInsert(u8, New, Plain),
    IterMut(Plain),
    /// Rejects this many entries, and panics at the next if there is one.
    RetainPanics(u8),
    ExtendPanics(u8, New),
}

/// How many elements `extend`, `append` and `resize` add.
pub const GROWTH: u8 = 3;

/// Something to do with a plain `&mut`, which no log sees. A map's values move among its keys.
#[derive(Clone, Debug)]
pub enum Plain {
    Nothing,
    Inside(u8, Box<Plain>),
    Assign(New),
    /// Swaps the value with the one that is in hand, or with an [`EMPTY`] one.
    Exchange,
    Field(Write),
    /// Moves an enum's fields to its other variant.
    Transition,
    Reverse,
    Rotate,
    Remove(u8),
}

pub fn wrap(index: u8, len: usize) -> Option<usize> {
    usize::from(index).checked_rem(len)
}

pub fn has_bit(mask: u8, position: usize) -> bool {
    mask >> (position % 8) & 1 == 1
}
