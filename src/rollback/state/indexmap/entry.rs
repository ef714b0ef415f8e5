//! The entry API of an `Edit` of an `IndexMap`.

use std::hash::{BuildHasher, Hash};

use super::map::Pieces;
use crate::rollback::{Edit, Rollback, UndoByClone};

const FOUND: &str = "the index was found a moment ago";

/// The place of one key, from [`IndexMapEdit::entry`](super::IndexMapEdit::entry).
///
/// The `or_*` methods give `&mut V`, and so clone a value that is already there, as `get_mut` does.
/// The `edit_or_*` methods give an [`Edit`], and clone nothing. If the key is in the map, the spare
/// one is dropped under the lock.
pub struct IndexMapEntry<'a, K, V, S> {
    map: Pieces<'a, K, V, S>,
    /// The index of the key, or else the key.
    found: Result<usize, K>,
}

impl<'a, K: Eq + Hash, V, S: BuildHasher> IndexMapEntry<'a, K, V, S> {
    pub(super) fn new(map: Pieces<'a, K, V, S>, key: K) -> Self {
        let found = map.value.get_index_of(&key).ok_or(key);
        Self { map, found }
    }

    /// The index that the key has, or will have.
    pub fn index(&self) -> usize {
        *self.found.as_ref().unwrap_or(&self.map.value.len())
    }

    /// The value, which is `default` if there was none. A spare one is dropped under the lock.
    pub fn or_insert(self, default: V) -> &'a mut V
    where
        V: UndoByClone,
    {
        self.or_insert_with(|| default)
    }

    /// The value, which comes from `default` if there was none.
    pub fn or_insert_with(mut self, default: impl FnOnce() -> V) -> &'a mut V
    where
        V: UndoByClone,
    {
        match self.found {
            Ok(index) => self.map.value_at(index).expect(FOUND).1,
            Err(key) => {
                let index = self.map.push_pair(key, default());
                &mut self.map.value[index]
            }
        }
    }

    /// The value, which is `V::default()` if there was none.
    pub fn or_default(self) -> &'a mut V
    where
        V: UndoByClone + Default,
    {
        self.or_insert_with(V::default)
    }

    /// Calls `f` on the value, if there is one.
    #[must_use = "follow it with an `or_*` method, or use `get_mut`"]
    pub fn and_modify(mut self, f: impl FnOnce(&mut V)) -> Self
    where
        V: UndoByClone,
    {
        if let Ok(index) = self.found {
            f(self.map.reborrow().value_at(index).expect(FOUND).1);
        }
        self
    }

    /// An `Edit` of the value, which comes from `default` if there was none.
    pub fn edit_or_insert_with(mut self, default: impl FnOnce() -> V) -> Edit<'a, V>
    where
        V: Rollback<Log: Send> + 'static,
    {
        let index = (self.found).unwrap_or_else(|key| self.map.push_pair(key, default()));
        self.map.edit_at(index).expect(FOUND)
    }

    /// An `Edit` of the value, which is `V::default()` if there was none.
    pub fn edit_or_default(self) -> Edit<'a, V>
    where
        V: Rollback<Log: Send> + Default + 'static,
    {
        self.edit_or_insert_with(V::default)
    }
}

debug_by_name!(impl[K, V, S] IndexMapEntry<'_, K, V, S>);
