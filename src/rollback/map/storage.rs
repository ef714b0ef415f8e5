//! What a `HashMap` and a `BTreeMap` have in common.
//!
//! If `Hash`, `Eq` or `Ord` panics in one of these calls, the map is unchanged.

use std::borrow::Borrow;
use std::collections::{BTreeMap, HashMap, btree_map, hash_map};
use std::hash::{BuildHasher, Hash};

use crate::rollback::Scope;
use crate::rollback::grow::grow;

/// A map that can be searched by a `Q`.
pub trait Lookup<K, V, Q: ?Sized> {
    fn find(&self, key: &Q) -> Option<(&K, &V)>;
    fn find_mut(&mut self, key: &Q) -> Option<&mut V>;
    fn take(&mut self, key: &Q) -> Option<(K, V)>;
}

/// `HashMap<K, V, S>` or `BTreeMap<K, V>`.
pub trait Map<K, V>: Lookup<K, V, K> {
    type IterMut<'a>: ExactSizeIterator<Item = (&'a K, &'a mut V)>
    where
        Self: 'a,
        K: 'a,
        V: 'a;

    /// Must come before a `put` that is logged.
    #[inline]
    fn make_room(&mut self, _: Scope<'_>) {}

    /// Gives the value's place, and what was there. Unlike `insert`, it drops a spare key before
    /// the change, so that a panicking destructor cannot lose the old value.
    fn put(&mut self, key: K, value: V) -> (&mut V, Option<V>);

    fn extract(&mut self, f: impl FnMut(&K, &mut V) -> bool) -> impl Iterator<Item = (K, V)>;
    fn iter_mut(&mut self) -> Self::IterMut<'_>;
}

macro_rules! lookup_methods {
    () => {
        #[inline]
        fn find(&self, key: &Q) -> Option<(&K, &V)> {
            self.get_key_value(key)
        }

        #[inline]
        fn find_mut(&mut self, key: &Q) -> Option<&mut V> {
            self.get_mut(key)
        }

        #[inline]
        fn take(&mut self, key: &Q) -> Option<(K, V)> {
            self.remove_entry(key)
        }
    };
}

macro_rules! map_methods {
    ($module:ident) => {
        type IterMut<'a>
            = $module::IterMut<'a, K, V>
        where
            Self: 'a;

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

        fn iter_mut(&mut self) -> Self::IterMut<'_> {
            self.iter_mut()
        }
    };
}

impl<K, V, S, Q> Lookup<K, V, Q> for HashMap<K, V, S>
where
    K: Eq + Hash + Borrow<Q>,
    S: BuildHasher,
    Q: ?Sized + Eq + Hash,
{
    lookup_methods!();
}

impl<K: Ord + Borrow<Q>, V, Q: ?Sized + Ord> Lookup<K, V, Q> for BTreeMap<K, V> {
    lookup_methods!();
}

impl<K: Eq + Hash, V, S: BuildHasher> Map<K, V> for HashMap<K, V, S> {
    map_methods!(hash_map);

    #[inline]
    fn make_room(&mut self, scope: Scope<'_>) {
        if self.len() == self.capacity() {
            grow(self, |map| map.reserve(1), Self::len, scope);
        }
    }

    fn extract(&mut self, f: impl FnMut(&K, &mut V) -> bool) -> impl Iterator<Item = (K, V)> {
        self.extract_if(f)
    }
}

impl<K: Ord, V> Map<K, V> for BTreeMap<K, V> {
    map_methods!(btree_map);

    fn extract(&mut self, f: impl FnMut(&K, &mut V) -> bool) -> impl Iterator<Item = (K, V)> {
        self.extract_if(.., f)
    }
}
