//! The methods of an `Edit` of a `Vec` or a `VecDeque`.
//!
//! Each one runs all user code either before it changes anything or after the change is logged.

use std::collections::VecDeque;
use std::mem;
use std::ops::{Bound, Index, IndexMut, RangeBounds};

use super::SequenceLog;
use super::change::SequenceChange::{
    self, Claimed, Drained, Edited, Extended, Inserted, Overwritten,
};
use super::change::SequenceChange::{
    PoppedBack, PushedBack, Removed, Sifted, SwapRemoved, Swapped,
};
use super::change::sift;
use super::storage::Sequence;
use crate::rollback::kept::Kept;
use crate::rollback::visit::Visit;
use crate::rollback::{Claim, Edit, Rollback, nested};

/// # `Vec` and `VecDeque`
///
/// `edit[index] = value` clones that one element, as `get_mut` does. `extend`, from the `Extend`
/// trait, logs one entry however much it adds. Indexes out of range behave as in std.
impl<C: Sequence<T>, T> Edit<'_, C, SequenceLog<C, T>> {
    /// Makes the change that `f` describes by its return value.
    #[inline]
    fn apply(&mut self, f: impl FnOnce(&mut C) -> SequenceChange<T>) -> &mut SequenceChange<T> {
        self.scope.before_write();
        self.log.pieces.push(f(self.value))
    }

    /// Like `apply`, and lends the element that the change displaced.
    #[inline]
    fn displace(&mut self, f: impl FnOnce(&mut C) -> SequenceChange<T>) -> &T {
        match self.apply(f) {
            PoppedBack(old) | Removed(_, old) | SwapRemoved(_, old) | Overwritten(_, old) => {
                old.get()
            }
            _ => unreachable!("the change displaced one element"),
        }
    }

    #[inline]
    fn push_last(&mut self, value: T) {
        self.apply(|sequence| {
            sequence.push(value);
            PushedBack
        });
    }

    #[inline]
    fn pop_last(&mut self) -> Option<&T> {
        let last = self.value.len().checked_sub(1)?;
        Some(self.displace(|sequence| PoppedBack(Kept::new(sequence.take(last)))))
    }

    /// Inserts `value` at `index`. Costs what std's `insert` does, and so does undoing it.
    ///
    /// # Panics
    ///
    /// If `index` is greater than the length.
    pub fn insert(&mut self, index: usize, value: T) {
        self.apply(|sequence| {
            sequence.insert(index, value);
            Inserted(index)
        });
    }

    /// Puts `value` at `index`, and lends the old element. O(1), with no clone.
    ///
    /// # Panics
    ///
    /// If `index` is out of range.
    pub fn replace(&mut self, index: usize, value: T) -> &T {
        self.displace(|sequence| {
            Overwritten(index, Kept::new(mem::replace(&mut sequence[index], value)))
        })
    }

    /// Removes an element, so that it is yours after the commit. Costs what `remove` does, and one
    /// allocation.
    pub fn claim(&mut self, index: usize) -> Option<Claim<T>> {
        if index >= self.value.len() {
            return None;
        }
        self.scope.before_write();
        let (claim, escrow) = Claim::new(self.value.take(index));
        self.log.pieces.push(Claimed(index, escrow));
        Some(claim)
    }

    /// Makes room for `more` elements, at std's cost. A rollback keeps the room.
    pub fn reserve(&mut self, more: usize) {
        self.value.reserve(more);
    }

    /// Swaps two elements. O(1).
    ///
    /// # Panics
    ///
    /// If either index is out of range.
    pub fn swap(&mut self, a: usize, b: usize) {
        self.apply(|sequence| {
            sequence.swap(a, b);
            Swapped(a, b)
        });
    }

    /// Gives `&mut` to one element. Each call clones it; [`edit`](#method.edit) does not.
    #[inline]
    pub fn get_mut(&mut self, index: usize) -> Option<&mut T>
    where
        T: Clone,
    {
        (index < self.value.len()).then(|| &mut self[index])
    }

    /// Gives an `Edit` of one element, which logs only what changes inside it. O(1), with one
    /// allocation. The element's check runs at the commit.
    pub fn edit(&mut self, index: usize) -> Option<Edit<'_, T>>
    where
        T: Rollback<Log: Send> + 'static,
    {
        if index >= self.value.len() {
            return None;
        }
        let Edited(_, log) = self.log.pieces.push(Edited(index, nested::new())) else {
            unreachable!("it was just pushed")
        };
        Some(nested::edit(&mut self.value[index], &mut **log, self.scope))
    }

    /// Iterates with `&mut`, and clones each element as it is yielded.
    pub fn iter_mut(&mut self) -> impl DoubleEndedIterator<Item = &mut T> + ExactSizeIterator
    where
        T: Clone,
    {
        let (journal, scope) = (&mut self.log.pieces, self.scope);
        Visit::new(
            self.value.iter_mut().enumerate(),
            move |(index, element)| {
                scope.before_write();
                journal.push(Overwritten(index, Kept::new(T::clone(element))));
                element
            },
        )
    }

    /// Removes a range at once, and lends its elements. Linear, and so is undoing it.
    ///
    /// # Panics
    ///
    /// If the range is reversed or out of bounds.
    pub fn drain(
        &mut self,
        range: impl RangeBounds<usize>,
    ) -> impl DoubleEndedIterator<Item = &T> + ExactSizeIterator {
        let range = (range.start_bound().cloned(), range.end_bound().cloned());
        let change = self.apply(|sequence| {
            let old = sequence.drain(range).map(Kept::new).collect();
            match range.0 {
                Bound::Included(start) => Drained(start, old),
                Bound::Excluded(before) => Drained(before + 1, old),
                Bound::Unbounded => Drained(0, old),
            }
        });
        let Drained(_, old) = change else {
            unreachable!("it was just pushed")
        };
        old.iter().map(Kept::get)
    }

    /// Keeps the first `len` elements. Linear in those removed, which move into the log.
    pub fn truncate(&mut self, len: usize) {
        if len < self.value.len() {
            drop(self.drain(len..));
        }
    }

    /// Moves every element into the log. O(n).
    pub fn clear(&mut self) {
        self.truncate(0);
    }

    /// Keeps the elements that `keep` accepts. O(n), and so is undoing it.
    pub fn retain(&mut self, mut keep: impl FnMut(&T) -> bool) {
        let len = self.value.len();
        let rejected: Vec<usize> = (0..len).filter(|&i| !keep(&self.value[i])).collect();
        let kept = len - rejected.len();
        if kept < len {
            self.apply(|sequence| {
                sift(&rejected, len).for_each(|(a, b)| sequence.swap(a, b));
                Sifted(rejected)
            });
            self.truncate(kept);
        }
    }

    /// Truncates to `len`, or pads with clones of `value`. Linear in the difference.
    pub fn resize(&mut self, len: usize, value: T)
    where
        T: Clone,
    {
        let missing = len.saturating_sub(self.value.len());
        self.truncate(len);
        self.extend(std::iter::repeat_n(value, missing));
    }
}

