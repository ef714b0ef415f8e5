//! The logs of values that are not undone.

use std::mem;
use std::ops::DerefMut;

use super::{Edit, Log, UndoError};

/// The log of a `#[rollback(poison)]` field: it knows only that the field was written.
#[derive(Debug, Default)]
pub struct Poison {
    written: bool,
}

impl<T> Log<T> for Poison {
    #[inline]
    fn is_empty(&self) -> bool {
        !self.written
    }

    fn undo(&mut self, _: &mut T) -> Result<(), UndoError> {
        if mem::take(&mut self.written) {
            return Err(UndoError::new("a `#[rollback(poison)]` field was written"));
        }
        Ok(())
    }

    fn absorb(&mut self, later: Self) {
        self.written |= later.written;
    }

    fn expose(&mut self) {
        self.written = true;
    }
}

impl<T> DerefMut for Edit<'_, T, Poison> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        self.scope.before_write();
        self.log.written = true;
        self.value
    }
}

/// The log of a `#[rollback(skip)]` field: always empty.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Skip;

impl<T> Log<T> for Skip {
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
}

impl<T> DerefMut for Edit<'_, T, Skip> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        self.value
    }
}
