//! [`Scope`]: how an edit reaches its transaction.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::{Edit, Log, Status, UndoError};

/// The running transaction or savepoint, as a [`View`](super::View) sees it.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub(super) status: &'a Status,
    /// Asks for the whole check of the nearest enclosing element, or else of the state.
    pub(in crate::rollback) exposed: &'a AtomicBool,
}

impl Status {
    #[inline]
    pub(crate) fn scope(&self) -> Scope<'_> {
        Scope {
            status: self,
            exposed: &self.exposed,
        }
    }
}

/// Makes the `Edit` of a state, a field, an element or a savepoint, whose log may be new. It asks whether
/// a plain `&mut` to the value `poisons`, as in `Rollback::__POISONS_WHEN_LENT`, so that no caller can forget.
#[inline(always)]
pub fn new_edit<'a, T, L: Log<T>>(
    scope: Scope<'a>,
    value: &'a mut T,
    log: &'a mut L,
    poisons: bool,
) -> Edit<'a, T, L> {
    if poisons {
        log.__poison_when_lent();
    }
    scope.edit(value, log)
}

impl<'a> Scope<'a> {
    /// Makes the [`Edit`] for one part of a container.
    #[inline]
    pub fn edit<T, L: Log<T>>(self, value: &'a mut T, log: &'a mut L) -> Edit<'a, T, L> {
        let scope = self;
        Edit { value, log, scope }
    }

    /// Declares that a change was cut short, in a way that the log cannot undo.
    ///
    /// Even if the user catches the panic, the commit is refused and the lock is poisoned.
    #[cold]
    pub fn mark_torn(self, reason: UndoError) {
        self.status.obligations().torn.get_or_insert(reason);
    }

    /// Marks the start of a write, as a point at which the checks in `testing` make the
    /// operation fail. It compiles to nothing without the feature `testing`.
    #[inline]
    pub fn before_write(self) {
        self.status.watch.before_write();
    }

    /// Notes that a log is about to own an allocation, or a value with a destructor. A transaction whose
    /// logs own nothing forgets them, so each type that allocates or takes a value calls this itself.
    #[inline]
    pub(crate) fn note_owner(self) {
        self.status.owns.store(true, Relaxed);
    }

    /// Notes that the commit must look for checks, whatever the state's type says.
    #[inline]
    pub(in crate::rollback) fn note_check(self) {
        self.status.suspect.store(true, Relaxed);
    }

    #[inline]
    pub(crate) fn note_poison_field(self) {
        self.status.wrote_poison_field.store(true, Relaxed);
    }
}

debug_by_name!(impl[] Scope<'_>);
