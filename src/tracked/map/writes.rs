//! The recorded writes that the methods of every map and set are made of.

use std::panic::resume_unwind;

use super::change::{Change, Map};
use crate::report::{attempt, catch};
use crate::tracked::Tracked;
use crate::tracked::collection::Mode;
use crate::tracked::journal::Journal;

impl<C: Map<K, V, Key = K, Element = V>, K, V, M: Mode<C>> Journal<C, M> {
    /// Prepares for a `&mut` to the value under `key`.
    #[inline]
    fn lend(&mut self, key: &K, value: &mut V) {
        if let Some(key) = self.key_to_save(key) {
            self.save(key, value);
        }
    }

    /// Whether `key` can be inserted or removed with no further record. An opening does not serve for that.
    #[inline]
    fn is_restored(&mut self, key: &K) -> bool {
        !M::IS_DEEP && self.is_saved(key)
    }

    /// The clone of `key` that `replace` needs, if it needs one.
    #[inline]
    pub(super) fn key_to_replace(&mut self, key: &K) -> Option<K> {
        (!self.is_restored(key)).then(|| self.clone_key(key))
    }

    /// Prepares for the `old` value under `key` to be removed or replaced, or for one to be inserted.
    #[inline]
    pub(super) fn replace(&mut self, key: K, old: Option<&mut V>) {
        let old = old.map(|old| self.clone_element(old));
        self.push(Change(key, old));
    }

    /// Records a pair that has been removed, and returns its value. Cloning first would take a second search, so if
    /// the user's code panics, the pair is `put_back`.
    #[inline]
    pub(super) fn removed(&mut self, (key, mut value): (K, V), put_back: impl FnOnce(K, V)) -> V {
        match attempt(|| (!self.is_restored(&key)).then(|| self.clone_element(&mut value))) {
            Ok(None) => {}
            Ok(clone) => self.push(Change(key, clone)),
            Err(payload) => {
                if catch(|| put_back(key, value)).is_err() {
                    self.tear();
                }
                resume_unwind(payload);
            }
        }
        value
    }

    /// Lets `leaves` write the value, and prepares for its removal if it says so.
    pub(super) fn offer(
        &mut self,
        key: &K,
        value: &mut V,
        leaves: impl FnOnce(&K, &mut V) -> bool,
    ) -> bool {
        self.lend(key, value);
        let leaves = leaves(key, value);
        if leaves && M::IS_DEEP {
            self.replace(self.clone_key(key), Some(value));
        }
        leaves
    }

    /// Records pairs that have been removed, with no clone.
    pub(super) fn removed_all(&mut self, pairs: impl Iterator<Item = (K, V)>) {
        for (key, value) in pairs {
            self.push(Change(key, Some(value)));
        }
    }
}

impl<C: Map<K, V, Key = K, Element = V>, K, V, M: Mode<C>> Tracked<C, M> {
    /// Runs a call that may resize a hash table. If the hasher panics while std's table rehashes in place, that drops
    /// the entries which it has not yet placed, and no record can bring those back.
    pub(super) fn rehash<R>(&mut self, resize: impl FnOnce(&mut C) -> R) -> R {
        let (table, journal) = self.parts();
        let len = table.count();
        attempt(|| resize(table)).unwrap_or_else(|payload| {
            if let Some(journal) = journal.filter(|_| table.count() != len) {
                journal.tear();
            }
            resume_unwind(payload)
        })
    }
}

/// The methods of a `HashMap` and of a `HashSet` that concern their room.
macro_rules! hash_table_methods {
    () => {
        /// Makes sure that the insertion which follows does not rehash.
        #[inline]
        fn make_room(&mut self) {
            if self.journal.is_some() && self.len() == self.capacity() {
                self.reserve(1);
            }
        }

        /// As in std. It saves nothing, and a rollback keeps the room.
        #[inline(never)]
        pub fn reserve(&mut self, additional: usize) {
            self.rehash(|table| table.reserve(additional));
        }

        /// Like [`reserve`](Self::reserve).
        ///
        /// # Errors
        ///
        /// As in std.
        pub fn try_reserve(
            &mut self,
            additional: usize,
        ) -> Result<(), std::collections::TryReserveError> {
            self.rehash(|table| table.try_reserve(additional))
        }

        $crate::tracked::traits::unrecorded! {
            fn shrink_to_fit();
            fn shrink_to(min_capacity: usize);
        }
    };
}
pub(super) use hash_table_methods;
