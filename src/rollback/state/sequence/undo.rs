//! How each change to a sequence is taken back.

use std::mem;

use super::change::{Change, sift};
use super::log::{Rare, SequenceLog};
use super::storage::Sequence;
use crate::rollback::UndoError;
use crate::rollback::machinery::{LOGGED, append, is_bulky};

type Outcome = Result<(), UndoError>;

impl<I, E> Rare<I, E> {
    /// During an undo, `positions` has the records that could not be undone.
    fn undo_record(&mut self, index: usize, record: usize, element: &mut E, outcome: &mut Outcome) {
        let failed = self.positions.remove(index);
        if let Some(failed) = self.elements.undo(record, failed, element, outcome) {
            *self.positions.entry(index) = failed;
        }
    }
}

impl<I, E> SequenceLog<I, E> {
    /// Only a key can make a change fail to revert. That ends the undo, since the indexes of the
    /// earlier changes are then off.
    pub(super) fn undo_all<C: Sequence<Item = I, Element = E>>(
        &mut self,
        sequence: &mut C,
    ) -> Outcome {
        let mut outcome = Ok(());
        self.close_copies();
        if let Some(rare) = &mut self.rare {
            rare.elements.begin_undo();
            for (index, record) in rare.positions.take(0..usize::MAX) {
                rare.undo_record(index, record, sequence.element_mut(index), &mut outcome);
            }
        }
        while let Some(change) = self.changes.pop() {
            if self.has_records() {
                self.follow_back(change);
            }
            self.revert(change, sequence)?;
            while let Some(rare) = &mut self.rare
                && let Some(back) = rare.elements.returned(self.changes.len())
            {
                let element = sequence.element_mut(back.index);
                rare.undo_record(back.index, back.record, element, &mut outcome);
            }
        }
        outcome
    }

    /// Moves the records that could not be undone, as taking back `change` will move their elements.
    #[cold]
    fn follow_back(&mut self, change: Change) {
        let values = &self.values[self.values.len() - change.values()..];
        let mut indexes = Vec::from_iter(values.iter().map(|&(index, _)| index));
        let (rare, mut moves) = (self.rare(None), Vec::new());
        if let Change::Sifted(_) = change {
            indexes.extend(rare.sifts.last().expect(LOGGED));
        }
        change.each_move(&indexes, &mut |step| moves.push(step));
        for step in moves.into_iter().rev() {
            rare.positions.follow(step.reversed(), &mut |_, _| ());
        }
    }

    fn revert<C: Sequence<Item = I, Element = E>>(
        &mut self,
        change: Change,
        sequence: &mut C,
    ) -> Outcome {
        match change {
            Change::Inserted { start, count } => self.discard(sequence, start, count),
            Change::Removed { index, from } => {
                self.put_back(sequence, from)?;
                if index != from {
                    sequence.swap(index, from);
                }
            }
            Change::Cut { start, count } => {
                sequence.paste(start, self.rare(None).cut.split_off_last(count))?;
            }
            Change::Claimed(index) => {
                let claimed = self.rare(None).claims.pop().expect(LOGGED);
                sequence.paste(index, claimed.take_back().into_vec())?;
            }
            Change::Replaced(_) | Change::Copies(_) => {
                (0..change.values()).for_each(|_| self.exchange_back(sequence));
            }
            Change::Swapped(a, b) => sequence.swap(a, b),
            #[cfg(feature = "indexmap")]
            Change::Moved { from, to } => sequence.shift(to, from),
            Change::Sifted(len) => {
                let rejected = self.rare(None).sifts.pop().expect(LOGGED);
                (sift(&rejected, len).rev()).for_each(|(a, b)| sequence.swap(a, b));
            }
        }
        Ok(())
    }

    /// Takes out what a failed write had put in.
    pub(super) fn discard<C: Sequence<Item = I>>(
        &mut self,
        sequence: &mut C,
        start: usize,
        count: usize,
    ) {
        if const { mem::needs_drop::<I>() || is_bulky::<I>() } {
            return append(
                self.rare(None).spent_items.as_vec(),
                &mut sequence.cut(start, count),
            );
        }
        // Several are only ever added at the back.
        (start..start + count)
            .rev()
            .for_each(|index| drop(sequence.take(index)));
    }

    /// Out of line, so that only this call has room on the stack for an item. None is bulky.
    #[inline(never)]
    fn put_back<C: Sequence<Item = I>>(&mut self, sequence: &mut C, index: usize) -> Outcome {
        sequence.put_back(index, self.values.pop().expect(LOGGED).1)
    }

    fn exchange_back<C: Sequence<Item = I>>(&mut self, sequence: &mut C) {
        let (index, item) = self.values.last_mut().expect(LOGGED);
        sequence.exchange(*index, item);
        if const { mem::needs_drop::<I>() || is_bulky::<I>() } {
            let rare = self.rare.get_or_insert_default();
            self.values.retire_last(&mut rare.spent_values);
        } else {
            self.values.pop();
        }
    }
}
