//! The backend under loom. As in loom itself, a timed wait never times out.
//!
//! No loom call is made while one of loom's guards is alive, except the wait that consumes it. The
//! model's threads share `thread::panicking()`, so a switch to an unwinding thread at such a moment
//! would poison loom's own mutex.

use std::marker::PhantomData;
use std::{mem, ptr, thread};

pub(crate) use loom::sync::atomic::AtomicBool;
use loom::sync::{Condvar, Mutex, MutexGuard};

use super::Wait;
use crate::report::contain;

macro_rules! const_unless_loom {
    ($($function:tt)*) => { $($function)* };
}
pub(crate) use const_unless_loom;

/// An even, non-zero number that no other live model thread has.
pub(crate) fn thread_token() -> usize {
    loom::thread_local! {
        static ANCHOR: Box<u16> = Box::new(0);
    }
    // A thread that is destroying its locals gets a number that matches no holder but its kind.
    let token = ANCHOR.try_with(|anchor| ptr::from_ref::<u16>(anchor).addr());
    token.unwrap_or(2)
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().expect("no user code runs under this mutex")
}

fn wait_on<'a, T>(condvar: &Condvar, guard: MutexGuard<'a, T>) -> MutexGuard<'a, T> {
    let woken = condvar.wait(guard);
    woken.expect("no user code runs under this mutex")
}

#[derive(Default)]
struct Holders {
    writer: bool,
    readers: usize,
    waiting: bool,
}

/// A reader-writer lock with no data.
pub(super) struct Gate {
    holders: Mutex<Holders>,
    changed: Condvar,
}

pub(super) struct Pass<'a> {
    gate: &'a Gate,
    not_send: PhantomData<std::sync::MutexGuard<'a, ()>>,
}

impl Gate {
    pub(super) fn new() -> Self {
        Self {
            holders: Mutex::default(),
            changed: Condvar::new(),
        }
    }

    pub(super) fn exclusive(&self, wait: Wait) -> Option<Pass<'_>> {
        self.enter(wait, true)
    }

    pub(super) fn shared(&self, wait: Wait) -> Option<Pass<'_>> {
        self.enter(wait, false)
    }

    fn enter(&self, wait: Wait, exclusive: bool) -> Option<Pass<'_>> {
        let mut holders = lock(&self.holders);
        while holders.writer || (exclusive && holders.readers > 0) {
            if wait == Wait::Never {
                return None;
            }
            holders.waiting = true;
            holders = wait_on(&self.changed, holders);
        }
        holders.writer = exclusive;
        holders.readers += usize::from(!exclusive);
        Some(Pass {
            gate: self,
            not_send: PhantomData,
        })
    }

    fn relax(&self, change: impl FnOnce(&mut Holders)) {
        let mut holders = lock(&self.holders);
        change(&mut holders);
        let waiting = mem::take(&mut holders.waiting);
        drop(holders);
        if waiting {
            self.changed.notify_all();
        }
    }
}

impl Pass<'_> {
    pub(super) fn downgrade(&mut self) {
        self.gate.relax(|holders| {
            holders.writer = false;
            holders.readers = 1;
        });
    }
}

impl Drop for Pass<'_> {
    fn drop(&mut self) {
        let leave = || {
            self.gate.relax(|holders| {
                if !mem::take(&mut holders.writer) {
                    holders.readers -= 1;
                }
            });
        };
        // Once loom has reported a deadlock, every call into it panics.
        if thread::panicking() {
            contain(leave);
        } else {
            leave();
        }
    }
}

/// Wakes one thread, once.
#[derive(Default)]
pub(crate) struct Signal {
    spent: Mutex<bool>,
    sleeper: Condvar,
}

impl Signal {
    pub(crate) fn fire(&self) -> bool {
        let was_spent = mem::replace(&mut *lock(&self.spent), true);
        self.sleeper.notify_one();
        !was_spent
    }

    pub(crate) fn sleep(&self, _: Wait) -> bool {
        let mut spent = lock(&self.spent);
        while !*spent {
            spent = wait_on(&self.sleeper, spent);
        }
        true
    }
}
