//! The `Edit` of a `Vec`.

use std::cmp::Ordering;

use super::common::sequence_edit;
use super::writes::{indexes_where, insert};
use crate::rollback::UndoByClone;
use crate::rollback::contract::edit_page;

edit_page! {
    /// A `Vec` in a transaction. It has std's method names.
    ///
    /// A removed element moves into the undo log, so that a rollback can put it back. So where std
    /// returns the element, these methods *lend* it: they return a reference into the log. To own it,
    /// use [`claim`](Self::claim).
    ///
    /// Indexes out of range behave as in std, and a call that panics leaves none of its changes.
    ///
    /// | It lacks | Write instead |
    /// |---|---|
    /// | `extract_if` | [`claim_if`](Self::claim_if), or [`retain`](Self::retain) |
    /// | `splice` | [`drain`](Self::drain), then [`insert`](Self::insert) or `extend` |
    /// | `pop_if` | `last`, then [`pop`](Self::pop) |
    /// | `sort_unstable` and its kin | [`sort`](Self::sort) and its kin |
    /// | `dedup_by`, `dedup_by_key` | `retain`, with the last key in a variable |
    /// | `fill`, `copy_from_slice`, `&mut edit[a..b]` | [`iter_mut`](Self::iter_mut), with `skip` and `take` |
    /// | `extend_from_within` | `to_vec` of the range, then `extend` |
    /// | `try_reserve`, `reserve_exact`, `shrink_to` | [`reserve`](Self::reserve), [`shrink_to_fit`](Self::shrink_to_fit) |
    /// | `rotate_left`, `chunks_mut`, any other | [`to_mut`](crate::Edit::to_mut), which clones the whole `Vec` |
    VecEdit<'a, T> = crate::Edit<'a, Vec<T>>;
}

impl<T> VecEdit<'_, T> {
    /// Appends an element. Amortised O(1).
    #[inline(always)]
    pub fn push(&mut self, value: T) {
        insert!(self[self.value.len()] = value, by self.value.push(value));
    }

    /// Removes the last element, and lends it. O(1).
    ///
    /// # Examples
    ///
    /// ```
    /// let stack = unwound::TxMutex::new(vec![1, 2]);
    /// let top = stack.update(|stack| stack.pop().copied())?; // `pop` gives an `Option<&i32>`
    /// assert_eq!(top, Some(2));
    /// # Ok::<(), unwound::Error>(())
    /// ```
    #[inline(always)]
    pub fn pop(&mut self) -> Option<&T> {
        Some(self.remove(self.value.len().checked_sub(1)?))
    }

    /// Removes an element, and lends it. Linear in the elements after it, and so is its undo.
    ///
    /// # Panics
    ///
    /// If `index` is out of range.
    ///
    /// # Examples
    ///
    /// ```
    /// let names = unwound::TxMutex::new(vec!["ash".to_owned(), "birch".to_owned()]);
    /// let first = names.update(|names| names.remove(0).clone())?; // `remove` gives a `&String`
    /// assert_eq!(first, "ash");
    /// # Ok::<(), unwound::Error>(())
    /// ```
    #[inline(always)]
    pub fn remove(&mut self, index: usize) -> &T {
        self.pieces().remove_by(index, |vec| vec.remove(index))
    }

    /// Removes an element, puts the last in its place, and lends it. O(1).
    ///
    /// # Panics
    ///
    /// If `index` is out of range.
    #[inline(always)]
    pub fn swap_remove(&mut self, index: usize) -> &T {
        let last = self.value.len().saturating_sub(1);
        self.pieces().swap_remove_to(index, last)
    }

    /// Appends clones of `values`. Linear in their number.
    pub fn extend_from_slice(&mut self, values: &[T])
    where
        T: Clone,
    {
        self.pieces().append_by(|vec| vec.extend_from_slice(values));
    }

    /// Removes each element that is equal to the one before it. O(n), and so is its undo.
    pub fn dedup(&mut self)
    where
        T: PartialEq,
    {
        let mut kept = None;
        let repeats = indexes_where(self.value.iter(), |element| {
            let is_repeat = kept.is_some_and(|kept| element == kept);
            kept = kept.filter(|_| is_repeat).or(Some(element));
            is_repeat
        });
        self.pieces().remove_all(repeats);
    }

    /// Reverses the elements. O(n), and so is its undo. It adds one entry to the log.
    pub fn reverse(&mut self) {
        self.pieces().reverse_all();
    }

    /// Sorts the elements, stably and with no clone. It logs two indexes for each run of neighbours
    /// that stay together, so a `Vec` that is nearly sorted adds little to the log.
    pub fn sort(&mut self)
    where
        T: Ord,
    {
        self.sort_by(T::cmp);
    }

    /// Like [`sort`](Self::sort), by a comparison.
    pub fn sort_by(&mut self, mut compare: impl FnMut(&T, &T) -> Ordering) {
        let mut order = Vec::from_iter(0..self.value.len());
        order.sort_by(|&a, &b| compare(&self.value[a], &self.value[b]));
        self.pieces().rearrange(&order);
    }

    /// Like [`sort`](Self::sort), by a key.
    pub fn sort_by_key<K: Ord>(&mut self, mut key: impl FnMut(&T) -> K) {
        self.sort_by(|a, b| key(a).cmp(&key(b)));
    }

    /// Like [`get_mut`](Self::get_mut), for the first element.
    pub fn first_mut(&mut self) -> Option<&mut T>
    where
        T: UndoByClone,
    {
        self.get_mut(0)
    }

    /// Like [`get_mut`](Self::get_mut), for the last element.
    pub fn last_mut(&mut self) -> Option<&mut T>
    where
        T: UndoByClone,
    {
        self.get_mut(self.value.len().checked_sub(1)?)
    }
}

sequence_edit!(VecEdit, Vec, std::slice::IterMut<'r, T>);
