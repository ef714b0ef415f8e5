//! `Option` and `Box`: plain values whose content can also be edited in place.

use super::plain::plain_with_parts;
use crate::rollback::contract::{Escrow, edit_page};
use crate::rollback::machinery::{CheckedLog, OwnLog, Saved};
use crate::rollback::{Claim, Edit, Log, Rollback, UndoError, Violation};

plain_with_parts!([T] Option<T>, [T: ?Sized] Box<T>);

edit_page! {
    /// An `Option` in a transaction. It is also a [plain value](super::PlainEdit), so `set` moves
    /// the old content into the log, and `take` or `as_mut` clones it.
    OptionEdit<'a, T> = Edit<'a, Option<T>>;
}

impl<T> OptionEdit<'_, T> {
    /// Gives an `Edit` of the content, which logs only what changes inside it. The first call
    /// allocates its log. The content's check runs at the commit.
    pub fn edit(&mut self) -> Option<Edit<'_, T>>
    where
        T: Rollback<Log: Send> + 'static,
    {
        let content = self.value.as_mut()?;
        let Content(log) = self.log.parts::<Content<T>>();
        Some(log.edit(content, self.scope))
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

impl<T> BoxEdit<'_, T> {
    /// Gives an `Edit` of the content, which logs only what changes inside it. The first call
    /// allocates its log. The content's check runs at the commit.
    pub fn edit(&mut self) -> Edit<'_, T>
    where
        T: Rollback<Log: Send> + 'static,
    {
        let Content(log) = self.log.parts::<Content<T>>();
        log.edit(self.value, self.scope)
    }
}

trait Holder<T> {
    fn content(&self) -> Option<&T>;
    fn content_mut(&mut self) -> Option<&mut T>;
}

impl<T> Holder<T> for Option<T> {
    fn content(&self) -> Option<&T> {
        self.as_ref()
    }

    fn content_mut(&mut self) -> Option<&mut T> {
        self.as_mut()
    }
}

impl<T> Holder<T> for Box<T> {
    fn content(&self) -> Option<&T> {
        Some(self)
    }

    fn content_mut(&mut self) -> Option<&mut T> {
        Some(self)
    }
}

/// The log of the content, as a log of its holder.
struct Content<T: Rollback>(OwnLog<T>);

impl<T: Rollback> Default for Content<T> {
    fn default() -> Self {
        Self(OwnLog::default())
    }
}

impl<H: Holder<T>, T: Rollback> Log<H> for Content<T> {
    fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn undo(&mut self, holder: &mut H) -> Result<(), UndoError> {
        (holder.content_mut()).map_or(Ok(()), |content| self.0.undo(content))
    }

    fn absorb(&mut self, later: Self) {
        self.0.absorb(later.0);
    }

    fn __learn(&mut self, other: &Self) {
        self.0.__learn(&other.0);
    }
}

impl<H: Holder<T>, T: Rollback<Log: Send> + 'static> CheckedLog<H> for Content<T> {
    fn check(&self, holder: &H) -> Result<(), Violation> {
        (holder.content()).map_or(Ok(()), |content| self.0.check(content))
    }
}
