//! What a transaction did inside the elements of one collection.
//!
//! Each element that was edited or cloned has a record, which the collection's log finds by position
//! or by key. Writes inside an element and moves of that element can be undone in either order. So a
//! record follows its element, and is undone first, wherever that is by then. If the element leaves,
//! its record waits for the change that puts it back.

use std::collections::BTreeSet;
use std::{mem, slice};

use smallvec::SmallVec;

use super::any_logs::{AnyLogs, Logs};
use super::{EditLog, HeapList, Saved, append, swap};
use crate::rollback::contract::{Each, Verdict, undo_any};
use crate::rollback::{Edit, Rollback, Scope, UndoError};

/// What a new entry of a [`Table`](super::Table) holds.
pub const NO_RECORD: usize = usize::MAX;

pub struct Elements<T> {
    records: SmallVec<[Record; 2]>,
    clones: HeapList<T>,
    /// What a rollback discarded.
    spent: HeapList<T>,
    logs: Option<Box<dyn AnyLogs<T>>>,
    departures: Vec<Departure>,
    /// An edited element was given out as `&mut` by a savepoint that kept no record of it.
    has_lost_one: bool,
}

/// One element's places in `clones` and in `logs`.
#[derive(Clone, Copy, Default)]
struct Record {
    /// The log that is undone, after the clone has been put back.
    log: Option<usize>,
    clone: Option<usize>,
    /// The log of the edits after the clone was taken. It only says what to check.
    log_since_clone: Option<usize>,
    has_left: bool,
    /// Nothing names it any more, so its room can be used again.
    was_joined: bool,
}

impl Record {
    fn logs(self) -> impl Iterator<Item = usize> {
        self.log.into_iter().chain(self.log_since_clone)
    }

    /// Whether the element was given out as `&mut`.
    fn is_lent(self, log_is_lent: &dyn Fn(usize) -> bool) -> bool {
        self.clone.is_some() || self.logs().any(log_is_lent)
    }
}

/// The record of an element that has left.
#[derive(Clone, Copy)]
pub struct Departure {
    /// The number of the change that took the element away.
    change: usize,
    /// Where undoing that change puts it, in a sequence.
    pub index: usize,
    pub record: usize,
}

impl<T> Default for Elements<T> {
    #[inline]
    fn default() -> Self {
        Self {
            records: SmallVec::new(),
            clones: HeapList::default(),
            spent: HeapList::default(),
            logs: None,
            departures: Vec::new(),
            has_lost_one: false,
        }
    }
}

// Writing.
impl<T> Elements<T> {
    #[inline]
    pub fn has_records(&self) -> bool {
        !self.records.is_empty()
    }

    /// The record that `entry` names, which is made if that element has none or has left.
    #[inline]
    pub fn record_for(&mut self, entry: &mut usize) -> usize {
        if self
            .records
            .get(*entry)
            .is_none_or(|record| record.has_left)
        {
            *entry = self.records.len();
            self.records.push(Record::default());
        }
        *entry
    }

    #[inline]
    pub fn edit<'a>(
        &'a mut self,
        record: usize,
        element: &'a mut T,
        scope: Scope<'a>,
    ) -> Edit<'a, T>
    where
        T: Rollback<Log: Send> + 'static,
    {
        let logs = (self.logs).get_or_insert_with(|| Box::<Logs<EditLog<T>>>::default());
        let logs = Logs::<EditLog<T>>::of(&mut **logs);
        let slot = match &mut self.records[record] {
            Record {
                clone: None, log, ..
            } => log,
            Record {
                log_since_clone, ..
            } => log_since_clone,
        };
        let slot = *slot.get_or_insert_with(|| logs.add());
        logs.get_mut(slot).edit(element, scope)
    }

    /// Prepares for a plain `&mut` to an element, by one clone at most.
    pub fn clone_once(&mut self, record: usize, element: &T)
    where
        T: Clone,
    {
        if self.records[record].clone.is_none() {
            (self.clones.as_vec()).extend_from_slice(slice::from_ref(element));
            self.records[record].clone = Some(self.clones.len() - 1);
        }
    }

    /// The same, with a clone that is made already. Gives it back if it is not needed.
    pub fn keep_first_clone(&mut self, record: usize, clone: Saved<T>) -> Option<Saved<T>> {
        if self.records[record].clone.is_some() {
            return Some(clone);
        }
        self.records[record].clone = Some(self.clones.len());
        self.clones.as_vec().append(&mut clone.into_vec());
        None
    }

    /// How many of the log's first changes must keep their numbers.
    #[inline(never)]
    pub fn numbered_changes(&self) -> usize {
        let after = self.departures.iter().map(|departure| departure.change + 1);
        after.max().unwrap_or(0)
    }

    /// Notes that change number `change` took the element away, or else logged a copy of it.
    pub fn depart(&mut self, record: usize, change: usize, index: usize, is_copy: bool) {
        let departing = &mut self.records[record];
        if !mem::replace(&mut departing.has_left, true) {
            self.has_lost_one |= is_copy && departing.logs().next().is_some();
            (self.departures).push(Departure {
                change,
                index,
                record,
            });
        }
    }
}

