//! The methods of an `Edit` of a `HashMap` or a `BTreeMap`.
//!
//! Each one runs all user code either before it changes anything or after the change is logged.

use std::borrow::Borrow;
use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, Hash};
use std::ops::RangeBounds;

use super::change::MapChange::{Claimed, Drained, Edited, Inserted, Overwritten, Removed};
use super::storage::{Lookup, Map};
use super::{Entry, MapLog};
use crate::rollback::grow::grow;
use crate::rollback::kept::Kept;
use crate::rollback::visit::Visit;
use crate::rollback::{Claim, Edit, Rollback, Scope, nested};

type Pair<'a, K, V> = (&'a K, &'a mut V);

/// # `HashMap` and `BTreeMap`
///
/// A *lookup* is O(1) in a `HashMap` and O(log n) in a `BTreeMap`, and undoing a change costs one.
/// The log needs its own copy of each key that stays in the map, so those methods clone the key.
/// `extend`, from the `Extend` trait, costs one `insert` for each pair.
impl<M: Map<K, V>, K, V> Edit<'_, M, MapLog<M, K, V>> {
    /// Inserts a pair, and lends the value that it displaced. One lookup and one key clone.
    ///
    /// If the key was present, the spare clone is dropped at once, under the lock.
    #[inline]
    pub fn insert(&mut self, key: K, value: V) -> Option<&V>
    where
        K: Clone,
    {
        self.reborrow().store(key, value).1
    }

    /// Removes a key, and lends its value. One lookup, with no clone.
    #[inline]
    pub fn remove<Q: ?Sized>(&mut self, key: &Q) -> Option<&V>
    where
        M: Lookup<K, V, Q>,
    {
        self.remove_entry(key).map(|(_, value)| value)
    }

    /// Removes a key, and lends the pair. One lookup, with no clone.
    #[inline]
    pub fn remove_entry<Q: ?Sized>(&mut self, key: &Q) -> Option<(&K, &V)>
    where
        M: Lookup<K, V, Q>,
    {
        (self.reborrow()).take_with(|map| <M as Lookup<K, V, Q>>::take(map, key))
    }

    /// Removes a key, so that its value is yours after the commit. One lookup and one allocation,
    /// with no clone.
    pub fn claim<Q: ?Sized>(&mut self, key: &Q) -> Option<Claim<V>>
    where
        M: Lookup<K, V, Q>,
    {
        self.scope.before_write();
        let (key, value) = <M as Lookup<K, V, Q>>::take(self.value, key)?;
        let (claim, escrow) = Claim::new(value);
        self.log.pieces.push(Claimed(Kept::new(key), escrow));
        Some(claim)
    }

    /// Gives `&mut` to one value. Two lookups, and each call clones the key and the value;
    /// [`edit`](#method.edit) does not clone the value.
    pub fn get_mut<Q: ?Sized>(&mut self, key: &Q) -> Option<&mut V>
    where
        M: Lookup<K, V, Q>,
        K: Clone,
        V: Clone,
    {
        let key = <M as Lookup<K, V, Q>>::find(self.value, key)?.0.clone();
        self.reborrow().into_value(key)
    }

    /// Gives an `Edit` of one value, which logs only what changes inside it. Two lookups, one key
    /// clone and one allocation. The value's check runs at the commit.
    pub fn edit<Q: ?Sized>(&mut self, key: &Q) -> Option<Edit<'_, V>>
    where
        M: Lookup<K, V, Q>,
        K: Clone,
        V: Rollback<Log: Send> + 'static,
    {
        let key = <M as Lookup<K, V, Q>>::find(self.value, key)?.0.clone();
        self.reborrow().into_edit(key)
    }

    /// The place of `key`, to insert or to update. One lookup, and one more for the write.
    pub fn entry(&mut self, key: K) -> Entry<'_, M, K, V> {
        Entry::new(self.reborrow(), key)
    }

    /// Iterates with `&mut`, and clones each key and value as it is yielded.
    #[expect(
        clippy::type_complexity,
        reason = "`impl Iterator` would hide a `BTreeMap`'s `rev`"
    )]
    pub fn iter_mut<'e>(
        &'e mut self,
    ) -> Visit<M::IterMut<'e>, impl FnMut(Pair<'e, K, V>) -> Pair<'e, K, V>>
    where
        K: Clone,
        V: Clone,
    {
        let log = visitor(self.log, self.scope, |key, value| (key, value));
        Visit::new(self.value.iter_mut(), log)
    }

    /// Iterates over `&mut` values, and clones each key and value as it is yielded.
    pub fn values_mut<'e>(
        &'e mut self,
    ) -> Visit<M::IterMut<'e>, impl FnMut(Pair<'e, K, V>) -> &'e mut V>
    where
        K: Clone,
        V: Clone,
    {
        let log = visitor(self.log, self.scope, |_, value| value);
        Visit::new(self.value.iter_mut(), log)
    }

    /// Keeps the pairs that `keep` accepts. O(n); the others move into the log.
    ///
    /// Unlike std's, the predicate cannot write to the value.
    pub fn retain(&mut self, mut keep: impl FnMut(&K, &V) -> bool) {
        self.scope.before_write();
        for (key, old) in self.value.extract(|key, value| !keep(key, value)) {
            (self.log.pieces).push(Removed(Kept::new(key), Kept::new(old)));
        }
    }

    /// Moves every pair into the log at once, and lends them. O(n).
    pub fn drain(&mut self) -> impl ExactSizeIterator<Item = (&K, &V)> {
        self.scope.before_write();
        let all = self.value.extract(|_, _| true);
        let old: Vec<_> = all.map(|(k, v)| (Kept::new(k), Kept::new(v))).collect();
        let logged = match (!old.is_empty()).then(|| self.log.pieces.push(Drained(old))) {
            Some(Drained(old)) => old.as_slice(),
            _ => &[],
        };
        logged.iter().map(|(key, old)| (key.get(), old.get()))
    }

    /// Moves every pair into the log. O(n).
    pub fn clear(&mut self) {
        drop(self.drain());
    }
}

