//! The log of a sequence: how it grows, and what it checks.

use std::mem;

use super::change::Change;
use super::storage::Sequence;
use crate::rollback::contract::{Each, Escrow, Verdict, absorb_by_reference};
use crate::rollback::machinery::{Elements, HeapList, List, Move, Positions, SmallList, append};
use crate::rollback::{Log, Scope, UndoError};

/// The log may have this many copies of cheap values, however short the sequence.
const COPIES_BEFORE_THINNING: usize = 8192;

/// The log of a sequence whose items are `I` and whose elements are `E`.
pub struct SequenceLog<I, E = I> {
    pub(super) changes: SmallList<Change>,
    /// What the changes displaced or copied, each with its index.
    pub(super) values: List<(usize, I), 25>,
    /// How many of the last `values` are copies that no change accounts for yet. They become one
    /// `Copies` at the next change, so that a write to a slot costs one push.
    copies: usize,
    /// At how many `copies` they are thinned.
    limit: usize,
    pub(super) rare: Option<Box<Rare<I, E>>>,
}

/// What few transactions need.
pub(super) struct Rare<I, E> {
    pub(super) elements: Elements<E>,
    pub(super) positions: Positions,
    pub(super) claims: HeapList<Escrow<I>>,
    /// What each `Cut` removed.
    pub(super) cut: HeapList<I>,
    /// For each `Sifted`, the ascending indexes of the elements that it moved to the back.
    pub(super) sifts: Vec<Vec<usize>>,
    /// These two have what a rollback discarded.
    pub(super) spent_items: HeapList<I>,
    pub(super) spent_values: HeapList<(usize, I)>,
}

impl<I, E> Default for SequenceLog<I, E> {
    #[inline]
    fn default() -> Self {
        Self {
            changes: List::default(),
            values: List::default(),
            copies: 0,
            limit: COPIES_BEFORE_THINNING,
            rare: None,
        }
    }
}

impl<I, E> Default for Rare<I, E> {
    #[inline]
    fn default() -> Self {
        Self {
            elements: Elements::default(),
            positions: Positions::default(),
            claims: HeapList::default(),
            cut: HeapList::default(),
            sifts: Vec::new(),
            spent_items: HeapList::default(),
            spent_values: HeapList::default(),
        }
    }
}

impl<I, E> Rare<I, E> {
    /// Moves the records as change number `nth` moved their elements.
    fn follow(elements: &mut Elements<E>, positions: &mut Positions, step: Move, nth: usize) {
        let is_copy = matches!(step, Move::Copy(_));
        positions.follow(step, &mut |index, record| {
            elements.depart(record, nth, index, is_copy)
        });
    }
}

impl<I, E> SequenceLog<I, E> {
    /// `scope` is `None` in an undo or a merge.
    #[inline]
    pub(super) fn rare(&mut self, scope: Option<Scope<'_>>) -> &mut Rare<I, E> {
        scope.inspect(|scope| scope.note_owner());
        self.rare.get_or_insert_default()
    }

    /// Whether any element that is in the sequence has a record.
    #[inline]
    pub(super) fn has_records(&self) -> bool {
        (self.rare.as_ref()).is_some_and(|rare| !rare.positions.is_empty())
    }

    /// The record of an element, which is made if it has none.
    #[inline]
    pub(super) fn record_of(
        &mut self,
        index: usize,
        scope: Scope<'_>,
    ) -> (&mut Elements<E>, usize) {
        let rare = self.rare(Some(scope));
        let record = rare.elements.record_for(rare.positions.entry(index));
        (&mut rare.elements, record)
    }

    /// Logs a change. Whatever it displaced is logged next.
    #[inline(always)]
    pub(super) fn push(&mut self, change: Change, scope: Scope<'_>) {
        if self.copies > 0 || self.rare.is_some() {
            self.prepare_for(change, scope);
        }
        self.changes.push(change, scope);
    }

    #[inline(never)]
    fn prepare_for(&mut self, change: Change, scope: Scope<'_>) {
        if self.copies > 0 {
            (self.changes).push(Change::Copies(mem::take(&mut self.copies)), scope);
        }
        if self.has_records()
            && let Some(Rare {
                elements,
                positions,
                sifts,
                ..
            }) = self.rare.as_deref_mut()
        {
            let (rejected, nth) = (
                sifts.last().map_or(&[][..], Vec::as_slice),
                self.changes.len(),
            );
            change.each_move(rejected, &mut |step| {
                Rare::<I, E>::follow(elements, positions, step, nth)
            });
        }
    }

