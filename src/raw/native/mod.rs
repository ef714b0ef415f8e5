//! The backend of a normal build.

mod own_reads;
mod rw_gate;

use std::cell::Cell;
use std::marker::PhantomData;
use std::mem;
use std::num::NonZeroUsize;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

pub(crate) use std::sync::atomic::AtomicBool;

pub(crate) use rw_gate::RwGate;
pub(super) use rw_gate::{ReadPass, WritePass};

use super::Wait;

/// Makes a constructor `const`, which loom's constructors cannot be.
macro_rules! const_unless_loom {
    ($(#[$meta:meta])* $vis:vis fn $($rest:tt)*) => { $(#[$meta])* $vis const fn $($rest)* };
}
pub(crate) use const_unless_loom;

/// A box that is filled when it is first needed.
pub(crate) const fn lazy_box<T: Default>() -> OnceLock<Box<T>> {
    OnceLock::new()
}

thread_local! {
    static TOKEN: Cell<Option<NonZeroUsize>> = const { Cell::new(None) };
}

/// A non-zero multiple of four that no other thread has, or had.
#[inline]
pub(crate) fn thread_token() -> usize {
    #[cold]
    fn assign() -> usize {
        static NEXT: AtomicUsize = AtomicUsize::new(4);
        let token = NEXT.fetch_add(4, Ordering::Relaxed).max(4);
        TOKEN.set(NonZeroUsize::new(token));
        token
    }

    known_thread_token().unwrap_or_else(assign)
}

/// The [`thread_token`], if it has been asked for before.
#[inline]
pub(crate) fn known_thread_token() -> Option<usize> {
    TOKEN.get().map(NonZeroUsize::get)
}

/// Makes a guard `!Send`, even if another crate turns on parking_lot's `send_guard`.
type NotSend = PhantomData<std::sync::MutexGuard<'static, ()>>;

pub(super) struct Gate;

pub struct Pass<'a>(PhantomData<&'a Gate>, NotSend);

impl Gate {
    pub(super) const fn new() -> Self {
        Self
    }

    #[inline]
    pub(super) fn exclusive(&self, _: Wait) -> Option<Pass<'_>> {
        Some(Pass(PhantomData, PhantomData))
    }

    /// `None`: only the data's lock knows.
    #[inline]
    pub(super) fn is_taken(&self) -> Option<bool> {
        None
    }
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
            Wait::Until(end) | Wait::Briefly(end) => {
                self.sleeper
                    .wait_while_until(&mut spent, |spent| !*spent, end);
            }
            Wait::Never => {}
        }
        mem::replace(&mut *spent, true)
    }
}