// Checking.
impl<T> Elements<T> {
    #[inline(never)]
    pub fn is_empty(&self) -> bool {
        let has_clone = self.records.iter().any(|record| record.clone.is_some());
        !has_clone && (self.logs.as_ref()).is_none_or(|logs| logs.are_empty(&mut self.slots()))
    }

    fn slots(&self) -> impl Iterator<Item = usize> {
        self.records.iter().flat_map(|record| record.logs())
    }

    /// Checks the edited elements. `records` gives each record with a way to find its element, and
    /// `all` has every element of the collection.
    pub fn check<'v, F: FnOnce() -> Option<&'v T>>(
        &self,
        records: &mut impl Iterator<Item = (usize, F)>,
        all: Each<'_, T>,
    ) -> Verdict
    where
        T: 'v,
    {
        let Some(logs) = self.logs.as_deref() else {
            return Ok(());
        };
        if self.has_lost_one {
            return Self::check_all([self], all);
        }
        // Only this call recurses as a rule, so the others are kept out of its stack frame.
        let (edited, cloned) = self.written(logs, records);
        logs.check(&edited)?;
        self.check_exchanged(logs, &edited, cloned)
    }

    /// The elements that were edited, each with its slot, and those that were cloned.
    #[inline(never)]
    fn written<'v, F: FnOnce() -> Option<&'v T>>(
        &self,
        logs: &dyn AnyLogs<T>,
        records: &mut impl Iterator<Item = (usize, F)>,
    ) -> (Vec<(&'v T, usize)>, Vec<&'v T>) {
        let (mut edited, mut cloned) = (Vec::new(), Vec::new());
        for (record, find) in records {
            let record = self.records[record];
            if record.has_left {
                continue;
            } else if record.clone.is_some() {
                cloned.extend(find());
            } else if !logs.are_empty(&mut record.logs()) {
                edited.extend(find().zip(record.log));
            }
        }
        (edited, cloned)
    }

    #[inline(never)]
    fn check_exchanged<'v>(
        &self,
        logs: &dyn AnyLogs<T>,
        edited: &[(&'v T, usize)],
        mut cloned: Vec<&'v T>,
    ) -> Verdict {
        // What was edited inside an element that was given out as `&mut` may be in any that was
        // written. The check of `edited` has seen to that, unless one of the two was cloned or has left.
        let is_lent = |slot| logs.is_lent(slot);
        let mut slots = lent_and_left(&self.records, &self.departures, &is_lent);
        if !cloned.is_empty() {
            let present = self.records.iter().filter(|record| !record.has_left);
            let lent = present.filter(|record| record.is_lent(&is_lent));
            slots.extend(lent.flat_map(|record| record.logs()));
        }
        if slots.is_empty() {
            return Ok(());
        }
        cloned.extend(edited.iter().map(|&(element, _)| element));
        logs.check_all(&[(logs, slots)], &|check| {
            cloned.iter().copied().try_for_each(check)
        })
    }

    /// See `Log::__check_all`.
    pub fn check_all<'a>(all: impl IntoIterator<Item = &'a Self>, elements: Each<'_, T>) -> Verdict
    where
        T: 'a,
    {
        let in_use =
            (all.into_iter()).filter_map(|one| Some((one.logs.as_deref()?, one.slots().collect())));
        let all = Vec::from_iter(in_use);
        (all.first()).map_or(Ok(()), |(any, _)| any.check_all(&all, elements))
    }
}

/// The logs of the elements that were given out as `&mut` and then left. One such element can have a
/// record from a savepoint and another from its parent, which left from one place by one change.
fn lent_and_left(
    records: &[Record],
    departures: &[Departure],
    log_is_lent: &dyn Fn(usize) -> bool,
) -> Vec<usize> {
    let left = (departures.iter()).map(|left| ((left.change, left.index), records[left.record]));
    let lent = (left.clone()).filter(|(_, record)| record.is_lent(log_is_lent));
    let places = BTreeSet::from_iter(lent.map(|(place, _)| place));
    let alike = left.filter(|(place, _)| places.contains(place));
    alike.flat_map(|(_, record)| record.logs()).collect()
}

// Undoing and merging.
impl<T> Elements<T> {
    /// Must come before the other steps of an undo.
    pub fn begin_undo(&mut self) {
        self.has_lost_one = false;
        // Stable, since a savepoint's record and its parent's can leave by one change.
        self.departures.sort_by_key(|departure| departure.change);
    }

    /// Must follow an undo that succeeded. The caller forgets the numbers of all the records.
    pub fn end_undo(&mut self) {
        self.records.clear();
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
        if undo_any(&mut (self.logs.as_mut()?, slot, element), outcome) {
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
        self.spent.absorb_discarded(&mut later.spent);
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
            (Some(logs), Some(undone)) if other.records.is_empty() => {
                return logs.retire(&mut **undone);
            }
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
