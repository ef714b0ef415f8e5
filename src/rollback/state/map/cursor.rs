//! Walking a map, and writing only some of its values.

use std::borrow::Borrow;
use std::collections::{BTreeMap, HashMap, btree_map, hash_map};
use std::fmt;
use std::hash::{BuildHasher, Hash};
use std::ops::RangeBounds;

use super::log::MapLog;
use super::storage::{Keyed, Map};
use super::{BTreeMapEdit, HashMapEdit};
use crate::rollback::{Edit, Rollback, Scope, UndoByClone};

/// What both cursors are: an iterator `I` over a map `M`, with that map's log.
struct Walk<'a, I, M, K, V> {
    pairs: I,
    log: &'a mut MapLog<M, K, V>,
    scope: Scope<'a>,
}

impl<'a, I, M: Keyed<K, V>, K, V> Walk<'a, I, M, K, V> {
    #[inline]
    fn new(map: Edit<'a, M, MapLog<M, K, V>>, pairs: impl FnOnce(&'a mut M) -> I) -> Self {
        let Edit { value, log, scope } = map;
        log.stay_small(value.number_of_pairs());
        let pairs = pairs(value);
        Self { pairs, log, scope }
    }

    #[inline]
    fn step<'c>(
        &'c mut self,
        step: impl FnOnce(&mut I) -> Option<(&'c K, &'c mut V)>,
    ) -> Option<CursorEntry<'c, M, K, V>> {
        let ((key, value), log, scope) = (step(&mut self.pairs)?, &mut *self.log, self.scope);
        Some(CursorEntry {
            key,
            value,
            log,
            scope,
        })
    }
}

/// A walk over a `HashMap`, from [`HashMapEdit::cursor`].
pub struct HashMapCursor<'a, K, V, S = std::hash::RandomState>(
    Walk<'a, hash_map::IterMut<'a, K, V>, HashMap<K, V, S>, K, V>,
);

/// A walk over a `BTreeMap`, from [`BTreeMapEdit::cursor`] or [`BTreeMapEdit::range_cursor`].
pub struct BTreeMapCursor<'a, K, V>(Walk<'a, btree_map::RangeMut<'a, K, V>, BTreeMap<K, V>, K, V>);

/// The pair of a map `M` that a cursor has reached. It costs nothing unless its value is written.
pub struct CursorEntry<'a, M, K, V> {
    key: &'a K,
    value: &'a mut V,
    log: &'a mut MapLog<M, K, V>,
    scope: Scope<'a>,
}

impl<K: Eq + Hash, V, S: BuildHasher> HashMapEdit<'_, K, V, S> {
    /// Walks the pairs in no particular order, and logs only those that are written. Passing one costs
    /// what std's iterator does.
    pub fn cursor(&mut self) -> HashMapCursor<'_, K, V, S> {
        HashMapCursor(Walk::new(self.pieces(), HashMap::iter_mut))
    }
}

impl<K: Ord, V> BTreeMapEdit<'_, K, V> {
    /// Walks the pairs in order, and logs only those that are written. Passing one costs what std's
    /// iterator does.
    ///
    /// ```
    /// # use std::collections::{BTreeMap, VecDeque};
    /// let mut asks = BTreeMap::from([(99, VecDeque::new()), (100, VecDeque::from(["order"]))]);
    /// let mut tx = unwound::begin(&mut asks);
    /// let mut asks = tx.edit();
    /// let mut levels = asks.cursor();
    /// while let Some(mut level) = levels.next() {
    ///     if !level.get().is_empty() {
    ///         assert_eq!((level.key(), level.edit().pop_front()), (&100, Some(&"order")));
    ///     }
    /// }
    /// ```
    pub fn cursor(&mut self) -> BTreeMapCursor<'_, K, V> {
        self.range_cursor::<K>(..)
    }

    /// Like [`cursor`](Self::cursor), for a range.
    ///
    /// # Panics
    ///
    /// If the range is reversed, as in std.
    pub fn range_cursor<Q: ?Sized + Ord>(
        &mut self,
        range: impl RangeBounds<Q>,
    ) -> BTreeMapCursor<'_, K, V>
    where
        K: Borrow<Q>,
    {
        BTreeMapCursor(Walk::new(self.pieces(), |map| map.range_mut(range)))
    }
}

#[expect(clippy::should_implement_trait, reason = "each entry borrows the log")]
impl<K: Eq + Hash, V, S: BuildHasher> HashMapCursor<'_, K, V, S> {
    /// Goes on to the next pair. Use it in a `while let`.
    #[inline]
    pub fn next(&mut self) -> Option<CursorEntry<'_, HashMap<K, V, S>, K, V>> {
        self.0.step(|pairs| pairs.next())
    }
}

#[expect(clippy::should_implement_trait, reason = "each entry borrows the log")]
impl<K: Ord, V> BTreeMapCursor<'_, K, V> {
    /// Goes on to the least key that it has not yet given. Use it in a `while let`.
    #[inline]
    pub fn next(&mut self) -> Option<CursorEntry<'_, BTreeMap<K, V>, K, V>> {
        self.0.step(|pairs| pairs.next())
    }

    /// Goes on to the greatest key that it has not yet given.
    #[inline]
    pub fn next_back(&mut self) -> Option<CursorEntry<'_, BTreeMap<K, V>, K, V>> {
        self.0.step(|pairs| pairs.next_back())
    }
}

impl<'a, M: Map<K, V>, K, V> CursorEntry<'a, M, K, V> {
    /// The key.
    #[inline]
    pub fn key(&self) -> &'a K {
        self.key
    }

    /// The value.
    #[inline]
    pub fn get(&self) -> &V {
        self.value
    }

    /// Gives `&mut` to the value, and logs clones of it and of the key, as the map's `get_mut` does.
    #[inline]
    pub fn get_mut(&mut self) -> &mut V
    where
        K: Clone,
        V: UndoByClone,
    {
        self.log.save(self.key.clone(), self.value, self.scope);
        self.value
    }

    /// Gives an `Edit` of the value, as the map's `edit` does. It clones only the key.
    #[inline]
    pub fn edit(&mut self) -> Edit<'_, V>
    where
        K: Clone,
        V: Rollback<Log: Send> + 'static,
    {
        self.log.edit(self.key.clone(), self.value, self.scope)
    }
}

debug_by_name!(impl[K, V, S] HashMapCursor<'_, K, V, S>);

debug_by_name!(impl[K, V] BTreeMapCursor<'_, K, V>);

impl<M, K: fmt::Debug, V: fmt::Debug> fmt::Debug for CursorEntry<'_, M, K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_tuple("CursorEntry")
            .field(self.key)
            .field(self.value))
        .finish()
    }
}
