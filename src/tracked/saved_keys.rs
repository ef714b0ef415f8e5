//! Finding out whether a level has saved an element already, so that it is not cloned at each write.

use std::collections::BTreeSet;
use std::hash::Hash;

use super::collection::{Collection, Effect, Record, Undo};

/// A set with room for more keys than this is freed, and not cleared.
const KEYS_KEPT: usize = 256;

/// A set that compares keys as their collection does.
pub trait KeySet<K>: Default {
    /// So many of the last records are searched one by one, so that a small transaction does not use the set.
    const SEARCHED: usize;

    fn same(a: &K, b: &K) -> bool;
    fn has(&self, key: &K) -> bool;
    fn add(&mut self, key: K);
    fn forget(&mut self, key: &K);

    fn forget_all(&mut self) {
        *self = Self::default();
    }
}

pub type HashedKeys<K> = foldhash::HashSet<K>;

impl<K: Eq + Hash> KeySet<K> for HashedKeys<K> {
    const SEARCHED: usize = 2;

    fn same(a: &K, b: &K) -> bool {
        a == b
    }

    fn has(&self, key: &K) -> bool {
        self.contains(key)
    }

    fn add(&mut self, key: K) {
        self.insert(key);
    }

    fn forget(&mut self, key: &K) {
        self.remove(key);
    }

    fn forget_all(&mut self) {
        self.clear();
        if self.capacity() > KEYS_KEPT {
            self.shrink_to_fit();
        }
    }
}

impl<K: Ord> KeySet<K> for BTreeSet<K> {
    /// More, since a tree cannot keep its room for the next transaction.
    const SEARCHED: usize = 16;

    fn same(a: &K, b: &K) -> bool {
        a.cmp(b).is_eq()
    }

    fn has(&self, key: &K) -> bool {
        self.contains(key)
    }

    fn add(&mut self, key: K) {
        self.insert(key);
    }

    fn forget(&mut self, key: &K) {
        self.remove(key);
    }
}

/// The keys that a level's records have saved, as far as record number `end`.
pub(super) struct SavedKeys<C: Collection> {
    pub(super) keys: C::Keys,
    pub(super) end: usize,
}

impl<C: Collection> From<usize> for SavedKeys<C> {
    fn from(end: usize) -> Self {
        let keys = C::Keys::default();
        Self { keys, end }
    }
}

pub(super) fn effect<C: Undo, O>(record: &Record<C, O>, is_deep: bool) -> Effect<'_, C::Key> {
    match record {
        Record::Opened(key, _) => Effect::Saves(key),
        Record::Whole(_) => Effect::Moves,
        Record::Changed(change) => match C::effect(change) {
            // A deep collection opens even a new element, for the sake of its checks.
            Effect::Saves(key) if is_deep => Effect::Replaces(key),
            effect => effect,
        },
    }
}

impl<C: Undo> SavedKeys<C> {
    /// Whether `records` have saved the element that is now under `key`. If the key's code panics in here,
    /// the worst that follows is a needless clone.
    pub(super) fn has<O>(&mut self, records: &[Record<C, O>], key: &C::Key, is_deep: bool) -> bool {
        if records.len() - self.end > C::Keys::SEARCHED {
            self.catch_up(records, is_deep);
        }
        for record in records[self.end..].iter().rev() {
            match effect(record, is_deep) {
                Effect::Saves(saved) if C::Keys::same(saved, key) => return true,
                Effect::Replaces(replaced) if C::Keys::same(replaced, key) => return false,
                Effect::Moves => return false,
                _ => {}
            }
        }
        self.keys.has(key)
    }

    fn catch_up<O>(&mut self, records: &[Record<C, O>], is_deep: bool) {
        for record in &records[self.end..] {
            match effect(record, is_deep) {
                Effect::Nothing => {}
                Effect::Saves(key) => self.keys.add(key.clone()),
                Effect::Replaces(key) => self.keys.forget(key),
                Effect::Moves => self.keys.forget_all(),
            }
            self.end += 1;
        }
    }
}
