//! The log of a value that was reached by `edit`.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::CheckedLog;
use crate::rollback::contract::{Each, Verdict, Whole, absorb_by_reference, find_in_each};
use crate::rollback::{Edit, Log, Rollback, Scope, UndoError, check_written, new_edit};

/// The log that an element's own type names.
pub struct EditLog<T: Rollback> {
    log: T::Log,
    /// Whether the element needs its whole check, since a user's log gave out a plain `&mut`.
    is_exposed: AtomicBool,
}

default_by_fields! { EditLog<T: Rollback> { log, is_exposed } }

impl<T: Rollback> EditLog<T> {
    #[inline]
    pub fn edit<'a>(&'a mut self, element: &'a mut T, mut scope: Scope<'a>) -> Edit<'a, T> {
        if T::__CHECKED {
            scope.note_check();
        }
        scope.exposed = &self.is_exposed;
        new_edit(scope, element, &mut self.log, T::__POISONS_WHEN_LENT)
    }
}

impl<T: Rollback> Log<T> for EditLog<T> {
    const __FOREIGN: bool = T::Log::__FOREIGN;

    absorb_by_reference!(T);

    fn is_empty(&self) -> bool {
        !self.is_exposed.load(Relaxed) && self.log.is_empty()
    }

    fn undo(&mut self, element: &mut T) -> Result<(), UndoError> {
        *self.is_exposed.get_mut() = false;
        self.log.undo(element)
    }

    fn __absorb(&mut self, later: &mut Self) {
        *self.is_exposed.get_mut() |= *later.is_exposed.get_mut();
        self.log.__absorb(&mut later.log);
    }

    fn __whole(&self) -> Whole {
        self.log.__whole()
    }

    fn __check_all(logs: &[&Self], elements: Each<'_, T>) -> Verdict {
        let written = find_in_each(logs, |log| (!log.is_empty()).then_some(&log.log));
        if written.is_empty() {
            return Ok(());
        }
        if T::__CHECKED {
            elements(&mut T::check)?;
        }
        T::Log::__check_all(&written, elements)
    }
}

impl<T: Rollback<Log: Send> + 'static> CheckedLog<T> for EditLog<T> {
    fn check(&self, element: &T) -> Verdict {
        if self.is_exposed.load(Relaxed) {
            element.check()?;
        }
        check_written(element, &self.log)
    }
}
