//! The `Edit` of an `IndexMap`.

use std::hash::{BuildHasher, Hash, RandomState};
use std::iter::Enumerate;
use std::mem;
use std::ops::RangeBounds;

use indexmap::{Equivalent, IndexMap, map};

use super::IndexMapEntry;
use super::common::{methods_by_index, moves_by_index};
use crate::rollback::contract::edit_page;
use crate::rollback::state::sequence::{Sequence, SequenceLog, indexes_where};
use crate::rollback::state::{iterate_by_reference, iterate_mutably};
use crate::rollback::{
    Claim, Drained, Edit, IterMut, Replaceable, Rollback, UndoByClone, UndoError, Violation,
};

pub(super) type Pieces<'a, K, V, S> =
    Edit<'a, IndexMap<K, V, S>, SequenceLog<IndexMap<K, V, S>, (K, V), V>>;

impl<K: Eq + Hash, V, S: BuildHasher> Rollback for IndexMap<K, V, S> {
    type Log = Replaceable<Self, SequenceLog<Self, (K, V), V>>;
    const __CHECKED: bool = false;

    fn check_changes(&self, log: &Self::Log) -> Result<(), Violation> {
        log.check_pieces(self, SequenceLog::check)
    }
}

iterate_by_reference!(IndexMap<K, V, S>);
iterate_mutably! {
    impl[K: Eq + Hash, V: Clone, S: BuildHasher] for IndexMapEdit<'_, K, V, S>, over IndexMap<K, V, S> {
        type = IterMut<'r, Enumerate<map::IterMut<'r, K, V>>, SequenceLog<IndexMap<K, V, S>, (K, V), V>, (&'r K, &'r mut V)>;
        |edit| IterMut {
            inner: edit.value.iter_mut().enumerate(),
            log: edit.log,
            scope: edit.scope,
            save: |log, (index, (key, value)), scope| {
                log.save_once(index, value, scope);
                (key, value)
            },
        }
    }
}

edit_page! {
    /// An `IndexMap` in a transaction. It has the map's method names, and lends what they would
    /// return.
    ///
    /// A rollback restores the order too, at the cost of the change itself. No method clones a key,
    /// and a call that panics leaves none of its changes. Needs the feature `indexmap`.
    ///
    /// | It lacks | Write instead |
    /// |---|---|
    /// | `first_mut`, `last_mut` | [`get_index_mut`](Self::get_index_mut) |
    /// | `shift_insert`, `insert_before`, `insert_sorted` | [`insert_full`](Self::insert_full), then [`move_index`](Self::move_index) |
    /// | `split_off`, `extract_if` | [`drain`](Self::drain), or [`claim_if`](Self::claim_if) |
    /// | `sort_keys`, `reverse`, any other | [`to_mut`](crate::Edit::to_mut), which clones the whole map |
    IndexMapEdit<'a, K, V, S = RandomState> = Edit<'a, IndexMap<K, V, S>>;
}

fn pair<K, V>((key, value): &(K, V)) -> (&K, &V) {
    (key, value)
}

impl<'a, K: Eq + Hash, V, S: BuildHasher> Pieces<'a, K, V, S> {
    /// Appends a pair whose key is not in the map, and returns its index.
    pub(super) fn push_pair(&mut self, key: K, value: V) -> usize {
        self.scope.before_write();
        let (index, _) = self.value.insert_full(key, value);
        self.reborrow().inserted(index);
        index
    }

    fn store_pair(mut self, key: K, value: V) -> (usize, Option<&'a V>) {
        match self.value.get_index_of(&key) {
            Some(index) => (index, Some(&self.replace_at(index, (key, value)).1)),
            None => (self.push_pair(key, value), None),
        }
    }

    pub(super) fn value_at(self, index: usize) -> Option<(&'a K, &'a mut V)>
    where
        V: Clone,
    {
        let (key, value) = self.value.get_index_mut(index)?;
        self.log.save_once(index, value, self.scope);
        Some((key, value))
    }
}

impl<'a, K: Eq + Hash, V, S: BuildHasher> IndexMapEdit<'a, K, V, S> {
    methods_by_index!((K, V));

    /// Appends a pair, or replaces the value of a key in its place and lends the old one. O(1).
    pub fn insert(&mut self, key: K, value: V) -> Option<&V> {
        self.insert_full(key, value).1
    }

    /// Like [`insert`](Self::insert), and gives the pair's index too.
    pub fn insert_full(&mut self, key: K, value: V) -> (usize, Option<&V>) {
        self.pieces().store_pair(key, value)
    }

