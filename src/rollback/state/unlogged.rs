//! The logs of values that are not undone.

use std::ops::{Deref, DerefMut};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::{fmt, mem};

use crate::rollback::contract::POISON_FIELD;
use crate::rollback::{Edit, Log, Status, UndoError};

/// The log of a `#[rollback(poison)]` or `shared` field: it knows only that the field was written.
#[derive(Debug, Default)]
pub struct Poison {
    written: AtomicBool,
}

impl<T> Log<T> for Poison {
    const __FOREIGN: bool = false;
    const __POISONS: bool = true;

    #[inline]
    fn is_empty(&self) -> bool {
        !self.written.load(Relaxed)
    }

    fn undo(&mut self, _: &mut T) -> Result<(), UndoError> {
        if mem::take(self.written.get_mut()) {
            return Err(UndoError::new(POISON_FIELD));
        }
        Ok(())
    }

    fn absorb(&mut self, later: Self) {
        *self.written.get_mut() |= later.written.into_inner();
    }

    #[inline]
    fn __abandon(&mut self) -> bool {
        *self.written.get_mut() = true;
        true
    }
}

#[inline]
fn note_write<T>(edit: &Edit<'_, T, Poison>) {
    edit.scope.before_write();
    edit.scope.note_poison_field();
    edit.log.written.store(true, Relaxed);
}

impl<T> DerefMut for Edit<'_, T, Poison> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        note_write(self);
        self.value
    }
}

/// A `#[rollback(shared)]` field in a view: a file, a sender, a cell or anything else that is written
/// through `&`.
///
/// It derefs to the field, and each use counts as a write that cannot be undone, so a failure after
/// it poisons the lock. Reaching the field through the struct's own `Deref`, as in `tx.field`, is
/// not seen.
pub struct SharedEdit<'a, T>(Edit<'a, T, Poison>);

impl<'a, T> SharedEdit<'a, T> {
    pub(crate) fn status(this: &Self) -> &'a Status {
        Edit::status(&this.0)
    }
}

/// Makes the field of a view.
#[inline]
pub fn share<T>(edit: Edit<'_, T, Poison>) -> SharedEdit<'_, T> {
    SharedEdit(edit)
}

impl<T> Deref for SharedEdit<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        note_write(&self.0);
        self.0.value
    }
}

impl<T> DerefMut for SharedEdit<'_, T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}

/// Does not count as a use.
impl<T: fmt::Debug> fmt::Debug for SharedEdit<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The log of a `#[rollback(skip)]` field: always empty.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Skip;

impl<T> Log<T> for Skip {
    const __FOREIGN: bool = false;

    #[inline]
    fn is_empty(&self) -> bool {
        true
    }

    #[inline]
    fn undo(&mut self, _: &mut T) -> Result<(), UndoError> {
        Ok(())
    }

    #[inline]
    fn absorb(&mut self, _: Self) {}

    #[inline]
    fn __abandon(&mut self) -> bool {
        true
    }
}

impl<T> DerefMut for Edit<'_, T, Skip> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        self.value
    }
}
