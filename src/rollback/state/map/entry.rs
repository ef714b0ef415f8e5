//! The entry API of an `Edit` of a map.

use std::fmt;

use super::log::MapLog;
use super::storage::Map;
use super::writes::UNSTABLE;
use crate::rollback::{Claim, Edit, Rollback, UndoByClone};

/// The place of one key in a map `M`, from `Edit::entry`.
///
/// The `or_*` methods give `&mut V`, and so clone a value that is already there, as `get_mut` does.
/// For large values, such as a `Vec`, the `edit_or_*` methods give an [`Edit`] and clone nothing
/// but the key.
pub enum Entry<'a, M, K, V> {
    /// The key is in the map.
    Occupied(OccupiedEntry<'a, M, K, V>),
    /// The key is not in the map.
    Vacant(VacantEntry<'a, M, K, V>),
}

/// An [`Entry`] whose key is in the map. Each method costs one lookup.
pub struct OccupiedEntry<'a, M, K, V> {
    pub(super) map: Edit<'a, M, MapLog<M, K, V>>,
    pub(super) key: K,
}

/// An [`Entry`] whose key is not in the map.
pub struct VacantEntry<'a, M, K, V> {
    map: Edit<'a, M, MapLog<M, K, V>>,
    key: K,
}

impl<'a, M: Map<K, V>, K, V> Entry<'a, M, K, V> {
    #[inline]
    pub(super) fn new(map: Edit<'a, M, MapLog<M, K, V>>, key: K) -> Self {
        if map.value.find(&key).is_some() {
            Self::Occupied(OccupiedEntry { map, key })
        } else {
            Self::Vacant(VacantEntry { map, key })
        }
    }

    /// The key that was asked for.
    pub fn key(&self) -> &K {
        match self {
            Self::Occupied(entry) => entry.key(),
            Self::Vacant(entry) => entry.key(),
        }
    }
}

impl<'a, M: Map<K, V>, K: Clone, V> Entry<'a, M, K, V> {
    /// The value, which is `default` if there was none. A spare one is dropped under the lock.
    #[inline]
    pub fn or_insert(self, default: V) -> &'a mut V
    where
        V: UndoByClone,
    {
        match self {
            Self::Occupied(entry) => entry.into_mut(),
            Self::Vacant(entry) => entry.insert(default),
        }
    }

    /// The value, which comes from `default` if there was none.
    #[inline]
    pub fn or_insert_with(self, default: impl FnOnce() -> V) -> &'a mut V
    where
        V: UndoByClone,
    {
        self.or_insert_with_key(|_| default())
    }

    /// The value, which `default` makes from the key if there was none.
    #[inline]
    pub fn or_insert_with_key(self, default: impl FnOnce(&K) -> V) -> &'a mut V
    where
        V: UndoByClone,
    {
        match self {
            Self::Occupied(entry) => entry.into_mut(),
            Self::Vacant(entry) => {
                let value = default(entry.key());
                entry.insert(value)
            }
        }
    }

    /// The value, which is `V::default()` if there was none.
    #[inline]
    pub fn or_default(self) -> &'a mut V
    where
        V: UndoByClone + Default,
    {
        self.or_insert_with(V::default)
    }

    /// Calls `f` on the value, if there is one. Clones the key and the value.
    #[must_use = "follow it with an `or_*` method, or use `get_mut`"]
    pub fn and_modify(mut self, f: impl FnOnce(&mut V)) -> Self
    where
        V: UndoByClone,
    {
        if let Self::Occupied(entry) = &mut self {
            f(entry.get_mut());
        }
        self
    }
}

impl<'a, M: Map<K, V>, K: Clone, V: Rollback<Log: Send> + 'static> Entry<'a, M, K, V> {
    /// An `Edit` of the value, which comes from `default` if there was none.
    pub fn edit_or_insert_with(self, default: impl FnOnce() -> V) -> Edit<'a, V> {
        match self {
            Self::Occupied(entry) => entry.into_edit(),
            Self::Vacant(VacantEntry { map, key }) => map.store_and_edit(key, default()),
        }
    }

    /// An `Edit` of the value, which is `V::default()` if there was none.
    pub fn edit_or_default(self) -> Edit<'a, V>
    where
        V: Default,
    {
        self.edit_or_insert_with(V::default)
    }
}

impl<'a, M: Map<K, V>, K, V> OccupiedEntry<'a, M, K, V> {
    /// The key that was asked for.
    pub fn key(&self) -> &K {
        &self.key
    }

    /// The value.
    pub fn get(&self) -> &V {
        self.map.value.find(&self.key).expect(UNSTABLE)
    }

    /// Gives `&mut` to the value. Clones the key and the value.
    pub fn get_mut(&mut self) -> &mut V
    where
        K: Clone,
        V: UndoByClone,
    {
        let key = self.key.clone();
        self.map.reborrow().value_under(key).expect(UNSTABLE)
    }

    /// Gives `&mut` to the value, for as long as the map is borrowed. Clones the value.
    #[inline]
    pub fn into_mut(self) -> &'a mut V
    where
        V: UndoByClone,
    {
        self.map.value_under(self.key).expect(UNSTABLE)
    }

    /// Gives an `Edit` of the value. It clones nothing.
    pub fn into_edit(self) -> Edit<'a, V>
    where
        V: Rollback<Log: Send> + 'static,
    {
        self.map.edit_under(self.key).expect(UNSTABLE)
    }

    /// Replaces the value, and lends the old one. Clones the key.
    pub fn insert(&mut self, value: V) -> &V
    where
        K: Clone,
    {
        let (_, old) = self.map.reborrow().store(self.key.clone(), value);
        old.expect(UNSTABLE)
    }

    /// Removes the pair, and lends its value.
    pub fn remove(self) -> &'a V {
        self.remove_entry().1
    }

    /// Removes the pair, and lends it.
    pub fn remove_entry(self) -> (&'a K, &'a V) {
        self.map
            .take_key(self.key, MapLog::removed)
            .expect(UNSTABLE)
    }

    /// Removes the pair, so that its value is yours after the commit.
    pub fn claim(self) -> Claim<V> {
        self.map
            .take_key(self.key, MapLog::claimed_value)
            .expect(UNSTABLE)
    }
}

impl<'a, M: Map<K, V>, K, V> VacantEntry<'a, M, K, V> {
    /// The key that was asked for.
    pub fn key(&self) -> &K {
        &self.key
    }

    /// Gives the key back, and inserts nothing.
    pub fn into_key(self) -> K {
        self.key
    }

    /// Inserts `value`, and gives `&mut` to it. One lookup and one key clone.
    pub fn insert(self, value: V) -> &'a mut V
    where
        K: Clone,
    {
        self.map.store(self.key, value).0
    }
}

impl<M, K: fmt::Debug, V> fmt::Debug for Entry<'_, M, K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Occupied(entry) => entry.fmt(f),
            Self::Vacant(entry) => entry.fmt(f),
        }
    }
}

impl<M, K: fmt::Debug, V> fmt::Debug for OccupiedEntry<'_, M, K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("OccupiedEntry").field(&self.key).finish()
    }
}

impl<M, K: fmt::Debug, V> fmt::Debug for VacantEntry<'_, M, K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("VacantEntry").field(&self.key).finish()
    }
}
