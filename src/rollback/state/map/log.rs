//! The log of a map: how it grows, and what it checks.

use std::mem;

use super::storage::Keyed;
use crate::rollback::contract::{Each, Escrow, Verdict, absorb_by_reference};
use crate::rollback::machinery::{
    Elements, HeapList, LOGGED, List, NO_RECORD, Table, is_cheap_to_log_again,
};
use crate::rollback::{Log, Scope, UndoError};

/// The log may have this many cheap values, however small the map.
const COPIES_BEFORE_THINNING: usize = 2048;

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

    fn is_overwrite(&self) -> bool {
        matches!(self, Self::Replaced(_) | Self::Copied(_))
    }
}

pub struct MapLog<K, V> {
    pub(super) changes: List<Change<K>, 25>,
    pub(super) values: List<V, 17>,
    /// These two have what a rollback discarded.
    pub(super) spent_changes: HeapList<Change<K>>,
    pub(super) spent_values: HeapList<V>,
    /// At how many `values` the log is thinned.
    limit: usize,
    pub(super) rare: Option<Box<Rare<K, V>>>,
}

/// What few transactions need.
pub(super) struct Rare<K, V> {
    pub(super) elements: Elements<V>,
    /// It never forgets a key, so a record in it may be of an element that has left.
    pub(super) table: Table<K>,
    pub(super) claimed_values: HeapList<Escrow<V>>,
    pub(super) claimed_pairs: HeapList<Escrow<(K, V)>>,
}

impl<K, V> Default for MapLog<K, V> {
    #[inline]
    fn default() -> Self {
        Self {
            changes: List::default(),
            values: List::default(),
            spent_changes: HeapList::default(),
            spent_values: HeapList::default(),
            limit: COPIES_BEFORE_THINNING,
            rare: None,
        }
    }
}

impl<K, V> Default for Rare<K, V> {
    #[inline]
    fn default() -> Self {
        Self {
            elements: Elements::default(),
            table: Table::default(),
            claimed_values: HeapList::default(),
            claimed_pairs: HeapList::default(),
        }
    }
}

impl<K, V> Rare<K, V> {
    /// The record of the value under `key`, if it has one.
    #[inline(never)]
    fn find<M: Keyed<K, V>>(&mut self, key: &K) -> Option<usize> {
        let record = M::find_record(&mut self.table, key);
        record
            .map(|record| *record)
            .filter(|&record| record != NO_RECORD)
    }

    /// Notes that change number `nth` concerns the element of `record`.
    #[inline(never)]
    fn follow(&mut self, change: &Change<K>, nth: usize, record: usize) {
        if !matches!(change, Change::Inserted(_)) {
            (self.elements).depart(record, nth, 0, matches!(change, Change::Copied(_)));
        }
    }

    /// `later` has numbered its changes from zero, and they now come after `changes` of ours.
    fn absorb<M: Keyed<K, V>>(
        &mut self,
        later: &mut Self,
        changes: usize,
        spent: &mut HeapList<Change<K>>,
    ) {
        self.claimed_values.absorb(&mut later.claimed_values);
        self.claimed_pairs.absorb(&mut later.claimed_pairs);
        let how = self.elements.absorb(&mut later.elements, changes);
        if how.later_kept {
            mem::swap(&mut self.table, &mut later.table);
        }
        let mut moved = later.table.take_all();
        while let Some((key, record)) = moved.pop() {
            match M::find_record(&mut self.table, &key) {
                Some(kept) => {
                    self.elements.join(kept, record, how);
                    spent.discard(Change::Inserted(key));
                }
                None => (self.elements).join(M::record_entry(&mut self.table, key), record, how),
            }
        }
    }
}

impl<K, V> MapLog<K, V> {
    /// `scope` is `None` in an undo or a merge.
    #[inline]
    pub(super) fn rare(&mut self, scope: Option<Scope<'_>>) -> &mut Rare<K, V> {
        scope.inspect(|scope| scope.note_owner());
        self.rare.get_or_insert_default()
    }

    #[inline]
    pub(super) fn has_records(&self) -> bool {
        (self.rare.as_ref()).is_some_and(|rare| rare.elements.has_records())
    }

    /// The record of the value under `key`, if it has one. It compares keys, so it comes before the
    /// change.
    #[inline]
    pub(super) fn find_record<M: Keyed<K, V>>(&mut self, key: &K) -> Option<usize> {
        self.rare.as_mut()?.find::<M>(key)
    }

    /// The record of `key`, which is made if it has none. The key need not be in the map yet.
    #[inline]
    pub(super) fn record_of<M: Keyed<K, V>>(
        &mut self,
        key: K,
        scope: Scope<'_>,
    ) -> (&mut Elements<V>, usize) {
        let rare = self.rare(Some(scope));
        let record = (rare.elements).record_for(M::record_entry(&mut rare.table, key));
        (&mut rare.elements, record)
    }

