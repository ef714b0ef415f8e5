//! The entries of a [`Deep`] map. std's would let a value be removed unseen.

use std::collections::{BTreeMap, HashMap, btree_map, hash_map};
use std::fmt;

use crate::tracked::collection::{Collection, Deep, Mode};
use crate::tracked::journal::Journal;

/// A `&mut` to a map, with std's types for its entries. `HasIterMut` says why it is not the map itself.
pub trait HasEntries {
    type Occupied;
    type Vacant;
}

/// The entry of a key in a [`Deep`] map `C`. It has the variants and methods of std's.
///
/// ```
/// use std::collections::BTreeMap;
/// use unwound::tracked::{Deep, Entry, Tracked};
///
/// let mut queues: Tracked<BTreeMap<&str, Tracked<Vec<u32>>>, Deep> = Tracked::default();
/// queues.entry("mail").or_default().push(1);
///
/// let mut tx = unwound::begin(&mut queues);
/// if let Entry::Occupied(mut queue) = tx.entry("mail") {
///     queue.get_mut().pop();
///     queue.remove();
/// }
/// tx.rollback();
/// assert_eq!(queues["mail"], [1]);
/// ```
pub enum Entry<'a, C: Collection, M: Mode<C> = Deep>
where
    &'a mut C: HasEntries,
{
    /// The key is in the map.
    Occupied(OccupiedEntry<'a, C, M>),
    /// It is not.
    Vacant(VacantEntry<'a, C, M>),
}

/// The [`Entry`] of a key that is in the map.
pub struct OccupiedEntry<'a, C: Collection, M: Mode<C> = Deep>
where
    &'a mut C: HasEntries,
{
    pub(super) inner: <&'a mut C as HasEntries>::Occupied,
    pub(super) journal: Option<&'a mut Journal<C, M>>,
}

/// The [`Entry`] of a key that is not in the map.
pub struct VacantEntry<'a, C: Collection, M: Mode<C> = Deep>
where
    &'a mut C: HasEntries,
{
    inner: <&'a mut C as HasEntries>::Vacant,
    journal: Option<&'a mut Journal<C, M>>,
}

impl<'a, C: Collection, M: Mode<C>> fmt::Debug for Entry<'a, C, M>
where
    &'a mut C: HasEntries<Occupied: fmt::Debug, Vacant: fmt::Debug>,
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Occupied(entry) => f.debug_tuple("Entry").field(entry).finish(),
            Self::Vacant(entry) => f.debug_tuple("Entry").field(entry).finish(),
        }
    }
}

impl<'a, C: Collection, M: Mode<C>> fmt::Debug for OccupiedEntry<'a, C, M>
where
    &'a mut C: HasEntries<Occupied: fmt::Debug>,
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.inner.fmt(f)
    }
}

impl<'a, C: Collection, M: Mode<C>> fmt::Debug for VacantEntry<'a, C, M>
where
    &'a mut C: HasEntries<Vacant: fmt::Debug>,
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.inner.fmt(f)
    }
}

