//! The `Edit` of a `VecDeque`.

use std::collections::VecDeque;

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
    /// For a method that is missing, such as `rotate_left`, see [`to_mut`](crate::Edit::to_mut).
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

sequence_edit!(VecDequeEdit, VecDeque);
