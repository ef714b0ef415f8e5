//! The `Edit` of a `Vec`.

use super::common::sequence_edit;
use super::writes::insert;
use crate::rollback::UndoByClone;
use crate::rollback::contract::edit_page;

edit_page! {
    /// A `Vec` in a transaction. It has std's method names, and lends what std would return.
    ///
    /// Indexes out of range behave as in std, and a call that panics leaves none of its changes.
    /// For a method that is missing, such as `sort`, see [`to_mut`](crate::Edit::to_mut).
    VecEdit<'a, T> = crate::Edit<'a, Vec<T>>;
}

impl<T> VecEdit<'_, T> {
    /// Appends an element. Amortised O(1).
    #[inline(always)]
    pub fn push(&mut self, value: T) {
        insert!(self[self.value.len()] = value, by self.value.push(value));
    }

    /// Removes the last element, and lends it. O(1).
    #[inline(always)]
    pub fn pop(&mut self) -> Option<&T> {
        Some(self.remove(self.value.len().checked_sub(1)?))
    }

    /// Removes an element, and lends it. Linear in the elements after it, and so is its undo.
    ///
    /// # Panics
    ///
    /// If `index` is out of range.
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

sequence_edit!(VecEdit, Vec);
