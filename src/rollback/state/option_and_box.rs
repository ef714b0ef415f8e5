//! `Option` and `Box`: plain values whose content can also be edited in place.

use super::plain::plain_with_parts;
use crate::rollback::contract::{Escrow, edit_page};
use crate::rollback::machinery::Saved;
use crate::rollback::{Claim, Edit, Rollback};

plain_with_parts!([T] Option<T>, [T: ?Sized] Box<T>);

edit_page! {
    /// An `Option` in a transaction. It is also a [plain value](super::PlainEdit), so `set` moves
    /// the old content into the log, and `take` or `as_mut` clones it.
    OptionEdit<'a, T> = Edit<'a, Option<T>>;
}

impl<'a, T> OptionEdit<'a, T> {
    /// Gives an `Edit` of the content, which logs only what changes inside it. The first call
    /// allocates its log. The content's check runs at the commit.
    pub fn edit(&mut self) -> Option<Edit<'_, T>>
    where
        T: Rollback<Log: Send> + 'static,
    {
        self.reborrow().edit_content(0)
    }

    /// Like [`edit`](Self::edit), for as long as this `Edit` could have lived.
    #[must_use]
    pub fn into_edit(self) -> Option<Edit<'a, T>>
    where
        T: Rollback<Log: Send> + 'static,
    {
        self.edit_content(0)
    }

    /// Leaves `None`, so that the content is yours after the commit, as from `take`. O(1), with no
    /// clone.
    pub fn claim(&mut self) -> Option<Claim<T>> {
        self.value.as_ref()?;
        Some(self.claim_by(Saved::new(None), Escrow::claim_inside))
    }
}

edit_page! {
    /// A `Box` in a transaction. It is also a [plain value](super::PlainEdit), so a write through
    /// `DerefMut` clones the whole content.
    BoxEdit<'a, T> = Edit<'a, Box<T>>;
}

impl<'a, T> BoxEdit<'a, T> {
    /// Gives an `Edit` of the content, which logs only what changes inside it. The first call
    /// allocates its log. The content's check runs at the commit.
    pub fn edit(&mut self) -> Edit<'_, T>
    where
        T: Rollback<Log: Send> + 'static,
    {
        Edit::into_content(self.reborrow())
    }

    /// Like [`edit`](Self::edit), for as long as this `Edit` could have lived. Call it as
    /// `Edit::into_content(edit)`: a method would hide one of the content's.
    #[must_use]
    pub fn into_content(this: Self) -> Edit<'a, T>
    where
        T: Rollback<Log: Send> + 'static,
    {
        this.edit_content(0).expect("a box is never empty")
    }
}
