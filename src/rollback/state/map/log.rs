//! The log of a map: how it grows, and what it checks.

use std::mem;

use super::storage::Keyed;
use crate::rollback::contract::{Each, Escrow, Verdict, absorb_by_reference, find_in_each};
use crate::rollback::machinery::{
    Calls, Elements, HeapList, LOGGED, List, NO_RECORD, OnDemand, Table,
};
use crate::rollback::{Log, Scope, UndoError};

/// The log may have this many cheap values, however small the map.
pub(super) const COPIES_BEFORE_THINNING: usize = 2048;

/// The value that a change displaced is in a list of its own.
pub(super) enum Change<K> {
    Inserted(K),
    Removed(K),
    Replaced(K),
    /// The value stayed, and a copy was logged.
    Copied(K),
    ClaimedValue(K),
    /// The key is in escrow too.
    ClaimedPair,
}

impl<K> Change<K> {
    #[inline]
    pub(super) fn key(&self) -> Option<&K> {
        use Change::*;
        match self {
            Inserted(key) | Removed(key) | Replaced(key) | Copied(key) | ClaimedValue(key) => {
                Some(key)
            }
            ClaimedPair => None,
        }
    }
}

pub struct MapLog<M, K, V> {
    pub(super) changes: List<Change<K>, 25>,
    pub(super) values: List<V, 17>,
    /// These two have what a rollback discarded.
    pub(super) spent_changes: HeapList<Change<K>>,
    pub(super) spent_values: HeapList<V>,
    /// At how many `values` the log is thinned.
    pub(super) limit: usize,
    pub(super) edits: OnDemand<Box<EditsAndClaims<K, V>>, Calls<M, Self>>,
}

/// The records of edited values, and the claimed ones. Few transactions need them.
pub(super) struct EditsAndClaims<K, V> {
    pub(super) elements: Elements<V>,
    /// It never forgets a key, so a record in it may be of an element that has left.
    pub(super) table: Table<K>,
    pub(super) claimed_values: HeapList<Escrow<V>>,
    pub(super) claimed_pairs: HeapList<Escrow<(K, V)>>,
}

default_by_fields! { MapLog<M, K, V> { changes, values, spent_changes, spent_values, edits; limit: COPIES_BEFORE_THINNING } }

default_by_fields! { EditsAndClaims<K, V> { elements, table, claimed_values, claimed_pairs } }

impl<K, V> EditsAndClaims<K, V> {
    /// The record of the value under `key`, if it has one.
    #[inline(never)]
    fn find<M: Keyed<K, V>>(&mut self, key: &K) -> Option<usize> {
        let record = M::find_record(&mut self.table, key);
        record
            .map(|record| *record)
            .filter(|&record| record != NO_RECORD)
    }

    /// The record of `key`, which is made if it has none. The key need not be in the map yet.
    #[inline]
    pub(super) fn record_of<M: Keyed<K, V>>(&mut self, key: K) -> usize {
        (self.elements).record_for(M::record_entry(&mut self.table, key))
    }

    /// Notes that change number `nth` concerns the element of `record`.
    #[inline(never)]
    fn follow(&mut self, change: &Change<K>, nth: usize, record: usize) {
        if !matches!(change, Change::Inserted(_)) {
            (self.elements).depart(record, nth, 0, matches!(change, Change::Copied(_)));
        }
    }

    /// `later` has numbered its changes from zero, and they now come after `changes` of ours. Returns
    /// the keys that both had.
    fn absorb<M: Keyed<K, V>>(&mut self, later: &mut Self, changes: usize) -> HeapList<Change<K>> {
        self.claimed_values.absorb(&mut later.claimed_values);
        self.claimed_pairs.absorb(&mut later.claimed_pairs);
        let how = self.elements.absorb(&mut later.elements, changes);
        if how.later_kept {
            mem::swap(&mut self.table, &mut later.table);
        }
        let (mut moved, mut spent) = (later.table.take_all(), HeapList::default());
        while let Some((key, record)) = moved.pop() {
            match M::find_record(&mut self.table, &key) {
                Some(kept) => {
                    self.elements.join(kept, record, how);
                    spent.discard(Change::Inserted(key));
                }
                None => (self.elements).join(M::record_entry(&mut self.table, key), record, how),
            }
        }
        spent
    }
}

