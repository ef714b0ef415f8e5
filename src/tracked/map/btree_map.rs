//! The methods of a tracked `BTreeMap`.

use std::borrow::Borrow;
use std::collections::{BTreeMap, btree_map};
use std::ops::{Bound, RangeBounds};
use std::{iter, mem};

use super::common::map_methods;
use super::entry::OccupiedEntry;
use crate::tracked::collection::{Deep, Mode};
use crate::tracked::iterators::Saver;
use crate::tracked::opening::Open;
use crate::tracked::{ExtractIf, RangeMut, Tracked};

map_methods!(BTreeMap<K, V>, btree_map, keys: [Ord], query: [Ord]);

/// `BTreeMap::first_entry` or `last_entry`.
type End<K, V> = for<'a> fn(&'a mut BTreeMap<K, V>) -> Option<btree_map::OccupiedEntry<'a, K, V>>;

impl<K, V, M: Mode<BTreeMap<K, V>>> Tracked<BTreeMap<K, V>, M> {
    /// A tree never rehashes.
    #[inline]
    fn make_room(&mut self) {}

    /// Removes every pair. They are saved, with no clone.
    pub fn clear(&mut self) {
        match self.for_change() {
            (map, Some(journal)) => journal.removed_all(mem::take(map).into_iter()),
            (map, None) => map.clear(),
        }
    }
}

impl<K: Ord, V, M: Mode<BTreeMap<K, V>>> Tracked<BTreeMap<K, V>, M> {
    /// Removes the first pair, and saves a clone of it.
    pub fn pop_first(&mut self) -> Option<(K, V)> {
        self.pop(BTreeMap::first_entry)
    }

    /// Removes the last pair, and saves a clone of it.
    pub fn pop_last(&mut self) -> Option<(K, V)> {
        self.pop(BTreeMap::last_entry)
    }

    #[inline]
    fn pop(&mut self, end: End<K, V>) -> Option<(K, V)> {
        let (map, journal) = self.for_change();
        Some(
            OccupiedEntry::<'_, BTreeMap<K, V>, M> {
                inner: end(map)?,
                journal,
            }
            .remove_entry(),
        )
    }

    /// Like [`iter_mut`](Self::iter_mut), for a range.
    #[track_caller]
    pub fn range_mut<Q: ?Sized + Ord, R: RangeBounds<Q>>(
        &mut self,
        range: R,
    ) -> RangeMut<'_, K, V, M>
    where
        K: Borrow<Q>,
    {
        let (map, journal) = self.for_lending();
        RangeMut {
            inner: map.range_mut(range),
            saver: journal.map(Saver::new),
        }
    }

    /// Keeps the pairs that `keep` accepts. `keep` may write, so each value is saved as by `get_mut`.
    pub fn retain<F: FnMut(&K, &mut V) -> bool>(&mut self, mut keep: F) {
        match self.for_lending() {
            (map, Some(journal)) => {
                map.retain(|key, value| !journal.offer(key, value, |key, value| !keep(key, value)))
            }
            (map, None) => map.retain(keep),
        }
    }

    /// Removes the pairs in `range` that `wanted` accepts, as they are yielded. Each value that it visits is saved
    /// as by `get_mut`.
    pub fn extract_if<'a, F, R>(&'a mut self, range: R, mut wanted: F) -> ExtractIf<'a, (K, V)>
    where
        F: FnMut(&K, &mut V) -> bool + 'a,
        R: RangeBounds<K> + 'a,
    {
        let (map, mut journal) = self.for_lending();
        ExtractIf::new(map.extract_if(range, move |key, value| match &mut journal {
            Some(journal) => journal.offer(key, value, &mut wanted),
            None => wanted(key, value),
        }))
    }

    /// Moves the pairs of `other` into this map, each as by [`insert`](Self::insert). A tracked `other` is cloned.
    pub fn append(&mut self, other: &mut BTreeMap<K, V>) {
        match self.parts() {
            (map, None) => map.append(other),
            _ => self.extend(mem::take(other)),
        }
    }

    /// Removes the pairs from `key` on, and saves a clone of each.
    pub fn split_off<Q: ?Sized + Ord>(&mut self, key: &Q) -> BTreeMap<K, V>
    where
        K: Borrow<Q>,
    {
        if self.journal.is_none() {
            return self.parts().0.split_off(key);
        }
        // std's would leave the tree broken if a comparison panicked.
        let count = self.range((Bound::Included(key), Bound::Unbounded)).count();
        iter::from_fn(|| self.pop_last()).take(count).collect()
    }
}

impl<K: Ord, V> Tracked<BTreeMap<K, V>> {
    /// Gives std's own entry of the first pair, and saves a clone of that.
    pub fn first_entry(&mut self) -> Option<btree_map::OccupiedEntry<'_, K, V>> {
        self.saved_entry(BTreeMap::first_entry)
    }

    /// Gives std's own entry of the last pair, and saves a clone of that.
    pub fn last_entry(&mut self) -> Option<btree_map::OccupiedEntry<'_, K, V>> {
        self.saved_entry(BTreeMap::last_entry)
    }

    #[inline]
    fn saved_entry(&mut self, end: End<K, V>) -> Option<btree_map::OccupiedEntry<'_, K, V>> {
        let (map, journal) = self.for_lending();
        let mut entry = OccupiedEntry::<'_, BTreeMap<K, V>, _> {
            inner: end(map)?,
            journal,
        };
        entry.get_mut();
        Some(entry.inner)
    }
}

impl<K: Ord, V: Open> Tracked<BTreeMap<K, V>, Deep> {
    /// Gives the entry of the first pair, which saves only what is done through it.
    pub fn first_entry(&mut self) -> Option<OccupiedEntry<'_, BTreeMap<K, V>>> {
        let (map, journal) = self.for_lending();
        Some(OccupiedEntry {
            inner: map.first_entry()?,
            journal,
        })
    }

    /// Gives the entry of the last pair, which saves only what is done through it.
    pub fn last_entry(&mut self) -> Option<OccupiedEntry<'_, BTreeMap<K, V>>> {
        let (map, journal) = self.for_lending();
        Some(OccupiedEntry {
            inner: map.last_entry()?,
            journal,
        })
    }
}
