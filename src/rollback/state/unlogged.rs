//! The logs of values that are not undone.

use std::mem;
use std::ops::DerefMut;

use crate::rollback::contract::POISON_FIELD;
use crate::rollback::{Edit, Log, UndoError};

/// The log of a `#[rollback(poison)]` field: it knows only that the field was written.
#[derive(Debug, Default)]
pub struct Poison {
    written: bool,
}

impl<T> Log<T> for Poison {
    const __FOREIGN: bool = false;
    const __POISONS: bool = true;

    #[inline]
    fn is_empty(&self) -> bool {
        !self.written
    }

    fn undo(&mut self, _: &mut T) -> Result<(), UndoError> {
        if mem::take(&mut self.written) {
            return Err(UndoError::new(POISON_FIELD));
        }
        Ok(())
    }

    fn absorb(&mut self, later: Self) {
        self.written |= later.written;
    }

    #[inline]
    fn __abandon(&mut self) -> bool {
        self.written = true;
        true
    }
}

impl<T> DerefMut for Edit<'_, T, Poison> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        self.scope.before_write();
        self.scope.note_poison_field();
        self.log.written = true;
        self.value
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
