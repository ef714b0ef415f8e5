//! The methods that a `HashMap` and a `BTreeMap` share.

/// `$key` and `$query` are std's bounds on the map's keys, and on what they can be borrowed as.
macro_rules! map_methods {
    ($map:ident<K, V $(, $s:ident)?>, $module:ident, keys: [$($key:tt)*], query: [$($query:tt)*]) => {
        const _: () = {
            use std::borrow::Borrow;

            use super::entry::Entry;
            use crate::tracked::collection::{Deep, Mode};
            use crate::tracked::opening::Open;
            use crate::tracked::iterators::Saver;
            use crate::tracked::traits::consuming;
            use crate::tracked::{IterMut, Tracked, ValuesMut};

            impl<K, V, $($s,)? M: Mode<$map<K, V $(, $s)?>>> Tracked<$map<K, V $(, $s)?>, M> {
                /// Iterates with `&mut`, and saves each value as it is yielded.
                pub fn iter_mut(&mut self) -> IterMut<'_, $map<K, V $(, $s)?>, M> {
                    let (map, journal) = self.for_lending();
                    IterMut { inner: map.iter_mut().enumerate(), saver: journal.map(Saver::new) }
                }

                /// Like [`iter_mut`](Self::iter_mut), for the values alone.
                pub fn values_mut(&mut self) -> ValuesMut<'_, $map<K, V $(, $s)?>, M> {
                    let IterMut { inner, saver } = self.iter_mut();
                    ValuesMut { inner, saver }
                }

                consuming! {
                    fn into_keys() -> $module::IntoKeys<K, V>;
                    fn into_values() -> $module::IntoValues<K, V>;
                }
            }

            impl<K: $($key)*, V, $($s: BuildHasher,)? M: Mode<$map<K, V $(, $s)?>>> Tracked<$map<K, V $(, $s)?>, M> {
                /// Inserts a pair. It saves a clone of the key, and of the old value if there is one.
                #[inline]
                pub fn insert(&mut self, key: K, value: V) -> Option<V> {
                    self.make_room();
                    match self.for_change() {
                        (map, None) => map.insert(key, value),
                        (map, journal) => match Entry::<'_, $map<K, V $(, $s)?>, M>::new(map.entry(key), journal) {
                            Entry::Occupied(mut entry) => Some(entry.insert(value)),
                            Entry::Vacant(entry) => {
                                entry.insert_entry(value);
                                None
                            }
                        },
                    }
                }

                /// Gives `&mut` to a value, and saves it with a clone of its key.
                #[inline]
                pub fn get_mut<Q: ?Sized + $($query)*>(&mut self, key: &Q) -> Option<&mut V>
                where
                    K: Borrow<Q>,
                {
                    let (map, journal) = self.for_lending();
                    if let Some(journal) = journal && let Some(stored) = journal.key_to_save(map.get_key_value(key)?.0) {
                        let value = map.get_mut(key)?;
                        journal.save(stored, value);
                        return Some(value);
                    }
                    map.get_mut(key)
                }

                /// Removes a key, and saves it with a clone of its value.
                #[inline]
                pub fn remove<Q: ?Sized + $($query)*>(&mut self, key: &Q) -> Option<V>
                where
                    K: Borrow<Q>,
                {
                    let (map, journal) = self.for_change();
                    let Some(journal) = journal else {
                        return map.remove(key);
                    };
                    let pair = map.remove_entry(key)?;
                    Some(journal.removed(pair, |key, value| _ = map.insert(key, value)))
                }

                /// Like [`remove`](Self::remove), and gives the key too.
                pub fn remove_entry<Q: ?Sized + $($query)*>(&mut self, key: &Q) -> Option<(K, V)>
                where
                    K: Borrow<Q>,
                {
                    let (map, journal) = self.for_change();
                    if let Some(journal) = journal && let Some(stored) = journal.key_to_replace(map.get_key_value(key)?.0) {
                        journal.replace(stored, Some(map.get_mut(key)?));
                    }
                    map.remove_entry(key)
                }
            }

            impl<K: $($key)*, V $(, $s: BuildHasher)?> Tracked<$map<K, V $(, $s)?>> {
                /// Gives std's own entry. It saves a clone of the key, and of the value if there is one.
                #[inline]
                pub fn entry(&mut self, key: K) -> $module::Entry<'_, K, V> {
                    self.make_room();
                    let (map, journal) = self.for_lending();
                    let mut entry = map.entry(key);
                    if let Some(journal) = journal && let Some(key) = journal.key_to_save(entry.key()) {
                        journal.replace(key, match &mut entry {
                            $module::Entry::Occupied(entry) => Some(entry.get_mut()),
                            $module::Entry::Vacant(_) => None,
                        });
                    }
                    entry
                }
            }

            impl<K: $($key)*, V: Open $(, $s: BuildHasher)?> Tracked<$map<K, V $(, $s)?>, Deep> {
                /// Gives an [`Entry`] with std's variants and methods, which saves only what is done through it.
                #[inline]
                pub fn entry(&mut self, key: K) -> Entry<'_, $map<K, V $(, $s)?>> {
                    self.make_room();
                    let (map, journal) = self.for_lending();
                    Entry::<'_, $map<K, V $(, $s)?>>::new(map.entry(key), journal)
                }
            }

            /// Saves what `insert` does, for each pair.
            impl<K: $($key)*, V, $($s: BuildHasher,)? M: Mode<$map<K, V $(, $s)?>>> Extend<(K, V)> for Tracked<$map<K, V $(, $s)?>, M> {
                fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, pairs: I) {
                    match self.parts() {
                        (map, None) => map.extend(pairs),
                        _ => pairs.into_iter().for_each(|(key, value)| _ = self.insert(key, value)),
                    }
                }
            }

            impl<'a, K: Copy + $($key)*, V: Copy, $($s: BuildHasher,)? M: Mode<$map<K, V $(, $s)?>>> Extend<(&'a K, &'a V)> for Tracked<$map<K, V $(, $s)?>, M> {
                fn extend<I: IntoIterator<Item = (&'a K, &'a V)>>(&mut self, pairs: I) {
                    self.extend(pairs.into_iter().map(|(&key, &value)| (key, value)));
                }
            }
        };
    };
}
pub(super) use map_methods;
