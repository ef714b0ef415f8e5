//! The changes to a sequence, and how each is taken back.

use super::storage::Sequence;
use crate::rollback::contract::Escrow;
use crate::rollback::machinery::{Bin, Changes, List, OnDemand, Positions, Stack, is_bulky};
use crate::rollback::{Log, Scope, UndoError, Violation};

/// The items that a change displaced are on a stack of their own, so that no change is large.
#[derive(Clone, Copy)]
pub(super) enum Change {
    Inserted {
        start: usize,
        count: usize,
    },
    Removed {
        start: usize,
        count: usize,
    },
    Claimed(usize),
    /// The element was swapped with the one at `end`, and removed from there.
    SwapRemoved {
        index: usize,
        end: usize,
    },
    Replaced(usize),
    /// The element stayed, and a copy was logged.
    Copied(usize),
    Swapped(usize, usize),
    #[cfg(feature = "indexmap")]
    Moved {
        from: usize,
        to: usize,
    },
    /// Some elements of a sequence of this length were moved to the back by [`sift`].
    Sifted(usize),
}

/// The log of a `C`, whose items are `I` and whose elements are `E`.
pub struct SequenceLog<C, I, E = I> {
    changes: Changes<Change>,
    pub(super) items: Stack<I>,
    spent: Bin<I>,
    rare: OnDemand<Box<Rare<I, E>>, RareCalls<C, I, E>>,
}

pub(super) struct Rare<I, E> {
    pub(super) elements: Positions<E>,
    pub(super) claims: Bin<Escrow<I>>,
    /// For each `Sifted`, the ascending indexes of the elements that it moved to the back.
    pub(super) sifts: Vec<Vec<usize>>,
}

#[expect(
    clippy::type_complexity,
    reason = "they are the signatures of the methods"
)]
struct RareCalls<C, I, E> {
    follow: fn(&mut Rare<I, E>, Change, usize),
    is_empty: fn(&Rare<I, E>) -> bool,
    check: fn(&Rare<I, E>, &C) -> Result<(), Violation>,
    undo: fn(&mut SequenceLog<C, I, E>, &mut C) -> Result<(), UndoError>,
}

/// The swaps that move the `rejected` elements behind all others, and keep the others in order.
pub(super) fn sift(
    rejected: &[usize],
    len: usize,
) -> impl DoubleEndedIterator<Item = (usize, usize)> {
    rejected.iter().enumerate().flat_map(move |(nth, &index)| {
        let run_end = rejected.get(nth + 1).copied().unwrap_or(len);
        (index + 1..run_end).map(move |kept| (kept - nth - 1, kept))
    })
}

/// Moves the element logs as change number `nth` moved the elements.
#[inline(never)]
fn follow<E>(elements: &mut Positions<E>, change: Change, nth: usize, rejected: &[usize]) {
    let Positions { logs, slots } = elements;
    let (start, count) = match change {
        Change::Removed { start, count } => (start, count),
        Change::Claimed(index) | Change::Replaced(index) => (index, 1),
        Change::SwapRemoved { index, .. } => (index, 1),
        _ => (0, 0),
    };
    while let Some((index, slot)) = slots.take_among(start, count) {
        logs.depart(slot, nth, index);
    }
    match change {
        Change::Inserted { start, count } => slots.shift(start, count as i128),
        Change::Removed { .. } | Change::Claimed(_) => slots.close(start, count),
        Change::SwapRemoved { index, end } => {
            slots.swap(index, end);
            slots.close(end, 1);
        }
        Change::Replaced(_) => {}
        Change::Copied(index) => {
            if let Some(slot) = slots.get(index) {
                logs.depart_with_copy(slot, nth, index);
            }
        }
        Change::Swapped(a, b) => slots.swap(a, b),
        #[cfg(feature = "indexmap")]
        Change::Moved { from, to } => slots.move_to(from, to),
        Change::Sifted(len) => sift(rejected, len).for_each(|(a, b)| slots.swap(a, b)),
    }
}

impl<C, I, E> Default for SequenceLog<C, I, E> {
    #[inline]
    fn default() -> Self {
        Self {
            changes: Stack::default(),
            items: Stack::default(),
            spent: Bin::default(),
            rare: OnDemand::default(),
        }
    }
}

const LOGGED: &str = "it was logged with its change";

impl<C: Sequence<Item = I, Element = E>, I, E> SequenceLog<C, I, E> {
    /// The caller sees to it that the log is dropped.
    pub(super) fn rare(&mut self) -> &mut Rare<I, E> {
        let make = || {
            let (elements, claims, sifts) = Default::default();
            Box::new(Rare {
                elements,
                claims,
                sifts,
            })
        };
        self.rare.get_or_insert_with(make, || RareCalls {
            follow: |rare, change, nth| {
                let rejected = rare.sifts.last().map_or(&[][..], Vec::as_slice);
                follow(&mut rare.elements, change, nth, rejected);
            },
            is_empty: |rare| rare.elements.logs.is_empty(),
            check: |rare, sequence| rare.elements.check(&|index| sequence.element(index)),
            undo: Self::undo_with_rare,
        })
    }

    /// Logs a change. Whatever it displaced is logged apart.
    #[inline(always)]
    pub(super) fn record(&mut self, change: Change, scope: Scope<'_>) {
        self.changes.push(change, scope);
        if self.rare.get().is_some() {
            self.follow_last();
        }
    }

    #[cold]
    #[inline(never)]
    fn follow_last(&mut self) {
        if let Some((calls, rare)) = self.rare.open_mut()
            && let Some(&change) = self.changes.last()
        {
            (calls.follow)(rare, change, self.changes.len() - 1);
        }
    }

