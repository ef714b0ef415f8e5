//! How each change to a sequence is taken back.

use super::change::Change;
use super::log::{SequenceLog, SideTables};
use super::permutation::reversal;
use super::storage::Sequence;
use crate::rollback::UndoError;
use crate::rollback::machinery::{LOGGED, is_bulky};

type Outcome = Result<(), UndoError>;

impl<I, E> SideTables<I, E> {
    /// During an undo, `positions` has the records that could not be undone.
    fn undo_record(&mut self, index: usize, record: usize, element: &mut E, outcome: &mut Outcome) {
        let failed = self.positions.remove(index);
        if let Some(failed) = self.elements.undo(record, failed, element, outcome) {
            *self.positions.entry(index) = failed;
        }
    }
}

impl<C: Sequence<Item = I, Element = E>, I, E> SequenceLog<C, I, E> {
    pub(super) fn undo_without_side(&mut self, sequence: &mut C) -> Outcome {
        while let Some(change) = self.changes.pop() {
            self.revert(change, sequence)?;
        }
        Ok(())
    }

    pub(super) fn undo_with_side(&mut self, sequence: &mut C) -> Outcome {
        let (side, mut outcome) = (self.side(None), Ok(()));
        side.elements.begin_undo();
        for &(index, record) in &side.positions.take(0..usize::MAX) {
            side.undo_record(index, record, sequence.element_mut(index), &mut outcome);
        }
        self.revert_with_records(sequence, outcome)
    }

    /// Out of line, since the undo of a record recurses.
    #[inline(never)]
    fn revert_with_records(&mut self, sequence: &mut C, mut outcome: Outcome) -> Outcome {
        while let Some(change) = self.changes.pop() {
            if self.with_records().is_some() {
                self.follow_back(change);
            }
            self.revert_any(change, sequence)?;
            let (nth, side) = (self.changes.len(), self.side(None));
            while let Some(back) = side.elements.returned(nth) {
                let element = sequence.element_mut(back.index);
                side.undo_record(back.index, back.record, element, &mut outcome);
            }
        }
        outcome.inspect(|()| self.side(None).elements.end_undo())
    }

    /// Moves the records that could not be undone, as taking back `change` will move their elements.
    #[cold]
    fn follow_back(&mut self, change: Change) {
        let values = &self.values[self.values.len() - change.values()..];
        let mut indexes = Vec::from_iter(values.iter().map(|&(index, _)| index));
        let (side, mut moves) = (self.side(None), Vec::new());
        if let Change::Permuted(_) = change {
            indexes.extend(side.permutations.last().expect(LOGGED));
        }
        change.each_move(&indexes, &mut |step| moves.push(step));
        for step in moves.into_iter().rev() {
            side.positions.follow(step.reversed(), &mut |_, _| ());
        }
    }

    fn revert_any(&mut self, change: Change, sequence: &mut C) -> Outcome {
        let side = self.side(None);
        match change {
            Change::Cut { start, count } => sequence.paste(start, side.cut.split_off_last(count)),
            Change::Claimed(index) => {
                let claimed = side.claims.pop().expect(LOGGED).take_back();
                sequence.paste(index, claimed.into_vec())
            }
            Change::Permuted(how) => {
                let indexes = side.permutations.pop().expect(LOGGED);
                how.each_swap_back(&indexes, &mut |a, b| sequence.swap(a, b));
                Ok(())
            }
            _ => self.revert(change, sequence),
        }
    }

    /// Takes back a change that needs nothing side.
    #[inline(never)]
    pub(super) fn revert(&mut self, change: Change, sequence: &mut C) -> Outcome {
        match change {
            Change::Inserted { start, count } => self.discard(sequence, start, count),
            Change::Removed { index, from } if const { !is_bulky::<I>() } => {
                sequence.put_back(from, self.values.pop().expect(LOGGED).1)?;
                if index != from {
                    sequence.swap(index, from);
                }
            }
            Change::Replaced(_) | Change::Copies(_) => {
                for _ in 0..change.values() {
                    let (index, item) = self.values.last_mut().expect(LOGGED);
                    sequence.exchange(*index, item);
                    self.values.retire_last(&mut self.spent);
                }
            }
            Change::Swapped(a, b) => sequence.swap(a, b),
            Change::Reversed(len) => reversal(len).for_each(|(a, b)| sequence.swap(a, b)),
            #[cfg(feature = "indexmap")]
            Change::Moved { from, to } => sequence.shift(to, from),
            _ => unreachable!("the change comes with a `SideTables`"),
        }
        Ok(())
    }

    /// Takes out what a failed write had put in.
    pub(super) fn discard(&mut self, sequence: &mut C, start: usize, count: usize) {
        if const { is_bulky::<I>() } {
            let spent = &mut self.side(None).spent_bulky;
            return spent.discard_all(sequence.cut(start, count));
        }
        // Several are only ever added at the back.
        for index in (start..start + count).rev() {
            self.spent.discard((index, sequence.take(index)));
        }
    }
}
