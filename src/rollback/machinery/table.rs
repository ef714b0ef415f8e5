//! Which key, or which index, has which record in [`Elements`](super::Elements).

use std::collections::BTreeMap;
use std::hash::Hash;

use foldhash::HashMap;

use super::{HeapList, List, NO_RECORD};

/// Most transactions write so few elements of a collection that a search is faster than a hash.
const FEW: usize = 4;

/// The owner knows whether its keys are hashed or sorted, and calls only those methods.
pub struct Table<K> {
    few: List<(K, usize), 21>,
    hashed: Option<HashMap<K, usize>>,
    sorted: BTreeMap<K, usize>,
}

impl<K> Default for Table<K> {
    #[inline]
    fn default() -> Self {
        Self {
            few: List::default(),
            hashed: None,
            sorted: BTreeMap::new(),
        }
    }
}

impl<K: Eq + Hash> Table<K> {
    #[inline]
    pub fn get_hashed(&mut self, key: &K) -> Option<&mut usize> {
        match self.few.iter_mut().find(|(other, _)| other == key) {
            Some((_, record)) => Some(record),
            None => self.hashed.as_mut()?.get_mut(key),
        }
    }

    /// A new entry holds [`NO_RECORD`]. A spare key is dropped at once.
    #[inline]
    pub fn entry_hashed(&mut self, key: K) -> &mut usize {
        match self.few.iter().position(|(other, _)| *other == key) {
            Some(position) => &mut self.few[position].1,
            None if self.few.len() < FEW && self.hashed.is_none() => {
                &mut self.few.keep((key, NO_RECORD)).1
            }
            None => {
                let roomy = || HashMap::with_capacity_and_hasher(4 * FEW, Default::default());
                self.hashed
                    .get_or_insert_with(roomy)
                    .entry(key)
                    .or_insert(NO_RECORD)
            }
        }
    }
}

impl<K: Ord> Table<K> {
    #[inline]
    pub fn get_sorted(&mut self, key: &K) -> Option<&mut usize> {
        match self
            .few
            .iter_mut()
            .find(|(other, _)| other.cmp(key).is_eq())
        {
            Some((_, record)) => Some(record),
            None => self.sorted.get_mut(key),
        }
    }

    /// A new entry holds [`NO_RECORD`]. A spare key is dropped at once.
    #[inline]
    pub fn entry_sorted(&mut self, key: K) -> &mut usize {
        match self
            .few
            .iter()
            .position(|(other, _)| other.cmp(&key).is_eq())
        {
            Some(position) => &mut self.few[position].1,
            None if self.few.len() < FEW && self.sorted.is_empty() => {
                &mut self.few.keep((key, NO_RECORD)).1
            }
            None => self.sorted.entry(key).or_insert(NO_RECORD),
        }
    }
}

impl<K> Table<K> {
    /// Each key with its record.
    pub fn iter(&self) -> impl Iterator<Item = (&K, usize)> {
        let few = self.few.iter().map(|(key, record)| (key, record));
        let all = few.chain(self.hashed.iter().flatten()).chain(&self.sorted);
        all.map(|(key, &record)| (key, record))
            .filter(|&(_, record)| record != NO_RECORD)
    }

    /// Empties the table into a list, which contains the panics of the keys' destructors.
    pub fn take_all(&mut self) -> HeapList<(K, usize)> {
        let mut all = HeapList::default();
        all.as_vec().extend(std::iter::from_fn(|| self.few.pop()));
        all.as_vec()
            .extend(self.hashed.take().into_iter().flatten());
        all.as_vec().extend(std::mem::take(&mut self.sorted));
        all
    }
}

impl Table<usize> {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.few.is_empty() && self.hashed.as_ref().is_none_or(HashMap::is_empty)
    }

    pub fn remove(&mut self, key: usize) -> Option<usize> {
        let Some(position) = self.few.iter().position(|&(other, _)| other == key) else {
            return self.hashed.as_mut()?.remove(&key);
        };
        let last = self.few.len() - 1;
        self.few.swap(position, last);
        self.few.pop().map(|(_, record)| record)
    }

    /// What a walk over the whole table costs.
    pub fn capacity(&self) -> usize {
        self.few.len() + self.hashed.as_ref().map_or(0, HashMap::capacity)
    }
}

impl<K> Drop for Table<K> {
    #[inline]
    fn drop(&mut self) {
        if const { std::mem::needs_drop::<K>() }
            && (self.hashed.is_some() || !self.sorted.is_empty())
        {
            self.take_all();
        }
    }
}
