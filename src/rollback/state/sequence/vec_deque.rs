//! The `Edit` of a `VecDeque`.

use std::collections::{VecDeque, vec_deque};

use super::common::sequence_edit;
use super::storage::Sequence;
use super::writes::insert;
use crate::rollback::UndoByClone;
use crate::rollback::contract::edit_page;

const THERE: &str = "it is not empty";

edit_page! {
    /// A `VecDeque` in a transaction. It has std's method names, and lends what std would return.
    ///
    /// Indexes out of range behave as in std, and a call that panics leaves none of its changes.
    ///
    /// | It lacks | Write instead |
    /// |---|---|
    /// | `pop_front_if`, `pop_back_if` | `front` or `back`, then [`pop_front`](Self::pop_front) or [`pop_back`](Self::pop_back) |
    /// | `rotate_left`, `rotate_right` | for one step, pop at one end and push a clone at the other |
    /// | `range_mut` | [`iter_mut`](Self::iter_mut), with `skip` and `take` |
    /// | `try_reserve`, `reserve_exact`, `shrink_to` | [`reserve`](Self::reserve), [`shrink_to_fit`](Self::shrink_to_fit) |
    /// | `make_contiguous`, `as_mut_slices`, any other | [`to_mut`](crate::Edit::to_mut), which clones the whole deque |
    VecDequeEdit<'a, T> = crate::Edit<'a, VecDeque<T>>;
}

impl<T> VecDequeEdit<'_, T> {
    /// Appends an element. Amortised O(1).
    #[inline(always)]
    pub fn push_back(&mut self, value: T) {
        insert!(self[self.value.len()] = value, by self.value.push_back(value));
    }

    /// Prepends an element. Amortised O(1).
    #[inline(always)]
    pub fn push_front(&mut self, value: T) {
        insert!(self[0] = value, by self.value.push_front(value));
    }

    /// Removes the last element, and lends it. O(1).
    #[inline(always)]
    pub fn pop_back(&mut self) -> Option<&T> {
        let last = self.value.len().checked_sub(1)?;
        Some((self.pieces()).remove_by(last, |deque| deque.pop_back().expect(THERE)))
    }

    /// Removes the first element, and lends it. O(1).
    #[inline(always)]
    pub fn pop_front(&mut self) -> Option<&T> {
        self.value.front()?;
        Some((self.pieces()).remove_by(0, |deque| deque.pop_front().expect(THERE)))
    }

    /// Removes an element, and lends it. Linear in its distance from the nearer end.
    pub fn remove(&mut self, index: usize) -> Option<&T> {
        self.value.get(index)?;
        Some(self.pieces().remove_by(index, |deque| deque.take(index)))
    }

    /// Removes an element, puts the last in its place, and lends it. O(1).
    pub fn swap_remove_back(&mut self, index: usize) -> Option<&T> {
        self.value.get(index)?;
        let last = self.value.len() - 1;
        Some(self.pieces().swap_remove_to(index, last))
    }

    /// Removes an element, puts the first in its place, and lends it. O(1).
    pub fn swap_remove_front(&mut self, index: usize) -> Option<&T> {
        self.value.get(index)?;
        Some(self.pieces().swap_remove_to(index, 0))
    }

    /// Like [`get_mut`](Self::get_mut), for the first element.
    pub fn front_mut(&mut self) -> Option<&mut T>
    where
        T: UndoByClone,
    {
        self.get_mut(0)
    }

    /// Like [`get_mut`](Self::get_mut), for the last element.
    pub fn back_mut(&mut self) -> Option<&mut T>
    where
        T: UndoByClone,
    {
        self.get_mut(self.value.len().checked_sub(1)?)
    }
}

sequence_edit!(VecDequeEdit, VecDeque, vec_deque::IterMut<'r, T>);