/// # `Vec`
impl<T> Edit<'_, Vec<T>, SequenceLog<Vec<T>, T>> {
    /// Appends an element. Amortised O(1).
    #[inline]
    pub fn push(&mut self, value: T) {
        self.push_last(value);
    }

    /// Removes the last element, and lends it. O(1).
    #[inline]
    pub fn pop(&mut self) -> Option<&T> {
        self.pop_last()
    }

    /// Removes an element, and lends it. Linear in the elements after it, and so is undoing it.
    ///
    /// # Panics
    ///
    /// If `index` is out of range.
    pub fn remove(&mut self, index: usize) -> &T {
        self.displace(|vec| Removed(index, Kept::new(vec.remove(index))))
    }

    /// Removes an element, puts the last in its place, and lends it. O(1).
    ///
    /// # Panics
    ///
    /// If `index` is out of range.
    pub fn swap_remove(&mut self, index: usize) -> &T {
        self.displace(|vec| SwapRemoved(index, Kept::new(vec.swap_remove(index))))
    }

    /// Appends clones of `values`. Linear in their number.
    pub fn extend_from_slice(&mut self, values: &[T])
    where
        T: Clone,
    {
        self.extend(values.iter().cloned());
    }

    /// Gives `&mut` to the first element, and clones it.
    pub fn first_mut(&mut self) -> Option<&mut T>
    where
        T: Clone,
    {
        self.get_mut(0)
    }

    /// Gives `&mut` to the last element, and clones it.
    pub fn last_mut(&mut self) -> Option<&mut T>
    where
        T: Clone,
    {
        self.get_mut(self.value.len().checked_sub(1)?)
    }
}

