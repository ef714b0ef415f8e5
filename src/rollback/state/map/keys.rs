//! Which key of a map has which element log.

use std::collections::{BTreeMap, HashMap};
use std::hash::Hash;
use std::mem;

use crate::rollback::machinery::{Bin, Saved};

/// A map from keys to slots. It never forgets a key: a slot whose element has left is only empty.
pub struct Keys<K> {
    /// Most transactions write one element, and so need no table.
    first: Option<(K, usize)>,
    rest: Option<Box<Table<K>>>,
}

/// The map's type says which of the two is used.
struct Table<K> {
    hashed: HashMap<K, usize>,
    sorted: BTreeMap<K, usize>,
}

impl<K> Default for Keys<K> {
    #[inline]
    fn default() -> Self {
        let (first, rest) = (None, None);
        Self { first, rest }
    }
}

impl<K> Keys<K> {
    #[inline]
    pub fn find_hashed(&self, key: &K) -> Option<usize>
    where
        K: Eq + Hash,
    {
        let first = self.first.as_ref().filter(|(first, _)| first == key);
        (first.map(|(_, slot)| *slot)).or_else(|| self.rest.as_ref()?.hashed.get(key).copied())
    }

    #[inline]
    pub fn find_sorted(&self, key: &K) -> Option<usize>
    where
        K: Ord,
    {
        let first = self
            .first
            .as_ref()
            .filter(|(first, _)| first.cmp(key).is_eq());
        (first.map(|(_, slot)| *slot)).or_else(|| self.rest.as_ref()?.sorted.get(key).copied())
    }

    #[inline]
    pub fn add_hashed(&mut self, key: K, slot: usize)
    where
        K: Eq + Hash,
    {
        self.add(key, slot, |table, key, slot| {
            _ = table.hashed.insert(key, slot)
        });
    }

    #[inline]
    pub fn add_sorted(&mut self, key: K, slot: usize)
    where
        K: Ord,
    {
        self.add(key, slot, |table, key, slot| {
            _ = table.sorted.insert(key, slot)
        });
    }

    #[inline]
    fn add(&mut self, key: K, slot: usize, to_table: fn(&mut Table<K>, K, usize)) {
        if self.first.is_none() {
            self.first = Some((key, slot));
            return;
        }
        let table = self.rest.get_or_insert_with(|| {
            let (hashed, sorted) = Default::default();
            Box::new(Table { hashed, sorted })
        });
        to_table(table, key, slot);
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.first.is_none()
    }

    pub fn each(&self, f: &mut dyn FnMut(&K, usize)) {
        self.first.iter().for_each(|(key, slot)| f(key, *slot));
        if let Some(table) = &self.rest {
            table.hashed.iter().for_each(|(key, slot)| f(key, *slot));
            table.sorted.iter().for_each(|(key, slot)| f(key, *slot));
        }
    }

    /// Empties the map. If `f` panics, the other keys are dropped.
    pub fn drain(&mut self, f: &mut dyn FnMut(K, usize)) {
        if let Some((key, slot)) = self.first.take() {
            f(key, slot);
        }
        if let Some(table) = self.rest.take() {
            table
                .hashed
                .into_iter()
                .for_each(|(key, slot)| f(key, slot));
            table
                .sorted
                .into_iter()
                .for_each(|(key, slot)| f(key, slot));
        }
    }
}

impl<K> Drop for Keys<K> {
    /// Contains the panics of the keys' destructors.
    #[inline]
    fn drop(&mut self) {
        if const { !mem::needs_drop::<K>() } || self.is_empty() {
            return;
        }
        let _first = self.first.take().map(|(key, _)| Saved::new(key));
        if self.rest.is_some() {
            let mut bin = Bin::default();
            self.drain(&mut |key, _| _ = bin.add(key));
        }
    }
}
