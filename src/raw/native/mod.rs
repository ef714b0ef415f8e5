//! The backend of a normal build.

mod rw_gate;

use std::marker::PhantomData;
use std::mem;
use std::sync::OnceLock;

pub(crate) use std::sync::atomic::AtomicBool;

pub(crate) use rw_gate::RwGate;

use super::Wait;

pub(crate) const IS_MODEL: bool = false;

/// Makes a constructor `const`, which loom's constructors cannot be.
macro_rules! const_unless_loom {
    ($(#[$meta:meta])* $vis:vis fn $($rest:tt)*) => { $(#[$meta])* $vis const fn $($rest)* };
}
pub(crate) use const_unless_loom;

/// A box that is filled when it is first needed.
pub(crate) const fn lazy_box<T: Default>() -> OnceLock<Box<T>> {
    OnceLock::new()
}

/// A number that no other running thread has.
pub(crate) fn thread_token() -> usize {
    thread_local!(static PLACE: u8 = const { 0 });
    PLACE.with(|place| std::ptr::from_ref(place).addr())
}

/// Makes a guard `!Send`, even if another crate turns on parking_lot's `send_guard`.
type NotSend = PhantomData<std::sync::MutexGuard<'static, ()>>;

pub(super) struct Gate;

#[derive(Default)]
pub struct Pass<'a>(PhantomData<&'a Gate>, NotSend);

impl Gate {
    pub(super) const fn new() -> Self {
        Self
    }

    #[inline]
    pub(super) fn exclusive(&self, _: Wait) -> Option<Pass<'_>> {
        Some(Pass::default())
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
            Wait::Never | Wait::For(_) => {}
        }
        mem::replace(&mut *spent, true)
    }
}
