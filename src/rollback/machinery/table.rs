//! Which key, or which index, has which record in [`Elements`](super::Elements).

use std::collections::BTreeMap;
use std::hash::Hash;

use foldhash::HashMap;

use super::{HeapList, NO_RECORD, Saved};

/// Spares a hash table its first three growths.
const FIRST_CAPACITY: usize = 28;

/// The owner knows whether its keys are hashed or sorted, and calls only those methods.
pub struct Table<K> {
    /// Most transactions write one element of a collection, and so need no table.
    first: Option<(K, usize)>,
    hashed: Option<HashMap<K, usize>>,
    sorted: Option<BTreeMap<K, usize>>,
}

default_by_fields! { Table<K> { first, hashed, sorted } }

impl<K: Eq + Hash> Table<K> {
    #[inline]
    pub fn get_hashed(&mut self, key: &K) -> Option<&mut usize> {
        match &mut self.first {
            Some((first, record)) if first == key => Some(record),
            _ => self.hashed.as_mut()?.get_mut(key),
        }
    }

    /// A new entry holds [`NO_RECORD`]. A spare key is dropped at once.
    #[inline]
    pub fn entry_hashed(&mut self, key: K) -> &mut usize {
        if (self.first.as_ref()).map_or(self.hashed.is_none(), |(first, _)| *first == key) {
            return &mut self.first.get_or_insert((key, NO_RECORD)).1;
        }
        let roomy = || HashMap::with_capacity_and_hasher(FIRST_CAPACITY, Default::default());
        self.hashed
            .get_or_insert_with(roomy)
            .entry(key)
            .or_insert(NO_RECORD)
    }
}

impl<K: Ord> Table<K> {
    #[inline]
    pub fn get_sorted(&mut self, key: &K) -> Option<&mut usize> {
        match &mut self.first {
            Some((first, record)) if K::cmp(first, key).is_eq() => Some(record),
            _ => self.sorted.as_mut()?.get_mut(key),
        }
    }

    /// A new entry holds [`NO_RECORD`]. A spare key is dropped at once.
    #[inline]
    pub fn entry_sorted(&mut self, key: K) -> &mut usize {
        if (self.first.as_ref()).is_none_or(|(first, _)| first.cmp(&key).is_eq()) {
            return &mut self.first.get_or_insert((key, NO_RECORD)).1;
        }
        self.sorted
            .get_or_insert_default()
            .entry(key)
            .or_insert(NO_RECORD)
    }
}

impl<K> Table<K> {
    /// Each key with its record.
    pub fn iter(&self) -> impl Iterator<Item = (&K, usize)> {
        let first = self.first.iter().map(|(key, record)| (key, record));
        let rest = (self.hashed.iter().flatten()).chain(self.sorted.iter().flatten());
        (first.chain(rest))
            .filter_map(|(key, &record)| (record != NO_RECORD).then_some((key, record)))
    }

    /// Empties the table into a list, which contains the panics of the keys' destructors.
    pub fn take_all(&mut self) -> HeapList<(K, usize)> {
        let mut all = HeapList::default();
        all.as_vec().extend(self.first.take());
        all.as_vec()
            .extend(self.hashed.take().into_iter().flatten());
        all.as_vec()
            .extend(self.sorted.take().into_iter().flatten());
        all
    }
}

impl Table<usize> {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.first.is_none() && self.hashed.as_ref().is_none_or(HashMap::is_empty)
    }

    pub fn remove(&mut self, key: usize) -> Option<usize> {
        match self.first.take_if(|(first, _)| *first == key) {
            Some((_, record)) => Some(record),
            None => self.hashed.as_mut()?.remove(&key),
        }
    }

    /// What a walk over the whole table costs.
    pub fn capacity(&self) -> usize {
        1 + self.hashed.as_ref().map_or(0, HashMap::capacity)
    }
}

impl<K> Drop for Table<K> {
    #[inline]
    fn drop(&mut self) {
        if const { std::mem::needs_drop::<K>() } {
            let _first = self.first.take().map(Saved::new);
            self.take_all();
        }
    }
}