    /// Checks the elements that were written through `edit`.
    pub(in crate::rollback) fn check(sequence: &C, log: &Self) -> Result<(), Violation> {
        let rare = log.rare.open();
        rare.map_or(Ok(()), |(calls, rare)| (calls.check)(rare, sequence))
    }

    /// Takes back a change that needs nothing rare.
    #[inline(never)]
    fn revert(&mut self, change: Change, sequence: &mut C) -> Result<(), UndoError> {
        match change {
            Change::Inserted { start, count } => self.discard(sequence, start, count),
            Change::Removed { start, .. } => return self.put_back(sequence, start),
            Change::SwapRemoved { index, end } => {
                self.put_back(sequence, end)?;
                sequence.swap(index, end);
            }
            Change::Replaced(index) | Change::Copied(index) => {
                sequence.exchange(index, self.items.last_mut().expect(LOGGED));
                if const { is_bulky::<I>() } {
                    self.spent.list().absorb(pop_items(&mut self.items, 1));
                } else {
                    self.spent.discard(self.items.pop().expect(LOGGED));
                }
            }
            Change::Swapped(a, b) => sequence.swap(a, b),
            _ => unreachable!("the change comes with a `Rare`"),
        }
        Ok(())
    }

    /// Takes out what a failed write had put in.
    pub(super) fn discard(&mut self, sequence: &mut C, start: usize, count: usize) {
        if const { is_bulky::<I>() } {
            return self.spent.list().absorb(sequence.cut(start, count));
        }
        // Several are only ever added at the back.
        for index in (start..start + count).rev() {
            self.spent.discard(sequence.take(index));
        }
    }

    fn put_back(&mut self, sequence: &mut C, index: usize) -> Result<(), UndoError> {
        if const { is_bulky::<I>() } {
            sequence.paste(index, pop_items(&mut self.items, 1))
        } else {
            sequence.put_back(index, self.items.pop().expect(LOGGED))
        }
    }

    fn revert_any(&mut self, change: Change, sequence: &mut C) -> Result<(), UndoError> {
        match change {
            Change::Removed { start, count } if count > 1 => {
                sequence.paste(start, pop_items(&mut self.items, count))
            }
            Change::Claimed(index) => {
                let claimed = self.rare().claims.pop().expect(LOGGED).take_back();
                if const { is_bulky::<I>() } {
                    sequence.paste(index, claimed.into_vec())
                } else {
                    sequence.put_back(index, claimed.into_inner())
                }
            }
            #[cfg(feature = "indexmap")]
            Change::Moved { from, to } => {
                sequence.shift(to, from);
                Ok(())
            }
            Change::Sifted(len) => {
                let rejected = self.rare().sifts.pop().expect(LOGGED);
                (sift(&rejected, len).rev()).for_each(|(a, b)| sequence.swap(a, b));
                Ok(())
            }
            _ => self.revert(change, sequence),
        }
    }

    fn undo_with_rare(&mut self, sequence: &mut C) -> Result<(), UndoError> {
        let mut outcome = Ok(());
        (self.rare().elements).undo(sequence, C::element_mut, &mut outcome);
        while let Some(change) = self.changes.pop() {
            self.revert_any(change, sequence)?;
            let nth = self.changes.len();
            let logs = &mut self.rare().elements.logs;
            while let Some(back) = logs.returned(nth) {
                logs.undo(back.slot, sequence.element_mut(back.index), &mut outcome);
            }
        }
        outcome
    }
}

fn pop_items<I>(items: &mut Stack<I>, count: usize) -> Vec<I> {
    let all = items.all();
    all.split_off(all.len() - count)
}

impl<C: Sequence> Log<C> for SequenceLog<C, C::Item, C::Element> {
    const __FOREIGN: bool = false;

    fn is_empty(&self) -> bool {
        let rare = self.rare.open();
        self.changes.is_empty() && rare.is_none_or(|(calls, rare)| (calls.is_empty)(rare))
    }

    /// Only a key can make a change fail to revert. That ends the undo, since the indexes of the
    /// earlier changes are then off.
    fn undo(&mut self, sequence: &mut C) -> Result<(), UndoError> {
        if let Some((calls, _)) = self.rare.open() {
            return (calls.undo)(self, sequence);
        }
        while let Some(change) = self.changes.pop() {
            self.revert(change, sequence)?;
        }
        Ok(())
    }

    fn absorb(&mut self, later: Self) {
        let (changes, later_rare) = (self.changes.len(), later.rare.into_inner());
        if let Some(rare) = self.rare.get_mut() {
            let mut sifts = later_rare.iter().flat_map(|later| &later.sifts);
            for (nth, &change) in (changes..).zip(later.changes.iter()) {
                let rejected = matches!(change, Change::Sifted(_)).then(|| sifts.next());
                let rejected = rejected.flatten().map_or(&[][..], Vec::as_slice);
                follow(&mut rare.elements, change, nth, rejected);
            }
        }
        if let Some(later) = later_rare {
            let rare = self.rare();
            rare.elements.absorb(later.elements, changes);
            rare.claims.absorb(later.claims);
            rare.sifts.absorb(later.sifts);
        }
        self.changes.absorb(later.changes);
        self.items.absorb(later.items);
        self.spent.absorb(later.spent);
    }

    fn __learn(&mut self, other: &Self) {
        if let Some(other) = other.rare.get() {
            self.rare().elements.logs.learn(&other.elements.logs);
        }
    }
}
