//! The log of a sequence: how it grows, and what it checks.

use std::mem;

use super::change::Change;
use super::storage::Sequence;
use crate::rollback::contract::{Each, Escrow, Verdict, absorb_by_reference, find_in_each};
use crate::rollback::machinery::{
    Calls, Elements, HeapList, List, Move, OnDemand, Positions, SmallList, append,
};
use crate::rollback::{Log, Scope, UndoError};

/// The log may have this many copies of cheap values, however short the sequence.
const COPIES_BEFORE_THINNING: usize = 8192;

/// The log of a `C`, whose items are `I` and whose elements are `E`.
pub struct SequenceLog<C, I, E = I> {
    pub(super) changes: SmallList<Change>,
    /// What the changes displaced or copied, each with its index.
    pub(super) values: List<(usize, I), 25>,
    /// How many of the last `values` are copies that no change accounts for yet. They become one
    /// `Copies` at the next change, so that a write to a slot costs one push.
    copies: usize,
    /// At how many `copies` they are thinned.
    limit: usize,
    /// What a rollback discarded.
    pub(super) spent: HeapList<(usize, I)>,
    pub(super) side: OnDemand<Box<SideTables<I, E>>, Calls<C, Self>>,
}

/// The records of edited elements, and what claims and bulk changes displaced. Few transactions need them.
pub(super) struct SideTables<I, E> {
    pub(super) elements: Elements<E>,
    pub(super) positions: Positions,
    pub(super) claims: HeapList<Escrow<I>>,
    /// What each `Cut` removed.
    pub(super) cut: HeapList<I>,
    /// For each `Permuted`, the indexes that describe it.
    pub(super) permutations: Vec<Vec<usize>>,
    pub(super) spent_bulky: HeapList<I>,
}

default_by_fields! { SequenceLog<C, I, E> { changes, values, copies, spent, side; limit: COPIES_BEFORE_THINNING } }

default_by_fields! { SideTables<I, E> { elements, positions, claims, cut, permutations, spent_bulky } }

impl<I, E> SideTables<I, E> {
    /// The record of an element, which is made if it has none.
    #[inline]
    pub(super) fn record_of(&mut self, index: usize) -> usize {
        self.elements.record_for(self.positions.entry(index))
    }

    /// Prepares for a plain `&mut` to an element, by one clone at most.
    #[inline(never)]
    pub(super) fn clone_once(&mut self, index: usize, element: &E)
    where
        E: Clone,
    {
        let record = self.record_of(index);
        self.elements.clone_once(record, element);
    }

    /// Moves the records as change number `nth` moved their elements.
    fn follow(&mut self, change: Change, nth: usize, indexes: Option<&[usize]>) {
        let indexes = indexes.or(self.permutations.last().map(Vec::as_slice));
        change.each_move(indexes.unwrap_or_default(), &mut |step| {
            let is_copy = matches!(step, Move::Copy(_));
            let depart = &mut |index, record| self.elements.depart(record, nth, index, is_copy);
            self.positions.follow(step, depart);
        });
    }

    /// `later` has numbered its changes from zero, and they now come after `changes` of ours.
    fn absorb(&mut self, later: &mut Self, changes: usize) {
        self.claims.absorb(&mut later.claims);
        self.cut.absorb(&mut later.cut);
        append(&mut self.permutations, &mut later.permutations);
        self.spent_bulky.absorb_unordered(&mut later.spent_bulky);
        let how = self.elements.absorb(&mut later.elements, changes);
        if how.later_kept {
            mem::swap(&mut self.positions, &mut later.positions);
        }
        for (index, record) in later.positions.iter() {
            self.elements.join(self.positions.entry(index), record, how);
        }
    }
}

impl<C: Sequence<Item = I, Element = E>, I, E> SequenceLog<C, I, E> {
    /// `scope` is `None` in an undo or a merge.
    #[inline]
    pub(super) fn side(&mut self, scope: Option<Scope<'_>>) -> &mut SideTables<I, E> {
        scope.inspect(|scope| scope.note_owner());
        let (undo, check) = (Self::undo_with_side, Self::check_elements);
        (self.side).get_or_insert_with(Box::default, Calls { undo, check })
    }

    /// The `side`, if any element that is in the sequence has a record.
    #[inline]
    pub(super) fn with_records(&mut self) -> Option<&mut SideTables<I, E>> {
        let side = self.side.get_mut()?;
        (!side.positions.is_empty()).then_some(side)
    }

    /// The `side`, if the element at `index` has a record.
    #[inline]
    pub(super) fn with_record_of(&mut self, index: usize) -> Option<&mut SideTables<I, E>> {
        let side = self.side.get_mut()?;
        side.positions.has(index).then_some(side)
    }

    /// Logs a change. Whatever it displaced is logged next.
    #[inline(always)]
    pub(super) fn push(&mut self, change: Change, scope: Scope<'_>) {
        if self.copies > 0 || self.side.get().is_some() {
            self.prepare_for(change, scope);
        }
        self.changes.push(change, scope);
    }

    #[inline(never)]
    fn prepare_for(&mut self, change: Change, scope: Scope<'_>) {
        if self.copies > 0 {
            (self.changes).push(Change::Copies(mem::take(&mut self.copies)), scope);
        }
        let nth = self.changes.len();
        if let Some(side) = self.with_records() {
            side.follow(change, nth, None);
        }
    }

