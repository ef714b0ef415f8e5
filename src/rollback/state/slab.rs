//! `slab::Slab`. It reuses the key that was freed last, so undoing in reverse restores every key.

use std::fmt;
use std::ops::{Index, IndexMut};

use slab::Slab;

use super::map::{Keyed, Keys, MapLog, repeats_hashed};
use super::{iterate_by_reference, iterate_mutably};
use crate::rollback::contract::{Verdict, edit_page};
use crate::rollback::machinery::{Saved, Table};
use crate::rollback::{Claim, Edit, Replaceable, Rollback, UndoByClone, UndoError, Violation};

const INVALID: &str = "invalid key";

impl<T> Rollback for Slab<T> {
    type Log = Replaceable<Self, MapLog<Self, usize, T>>;
    const __CHECKED: bool = false;

    fn check_changes(&self, log: &Self::Log) -> Result<(), Violation> {
        log.check_pieces(self, MapLog::check)
    }
}

iterate_by_reference!(Slab<T>);
iterate_mutably! {
    impl[T: Clone] for SlabEdit<'_, T>, over Slab<T> {
        type = IterMut<'r, slab::IterMut<'r, T>, MapLog<Slab<T>, usize, T>, (usize, &'r mut T)>;
        |edit| edit.log_each(Slab::iter_mut, MapLog::save_pair)
    }
}

edit_page! {
    /// A `Slab` in a transaction. It has the slab's method names, and lends what they would return.
    ///
    /// A rollback gives every value its old key, and the next `insert` the key that it would have
    /// had. Needs the feature `slab`.
    ///
    /// | It lacks | Write instead |
    /// |---|---|
    /// | `drain` | [`claim_if`](Self::claim_if), or [`clear`](Self::clear) |
    /// | `get2_mut`, `get_disjoint_mut` | one [`get_mut`](Self::get_mut) or [`edit`](Self::edit) after the other |
    /// | `compact`, `shrink_to_fit`, any other | [`to_mut`](crate::Edit::to_mut), which clones the whole slab |
    SlabEdit<'a, T> = Edit<'a, Slab<T>>;
}

impl<'a, T> SlabEdit<'a, T> {
    /// Stores a value, and returns its key. Amortised O(1), with no clone.
    pub fn insert(&mut self, value: T) -> usize {
        let Edit {
            value: slab,
            log,
            scope,
        } = self.pieces();
        scope.before_write();
        let key = slab.insert(value);
        log.inserted(key, scope);
        key
    }

    /// The place that the next value will have, for a value that holds its own key. O(1).
    pub fn vacant_entry(&mut self) -> SlabVacantEntry<'_, T> {
        SlabVacantEntry(self.reborrow())
    }

    /// Removes a value, and lends it. O(1).
    ///
    /// # Panics
    ///
    /// If `key` has no value.
    pub fn remove(&mut self, key: usize) -> &T {
        self.try_remove(key).expect(INVALID)
    }

    /// Removes a value, if there is one, and lends it. O(1).
    pub fn try_remove(&mut self, key: usize) -> Option<&T> {
        Some(self.pieces().take_key(key, MapLog::removed)?.1)
    }

    /// Gives an `Edit` of one value, which logs only what changes inside it. The first call for a
    /// key allocates its log. The value's check runs at the commit.
    pub fn edit(&mut self, key: usize) -> Option<Edit<'_, T>>
    where
        T: Rollback<Log: Send> + 'static,
    {
        self.pieces().edit_under(key)
    }

    /// Like [`edit`](Self::edit), for as long as this `Edit` could have lived.
    pub fn into_edit(self, key: usize) -> Option<Edit<'a, T>>
    where
        T: Rollback<Log: Send> + 'static,
    {
        self.into_pieces().edit_under(key)
    }

    /// Gives `&mut` to one value, and logs a clone of it. `edit[key] = ..` does the same. A value that
    /// owns anything is cloned only once in a transaction or savepoint.
    pub fn get_mut(&mut self, key: usize) -> Option<&mut T>
    where
        T: UndoByClone,
    {
        self.pieces().value_under(key)
    }

    /// Iterates with `&mut`, at the cost of one `get_mut` for each value yielded.
    pub fn iter_mut(
        &mut self,
    ) -> impl DoubleEndedIterator<Item = (usize, &mut T)> + ExactSizeIterator
    where
        T: UndoByClone,
    {
        IntoIterator::into_iter(self)
    }

    /// Removes a value, so that it is yours after the commit. O(1), with no clone.
    pub fn claim(&mut self, key: usize) -> Option<Claim<T>> {
        self.pieces().take_key(key, MapLog::claimed_value)
    }

    /// Claims every value that `wanted` accepts, in the order of their keys. O(n).
    pub fn claim_if(&mut self, wanted: impl FnMut(usize, &T) -> bool) -> Vec<Claim<T>> {
        let keys = self.keys_where(wanted);
        keys.into_iter().filter_map(|key| self.claim(key)).collect()
    }

    /// Keeps the values that `keep` accepts. O(n). Unlike the slab's, it cannot write to them.
    pub fn retain(&mut self, mut keep: impl FnMut(usize, &T) -> bool) {
        for key in self.keys_where(|key, value| !keep(key, value)) {
            self.remove(key);
        }
    }

    /// Moves the whole slab into the log, with its room. O(1).
    pub fn clear(&mut self) {
        self.set(Slab::new());
    }

    /// Makes room for `more` values, at the slab's cost. A rollback keeps the room.
    pub fn reserve(&mut self, more: usize) {
        self.value.reserve(more);
    }

    fn keys_where(&self, mut f: impl FnMut(usize, &T) -> bool) -> Vec<usize> {
        (self
            .value
            .iter()
            .filter_map(|(key, value)| f(key, value).then_some(key)))
        .collect()
    }
}

