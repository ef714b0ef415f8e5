//! How each change to a map is taken back.
//!
//! A value crosses the stack only in a function of its own, since a debug build gives each copy in a
//! function its own room.

use super::log::{Change, MapLog, Rare};
use super::storage::Keyed;
use crate::rollback::UndoError;
use crate::rollback::machinery::{LOGGED, NO_RECORD, Saved, swap};

/// The value that undoing a change has restored, if any.
type Restored<'m, V> = Result<Option<&'m mut V>, UndoError>;

impl<K, V> MapLog<K, V> {
    pub(super) fn undo_all<M: Keyed<K, V>>(&mut self, map: &mut M) -> Result<(), UndoError> {
        let mut outcome = Ok(());
        if self.has_records() {
            self.undo_with_records(map, &mut outcome);
        }
        while !self.changes.is_empty() {
            if let Err(error) = self.revert_last(map) {
                outcome = Err(error);
            }
        }
        outcome
    }

    /// A record that cannot be undone stays in the table while its element is under that key.
    #[inline(never)]
    fn undo_with_records<M: Keyed<K, V>>(
        &mut self,
        map: &mut M,
        outcome: &mut Result<(), UndoError>,
    ) {
        let Rare {
            elements, table, ..
        } = self.rare(None);
        elements.begin_undo();
        for (key, record) in table.iter() {
            if elements.is_pending(record) {
                match map.find_mut(key) {
                    Some(value) => _ = elements.undo(record, None, value, outcome),
                    None => *outcome = Err(UndoError::unstable_key()),
                }
            }
        }
        // The table is out of the log meanwhile, so that an entry can be held across a revert.
        let mut table = std::mem::take(table);
        while !self.changes.is_empty() {
            let entry = self.with_last_key(|key| M::find_record(&mut table, key));
            let mut restored = self.revert_last(map).unwrap_or_else(|error| {
                *outcome = Err(error);
                None
            });
            let (nth, mut failed) = (self.changes.len(), None);
            let elements = &mut self.rare(None).elements;
            while let Some(back) = elements.returned(nth) {
                if let Some(value) = &mut restored {
                    failed = elements.undo(back.record, failed, value, outcome);
                }
            }
            if let Some(entry) = entry {
                *entry = failed.unwrap_or(NO_RECORD);
            }
        }
        self.rare(None).table = table;
    }

    fn with_last_key<R>(&mut self, f: impl FnOnce(&K) -> R) -> R {
        match self.changes.last().expect(LOGGED).key() {
            Some(key) => f(key),
            None => {
                (self.rare(None).claimed_pairs.last_mut().expect(LOGGED)).peek(|(key, _)| f(key))
            }
        }
    }

    /// If a key's comparison panics, an insertion or an overwrite stays logged.
    fn revert_last<'m>(&mut self, map: &'m mut impl Keyed<K, V>) -> Restored<'m, V> {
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
                let (key, value) = self.take_removed();
                return map.put_back(key, value).map(Some);
            }
        };
        self.changes.retire_last(&mut self.spent_changes);
        found.ok_or_else(UndoError::unstable_key)
    }

    /// Takes out the pair that the last change inserted, and says whether it was there.
    fn take_out(&mut self, map: &mut impl Keyed<K, V>) -> bool {
        let key = self.changes.last().and_then(Change::key).expect(LOGGED);
        let Some((stored, value)) = map.take(key) else {
            return false;
        };
        self.spent_changes.discard(Change::Inserted(stored));
        self.spent_values.discard(value);
        true
    }

    /// Pops the last change, and gives the pair that it removed.
    fn take_removed(&mut self) -> (K, Saved<V>) {
        match self.changes.pop().expect(LOGGED) {
            Change::Removed(key) => (key, Saved::pop_from(&mut self.values)),
            Change::ClaimedValue(key) => (
                key,
                self.rare(None)
                    .claimed_values
                    .pop()
                    .expect(LOGGED)
                    .take_back(),
            ),
            _ => split(
                self.rare(None)
                    .claimed_pairs
                    .pop()
                    .expect(LOGGED)
                    .take_back(),
            ),
        }
    }
}

fn split<K, V>(pair: Saved<(K, V)>) -> (K, Saved<V>) {
    let (key, value) = pair.into_inner();
    (key, Saved::new(value))
}