    /// Logs a copy of a value that has no destructor. It must have no record, since that is undone
    /// first.
    #[inline(always)]
    pub(super) fn push_copy(&mut self, index: usize, copy: I, scope: Scope<'_>) -> &mut I {
        if self.copies >= self.limit {
            self.thin();
        }
        self.copies += 1;
        &mut self.values.push((index, copy), scope).1
    }

    /// Keeps only the first copy of each element. If the copies are few among the elements that they
    /// span, the log is small beside the sequence, and is left alone.
    #[cold]
    #[inline(never)]
    fn thin(&mut self) {
        let start = self.values.len() - self.copies;
        let indexes = self.values[start..].iter().map(|&(index, _)| index);
        let (least, most) = indexes.fold((usize::MAX, 0), |(a, b), index| {
            (a.min(index), b.max(index))
        });
        if most - least < 16 * self.copies {
            let mut seen = vec![false; most - least + 1];
            let is_repeat =
                |(index, _): &mut (usize, I)| mem::replace(&mut seen[*index - least], true);
            self.copies -= self.values.as_vec().extract_if(start.., is_repeat).count();
        }
        self.limit = COPIES_BEFORE_THINNING.max(4 * self.copies);
    }

    /// Gives the last copies their change, in an undo or a merge.
    #[inline]
    pub(super) fn close_copies(&mut self) {
        if self.copies > 0 {
            self.changes
                .keep(Change::Copies(mem::take(&mut self.copies)));
        }
    }

    /// Takes over all of `later` but its `side`, and returns the new number of its first change.
    /// Out of line, since the merge of the `side` recurses.
    #[inline(never)]
    fn absorb_changes(&mut self, later: &mut Self) -> usize {
        // Copies alone join ours, so that they can be thinned, unless a record has to come between.
        let mut copied = later.values.iter().map(|&(index, _)| index);
        let clashes = |side: &mut SideTables<_, _>| copied.any(|index| side.positions.has(index));
        if !later.changes.is_empty() || self.with_records().is_some_and(clashes) {
            self.close_copies();
            self.follow_all(later);
        }
        let changes = self.changes.len();
        self.changes.absorb(&mut later.changes);
        self.values.absorb(&mut later.values);
        self.spent.absorb_unordered(&mut later.spent);
        self.copies += mem::take(&mut later.copies);
        if self.copies > self.limit {
            self.thin();
        }
        changes
    }

    /// Moves our records as the changes of `later` moved their elements.
    fn follow_all(&mut self, later: &mut Self) {
        let first = self.changes.len();
        let Some(side) = self.with_records() else {
            return;
        };
        later.close_copies();
        let mut values = later.values.iter().map(|&(index, _)| index);
        let mut permutations = later
            .side
            .get()
            .into_iter()
            .flat_map(|side| &side.permutations);
        let mut indexes = Vec::new();
        for (nth, &change) in (first..).zip(later.changes.iter()) {
            indexes.clear();
            indexes.extend(values.by_ref().take(change.values()));
            if let Change::Permuted(_) = change {
                indexes.extend(permutations.next().into_iter().flatten());
            }
            side.follow(change, nth, Some(&indexes));
        }
    }

    /// Checks the elements that were written through `edit`.
    pub(in crate::rollback) fn check(sequence: &C, log: &Self) -> Verdict {
        match log.side.open() {
            Some((calls, _)) => (calls.check)(log, sequence),
            None => Ok(()),
        }
    }

    fn check_elements(&self, sequence: &C) -> Verdict {
        let side = self.side.get().expect("it brought this call");
        let with_element = |(index, record)| (record, move || sequence.element(index));
        let records = &mut side.positions.iter().map(with_element);
        let has_copies = self.copies > 0
            || self
                .changes
                .iter()
                .any(|change| matches!(change, Change::Copies(_)));
        (side.elements).check(
            records,
            &|check| sequence.elements().try_for_each(check),
            has_copies,
        )
    }
}

impl<C: Sequence> Log<C> for SequenceLog<C, C::Item, C::Element> {
    const __FOREIGN: bool = false;

    absorb_by_reference!(C);

    fn is_empty(&self) -> bool {
        let has_changes = self.copies > 0 || !self.changes.is_empty();
        !has_changes && self.side.get().is_none_or(|side| side.elements.is_empty())
    }

    /// Only a key can make a change fail to revert. That ends the undo, since the indexes of the
    /// earlier changes are then off.
    fn undo(&mut self, sequence: &mut C) -> Result<(), UndoError> {
        self.close_copies();
        match self.side.open() {
            Some((calls, _)) => (calls.undo)(self, sequence),
            None => self.undo_without_side(sequence),
        }
    }

    fn __absorb(&mut self, later: &mut Self) {
        let changes = self.absorb_changes(later);
        if let Some(mut later) = later.side.take() {
            self.side(None).absorb(&mut later, changes);
        }
    }

    fn __check_all(logs: &[&Self], sequences: Each<'_, C>) -> Verdict {
        let all = find_in_each(logs, |log| Some(&log.side.get()?.elements));
        Elements::check_all(&all, &|check| {
            sequences(&mut |sequence| sequence.elements().try_for_each(&mut *check))
        })
    }
}
