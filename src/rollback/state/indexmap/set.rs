//! The `Edit` of an `IndexSet`.

use std::hash::{BuildHasher, Hash, RandomState};
use std::ops::RangeBounds;

use indexmap::{Equivalent, IndexSet};

use super::common::{methods_by_index, moves_by_index};
use crate::rollback::contract::edit_page;
use crate::rollback::state::iterate_by_reference;
use crate::rollback::state::sequence::{Sequence, SequenceLog, indexes_where};
use crate::rollback::{Claim, Drained, Edit, Replaceable, Rollback, UndoError};

impl<T: Eq + Hash, S: BuildHasher> Rollback for IndexSet<T, S> {
    type Log = Replaceable<Self, SequenceLog<Self, T, ()>>;
    const __CHECKED: bool = false;
}

iterate_by_reference!(IndexSet<T, S>);

edit_page! {
    /// An `IndexSet` in a transaction. It has the set's method names, and lends what they would
    /// return.
    ///
    /// A rollback restores the order too, at the cost of the change itself. No method clones a
    /// value, and a call that panics leaves none of its changes. Needs the feature `indexmap`.
    ///
    /// | It lacks | Write instead |
    /// |---|---|
    /// | `shift_insert`, `insert_before`, `insert_sorted` | [`insert_full`](Self::insert_full), then [`move_index`](Self::move_index) |
    /// | `split_off`, `extract_if` | [`drain`](Self::drain), or [`claim_if`](Self::claim_if) |
    /// | `sort`, `replace`, any other | [`to_mut`](crate::Edit::to_mut), which clones the whole set |
    IndexSetEdit<'a, T, S = RandomState> = Edit<'a, IndexSet<T, S>>;
}

impl<T: Eq + Hash, S: BuildHasher> IndexSetEdit<'_, T, S> {
    methods_by_index!(T);

    /// Appends a value, and says whether it was new. O(1). A spare one is dropped under the lock.
    pub fn insert(&mut self, value: T) -> bool {
        self.insert_full(value).1
    }

    /// Like [`insert`](Self::insert), and gives the value's index too.
    pub fn insert_full(&mut self, value: T) -> (usize, bool) {
        self.scope.before_write();
        let (index, is_new) = self.value.insert_full(value);
        if is_new {
            self.pieces().inserted(index);
        }
        (index, is_new)
    }

    /// Removes a value, puts the last in its place, and says whether it was there. O(1).
    pub fn swap_remove<Q: ?Sized + Hash + Equivalent<T>>(&mut self, value: &Q) -> bool {
        let index = self.value.get_index_of(value);
        index.is_some_and(|index| self.swap_remove_index(index).is_some())
    }

    /// Like [`swap_remove`](Self::swap_remove), by index, and lends the value.
    pub fn swap_remove_index(&mut self, index: usize) -> Option<&T> {
        self.value.get_index(index)?;
        let last = self.value.len() - 1;
        Some(self.pieces().swap_remove_to(index, last))
    }

    /// Removes a value, keeps the order of the others, and says whether it was there. O(n).
    pub fn shift_remove<Q: ?Sized + Hash + Equivalent<T>>(&mut self, value: &Q) -> bool {
        let index = self.value.get_index_of(value);
        index.is_some_and(|index| self.shift_remove_index(index).is_some())
    }

    /// Like [`shift_remove`](Self::shift_remove), by index, and lends the value.
    pub fn shift_remove_index(&mut self, index: usize) -> Option<&T> {
        self.value.get_index(index)?;
        Some((self.pieces()).remove_by(index, |set| Sequence::take(set, index)))
    }

    /// Removes the last value, and lends it. O(1).
    pub fn pop(&mut self) -> Option<&T> {
        self.shift_remove_index(self.value.len().checked_sub(1)?)
    }

    /// Removes a value as `shift_remove` does, so that it is yours after the commit.
    pub fn claim<Q: ?Sized + Hash + Equivalent<T>>(&mut self, value: &Q) -> Option<Claim<T>> {
        self.claim_index(self.value.get_index_of(value)?)
    }

    /// Claims every value that `wanted` accepts, in order. O(n).
    pub fn claim_if(&mut self, wanted: impl FnMut(&T) -> bool) -> Vec<Claim<T>> {
        let wanted = indexes_where(self.value.iter(), wanted);
        self.pieces().claim_all(wanted)
    }

    /// Keeps the values that `keep` accepts, in order. O(n).
    pub fn retain(&mut self, mut keep: impl FnMut(&T) -> bool) {
        let rejected = indexes_where(self.value.iter(), |value| !keep(value));
        self.pieces().remove_all(rejected);
    }

    /// Removes a range of indexes at once, and lends its values. O(n).
    ///
    /// # Panics
    ///
    /// If the range is reversed or out of bounds.
    pub fn drain(
        &mut self,
        range: impl RangeBounds<usize>,
    ) -> Drained<impl DoubleEndedIterator<Item = &T> + ExactSizeIterator> {
        Drained(self.pieces().drain_range(range).iter())
    }

    /// Moves every value of `other` here, by one `insert` each. A rollback drops them, and does not
    /// give them back to `other`.
    pub fn append<S2>(&mut self, other: &mut IndexSet<T, S2>) {
        self.extend(other.drain(..));
    }
}

/// Logs one change, however much it adds.
impl<T: Eq + Hash, S: BuildHasher> Extend<T> for IndexSetEdit<'_, T, S> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, values: I) {
        self.pieces().append_by(|set| set.extend(values));
    }
}

const NO_ELEMENT: &str = "no method writes to a member of a set";

impl<T: Eq + Hash, S: BuildHasher> Sequence for IndexSet<T, S> {
    type Item = T;
    type Element = ();

    moves_by_index!();

    fn element(&self, index: usize) -> Option<&()> {
        self.get_index(index).map(|_| &())
    }

    fn element_mut(&mut self, _: usize) -> &mut () {
        unreachable!("{NO_ELEMENT}")
    }

    fn exchange(&mut self, _: usize, _: &mut T) {
        unreachable!("{NO_ELEMENT}")
    }
}