impl<M: Keyed<K, V>, K, V> MapLog<M, K, V> {
    /// `scope` is `None` in an undo or a merge.
    #[inline]
    pub(super) fn edits(&mut self, scope: Option<Scope<'_>>) -> &mut EditsAndClaims<K, V> {
        scope.inspect(|scope| scope.note_owner());
        let (undo, check) = (Self::undo_with_edits, Self::check_elements);
        (self.edits).get_or_insert_with(Box::default, Calls { undo, check })
    }

    #[inline]
    pub(super) fn has_records(&self) -> bool {
        (self.edits.get()).is_some_and(|edits| edits.elements.has_records())
    }

    /// The record of the value under `key`, if it has one. It compares keys, so it comes before the
    /// change.
    #[inline]
    pub(super) fn find_record(&mut self, key: &K) -> Option<usize> {
        self.edits.get_mut()?.find::<M>(key)
    }

    /// Logs a change to the element that has `record`. Whatever it displaced is logged next.
    #[inline(always)]
    pub(super) fn push(&mut self, change: Change<K>, record: Option<usize>, scope: Scope<'_>) {
        if let Some((record, edits)) = record.zip(self.edits.get_mut()) {
            edits.follow(&change, self.changes.len(), record);
        }
        self.changes.push(change, scope);
    }

    /// Has our records follow the changes of `later`.
    #[inline(never)]
    fn follow_all(&mut self, later: &mut Self) {
        let Some(edits) = self.edits.get_mut() else {
            return;
        };
        let mut pairs =
            (later.edits.get_mut().into_iter()).flat_map(|edits| edits.claimed_pairs.iter_mut());
        for (nth, change) in (self.changes.len()..).zip(later.changes.iter()) {
            let record = match change.key() {
                Some(key) => edits.find::<M>(key),
                None => pairs
                    .next()
                    .expect(LOGGED)
                    .peek(|(key, _)| edits.find::<M>(key)),
            };
            record.inspect(|&record| edits.follow(change, nth, record));
        }
    }

    /// Checks the values that were written through `edit`.
    pub(in crate::rollback) fn check(map: &M, log: &Self) -> Verdict {
        match log.edits.open() {
            Some((calls, _)) => (calls.check)(log, map),
            None => Ok(()),
        }
    }

    fn check_elements(&self, map: &M) -> Verdict {
        let edits = self.edits.get().expect("it brought this call");
        let records =
            &mut (edits.table.iter()).map(|(key, record)| (record, move || map.find(key)));
        let has_copies = self
            .changes
            .iter()
            .any(|change| matches!(change, Change::Copied(_)));
        edits
            .elements
            .check(records, &|check| map.each_value(check), has_copies)
    }
}

impl<M: Keyed<K, V>, K, V> Log<M> for MapLog<M, K, V> {
    const __FOREIGN: bool = false;

    absorb_by_reference!(M);

    fn is_empty(&self) -> bool {
        self.changes.is_empty()
            && self
                .edits
                .get()
                .is_none_or(|edits| edits.elements.is_empty())
    }

    fn undo(&mut self, map: &mut M) -> Result<(), UndoError> {
        match self.edits.open() {
            Some((calls, _)) => (calls.undo)(self, map),
            None => self.undo_without_edits(map),
        }
    }

    fn __absorb(&mut self, later: &mut Self) {
        self.follow_all(later);
        let changes = self.changes.len();
        self.changes.absorb(&mut later.changes);
        self.values.absorb(&mut later.values);
        self.spent_changes
            .absorb_unordered(&mut later.spent_changes);
        self.spent_values.absorb_unordered(&mut later.spent_values);
        if let Some(mut later) = later.edits.take() {
            let mut spare_keys = self.edits(None).absorb::<M>(&mut later, changes);
            self.spent_changes.absorb_unordered(&mut spare_keys);
        }
        self.stay_small(0);
    }

    fn __check_all(logs: &[&Self], maps: Each<'_, M>) -> Verdict {
        let all = find_in_each(logs, |log| Some(&log.edits.get()?.elements));
        Elements::check_all(&all, &|check| maps(&mut |map| map.each_value(check)))
    }
}
