//! The log of one element, inside the log of its collection.

use std::any::Any;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::{Edit, Log, Rollback, Scope, UndoError, Violation, check_written};

/// A collection is `Rollback` whatever its elements are, so its log cannot name theirs, and keeps
/// it behind this trait instead. Hence `edit` needs `T: 'static` and `T::Log: Send`.
pub trait Nested<T>: Send + Sync {
    fn as_any(&mut self) -> &mut dyn Any;
    fn is_empty(&self) -> bool;
    fn undo(&mut self, element: &mut T) -> Result<(), UndoError>;
    fn check_written(&self, element: &T) -> Result<(), Violation>;
    /// For when the element has moved: checks everything that `T` can check, on any element.
    fn check_whole(&self, element: &T) -> Result<(), Violation>;
}

/// The mutex is never contended. It is here to make a `Send` log `Sync`.
struct Typed<T: Rollback>(Mutex<T::Log>);

impl<T: Rollback> Typed<T> {
    fn log(&self) -> MutexGuard<'_, T::Log> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn log_mut(&mut self) -> &mut T::Log {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<T: Rollback<Log: Send> + 'static> Nested<T> for Typed<T> {
    fn as_any(&mut self) -> &mut dyn Any {
        self
    }

    fn is_empty(&self) -> bool {
        self.log().is_empty()
    }

    fn undo(&mut self, element: &mut T) -> Result<(), UndoError> {
        self.log_mut().undo(element)
    }

    fn check_written(&self, element: &T) -> Result<(), Violation> {
        check_written(element, &self.log())
    }

    fn check_whole(&self, element: &T) -> Result<(), Violation> {
        element.check()
    }
}

pub(super) fn new<T: Rollback<Log: Send> + 'static>() -> Box<dyn Nested<T>> {
    Box::new(Typed::<T>(Mutex::default()))
}

/// Pairs an element with a log that came from [`new`].
pub(super) fn edit<'a, T: Rollback + 'static>(
    element: &'a mut T,
    log: &'a mut dyn Nested<T>,
    scope: Scope<'a>,
) -> Edit<'a, T> {
    let typed = log.as_any().downcast_mut::<Typed<T>>();
    scope.edit(element, typed.expect("the only implementation").log_mut())
}