    /// Logs a change to the element that has `record`. Whatever it displaced is logged next.
    #[inline(always)]
    pub(super) fn push(&mut self, change: Change<K>, record: Option<usize>, scope: Scope<'_>) {
        if let Some((record, rare)) = record.zip(self.rare.as_mut()) {
            rare.follow(&change, self.changes.len(), record);
        }
        self.changes.push(change, scope);
    }

    /// Comes before a write in place, and keeps the log in proportion to a map of `len` values.
    #[inline(always)]
    pub(in crate::rollback) fn stay_small<M: Keyed<K, V>>(&mut self, len: usize) {
        if const { is_cheap_to_log_again::<V>() } && self.values.len() >= self.limit {
            self.thin::<M>(len);
        }
    }

    /// Forgets each overwrite of a key that has an earlier change, since undoing that one is enough.
    /// Records know changes by their numbers, so there must be none.
    #[cold]
    #[inline(never)]
    fn thin<M: Keyed<K, V>>(&mut self, len: usize) {
        let mut forgotten = HeapList::default();
        if self.values.len() >= 2 * len && !self.has_records() {
            let mut seen = Table::default();
            let mut is_repeat = |key| mem::replace(M::seen_entry(&mut seen, key), 0) != NO_RECORD;
            let needless = self
                .changes
                .iter()
                .map(|change| change.key().is_some_and(&mut is_repeat) && change.is_overwrite());
            let needless = Vec::from_iter(needless);
            drop(seen);

            let has_value =
                |change: &Change<K>| change.is_overwrite() || matches!(change, Change::Removed(_));
            let mut of_values =
                (self.changes.iter().zip(&needless)).filter(|(change, _)| has_value(change));
            (self.values.as_vec()).retain(|_| !of_values.next().expect(LOGGED).1);
            let mut of_changes = needless.into_iter();
            let changes = self
                .changes
                .as_vec()
                .extract_if(.., |_| of_changes.next().expect(LOGGED));
            forgotten.as_vec().extend(changes);
        }
        self.limit = COPIES_BEFORE_THINNING.max(2 * self.changes.len());
    }

    /// Has our records follow the changes of `later`.
    fn follow_all<M: Keyed<K, V>>(&mut self, later: &mut Self) {
        let Some(rare) = &mut self.rare else {
            return;
        };
        let mut pairs = (later.rare.iter_mut()).flat_map(|rare| rare.claimed_pairs.iter_mut());
        for (nth, change) in (self.changes.len()..).zip(later.changes.iter()) {
            let record = match change.key() {
                Some(key) => rare.find::<M>(key),
                None => pairs
                    .next()
                    .expect(LOGGED)
                    .peek(|(key, _)| rare.find::<M>(key)),
            };
            record.inspect(|&record| rare.follow(change, nth, record));
        }
    }

    /// Checks the values that were written through `edit`.
    pub(in crate::rollback) fn check(map: &impl Keyed<K, V>, log: &Self) -> Verdict {
        let Some(rare) = &log.rare else {
            return Ok(());
        };
        let records = (rare.table.iter()).map(|(key, record)| (record, move || map.find(key)));
        rare.elements.check(records, &|check| map.each_value(check))
    }
}

impl<M: Keyed<K, V>, K, V> Log<M> for MapLog<K, V> {
    const __FOREIGN: bool = false;

    absorb_by_reference!(M);

    fn is_empty(&self) -> bool {
        self.changes.is_empty()
            && self
                .rare
                .as_ref()
                .is_none_or(|rare| rare.elements.is_empty())
    }

    fn undo(&mut self, map: &mut M) -> Result<(), UndoError> {
        self.undo_all(map)
    }

    fn __absorb(&mut self, later: &mut Self) {
        self.follow_all::<M>(later);
        let changes = self.changes.len();
        self.changes.absorb(&mut later.changes);
        self.values.absorb(&mut later.values);
        self.spent_changes.absorb(&mut later.spent_changes);
        self.spent_values.absorb(&mut later.spent_values);
        if let Some(mut later) = later.rare.take() {
            let rare = self.rare.get_or_insert_default();
            rare.absorb::<M>(&mut later, changes, &mut self.spent_changes);
        }
        self.stay_small::<M>(0);
    }

    fn __check_all(logs: &[&Self], maps: Each<'_, M>) -> Verdict {
        let all = Vec::from_iter(
            logs.iter()
                .flat_map(|log| &log.rare)
                .map(|rare| &rare.elements),
        );
        Elements::check_all(&all, &|check| maps(&mut |map| map.each_value(check)))
    }
}