/// # `VecDeque`
impl<T> Edit<'_, VecDeque<T>, SequenceLog<VecDeque<T>, T>> {
    /// Appends an element. Amortised O(1).
    #[inline]
    pub fn push_back(&mut self, value: T) {
        self.push_last(value);
    }

    /// Prepends an element. Amortised O(1).
    #[inline]
    pub fn push_front(&mut self, value: T) {
        self.apply(|deque| {
            deque.push_front(value);
            Inserted(0)
        });
    }

    /// Removes the last element, and lends it. O(1).
    #[inline]
    pub fn pop_back(&mut self) -> Option<&T> {
        self.pop_last()
    }

    /// Removes the first element, and lends it. O(1).
    #[inline]
    pub fn pop_front(&mut self) -> Option<&T> {
        self.take_if_present(0, VecDeque::pop_front, Removed)
    }

    /// Removes an element, and lends it. Linear in its distance from the nearer end.
    pub fn remove(&mut self, index: usize) -> Option<&T> {
        self.take_if_present(index, |deque| deque.remove(index), Removed)
    }

    /// Removes an element, puts the last in its place, and lends it. O(1).
    pub fn swap_remove_back(&mut self, index: usize) -> Option<&T> {
        self.take_if_present(index, |deque| deque.swap_remove_back(index), SwapRemoved)
    }

    /// Removes an element, puts the first in its place, and lends it. O(1).
    pub fn swap_remove_front(&mut self, index: usize) -> Option<&T> {
        self.value.get(index)?;
        self.swap(0, index);
        self.pop_front()
    }

    /// Gives `&mut` to the first element, and clones it.
    pub fn front_mut(&mut self) -> Option<&mut T>
    where
        T: Clone,
    {
        self.get_mut(0)
    }

    /// Gives `&mut` to the last element, and clones it.
    pub fn back_mut(&mut self) -> Option<&mut T>
    where
        T: Clone,
    {
        self.get_mut(self.value.len().checked_sub(1)?)
    }

    #[inline]
    fn take_if_present(
        &mut self,
        index: usize,
        take: impl FnOnce(&mut VecDeque<T>) -> Option<T>,
        change: impl FnOnce(usize, Kept<T>) -> SequenceChange<T>,
    ) -> Option<&T> {
        self.value.get(index)?;
        Some(self.displace(|deque| {
            let old = take(deque).expect("the index is in range");
            change(index, Kept::new(old))
        }))
    }
}

impl<C: Sequence<T> + Index<I>, T, I> Index<I> for Edit<'_, C, SequenceLog<C, T>> {
    type Output = <C as Index<I>>::Output;

    #[inline]
    fn index(&self, index: I) -> &Self::Output {
        <C as Index<I>>::index(self.value, index)
    }
}

impl<C: Sequence<T>, T: Clone> IndexMut<usize> for Edit<'_, C, SequenceLog<C, T>> {
    #[inline(always)]
    fn index_mut(&mut self, index: usize) -> &mut T {
        self.scope.before_write();
        let element = &mut self.value[index];
        (self.log.pieces).push(Overwritten(index, Kept::new(element.clone())));
        element
    }
}

impl<C: Sequence<T>, T> Extend<T> for Edit<'_, C, SequenceLog<C, T>> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, values: I) {
        let mut values = values.into_iter();
        if let Some(first) = values.next() {
            // Logged first, as the iterator may panic after any element.
            self.apply(|sequence| Extended(sequence.len()));
            self.value.extend(std::iter::once(first).chain(values));
        }
    }
}

impl<'v, C: Sequence<T>, T: Copy> Extend<&'v T> for Edit<'_, C, SequenceLog<C, T>> {
    fn extend<I: IntoIterator<Item = &'v T>>(&mut self, values: I) {
        self.extend(values.into_iter().copied());
    }
}
