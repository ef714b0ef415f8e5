//! What the log needs from a map.
//!
//! If `Hash`, `Eq` or `Ord` panics in one of these calls, the map is unchanged.

use std::collections::{BTreeMap, HashMap, btree_map, hash_map};
use std::hash::{BuildHasher, Hash};

use super::keys::Keys;
use crate::rollback::machinery::{Saved, rehash};
use crate::rollback::{Scope, UndoError};

/// Values by key.
pub trait Keyed<K, V> {
    fn find(&self, key: &K) -> Option<&V>;
    fn find_mut(&mut self, key: &K) -> Option<&mut V>;
    fn take(&mut self, key: &K) -> Option<(K, V)>;
    /// Like `take`, and drops `key` before the change, in case its destructor panics.
    fn take_entry(&mut self, key: K) -> Option<(K, V)>;
    /// The reverse of `take`.
    fn put_back(&mut self, key: K, value: V) -> Result<&mut V, UndoError>;
    fn each_value(&self, f: &mut dyn FnMut(&V));

    /// Searches the log's own table, in the way that these keys allow.
    fn find_slot(keys: &Keys<K>, key: &K) -> Option<usize>;
    fn add_slot(keys: &mut Keys<K>, key: K, slot: usize);
}

/// `HashMap<K, V, S>` or `BTreeMap<K, V>`: the maps that have an [`Entry`](super::Entry).
///
/// It cannot be implemented outside this crate.
pub trait Map<K, V>: Keyed<K, V> {
    /// Must come before a `put` that is logged.
    #[doc(hidden)]
    #[inline]
    fn make_room(&mut self, _: Scope<'_>) {}

    /// Gives the value's place, and what was there. Unlike `insert`, it drops a spare key before
    /// the change, so that a panicking destructor cannot lose the old value.
    #[doc(hidden)]
    fn put(&mut self, key: K, value: V) -> (&mut V, Option<V>);

    /// Compares no keys, and so visits an unchanged map in the same order each time.
    #[doc(hidden)]
    fn extract(&mut self, f: impl FnMut(&K, &mut V) -> bool) -> impl Iterator<Item = (K, V)>;
}

macro_rules! keyed {
    ($module:ident, $find_slot:ident, $add_slot:ident) => {
        #[inline]
        fn find(&self, key: &K) -> Option<&V> {
            self.get(key)
        }

        #[inline]
        fn find_mut(&mut self, key: &K) -> Option<&mut V> {
            self.get_mut(key)
        }

        #[inline]
        fn take(&mut self, key: &K) -> Option<(K, V)> {
            self.remove_entry(key)
        }

        #[inline]
        fn take_entry(&mut self, key: K) -> Option<(K, V)> {
            match self.entry(key) {
                $module::Entry::Vacant(_) => None,
                $module::Entry::Occupied(entry) => Some(entry.remove_entry()),
            }
        }

        fn put_back(&mut self, key: K, value: V) -> Result<&mut V, UndoError> {
            // If the key's code panics, this contains the panic of the value's destructor.
            let value = Saved::new(value);
            match self.entry(key) {
                $module::Entry::Vacant(entry) => Ok(entry.insert(value.into_inner())),
                $module::Entry::Occupied(mut entry) => {
                    entry.insert(value.into_inner());
                    Err(UndoError::unstable_key())
                }
            }
        }

        fn each_value(&self, f: &mut dyn FnMut(&V)) {
            self.values().for_each(f);
        }

        #[inline]
        fn find_slot(keys: &Keys<K>, key: &K) -> Option<usize> {
            keys.$find_slot(key)
        }

        #[inline]
        fn add_slot(keys: &mut Keys<K>, key: K, slot: usize) {
            keys.$add_slot(key, slot);
        }
    };
}

macro_rules! put {
    ($module:ident) => {
        #[inline]
        fn put(&mut self, key: K, value: V) -> (&mut V, Option<V>) {
            match self.entry(key) {
                $module::Entry::Vacant(entry) => (entry.insert(value), None),
                $module::Entry::Occupied(mut entry) => {
                    let old = entry.insert(value);
                    (entry.into_mut(), Some(old))
                }
            }
        }
    };
}

impl<K: Eq + Hash, V, S: BuildHasher> Keyed<K, V> for HashMap<K, V, S> {
    keyed!(hash_map, find_hashed, add_hashed);
}

impl<K: Ord, V> Keyed<K, V> for BTreeMap<K, V> {
    keyed!(btree_map, find_sorted, add_sorted);
}

impl<K: Eq + Hash, V, S: BuildHasher> Map<K, V> for HashMap<K, V, S> {
    put!(hash_map);

    #[inline]
    fn make_room(&mut self, scope: Scope<'_>) {
        if self.len() == self.capacity() {
            rehash(self, |map| map.reserve(1), Self::len, scope);
        }
    }

    fn extract(&mut self, f: impl FnMut(&K, &mut V) -> bool) -> impl Iterator<Item = (K, V)> {
        self.extract_if(f)
    }
}

impl<K: Ord, V> Map<K, V> for BTreeMap<K, V> {
    put!(btree_map);

    fn extract(&mut self, f: impl FnMut(&K, &mut V) -> bool) -> impl Iterator<Item = (K, V)> {
        self.extract_if(.., f)
    }
}
