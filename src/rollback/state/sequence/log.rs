//! The changes to a sequence, and how each is taken back.

use super::storage::Sequence;
use crate::rollback::contract::Escrow;
use crate::rollback::machinery::{Bin, List, Positions, Replaceable, Saved, Stack, is_bulky};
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

pub struct SequenceLog<I, E = I> {
    changes: Stack<Change, [usize; 25]>,
    pub(super) items: Stack<I>,
    rare: Option<Box<Rare<I, E>>>,
}

pub(super) struct Rare<I, E> {
    pub(super) elements: Positions<E>,
    pub(super) claims: Vec<Escrow<I>>,
    /// For each `Sifted`, the ascending indexes of the elements that it moved to the back.
    pub(super) sifts: Vec<Vec<usize>>,
    pub(super) spent: Bin<I>,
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

impl<I, E> Default for SequenceLog<I, E> {
    #[inline]
    fn default() -> Self {
        Self {
            changes: Stack::default(),
            items: Stack::default(),
            rare: None,
        }
    }
}

impl<I, E> SequenceLog<I, E> {
    /// The caller sees to it that the log is dropped.
    pub(super) fn rare(&mut self) -> &mut Rare<I, E> {
        self.rare.get_or_insert_with(|| {
            Box::new(Rare {
                elements: Positions::default(),
                claims: Vec::new(),
                sifts: Vec::new(),
                spent: Bin::default(),
            })
        })
    }

    /// Logs a change. Whatever it displaced is logged apart.
    #[inline]
    pub(super) fn record(&mut self, change: Change, scope: Scope<'_>) {
        if let Some(rare) = &mut self.rare {
            std::hint::cold_path();
            let rejected = rare.sifts.last().map_or(&[][..], Vec::as_slice);
            follow(&mut rare.elements, change, self.changes.len(), rejected);
        }
        self.changes.push(change, scope);
    }

    /// Checks the elements that were written through `edit`.
    pub(in crate::rollback) fn check<C>(
        log: &Replaceable<C, Self>,
        sequence: &C,
    ) -> Result<(), Violation>
    where
        C: Sequence<Item = I, Element = E>,
    {
        log.check_pieces(&|log| {
            let rare = log.rare.as_ref();
            rare.map_or(Ok(()), |rare| rare.elements.check(&|i| sequence.element(i)))
        })
    }

    fn revert<C>(&mut self, change: Change, sequence: &mut C) -> Result<(), UndoError>
    where
        C: Sequence<Item = I, Element = E>,
    {
        match change {
            Change::Inserted { start, count } => self.discard(sequence, start, count),
            Change::Removed { start, count } => return self.put_back(sequence, start, count),
            Change::Claimed(index) => {
                let claimed = self.rare().claims.pop().expect(LOGGED).take_back();
                return put_back_saved(sequence, index, claimed);
            }
            Change::SwapRemoved { index, end } => {
                self.put_back(sequence, end, 1)?;
                sequence.swap(index, end);
            }
            Change::Replaced(index) | Change::Copied(index) => {
                sequence.exchange(index, self.items.last_mut().expect(LOGGED));
                if const { std::mem::needs_drop::<I>() || is_bulky::<I>() } {
                    let discarded = self.items.pop_all(1);
                    self.rare().spent.push_all(discarded);
                } else {
                    self.items.pop();
                }
            }
            Change::Swapped(a, b) => sequence.swap(a, b),
            #[cfg(feature = "indexmap")]
            Change::Moved { from, to } => sequence.shift(to, from),
            Change::Sifted(len) => {
                let rejected = self.rare().sifts.pop().expect(LOGGED);
                (sift(&rejected, len).rev()).for_each(|(a, b)| sequence.swap(a, b));
            }
        }
        Ok(())
    }

    /// Takes out what a failed write had put in.
    pub(super) fn discard(
        &mut self,
        from: &mut impl Sequence<Item = I>,
        start: usize,
        count: usize,
    ) {
        if const { !std::mem::needs_drop::<I>() && !is_bulky::<I>() } && count == 1 {
            from.take(start);
        } else {
            self.rare().spent.push_all(from.cut(start, count));
        }
    }

    fn put_back(
        &mut self,
        sequence: &mut impl Sequence<Item = I>,
        start: usize,
        count: usize,
    ) -> Result<(), UndoError> {
        if const { !is_bulky::<I>() } && count == 1 {
            return sequence.put_back(start, self.items.pop().expect(LOGGED));
        }
        sequence.paste(start, self.items.pop_all(count))
    }
}

const LOGGED: &str = "it was logged with its change";

fn put_back_saved<C: Sequence>(
    sequence: &mut C,
    index: usize,
    item: Saved<C::Item>,
) -> Result<(), UndoError> {
    if const { is_bulky::<C::Item>() } {
        sequence.paste(index, item.into_vec())
    } else {
        sequence.put_back(index, item.into_inner())
    }
}

impl<C: Sequence> Log<C> for SequenceLog<C::Item, C::Element> {
    const __FOREIGN: bool = false;

    #[inline]
    fn is_empty(&self) -> bool {
        let rare = self.rare.as_ref();
        self.changes.is_empty() && rare.is_none_or(|rare| rare.elements.logs.is_empty())
    }

    fn undo(&mut self, sequence: &mut C) -> Result<(), UndoError> {
        let mut outcome = Ok(());
        if let Some(rare) = &mut self.rare {
            (rare.elements).undo(sequence, C::element_mut, &mut outcome);
        }
        while let Some(change) = self.changes.pop() {
            // Only a key can fail this, and the indexes of earlier changes are then off.
            self.revert(change, sequence)?;
            if let Some(Rare { elements, .. }) = self.rare.as_deref_mut() {
                while let Some((index, slot)) = elements.logs.returned(self.changes.len()) {
                    (elements.logs).undo(slot, sequence.element_mut(index), &mut outcome);
                }
            }
        }
        outcome
    }

    fn absorb(&mut self, later: Self) {
        let changes = self.changes.len();
        if let Some(rare) = &mut self.rare {
            let mut sifts = later.rare.iter().flat_map(|later| &later.sifts);
            for (nth, &change) in (changes..).zip(&*later.changes) {
                let rejected = matches!(change, Change::Sifted(_)).then(|| sifts.next());
                let rejected = rejected.flatten().map_or(&[][..], Vec::as_slice);
                follow(&mut rare.elements, change, nth, rejected);
            }
        }
        if let Some(later) = later.rare {
            let rare = self.rare();
            rare.elements.absorb(later.elements, changes);
            rare.claims.absorb(later.claims);
            rare.sifts.absorb(later.sifts);
            rare.spent.absorb(later.spent);
        }
        self.changes.absorb(later.changes);
        self.items.absorb(later.items);
    }

    fn __learn(&mut self, other: &Self) {
        if let Some(other) = &other.rare {
            self.rare().elements.logs.learn(&other.elements.logs);
        }
    }
}