macro_rules! entries {
    ($map:ty, $module:ident, [$($generics:tt)*], [$($key:tt)*]) => {
        impl<'a, K, V, $($generics)*> HasEntries for &'a mut $map {
            type Occupied = $module::OccupiedEntry<'a, K, V>;
            type Vacant = $module::VacantEntry<'a, K, V>;
        }

        impl<'a, K: $($key)*, V, $($generics)* M: Mode<$map>> Entry<'a, $map, M> {
            #[inline]
            pub(super) fn new(inner: $module::Entry<'a, K, V>, journal: Option<&'a mut Journal<$map, M>>) -> Self {
                match inner {
                    $module::Entry::Occupied(inner) => Self::Occupied(OccupiedEntry { inner, journal }),
                    $module::Entry::Vacant(inner) => Self::Vacant(VacantEntry { inner, journal }),
                }
            }

            /// The key: the stored one, if there is one.
            pub fn key(&self) -> &K {
                match self {
                    Self::Occupied(entry) => entry.key(),
                    Self::Vacant(entry) => entry.key(),
                }
            }

            /// Opens the value, after inserting `default` if there is none.
            pub fn or_insert(self, default: V) -> &'a mut V {
                self.or_insert_with_key(|_| default)
            }

            /// Like [`or_insert`](Self::or_insert), with what `make` returns.
            pub fn or_insert_with<F: FnOnce() -> V>(self, make: F) -> &'a mut V {
                self.or_insert_with_key(|_| make())
            }

            /// Like [`or_insert`](Self::or_insert), with what `make` returns for the key.
            #[inline]
            pub fn or_insert_with_key<F: FnOnce(&K) -> V>(self, make: F) -> &'a mut V {
                match self {
                    Self::Occupied(entry) => entry.into_mut(),
                    Self::Vacant(entry) => {
                        let value = make(entry.key());
                        entry.insert(value)
                    }
                }
            }

            /// Like [`or_insert`](Self::or_insert), with the default value.
            pub fn or_default(self) -> &'a mut V
            where
                V: Default,
            {
                self.or_insert_with(V::default)
            }

            /// Opens the value and calls `f` on it, if there is one.
            pub fn and_modify<F: FnOnce(&mut V)>(mut self, f: F) -> Self {
                if let Self::Occupied(entry) = &mut self {
                    f(entry.get_mut());
                }
                self
            }

            /// Inserts `value`, in place of any other.
            pub fn insert_entry(self, value: V) -> OccupiedEntry<'a, $map, M> {
                match self {
                    Self::Occupied(mut entry) => {
                        entry.insert(value);
                        entry
                    }
                    Self::Vacant(entry) => entry.insert_entry(value),
                }
            }
        }

        impl<'a, K: $($key)*, V, $($generics)* M: Mode<$map>> OccupiedEntry<'a, $map, M> {
            /// The stored key.
            pub fn key(&self) -> &K {
                self.inner.key()
            }

            /// The value.
            pub fn get(&self) -> &V {
                self.inner.get()
            }

            /// Opens the value.
            #[inline]
            pub fn get_mut(&mut self) -> &mut V {
                if let Some(journal) = &mut self.journal && let Some(key) = journal.key_to_save(self.inner.key()) {
                    journal.save(key, self.inner.get_mut());
                }
                self.inner.get_mut()
            }

            /// Like [`get_mut`](Self::get_mut), for as long as the map is borrowed.
            #[inline]
            pub fn into_mut(mut self) -> &'a mut V {
                self.get_mut();
                self.inner.into_mut()
            }

            /// Replaces the value, and saves a clone of the old one.
            #[inline]
            pub fn insert(&mut self, value: V) -> V {
                self.save_pair();
                self.inner.insert(value)
            }

            /// Removes the pair, and saves a clone of it.
            pub fn remove_entry(mut self) -> (K, V) {
                self.save_pair();
                self.inner.remove_entry()
            }

            /// Like [`remove_entry`](Self::remove_entry), and gives only the value.
            pub fn remove(self) -> V {
                // If the key's destructor panicked after the value had been returned, the value would leak.
                let (key, value) = self.remove_entry();
                drop(key);
                value
            }

            #[inline]
            fn save_pair(&mut self) {
                if let Some(journal) = &mut self.journal && let Some(key) = journal.key_to_replace(self.inner.key()) {
                    journal.replace(key, Some(self.inner.get_mut()));
                }
            }
        }

        impl<'a, K: $($key)*, V, $($generics)* M: Mode<$map>> VacantEntry<'a, $map, M> {
            /// The key that would be inserted.
            pub fn key(&self) -> &K {
                self.inner.key()
            }

            /// Gives that key back.
            pub fn into_key(self) -> K {
                self.inner.into_key()
            }

            /// Inserts `value`, and opens it.
            pub fn insert(self, value: V) -> &'a mut V {
                self.insert_entry(value).into_mut()
            }

            /// Inserts `value`, and saves a clone of the key.
            #[inline]
            pub fn insert_entry(self, value: V) -> OccupiedEntry<'a, $map, M> {
                let Self { inner, mut journal } = self;
                if let Some(journal) = &mut journal && let Some(key) = journal.key_to_replace(inner.key()) {
                    journal.replace(key, None);
                }
                OccupiedEntry { inner: inner.insert_entry(value), journal }
            }
        }
    };
}
entries!(HashMap<K, V, S>, hash_map, [S,], [Sized]);
entries!(BTreeMap<K, V>, btree_map, [], [Ord]);
