//! Arrays and boxed slices: plain values whose elements can also be edited in place.

use super::plain::plain_with_parts;
use crate::rollback::contract::edit_page;
use crate::rollback::{Edit, Rollback};

plain_with_parts!([T, const N: usize] [T; N]);

edit_page! {
    /// An array in a transaction. It is also a [plain value](super::PlainEdit), so `edit[i] = ..`
    /// clones the whole array, once. For a large one, use [`edit`](Self::edit).
    ArrayEdit<'a, T; const N> = Edit<'a, [T; N]>;
}

impl<'a, T, const N: usize> ArrayEdit<'a, T, N> {
    /// Gives an `Edit` of one element, which logs only what changes inside it. The first call for
    /// an element allocates its log. The element's check runs at the commit.
    pub fn edit(&mut self, index: usize) -> Option<Edit<'_, T>>
    where
        T: Rollback<Log: Send> + 'static,
    {
        self.reborrow().edit_content(index)
    }

    /// Like [`edit`](Self::edit), for as long as this `Edit` could have lived.
    pub fn into_edit(self, index: usize) -> Option<Edit<'a, T>>
    where
        T: Rollback<Log: Send> + 'static,
    {
        self.edit_content(index)
    }
}

edit_page! {
    /// A `Box<[T]>` in a transaction. It is also a [plain value](super::PlainEdit), so
    /// `edit[i] = ..` clones the whole slice, once. For a large one, use [`edit`](Self::edit).
    BoxedSliceEdit<'a, T> = Edit<'a, Box<[T]>>;
}

impl<'a, T> BoxedSliceEdit<'a, T> {
    /// Gives an `Edit` of one element, which logs only what changes inside it. The first call for
    /// an element allocates its log. The element's check runs at the commit.
    pub fn edit(&mut self, index: usize) -> Option<Edit<'_, T>>
    where
        T: Rollback<Log: Send> + 'static,
    {
        self.reborrow().edit_content(index)
    }

    /// Like [`edit`](Self::edit), for as long as this `Edit` could have lived.
    pub fn into_edit(self, index: usize) -> Option<Edit<'a, T>>
    where
        T: Rollback<Log: Send> + 'static,
    {
        self.edit_content(index)
    }
}