/// The writes themselves. They consume the `Edit`, so that an [`Entry`] can use them too.
impl<'e, M: Map<K, V>, K, V> Edit<'e, M, MapLog<M, K, V>> {
    /// Gives the new value's place, and the old value. Writes to that place need no log entry,
    /// since undoing this one takes the new value out, whatever it has become.
    #[inline]
    pub(super) fn store(self, key: K, value: V) -> (&'e mut V, Option<&'e V>)
    where
        K: Clone,
    {
        self.scope.before_write();
        self.value.make_room(self.scope);
        let (place, old) = self.value.put(key.clone(), value);
        let change = self.log.pieces.push(match old {
            Some(old) => Overwritten(Kept::new(key), Kept::new(old)),
            None => Inserted(Kept::new(key)),
        });
        (place, change.displaced().map(|(_, old)| old))
    }

    #[inline]
    pub(super) fn take_with(
        self,
        take: impl FnOnce(&mut M) -> Option<(K, V)>,
    ) -> Option<(&'e K, &'e V)> {
        self.scope.before_write();
        let (key, old) = take(self.value)?;
        let change = Removed(Kept::new(key), Kept::new(old));
        self.log.pieces.push(change).displaced()
    }

    pub(super) fn into_value(self, key: K) -> Option<&'e mut V>
    where
        V: Clone,
    {
        self.scope.before_write();
        let value = self.value.find_mut(&key)?;
        let old = Kept::new(value.clone());
        self.log.pieces.push(Overwritten(Kept::new(key), old));
        Some(value)
    }

    pub(super) fn into_edit(self, key: K) -> Option<Edit<'e, V>>
    where
        V: Rollback<Log: Send> + 'static,
    {
        let value = self.value.find_mut(&key)?;
        let Edited(_, log) = self.log.pieces.push(Edited(Kept::new(key), nested::new())) else {
            unreachable!("it was just pushed")
        };
        Some(nested::edit(value, &mut **log, self.scope))
    }
}

/// Logs a pair that an iterator is about to yield as `shape` gives it.
fn visitor<'e, M, K: Clone, V: Clone, R>(
    log: &'e mut MapLog<M, K, V>,
    scope: Scope<'e>,
    shape: fn(&'e K, &'e mut V) -> R,
) -> impl FnMut(Pair<'e, K, V>) -> R {
    move |(key, value)| {
        scope.before_write();
        let change = Overwritten(Kept::new(key.clone()), Kept::new(value.clone()));
        log.pieces.push(change);
        shape(key, value)
    }
}

/// # `HashMap`
impl<K: Eq + Hash, V, S: BuildHasher> Edit<'_, HashMap<K, V, S>, MapLog<HashMap<K, V, S>, K, V>> {
    /// Makes room for `more` pairs, at std's cost. A rollback keeps the room.
    pub fn reserve(&mut self, more: usize) {
        grow(
            self.value,
            |map| map.reserve(more),
            HashMap::len,
            self.scope,
        );
    }
}

/// # `BTreeMap`
impl<K: Ord, V> Edit<'_, BTreeMap<K, V>, MapLog<BTreeMap<K, V>, K, V>> {
    /// Removes the pair with the least key, and lends it. O(log n).
    pub fn pop_first(&mut self) -> Option<(&K, &V)> {
        self.reborrow().take_with(BTreeMap::pop_first)
    }

    /// Removes the pair with the greatest key, and lends it. O(log n).
    pub fn pop_last(&mut self) -> Option<(&K, &V)> {
        self.reborrow().take_with(BTreeMap::pop_last)
    }

    /// Iterates over a range with `&mut`, and clones each key and value as it is yielded.
    ///
    /// # Panics
    ///
    /// If the range is reversed, as in std.
    pub fn range_mut<Q: ?Sized + Ord>(
        &mut self,
        range: impl RangeBounds<Q>,
    ) -> impl DoubleEndedIterator<Item = (&K, &mut V)>
    where
        K: Clone + Borrow<Q>,
        V: Clone,
    {
        let log = visitor(self.log, self.scope, |key, value| (key, value));
        Visit::new(self.value.range_mut(range), log)
    }
}

impl<M: Map<K, V>, K: Clone, V> Extend<(K, V)> for Edit<'_, M, MapLog<M, K, V>> {
    fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, pairs: I) {
        for (key, value) in pairs {
            self.insert(key, value);
        }
    }
}
