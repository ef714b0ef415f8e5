//! The `Edit` of a `BTreeMap`.

use std::borrow::Borrow;
use std::collections::BTreeMap;
use std::mem;
use std::ops::{Bound, RangeBounds};

use super::OccupiedEntry;
use super::common::map_edit;
use super::log::MapLog;
use crate::rollback::contract::edit_page;
use crate::rollback::{Claim, Edit, UndoByClone};

edit_page! {
    /// A `BTreeMap` in a transaction. It has std's method names.
    ///
    /// A removed or replaced value moves into the undo log, so that a rollback can put it back. So
    /// where std returns the value, these methods *lend* it: they return a reference into the log. To
    /// own it, use [`claim`](Self::claim).
    ///
    /// A *lookup* is O(log n), and undoing a change costs one. The log needs its own copy of each
    /// key that stays in the map, so those methods clone the key; `Arc<str>` makes that cheap. A
    /// call that panics leaves none of its changes.
    ///
    /// | It lacks | Write instead |
    /// |---|---|
    /// | `extract_if` | [`claim_if`](Self::claim_if) |
    /// | a `retain` that writes | a [`cursor`](Self::cursor), then [`retain`](Self::retain) |
    BTreeMapEdit<'a, K, V> = Edit<'a, BTreeMap<K, V>>;
}

map_edit!(BTreeMapEdit, btree_map::BTreeMap<K: [Ord], V>, DoubleEndedIterator);

fn first<K, V>(map: &BTreeMap<K, V>) -> Option<&K> {
    map.keys().next()
}

fn last<K, V>(map: &BTreeMap<K, V>) -> Option<&K> {
    map.keys().next_back()
}

impl<K: Ord, V> BTreeMapEdit<'_, K, V> {
    /// The entry with the least key. It clones that key.
    pub fn first_entry(&mut self) -> Option<OccupiedEntry<'_, BTreeMap<K, V>, K, V>>
    where
        K: Clone,
    {
        let key = first(self.value)?.clone();
        Some(OccupiedEntry {
            map: self.pieces(),
            key,
        })
    }

    /// The entry with the greatest key. It clones that key.
    pub fn last_entry(&mut self) -> Option<OccupiedEntry<'_, BTreeMap<K, V>, K, V>>
    where
        K: Clone,
    {
        let key = last(self.value)?.clone();
        Some(OccupiedEntry {
            map: self.pieces(),
            key,
        })
    }

    /// Removes the pairs from `key` on, and returns clones of them, since the log keeps the originals.
    /// One lookup for each.
    pub fn split_off<Q: ?Sized + Ord>(&mut self, key: &Q) -> BTreeMap<K, V>
    where
        K: Clone + Borrow<Q>,
        V: UndoByClone,
    {
        let pairs = self.value.range((Bound::Included(key), Bound::Unbounded));
        // `from_iter` would leak them if `Ord` panicked.
        let mut clones = BTreeMap::new();
        clones.extend(pairs.map(|(key, value)| (key.clone(), value.clone())));
        self.pieces().all_or_none(|map| {
            for _ in 0..clones.len() {
                (map.reborrow()).take_by(last, BTreeMap::pop_last, MapLog::removed);
            }
        });
        clones
    }

    /// Removes the pair with the least key, and lends it. One lookup.
    pub fn pop_first(&mut self) -> Option<(&K, &V)> {
        (self.pieces()).take_by(first, BTreeMap::pop_first, MapLog::removed)
    }

    /// Removes the pair with the greatest key, and lends it. One lookup.
    pub fn pop_last(&mut self) -> Option<(&K, &V)> {
        (self.pieces()).take_by(last, BTreeMap::pop_last, MapLog::removed)
    }

    /// Removes the pair with the least key, so that it is yours after the commit. One lookup.
    pub fn claim_first(&mut self) -> Option<Claim<(K, V)>> {
        (self.pieces()).take_by(first, BTreeMap::pop_first, MapLog::claimed_pair)
    }

    /// Removes the pair with the greatest key, so that it is yours after the commit. One lookup.
    pub fn claim_last(&mut self) -> Option<Claim<(K, V)>> {
        (self.pieces()).take_by(last, BTreeMap::pop_last, MapLog::claimed_pair)
    }

    /// Moves every pair of `other` here, by one `insert` each. A rollback drops them, and does not
    /// give them back to `other`.
    pub fn append(&mut self, other: &mut BTreeMap<K, V>)
    where
        K: Clone,
    {
        self.extend(mem::take(other));
    }

    /// Like [`iter_mut`](Self::iter_mut), for a range.
    ///
    /// # Panics
    ///
    /// If the range is reversed, as in std.
    pub fn range_mut<Q: ?Sized + Ord>(
        &mut self,
        range: impl RangeBounds<Q>,
    ) -> impl DoubleEndedIterator<Item = (&K, &mut V)>
    where
        K: Clone + Borrow<Q>,
        V: UndoByClone,
    {
        (self.pieces()).log_each(|map| map.range_mut(range), MapLog::save_pair)
    }
}
