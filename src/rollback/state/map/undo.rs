//! How each change to a map is taken back.
//!
//! A value crosses the stack only in a function of its own, since a debug build gives each copy in a
//! function its own room.

use super::log::{Change, MapLog};
use super::storage::Keyed;
use crate::rollback::UndoError;
use crate::rollback::machinery::{Elements, LOGGED, NO_RECORD, Saved, Table, swap};

/// The value that undoing a change has restored, if any.
type Restored<'m, V> = Result<Option<&'m mut V>, UndoError>;

impl<M: Keyed<K, V>, K, V> MapLog<M, K, V> {
    pub(super) fn undo_without_edits(&mut self, map: &mut M) -> Result<(), UndoError> {
        let mut outcome = Ok(());
        while !self.changes.is_empty() {
            if let Err(error) = self.revert(map) {
                outcome = Err(error);
            }
        }
        outcome
    }

    /// A record that cannot be undone stays in the table while its element is under that key.
    pub(super) fn undo_with_edits(&mut self, map: &mut M) -> Result<(), UndoError> {
        let (edits, mut outcome) = (self.edits(None), Ok(()));
        edits.elements.begin_undo();
        for &(key, record) in &pending(&edits.table, &edits.elements) {
            match map.find_mut(key) {
                Some(value) => _ = edits.elements.undo(record, None, value, &mut outcome),
                None => outcome = Err(UndoError::unstable_key()),
            }
        }
        self.revert_with_records(map, &mut outcome);
        outcome
    }

    /// Out of line, since the undo of a record recurses.
    #[inline(never)]
    fn revert_with_records(&mut self, map: &mut M, outcome: &mut Result<(), UndoError>) {
        // The table is out of the log meanwhile, so that an entry can be held across a revert.
        let mut table = std::mem::take(&mut self.edits(None).table);
        while !self.changes.is_empty() {
            let entry = self.with_last_key(|key| M::find_record(&mut table, key));
            let mut restored = self.revert_any(map).unwrap_or_else(|error| {
                *outcome = Err(error);
                None
            });
            let (nth, mut failed) = (self.changes.len(), None);
            let elements = &mut self.edits(None).elements;
            while let Some(back) = elements.returned(nth) {
                if let Some(value) = &mut restored {
                    failed = elements.undo(back.record, failed, value, outcome);
                }
            }
            if let Some(entry) = entry {
                *entry = failed.unwrap_or(NO_RECORD);
            }
        }
        if outcome.is_err() {
            self.edits(None).table = table;
            return;
        }
        self.edits(None).elements.end_undo();
        if const { std::mem::needs_drop::<K>() } {
            let mut entries = table.take_all();
            while let Some((key, _)) = entries.pop() {
                self.spent_changes.keep(Change::Inserted(key));
            }
        }
    }

    fn with_last_key<R>(&mut self, f: impl FnOnce(&K) -> R) -> R {
        if let Some(key) = self.changes.last().expect(LOGGED).key() {
            return f(key);
        }
        let pair = self.edits(None).claimed_pairs.last_mut().expect(LOGGED);
        pair.peek(|(key, _)| f(key))
    }

    fn revert_any<'m>(&mut self, map: &'m mut M) -> Restored<'m, V> {
        let is_claim =
            |last: &Change<K>| matches!(last, Change::ClaimedValue(_) | Change::ClaimedPair);
        if !self.changes.last().is_some_and(is_claim) {
            return self.revert(map);
        }
        let (change, edits) = (self.changes.pop(), self.edits(None));
        let (key, value) = match change {
            Some(Change::ClaimedValue(key)) => {
                (key, edits.claimed_values.pop().expect(LOGGED).take_back())
            }
            _ => split(edits.claimed_pairs.pop().expect(LOGGED).take_back()),
        };
        map.put_back(key, value).map(Some)
    }

    /// Takes back the last change, which claimed nothing. If a key's comparison panics, an insertion
    /// or an overwrite stays logged.
    #[inline(never)]
    pub(super) fn revert<'m>(&mut self, map: &'m mut M) -> Restored<'m, V> {
        let found = match self.changes.last().expect(LOGGED) {
            Change::Inserted(_) => self.take_out(map).then_some(None),
            Change::Replaced(key) | Change::Copied(key) => {
                let mut place = map.find_mut(key);
                if let Some(place) = &mut place {
                    swap(*place, self.values.last_mut().expect(LOGGED));
                }
                self.values.retire_last(&mut self.spent_values);
                place.map(Some)
            }
            _ => {
                let Some(Change::Removed(key)) = self.changes.pop() else {
                    unreachable!("a claim comes with an `EditsAndClaims`")
                };
                return (map.put_back(key, Saved::pop_from(&mut self.values))).map(Some);
            }
        };
        self.changes.retire_last(&mut self.spent_changes);
        found.ok_or_else(UndoError::unstable_key)
    }

    /// Takes out the pair that the last change inserted, and says whether it was there.
    fn take_out(&mut self, map: &mut M) -> bool {
        let key = self.changes.last().and_then(Change::key).expect(LOGGED);
        let Some((stored, value)) = map.take(key) else {
            return false;
        };
        self.spent_changes.discard(Change::Inserted(stored));
        self.spent_values.discard(value);
        true
    }
}

/// The records that are undone first, with their keys. The table's iterator is large, and this keeps
/// it out of the stack frame that recurses.
#[inline(never)]
fn pending<'t, K, V>(table: &'t Table<K>, elements: &Elements<V>) -> Vec<(&'t K, usize)> {
    Vec::from_iter((table.iter()).filter(|&(_, record)| elements.is_pending(record)))
}

fn split<K, V>(pair: Saved<(K, V)>) -> (K, Saved<V>) {
    let (key, value) = pair.into_inner();
    (key, Saved::new(value))
}
