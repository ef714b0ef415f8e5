//! The one kind of change that a map has, and how it is taken back.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::hash::{BuildHasher, Hash};

use crate::rollback::Verdict;
use crate::tracked::collection::{
    Collection, Effect, Elements, HasElements, Record, SavedByClone, Undo, Visit,
};
use crate::tracked::saved_keys::{HashedKeys, KeySet};

/// What a key had: its value, or `None` if it was absent. Undoing it restores that, whatever has happened to the
/// key since. If there was a value, the key is the one that was stored, which may differ from an equal one.
pub struct Change<K, V>(pub(super) K, pub(super) Option<V>);

/// A collection with this kind of change.
pub trait Map<K, V>: Collection<Key = K, Element = V, Change = Change<K, V>> {}

/// `$take` removes a key and gives its pair, and `$put` inserts one.
macro_rules! undo_by_key {
    (
        $map:ident<$($param:ident),*>, keys: $keys:ident, elements: $value:ty, where [$($bounds:tt)*],
        $emptied:expr, $take:expr, $put:expr
    ) => {
        impl<$($param),*> Collection for $map<$($param),*> {
            type Key = K;
            type Element = $value;
            type Change = Change<K, $value>;
            type Keys = $keys<K>;

            #[inline]
            fn count(&self) -> usize {
                self.len()
            }

            #[inline]
            fn overwritten(key: K, old: $value) -> Self::Change {
                Change(key, Some(old))
            }
        }

        impl<$($param),*> Map<K, $value> for $map<$($param),*> {}

        impl<$($param),*> Undo for $map<$($param),*> where $($bounds)* {
            fn emptied(&self) -> Self {
                $emptied(self)
            }

            fn undo(&mut self, Change(key, old): Self::Change, discard: &mut impl FnMut(Self::Change)) -> bool {
                if let Some((stored, value)) = $take(self, &key) {
                    discard(Change(stored, Some(value)));
                }
                match old {
                    Some(old) => _ = $put(self, key, old),
                    None => discard(Change(key, None)),
                }
                true
            }

            fn effect(Change(key, _): &Self::Change) -> Effect<'_, K> {
                Effect::Saves(key)
            }
        }
    };
}

macro_rules! map {
    ($map:ident<$($param:ident),*>, keys: $keys:ident, where [$($bounds:tt)*], $emptied:expr) => {
        undo_by_key! {
            $map<$($param),*>, keys: $keys, elements: V, where [V: SavedByClone, $($bounds)*],
            $emptied, Self::remove_entry, Self::insert
        }

        impl<$($param),*> HasElements for $map<$($param),*> {}

        impl<$($param),*> Elements for $map<$($param),*> where V: SavedByClone, $($bounds)* {
            fn element(&self, key: &K) -> Option<&V> {
                self.get(key)
            }

            fn element_mut(&mut self, key: &K) -> Option<&mut V> {
                self.get_mut(key)
            }

            fn elements(&self) -> impl Iterator<Item = &V> {
                self.values()
            }

            fn for_each_mut(&mut self, f: &mut dyn FnMut(&K, &mut V)) {
                for (key, value) in self {
                    f(key, value);
                }
            }

            fn follow_back(&self, Change(changed, _): &Self::Change, key: &mut K) -> bool {
                !Self::Keys::same(changed, key)
            }

            fn each_written<O>(&self, records: &[Record<Self, O>], f: Visit<'_, K, O>) -> Option<Verdict> {
                // Among many records, one key may have been replaced again and again.
                let mut replaced = (records.len() > 32).then(Self::Keys::default);
                Some(records.iter().try_for_each(|record| match record {
                    Record::Opened(key, opening) => f(key, Some(opening)),
                    Record::Changed(Change(key, _)) => match replaced.as_mut().map(|keys| keys.insert(key.clone())) {
                        Some(false) => Ok(()),
                        _ => f(key, None),
                    },
                    Record::Whole(_) => Ok(()),
                }))
            }
        }
    };
}

macro_rules! set {
    ($set:ident<$($param:ident),*>, keys: $keys:ident, where [$($bounds:tt)*], $emptied:expr) => {
        undo_by_key! {
            $set<$($param),*>, keys: $keys, elements: (), where [$($bounds)*],
            $emptied,
            |set: &mut Self, key: &K| set.take(key).map(|key| (key, ())),
            |set: &mut Self, key, ()| set.insert(key)
        }

        impl<$($param),*> Elements for $set<$($param),*> where $($bounds)* {}
    };
}

map! {
    HashMap<K, V, S>, keys: HashedKeys, where [K: SavedByClone + Eq + Hash, S: Clone + BuildHasher],
    |map: &Self| Self::with_hasher(map.hasher().clone())
}
set! {
    HashSet<K, S>, keys: HashedKeys, where [K: SavedByClone + Eq + Hash, S: Clone + BuildHasher],
    |set: &Self| Self::with_hasher(set.hasher().clone())
}
map!(BTreeMap<K, V>, keys: BTreeSet, where [K: SavedByClone + Ord], |_| Self::new());
set!(BTreeSet<K>, keys: BTreeSet, where [K: SavedByClone + Ord], |_| Self::new());
