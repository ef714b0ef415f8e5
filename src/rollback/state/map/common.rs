//! The methods that the edits of a `HashMap` and of a `BTreeMap` share.

/// Implements `Rollback` for `$map`, and the shared methods and traits for its `$edit`. `$key` is
/// what the map asks of a key, and of a borrowed one. `$both_ends` is a further trait of its
/// iterators.
macro_rules! map_edit {
    ($edit:ident, $module:ident::$map:ident<K: [$($key:tt)*], V $(, $s:ident: $hasher:path)?> $(, $both_ends:ident)?) => {
        const _: () = {
            use std::borrow::Borrow;
            use std::collections::$module;
            use std::fmt::Debug;

            use super::Entry;
            use super::log::MapLog;
            use crate::rollback::state::{iterate_by_reference, iterate_mutably};
            use crate::rollback::{UndoByClone, Claim, Drained, Edit, Replaceable, Rollback, Violation};

            impl<K: $($key)*, V $(, $s: $hasher)?> Rollback for $map<K, V $(, $s)?> {
                type Log = Replaceable<Self, MapLog<Self, K, V>>;
                const __CHECKED: bool = false;

                fn check_changes(&self, log: &Self::Log) -> Result<(), Violation> {
                    log.check_pieces(self, MapLog::check)
                }
            }

            iterate_by_reference!($map<K, V $(, $s)?>);
            iterate_mutably! {
                impl[K: Clone + $($key)*, V: Clone $(, $s: $hasher)?] for $edit<'_, K, V $(, $s)?>, over $map<K, V $(, $s)?> {
                    type = IterMut<'r, $module::IterMut<'r, K, V>, MapLog<$map<K, V $(, $s)?>, K, V>, (&'r K, &'r mut V)>;
                    |edit| edit.log_each(|map| map.iter_mut(), MapLog::save_pair)
                }
            }

            impl<'a, K: $($key)*, V $(, $s: $hasher)?> $edit<'a, K, V $(, $s)?> {
                /// Inserts a pair, and lends the value that it displaced. One lookup and one key
                /// clone. If the key was present, the spare clone is dropped under the lock.
                ///
                /// # Examples
                ///
                /// ```
                /// # use std::collections::{BTreeMap, HashMap};
                #[doc = concat!("let prices = unwound::TxMutex::new(", stringify!($map), "::from([(1, 100)]));")]
                /// let old = prices.update(|prices| prices.insert(1, 120).copied())?; // an `Option<&i32>`
                /// assert_eq!(old, Some(100));
                /// # Ok::<(), unwound::Error>(())
                /// ```
                #[inline(always)]
                pub fn insert(&mut self, key: K, value: V) -> Option<&V>
                where
                    K: Clone,
                {
                    self.pieces().store(key, value).1
                }

                /// Removes a key, and lends its value. One lookup, with no clone.
                ///
                /// # Examples
                ///
                /// ```
                /// # use std::collections::{BTreeMap, HashMap};
                #[doc = concat!("let prices = unwound::TxMutex::new(", stringify!($map), "::from([(1, 100)]));")]
                /// let old = prices.update(|prices| prices.remove(&1).copied())?; // an `Option<&i32>`
                /// assert_eq!(old, Some(100));
                /// # Ok::<(), unwound::Error>(())
                /// ```
                #[inline(always)]
                pub fn remove<Q: ?Sized + $($key)*>(&mut self, key: &Q) -> Option<&V>
                where
                    K: Borrow<Q>,
                {
                    self.remove_entry(key).map(|(_, value)| value)
                }

                /// Removes a key, and lends the pair. One lookup, with no clone.
                #[inline(always)]
                pub fn remove_entry<Q: ?Sized + $($key)*>(&mut self, key: &Q) -> Option<(&K, &V)>
                where
                    K: Borrow<Q>,
                {
                    self.pieces().take_by(
                        |map| Some(map.get_key_value(key)?.0),
                        |map| map.remove_entry(key),
                        MapLog::removed,
                    )
                }

                /// Gives an `Edit` of one value, which logs only what changes inside it. Two lookups
                /// and one key clone, and the first call for a key allocates its log. The value's
                /// check runs at the commit.
                ///
                /// # Examples
                ///
                /// ```
                /// # use std::collections::{BTreeMap, HashMap};
                #[doc = concat!("let queues = unwound::TxMutex::new(", stringify!($map), "::from([(1, vec![0; 1000])]));")]
                /// // This logs one `push`, where `get_mut` would clone the queue.
                /// queues.update(|queues| queues.edit(&1).unwrap().push(7))?;
                /// assert_eq!(queues.read()?[&1].len(), 1001);
                /// # Ok::<(), unwound::Error>(())
                /// ```
                #[inline(always)]
                pub fn edit<Q: ?Sized + $($key)*>(&mut self, key: &Q) -> Option<Edit<'_, V>>
                where
                    K: Clone + Borrow<Q>,
                    V: Rollback<Log: Send> + 'static,
                {
                    self.reborrow().into_edit(key)
                }

                /// Like [`edit`](Self::edit), for as long as this `Edit` could have lived.
                #[inline(always)]
                pub fn into_edit<Q: ?Sized + $($key)*>(self, key: &Q) -> Option<Edit<'a, V>>
                where
                    K: Clone + Borrow<Q>,
                    V: Rollback<Log: Send> + 'static,
                {
                    let key = self.value.get_key_value(key)?.0.clone();
                    self.into_pieces().edit_under(key)
                }

                /// Gives `&mut` to one value, and logs a clone of it. Two lookups and one key clone. A
                /// value that owns anything is cloned only once in a transaction or savepoint.
                /// [`edit`](Self::edit) does not clone the value.
                #[inline(always)]
                pub fn get_mut<Q: ?Sized + $($key)*>(&mut self, key: &Q) -> Option<&mut V>
                where
                    K: Clone + Borrow<Q>,
                    V: UndoByClone,
                {
                    let key = self.value.get_key_value(key)?.0.clone();
                    self.pieces().value_under(key)
                }

                /// The place of `key`, to insert or to update. One lookup, and one more for the write.
                ///
                /// # Examples
                ///
                /// ```
                /// # use std::collections::{BTreeMap, HashMap};
                #[doc = concat!("let queues = unwound::TxMutex::new(", stringify!($map), "::from([(1, vec![7])]));")]
                /// queues.update(|queues| {
                ///     queues.entry(1).or_default().push(8); // as in std: a `&mut Vec`, so the `Vec` is cloned
                ///     queues.entry(2).edit_or_default().push(9); // an `Edit`, so only the `push` is logged
                /// })?;
                /// assert_eq!(queues.read()?[&2], [9]);
                /// # Ok::<(), unwound::Error>(())
                /// ```
                #[inline(always)]
                pub fn entry(&mut self, key: K) -> Entry<'_, $map<K, V $(, $s)?>, K, V> {
                    Entry::new(self.pieces(), key)
                }

                /// Iterates with `&mut`, and clones each key and value as `get_mut` would. To write only
                /// some of them, use a [`cursor`](Self::cursor).
                pub fn iter_mut(&mut self) -> impl ExactSizeIterator<Item = (&K, &mut V)> $(+ $both_ends)? + Debug
                where
                    K: Clone,
                    V: UndoByClone,
                {
                    IntoIterator::into_iter(self)
                }

                /// Like [`iter_mut`](Self::iter_mut), for the values alone.
                pub fn values_mut(&mut self) -> impl ExactSizeIterator<Item = &mut V> $(+ $both_ends)? + Debug
                where
                    K: Clone,
                    V: UndoByClone,
                {
                    self.pieces().log_each(|map| map.iter_mut(), |log, pair, scope| log.save_pair(pair, scope).1)
                }

                /// Removes a key, so that its value is yours after the commit. One lookup and an
                /// allocation, with no clone.
                ///
                /// # Examples
                ///
                /// ```
                /// # use std::collections::{BTreeMap, HashMap};
                #[doc = concat!("let workers = unwound::TxMutex::new(", stringify!($map), "::from([(1, std::thread::spawn(|| 7))]));")]
                /// let mut claim = workers.update(|workers| workers.claim(&1))?.unwrap();
                /// let worker = claim.take().unwrap(); // it is ours, now that the transaction has committed
                /// assert_eq!(worker.join().unwrap(), 7);
                /// # Ok::<(), unwound::Error>(())
                /// ```
                pub fn claim<Q: ?Sized + $($key)*>(&mut self, key: &Q) -> Option<Claim<V>>
                where
                    K: Borrow<Q>,
                {
                    self.pieces().take_by(
                        |map| Some(map.get_key_value(key)?.0),
                        |map| map.remove_entry(key),
                        MapLog::claimed_value,
                    )
                }

                /// Claims every pair that `wanted` accepts. O(n).
                ///
                /// # Examples
                ///
                /// ```
                /// # use std::collections::{BTreeMap, HashMap};
                #[doc = concat!("let deadlines = unwound::TxMutex::new(", stringify!($map), "::from([(1, 10), (2, 99)]));")]
                /// let mut expired = deadlines.update(|all| all.claim_if(|_, deadline| *deadline < 50))?;
                /// assert_eq!(expired[0].take(), Some((1, 10)));
                /// # Ok::<(), unwound::Error>(())
                /// ```
                pub fn claim_if(&mut self, wanted: impl FnMut(&K, &V) -> bool) -> Vec<Claim<(K, V)>> {
                    self.pieces().claim_where(wanted)
                }

                /// Keeps the pairs that `keep` accepts. O(n); the others move into the log.
                ///
                /// Unlike std's, the predicate cannot write to the value.
                pub fn retain(&mut self, mut keep: impl FnMut(&K, &V) -> bool) {
                    drop(self.pieces().remove_where(|key, value| !keep(key, value)));
                }

                /// Moves every pair into the log at once, and lends them. O(n).
                pub fn drain(&mut self) -> Drained<impl ExactSizeIterator<Item = (&K, &V)>> {
                    Drained(self.pieces().remove_where(|_, _| true))
                }

                /// Moves every pair into the log. O(n).
                pub fn clear(&mut self) {
                    self.drain();
                }
            }

            /// Costs one `insert` for each pair.
            impl<K: Clone + $($key)*, V $(, $s: $hasher)?> Extend<(K, V)> for $edit<'_, K, V $(, $s)?> {
                fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, pairs: I) {
                    self.pieces().all_or_none(|map| {
                        for (key, value) in pairs {
                            map.reborrow().store(key, value);
                        }
                    });
                }
            }
        };
    };
}
pub(super) use map_edit;