/// The place of a slab's next value, from [`SlabEdit::vacant_entry`].
pub struct SlabVacantEntry<'a, T>(SlabEdit<'a, T>);

impl<'a, T> SlabVacantEntry<'a, T> {
    /// The key that the value will have.
    #[must_use]
    pub fn key(&self) -> usize {
        self.0.value.vacant_key()
    }

    /// Stores the value, and gives `&mut` to it. Amortised O(1), with no clone.
    pub fn insert(mut self, value: T) -> &'a mut T {
        let key = self.0.insert(value);
        &mut self.0.value[key]
    }
}

impl<T> fmt::Debug for SlabVacantEntry<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("SlabVacantEntry").field(&self.key()).finish()
    }
}

impl<T> Index<usize> for SlabEdit<'_, T> {
    type Output = T;

    fn index(&self, key: usize) -> &T {
        &self.value[key]
    }
}

impl<T: Clone> IndexMut<usize> for SlabEdit<'_, T> {
    fn index_mut(&mut self, key: usize) -> &mut T {
        self.get_mut(key).expect(INVALID)
    }
}

impl<T> Keyed<usize, T> for Slab<T> {
    fn number_of_pairs(&self) -> usize {
        self.len()
    }

    fn find(&self, key: &usize) -> Option<&T> {
        self.get(*key)
    }

    fn find_mut(&mut self, key: &usize) -> Option<&mut T> {
        self.get_mut(*key)
    }

    fn take(&mut self, key: &usize) -> Option<(usize, T)> {
        Some((*key, self.try_remove(*key)?))
    }

    fn take_entry(&mut self, key: usize) -> Option<(usize, T)> {
        self.take(&key)
    }

    fn put_back(&mut self, key: usize, value: Saved<T>) -> Result<&mut T, UndoError> {
        if self.insert(value.into_inner()) != key {
            return Err(UndoError::new(
                "a slab did not reuse the key that was freed last",
            ));
        }
        Ok(&mut self[key])
    }

    fn each_value(&self, check: &mut dyn FnMut(&T) -> Verdict) -> Verdict {
        self.iter().try_for_each(|(_, value)| check(value))
    }

    fn find_record<'t>(table: &'t mut Table<usize>, key: &usize) -> Option<&'t mut usize> {
        table.get_hashed(key)
    }

    fn record_entry(table: &mut Table<usize>, key: usize) -> &mut usize {
        table.entry_hashed(key)
    }

    fn repeats(count: usize, keys: Keys<'_, '_, usize>) -> Vec<bool> {
        repeats_hashed(count, keys)
    }
}