    /// The place of `key`, to insert or to update. O(1).
    pub fn entry(&mut self, key: K) -> IndexMapEntry<'_, K, V, S> {
        IndexMapEntry::new(self.pieces(), key)
    }

    /// Gives an `Edit` of one value, which logs only what changes inside it. The first call for a
    /// value allocates its log. The value's check runs at the commit.
    pub fn edit<Q: ?Sized + Hash + Equivalent<K>>(&mut self, key: &Q) -> Option<Edit<'_, V>>
    where
        V: Rollback<Log: Send> + 'static,
    {
        self.edit_index(self.value.get_index_of(key)?)
    }

    /// Like [`edit`](Self::edit), for as long as this `Edit` could have lived.
    pub fn into_edit<Q: ?Sized + Hash + Equivalent<K>>(self, key: &Q) -> Option<Edit<'a, V>>
    where
        V: Rollback<Log: Send> + 'static,
    {
        let index = self.value.get_index_of(key)?;
        self.into_pieces().edit_at(index)
    }

    /// Like [`edit`](Self::edit), by index.
    pub fn edit_index(&mut self, index: usize) -> Option<Edit<'_, V>>
    where
        V: Rollback<Log: Send> + 'static,
    {
        self.pieces().edit_at(index)
    }

    /// Gives `&mut` to one value, and clones it unless this transaction or savepoint has.
    pub fn get_mut<Q: ?Sized + Hash + Equivalent<K>>(&mut self, key: &Q) -> Option<&mut V>
    where
        V: UndoByClone,
    {
        Some(self.get_index_mut(self.value.get_index_of(key)?)?.1)
    }

    /// Like [`get_mut`](Self::get_mut), by index.
    pub fn get_index_mut(&mut self, index: usize) -> Option<(&K, &mut V)>
    where
        V: UndoByClone,
    {
        self.pieces().value_at(index)
    }

    /// Iterates with `&mut`, at the cost of one `get_mut` for each value yielded.
    pub fn iter_mut(&mut self) -> impl DoubleEndedIterator<Item = (&K, &mut V)> + ExactSizeIterator
    where
        V: UndoByClone,
    {
        IntoIterator::into_iter(self)
    }

    /// Like [`iter_mut`](Self::iter_mut), for the values alone.
    pub fn values_mut(&mut self) -> impl DoubleEndedIterator<Item = &mut V> + ExactSizeIterator
    where
        V: UndoByClone,
    {
        let Edit { value, log, scope } = self.pieces();
        IterMut {
            inner: value.values_mut().enumerate(),
            log,
            scope,
            save: |log, (index, value), scope| {
                log.save_once(index, value, scope);
                value
            },
        }
    }

    /// Removes a key, puts the last pair in its place, and lends its value. O(1).
    pub fn swap_remove<Q: ?Sized + Hash + Equivalent<K>>(&mut self, key: &Q) -> Option<&V> {
        Some(self.swap_remove_index(self.value.get_index_of(key)?)?.1)
    }

    /// Like [`swap_remove`](Self::swap_remove), by index.
    pub fn swap_remove_index(&mut self, index: usize) -> Option<(&K, &V)> {
        self.value.get_index(index)?;
        let last = self.value.len() - 1;
        Some(pair(self.pieces().swap_remove_to(index, last)))
    }

    /// Removes a key, keeps the order of the others, and lends its value. O(n).
    pub fn shift_remove<Q: ?Sized + Hash + Equivalent<K>>(&mut self, key: &Q) -> Option<&V> {
        Some(self.shift_remove_index(self.value.get_index_of(key)?)?.1)
    }

    /// Like [`shift_remove`](Self::shift_remove), by index.
    pub fn shift_remove_index(&mut self, index: usize) -> Option<(&K, &V)> {
        self.value.get_index(index)?;
        Some(pair(
            self.pieces()
                .remove_by(index, |map| Sequence::take(map, index)),
        ))
    }

    /// Removes the last pair, and lends it. O(1).
    pub fn pop(&mut self) -> Option<(&K, &V)> {
        self.shift_remove_index(self.value.len().checked_sub(1)?)
    }

    /// Removes a key as `shift_remove` does, so that the pair is yours after the commit.
    pub fn claim<Q: ?Sized + Hash + Equivalent<K>>(&mut self, key: &Q) -> Option<Claim<(K, V)>> {
        self.claim_index(self.value.get_index_of(key)?)
    }

    /// Claims every pair that `wanted` accepts, in order. O(n).
    pub fn claim_if(&mut self, mut wanted: impl FnMut(&K, &V) -> bool) -> Vec<Claim<(K, V)>> {
        let wanted = indexes_where(self.value.iter(), |(key, value)| wanted(key, value));
        self.pieces().claim_all(wanted)
    }

    /// Keeps the pairs that `keep` accepts, in order. O(n). Unlike the map's, it cannot write.
    pub fn retain(&mut self, mut keep: impl FnMut(&K, &V) -> bool) {
        let rejected = indexes_where(self.value.iter(), |(key, value)| !keep(key, value));
        self.pieces().remove_all(rejected);
    }

    /// Removes a range of indexes at once, and lends its pairs. O(n).
    ///
    /// # Panics
    ///
    /// If the range is reversed or out of bounds.
    pub fn drain(
        &mut self,
        range: impl RangeBounds<usize>,
    ) -> Drained<impl DoubleEndedIterator<Item = (&K, &V)> + ExactSizeIterator> {
        Drained(self.pieces().drain_range(range).iter().map(pair))
    }

    /// Moves every pair of `other` here, by one `insert` each. A rollback drops them, and does not
    /// give them back to `other`.
    pub fn append<S2>(&mut self, other: &mut IndexMap<K, V, S2>) {
        self.extend(other.drain(..));
    }
}

/// Costs one `insert` for each pair.
impl<K: Eq + Hash, V, S: BuildHasher> Extend<(K, V)> for IndexMapEdit<'_, K, V, S> {
    fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, pairs: I) {
        self.pieces().all_or_none(|map| {
            for (key, value) in pairs {
                map.reborrow().store_pair(key, value);
            }
        });
    }
}

impl<K: Eq + Hash, V, S: BuildHasher> Sequence for IndexMap<K, V, S> {
    type Item = (K, V);
    type Element = V;

    moves_by_index!();

    fn element(&self, index: usize) -> Option<&V> {
        Some(self.get_index(index)?.1)
    }

    fn element_mut(&mut self, index: usize) -> &mut V {
        &mut self[index]
    }

    fn exchange(&mut self, index: usize, (_, value): &mut (K, V)) {
        mem::swap(&mut self[index], value);
    }
}
