//! What a transaction did inside the elements of one collection.
//!
//! Each element that was edited or cloned has a record, which the collection's log finds by position
//! or by key. Writes inside an element and moves of that element can be undone in either order. So a
//! record follows its element, and is undone first, wherever that is by then. If the element leaves,
//! its record waits for the change that puts it back.

mod checks;
mod undo;

use std::{mem, slice};

use smallvec::SmallVec;

use super::any_logs::{AnyLogs, Logs};
use super::{EditLog, HeapList, Saved};
use crate::rollback::{Edit, Rollback, Scope};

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

default_by_fields! { Elements<T> { records, clones, spent, logs, departures, has_lost_one } }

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
