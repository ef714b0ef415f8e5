//! The raw mutex.

use super::backend::{Gate, Pass, const_unless_loom};
use super::guard::{Guard, try_map};
use super::wait::Wait;

pub type MutexGuard<'a, T> = Guard<parking_lot::MutexGuard<'a, T>, Pass<'a>>;
pub type MappedMutexGuard<'a, T> = Guard<parking_lot::MappedMutexGuard<'a, T>, Pass<'a>>;

try_map! {
    MutexGuard(parking_lot::MutexGuard<T>) => MappedMutexGuard<U: [?Sized]>, mut;
    MappedMutexGuard(parking_lot::MappedMutexGuard<T>) => MappedMutexGuard<U: [?Sized]>, mut;
}

pub struct Mutex<T: ?Sized> {
    gate: Gate,
    data: parking_lot::Mutex<T>,
}

impl<T> Mutex<T> {
    const_unless_loom! {
        pub(crate) fn new(value: T) -> Self {
            Self { gate: Gate::new(), data: parking_lot::Mutex::new(value) }
        }
    }

    pub(crate) fn into_inner(self) -> T {
        self.data.into_inner()
    }
}

impl<T: ?Sized> Mutex<T> {
    /// It looks for no deadlock.
    #[inline(always)]
    pub(crate) fn lock(&self, wait: Wait) -> Option<MutexGuard<'_, T>> {
        let pass = self.gate.exclusive(wait)?;
        let data = wait.lock(&self.data)?;
        Some(Guard { data, pass })
    }

    /// Locks for the length of `f`, which must not run user code.
    pub(crate) fn with<R>(&self, f: impl FnOnce(&mut T) -> R) -> R {
        let guard = self.lock(Wait::Forever);
        f(&mut guard.expect("an unbounded wait ends with the lock"))
    }

    pub(crate) fn is_locked(&self) -> bool {
        self.gate
            .is_taken()
            .unwrap_or_else(|| self.data.is_locked())
    }

    /// Whether a guard has been leaked.
    pub(crate) fn is_stuck(&mut self) -> bool {
        self.data.is_locked()
    }

    pub(crate) fn get_mut(&mut self) -> &mut T {
        self.data.get_mut()
    }
}
