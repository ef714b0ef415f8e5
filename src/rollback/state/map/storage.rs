//! What the log needs from a map.
//!
//! If `Hash`, `Eq` or `Ord` panics in one of these calls, the map is unchanged.

use std::collections::{BTreeMap, HashMap, btree_map, hash_map};
use std::hash::{BuildHasher, Hash};

use super::repeats::{Keys, repeats_hashed, repeats_sorted};
use crate::rollback::contract::Verdict;
use crate::rollback::machinery::{Extract, Saved, Table, rehash};
use crate::rollback::{Scope, UndoError};

/// Values by key.
pub trait Keyed<K, V> {
    fn number_of_pairs(&self) -> usize;
    fn find(&self, key: &K) -> Option<&V>;
    fn find_mut(&mut self, key: &K) -> Option<&mut V>;
    fn take(&mut self, key: &K) -> Option<(K, V)>;
    /// Like `take`, and drops `key` before the change, in case its destructor panics.
    fn take_entry(&mut self, key: K) -> Option<(K, V)>;
    /// The reverse of `take`. If the key's code panics, `Saved` contains the panic of a destructor.
    fn put_back(&mut self, key: K, value: Saved<V>) -> Result<&mut V, UndoError>;
    fn each_value(&self, check: &mut dyn FnMut(&V) -> Verdict) -> Verdict;

    // These compare the log's own keys, in the way that the keys allow.
    fn find_record<'t>(table: &'t mut Table<K>, key: &K) -> Option<&'t mut usize>;
    fn record_entry(table: &mut Table<K>, key: K) -> &mut usize;
    fn repeats(count: usize, keys: Keys<'_, '_, K>) -> Vec<bool>;
}

/// `HashMap<K, V, S>` or `BTreeMap<K, V>`: the maps that have an [`Entry`](super::Entry).
///
/// It cannot be implemented outside this crate.
pub trait Map<K, V>: Keyed<K, V> + Extract<K, V, (K, V)> {
    /// Must come before a `put` that is logged.
    #[doc(hidden)]
    #[inline]
    fn make_room(&mut self, _: Scope<'_>) {}

    /// Gives the value's place, and what was there. Unlike `insert`, it drops a spare key before
    /// the change, so that a panicking destructor cannot lose the old value.
    #[doc(hidden)]
    fn put(&mut self, key: K, value: V) -> (&mut V, Option<V>);
}

macro_rules! keyed {
    ($module:ident, $get:ident, $entry:ident, $repeats:ident) => {
        #[inline]
        fn number_of_pairs(&self) -> usize {
            self.len()
        }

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

        fn put_back(&mut self, key: K, value: Saved<V>) -> Result<&mut V, UndoError> {
            match self.entry(key) {
                $module::Entry::Vacant(entry) => Ok(entry.insert(value.into_inner())),
                $module::Entry::Occupied(mut entry) => {
                    value.swapped_with(entry.get_mut());
                    Err(UndoError::unstable_key())
                }
            }
        }

        fn each_value(&self, check: &mut dyn FnMut(&V) -> Verdict) -> Verdict {
            self.values().try_for_each(check)
        }

        #[inline]
        fn find_record<'t>(table: &'t mut Table<K>, key: &K) -> Option<&'t mut usize> {
            table.$get(key)
        }

        #[inline]
        fn record_entry(table: &mut Table<K>, key: K) -> &mut usize {
            table.$entry(key)
        }

        fn repeats(count: usize, keys: Keys<'_, '_, K>) -> Vec<bool> {
            $repeats(count, keys)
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
    keyed!(hash_map, get_hashed, entry_hashed, repeats_hashed);
}

impl<K: Ord, V> Keyed<K, V> for BTreeMap<K, V> {
    keyed!(btree_map, get_sorted, entry_sorted, repeats_sorted);
}

impl<K: Eq + Hash, V, S: BuildHasher> Map<K, V> for HashMap<K, V, S> {
    put!(hash_map);

    #[inline]
    fn make_room(&mut self, scope: Scope<'_>) {
        if self.len() == self.capacity() {
            rehash(self, |map| map.reserve(1), Self::len, scope);
        }
    }
}

impl<K, V, S> Extract<K, V, (K, V)> for HashMap<K, V, S> {
    const IS_SORTED: bool = false;

    fn extract(&mut self, mut f: impl FnMut(&K, &V) -> bool) -> impl Iterator<Item = (K, V)> {
        self.extract_if(move |key, value| f(key, value))
    }
}

impl<K: Ord, V> Map<K, V> for BTreeMap<K, V> {
    put!(btree_map);
}

impl<K: Ord, V> Extract<K, V, (K, V)> for BTreeMap<K, V> {
    const IS_SORTED: bool = true;

    fn extract(&mut self, mut f: impl FnMut(&K, &V) -> bool) -> impl Iterator<Item = (K, V)> {
        self.extract_if(.., move |key, value| f(key, value))
    }
}