    /// Logs a copy of a value that has no destructor. No element may have a record, since that is
    /// undone first.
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

    /// Moves our records as the changes of `later` moved their elements.
    fn follow_all(&mut self, later: &Self) {
        let Some(Rare {
            elements,
            positions,
            ..
        }) = self.rare.as_deref_mut()
        else {
            return;
        };
        let mut values = later.values.iter().map(|&(index, _)| index);
        let mut sifts = later.rare.iter().flat_map(|rare| &rare.sifts);
        let mut indexes = Vec::new();
        for (nth, &change) in (self.changes.len()..).zip(later.changes.iter()) {
            indexes.clear();
            indexes.extend(values.by_ref().take(change.values()));
            if let Change::Sifted(_) = change {
                indexes.extend(sifts.next().into_iter().flatten());
            }
            change.each_move(&indexes, &mut |step| {
                Rare::<I, E>::follow(elements, positions, step, nth)
            });
        }
    }

    fn absorb_log(&mut self, later: &mut Self) {
        // Copies alone join ours, so that they can be thinned, unless a record has to come between.
        let clashes = |rare: &mut Box<Rare<I, E>>| {
            later
                .values
                .iter()
                .any(|&(index, _)| rare.positions.has(index))
        };
        if !later.changes.is_empty() || self.rare.as_mut().is_some_and(clashes) {
            self.close_copies();
            if self.has_records() {
                later.close_copies();
                self.follow_all(later);
            }
        }
        let changes = self.changes.len();
        self.changes.absorb(&mut later.changes);
        self.values.absorb(&mut later.values);
        self.copies += mem::take(&mut later.copies);
        if self.copies > self.limit {
            self.thin();
        }
        if let Some(mut later) = later.rare.take() {
            self.rare(None).absorb(&mut later, changes);
        }
    }

    /// Checks the elements that were written through `edit`.
    pub(in crate::rollback) fn check<C: Sequence<Element = E>>(
        sequence: &C,
        log: &Self,
    ) -> Verdict {
        let Some(rare) = &log.rare else {
            return Ok(());
        };
        let records = (rare.positions.iter())
            .map(|(index, record)| (record, move || sequence.element(index)));
        (rare.elements).check(records, &|check| sequence.elements().try_for_each(check))
    }
}

impl<I, E> Rare<I, E> {
    /// `later` has numbered its changes from zero, and they now come after `changes` of ours.
    fn absorb(&mut self, later: &mut Self, changes: usize) {
        self.claims.absorb(&mut later.claims);
        self.cut.absorb(&mut later.cut);
        append(&mut self.sifts, &mut later.sifts);
        self.spent_items.absorb(&mut later.spent_items);
        self.spent_values.absorb(&mut later.spent_values);
        let how = self.elements.absorb(&mut later.elements, changes);
        if how.later_kept {
            mem::swap(&mut self.positions, &mut later.positions);
        }
        for (index, record) in later.positions.iter() {
            self.elements.join(self.positions.entry(index), record, how);
        }
    }
}

impl<C: Sequence> Log<C> for SequenceLog<C::Item, C::Element> {
    const __FOREIGN: bool = false;

    absorb_by_reference!(C);

    fn is_empty(&self) -> bool {
        let has_changes = self.copies > 0 || !self.changes.is_empty();
        !has_changes
            && self
                .rare
                .as_ref()
                .is_none_or(|rare| rare.elements.is_empty())
    }

    fn undo(&mut self, sequence: &mut C) -> Result<(), UndoError> {
        self.undo_all(sequence)
    }

    fn __absorb(&mut self, later: &mut Self) {
        self.absorb_log(later);
    }

    fn __check_all(logs: &[&Self], sequences: Each<'_, C>) -> Verdict {
        let all = Vec::from_iter(
            logs.iter()
                .flat_map(|log| &log.rare)
                .map(|rare| &rare.elements),
        );
        Elements::check_all(&all, &|check| {
            sequences(&mut |sequence| sequence.elements().try_for_each(&mut *check))
        })
    }
}
