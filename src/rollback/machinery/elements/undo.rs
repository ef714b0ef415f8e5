//! Undoing the writes inside elements, and merging a savepoint's records into its parent's.

use std::mem;

use super::{Departure, Elements, NO_RECORD, Record};
use crate::rollback::UndoError;
use crate::rollback::contract::undo_dyn_noting;
use crate::rollback::machinery::{append, swap};

impl Departure {
    /// Not a closure, which would have the sort compiled for each type of element.
    fn change(&self) -> usize {
        self.change
    }
}

impl<T> Elements<T> {
    /// Must come before the other steps of an undo.
    pub fn begin_undo(&mut self) {
        self.has_lost_one = false;
        // Stable, since a savepoint's record and its parent's can leave by one change.
        self.departures.sort_by_key(Departure::change);
    }

    /// Must follow an undo that succeeded. The caller forgets the numbers of all the records.
    pub fn end_undo(&mut self) {
        self.records.clear();
        self.logs.iter_mut().for_each(|logs| logs.retire());
        self.spent.discard_all(mem::take(self.clones.as_vec()));
    }

    /// After change number `change` is undone: the next element that it put back.
    pub fn returned(&mut self, change: usize) -> Option<Departure> {
        self.departures.pop_if(|last| last.change == change)
    }

    /// Whether the record has something to undo on an element that is still there.
    pub fn is_pending(&self, record: usize) -> bool {
        let record = self.records[record];
        !record.has_left && record.log.or(record.clone).is_some()
    }

    /// Undoes the writes inside an element, and returns the record if that fails. The caller keeps
    /// following such a record. It then voids as much of an earlier one as it has to, whether that is
    /// in an enclosing log, or is undone here with it as `failed`.
    pub fn undo(
        &mut self,
        record: usize,
        failed: Option<usize>,
        element: &mut T,
        outcome: &mut Result<(), UndoError>,
    ) -> Option<usize> {
        let slot = self.restore_clone(record, failed, element)?;
        if undo_dyn_noting(&mut (self.logs.as_mut()?, slot, element), outcome) {
            return None;
        }
        self.records[record].log = Some(slot);
        Some(record)
    }

    /// The first step of [`undo`](Self::undo). It empties the record, and returns the slot to undo next.
    #[inline(never)]
    fn restore_clone(
        &mut self,
        record: usize,
        failed: Option<usize>,
        element: &mut T,
    ) -> Option<usize> {
        failed.inspect(|&later| self.merge(record, later));
        let Record { log, clone, .. } = mem::take(&mut self.records[record]);
        if let Some(clone) = clone {
            swap(&mut self.clones[clone], element);
        }
        log
    }

    /// Takes over from `later`, whose changes are numbered from `changes`. The side with more records
    /// keeps its numbers and its allocations. The caller goes on to [`join`](Self::join) those that
    /// are of one element.
    #[inline(never)]
    pub fn absorb(&mut self, later: &mut Self, changes: usize) -> Renumbering {
        // So that a loop of savepoints on the same elements does not grow.
        while self.records.last().is_some_and(|last| last.was_joined) {
            self.records.pop();
        }
        (later.departures.iter_mut()).for_each(|departure| departure.change += changes);
        self.has_lost_one |= later.has_lost_one;
        self.spent.absorb_unordered(&mut later.spent);
        let later_kept = later.records.len() > self.records.len();
        let (kept, moved) = if later_kept {
            (&mut *later, &mut *self)
        } else {
            (&mut *self, &mut *later)
        };
        let shift = kept.records.len();
        kept.append(moved);
        (moved.departures.iter_mut()).for_each(|departure| departure.record += shift);
        append(&mut self.departures, &mut later.departures);
        if later_kept {
            mem::swap(&mut self.records, &mut later.records);
            mem::swap(&mut self.clones, &mut later.clones);
            mem::swap(&mut self.logs, &mut later.logs);
        }
        Renumbering { later_kept, shift }
    }

    fn append(&mut self, other: &mut Self) {
        let clones = self.clones.len();
        self.clones.absorb(&mut other.clones);
        let slots = match (&mut self.logs, &mut other.logs) {
            (Some(logs), Some(other)) => logs.append(&mut **other),
            (logs, other) => {
                *logs = logs.take().or(other.take());
                0
            }
        };
        self.records
            .extend(other.records.drain(..).map(|record| Record {
                log: record.log.map(|slot| slot + slots),
                clone: record.clone.map(|clone| clone + clones),
                log_since_clone: record.log_since_clone.map(|slot| slot + slots),
                ..record
            }));
    }

    /// Makes one record of the two that name the same place, one from each side, and leaves its
    /// number in `kept`.
    pub fn join(&mut self, kept: &mut usize, moved: usize, how: Renumbering) {
        if moved == NO_RECORD {
            return;
        }
        let moved = moved + how.shift;
        if *kept == NO_RECORD {
            *kept = moved;
            return;
        }
        let (earlier, later) = if how.later_kept {
            (moved, *kept)
        } else {
            (*kept, moved)
        };
        *kept = if self.records[earlier].has_left {
            later
        } else {
            earlier
        };
        if !self.records[earlier].has_left && !self.records[later].has_left {
            self.merge(earlier, later);
        }
    }

    fn merge(&mut self, earlier: usize, later: usize) {
        let (mut ours, theirs) = (self.records[earlier], self.records[later]);
        if ours.clone.is_none() {
            self.join_logs(&mut ours.log, theirs.log);
            ours.clone = theirs.clone;
        } else {
            self.join_logs(&mut ours.log_since_clone, theirs.log);
        }
        self.join_logs(&mut ours.log_since_clone, theirs.log_since_clone);
        self.records[earlier] = ours;
        self.records[later] = Record {
            was_joined: true,
            ..Record::default()
        };
    }

    fn join_logs(&mut self, earlier: &mut Option<usize>, later: Option<usize>) {
        match (*earlier, later, &mut self.logs) {
            (Some(earlier), Some(later), Some(logs)) => logs.join(earlier, later),
            _ => *earlier = earlier.or(later),
        }
    }
}

/// What became of the records' numbers in a merge.
#[derive(Clone, Copy)]
pub struct Renumbering {
    /// Whether the later side kept its numbers, and not the earlier.
    pub later_kept: bool,
    /// What was added to those of the other.
    shift: usize,
}
