//! The log of one element, inside the log of whatever holds it.
//!
//! A container is `Rollback` whatever its elements are, so its log cannot name theirs, and keeps it
//! behind a trait object. Hence `edit` needs `T: 'static` and `T::Log: Send`.

use std::any::Any;
use std::mem;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::Replaceable;
use crate::rollback::{Edit, Log, Rollback, Scope, UndoError, Violation, check_written};

/// Everything that one transaction or savepoint did to one element: a clone of it, if it was given
/// out as `&mut`, and the writes through `edit`.
pub type ElementLog<T> = Replaceable<T, DynLog<T>>;

impl<T> ElementLog<T> {
    pub(in crate::rollback) fn check(&self, element: &T) -> Result<(), Violation> {
        self.check_pieces(element, |element, log| {
            log.0
                .as_deref()
                .map_or(Ok(()), |log| Object::check(log, element))
        })
    }

    #[inline]
    pub(in crate::rollback) fn edit<'a>(
        &'a mut self,
        element: &'a mut T,
        scope: Scope<'a>,
    ) -> Edit<'a, T>
    where
        T: Rollback<Log: Send> + 'static,
    {
        self.pieces().get::<OwnLog<T>>().edit(element, scope)
    }
}

/// A log that can go in a [`DynLog`].
pub trait CheckedLog<T>: Log<T> + Send + 'static {
    /// Runs the checks of whatever was written.
    fn check(&self, value: &T) -> Result<(), Violation>;
}

/// Some [`CheckedLog`] of a `T`. Any one place only ever holds one type of log.
pub struct DynLog<T>(Option<Box<dyn Object<T>>>);

trait Object<T>: Send + Sync + UnwindSafe + RefUnwindSafe {
    fn as_any(&mut self) -> &mut dyn Any;
    fn is_empty(&self) -> bool;
    fn undo(&mut self, value: &mut T) -> Result<(), UndoError>;
    fn check(&self, value: &T) -> Result<(), Violation>;
    fn move_into(&mut self, earlier: &mut DynLog<T>);
    fn teach(&self, learner: &mut DynLog<T>);
}

/// The mutex makes a `Send` log `Sync`. Writes do not lock it, and nor does a commit with no check.
#[derive(Default)]
struct Shared<L>(Mutex<L>);

impl<L> Shared<L> {
    fn get(&self) -> MutexGuard<'_, L> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    #[inline]
    fn get_mut(&mut self) -> &mut L {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<T, L: CheckedLog<T>> Object<T> for Shared<L> {
    fn as_any(&mut self) -> &mut dyn Any {
        self
    }

    fn is_empty(&self) -> bool {
        self.get().is_empty()
    }

    fn undo(&mut self, value: &mut T) -> Result<(), UndoError> {
        self.get_mut().undo(value)
    }

    fn check(&self, value: &T) -> Result<(), Violation> {
        self.get().check(value)
    }

    fn move_into(&mut self, earlier: &mut DynLog<T>) {
        earlier.get::<L>().absorb(mem::take(self.get_mut()));
    }

    fn teach(&self, learner: &mut DynLog<T>) {
        learner.get::<L>().__learn(&self.get());
    }
}

impl<T> DynLog<T> {
    #[inline]
    pub fn get<L: CheckedLog<T>>(&mut self) -> &mut L {
        let log = (self.0).get_or_insert_with(|| Box::<Shared<L>>::default());
        let typed = log.as_any().downcast_mut::<Shared<L>>();
        typed.expect("a place holds one type of log").get_mut()
    }
}

impl<T> Default for DynLog<T> {
    #[inline]
    fn default() -> Self {
        Self(None)
    }
}

impl<T> Log<T> for DynLog<T> {
    const __FOREIGN: bool = false;

    fn is_empty(&self) -> bool {
        self.0.as_ref().is_none_or(|log| log.is_empty())
    }

    fn undo(&mut self, value: &mut T) -> Result<(), UndoError> {
        self.0.as_mut().map_or(Ok(()), |log| log.undo(value))
    }

    fn absorb(&mut self, later: Self) {
        match later.0 {
            Some(mut later) if self.0.is_some() => later.move_into(self),
            Some(later) => self.0 = Some(later),
            None => {}
        }
    }

    fn __learn(&mut self, other: &Self) {
        if let Some(other) = &other.0 {
            other.teach(self);
        }
    }
}

/// The log that an element's own type names.
pub struct OwnLog<T: Rollback> {
    log: T::Log,
    /// Whether the element needs its whole check, whatever `log` says.
    exposed: AtomicBool,
}

impl<T: Rollback> OwnLog<T> {
    #[inline]
    pub fn edit<'a>(&'a mut self, element: &'a mut T, mut scope: Scope<'a>) -> Edit<'a, T> {
        scope.note_owner();
        if T::__CHECKED {
            scope.note_check();
        }
        scope.exposed = &self.exposed;
        scope.edit(element, &mut self.log)
    }
}

impl<T: Rollback> Default for OwnLog<T> {
    #[inline]
    fn default() -> Self {
        Self {
            log: T::Log::default(),
            exposed: AtomicBool::new(false),
        }
    }
}

impl<T: Rollback> Log<T> for OwnLog<T> {
    fn is_empty(&self) -> bool {
        !self.exposed.load(Relaxed) && self.log.is_empty()
    }

    fn undo(&mut self, element: &mut T) -> Result<(), UndoError> {
        *self.exposed.get_mut() = false;
        self.log.undo(element)
    }

    fn absorb(&mut self, later: Self) {
        *self.exposed.get_mut() |= later.exposed.into_inner();
        self.log.absorb(later.log);
    }

    fn __learn(&mut self, other: &Self) {
        *self.exposed.get_mut() |= T::__CHECKED && !other.is_empty();
        self.log.__learn(&other.log);
    }
}

impl<T: Rollback<Log: Send> + 'static> CheckedLog<T> for OwnLog<T> {
    fn check(&self, element: &T) -> Result<(), Violation> {
        if self.exposed.load(Relaxed) {
            element.check()?;
        }
        check_written(element, &self.log)
    }
}
