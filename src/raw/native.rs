//! The backend of a normal build.

use std::marker::PhantomData;
use std::{mem, ptr};

pub(crate) use std::sync::atomic::AtomicBool;

use super::Wait;

/// Makes a constructor `const`, which loom's constructors cannot be.
macro_rules! const_unless_loom {
    ($(#[$meta:meta])* $vis:vis fn $($rest:tt)*) => { $(#[$meta])* $vis const fn $($rest)* };
}
pub(crate) use const_unless_loom;

/// An even, non-zero number that no other live thread has.
#[inline]
pub(crate) fn thread_token() -> usize {
    thread_local! {
        static ANCHOR: u16 = const { 0 };
    }
    ANCHOR.with(|anchor| ptr::from_ref(anchor).addr())
}

pub(super) struct Gate;

/// Makes a guard `!Send`, even if another crate turns on parking_lot's `send_guard`.
pub(super) struct Pass<'a>(PhantomData<std::sync::MutexGuard<'a, ()>>);

impl Gate {
    pub(super) const fn new() -> Self {
        Self
    }

    #[inline]
    pub(super) fn exclusive(&self, _: Wait) -> Option<Pass<'_>> {
        Some(Pass(PhantomData))
    }

    #[inline]
    pub(super) fn shared(&self, wait: Wait) -> Option<Pass<'_>> {
        self.exclusive(wait)
    }
}

impl Pass<'_> {
    #[inline]
    pub(super) fn downgrade(&mut self) {}
}

/// Wakes one thread, once.
#[derive(Default)]
pub(crate) struct Signal {
    spent: parking_lot::Mutex<bool>,
    sleeper: parking_lot::Condvar,
}

impl Signal {
    /// Returns `false` if it was fired before, or the sleeper has given up.
    pub(crate) fn fire(&self) -> bool {
        let was_spent = mem::replace(&mut *self.spent.lock(), true);
        self.sleeper.notify_one();
        !was_spent
    }

    /// Returns `false` if the time ran out first.
    pub(crate) fn sleep(&self, wait: Wait) -> bool {
        let mut spent = self.spent.lock();
        match wait {
            Wait::Forever => self.sleeper.wait_while(&mut spent, |spent| !*spent),
            Wait::Until(end) => _ = (self.sleeper).wait_while_until(&mut spent, |s| !*s, end),
            Wait::Never => {}
        }
        mem::replace(&mut *spent, true)
    }
}
