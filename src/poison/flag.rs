//! What every lock keeps beside its value: who holds it, its poison, and its waiters.

use std::mem;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::raw::{self, AtomicBool, Signal, const_unless_loom};
use crate::report::Report;

const NOBODY: usize = 0;
/// The holder of a lock whose guards may change threads. Thread tokens are even.
pub(crate) const ANONYMOUS: usize = 1;

pub struct Flag {
    /// The exclusive holder. Only that holder writes it, and a thread only asks "is it me?", so
    /// relaxed accesses are enough and loom has no need to see them.
    holder: AtomicUsize,
    /// Whether `rare` has a report. Changed only while `rare` is locked.
    poisoned: AtomicBool,
    /// Whether a leaked guard, which holds the lock for good, has been reported.
    leak_reported: bool,
    rare: raw::Mutex<Unaligned>,
}

/// Packed, so that the bytes of the mutex and of the flags above share a word.
#[repr(C, packed)]
#[derive(Default)]
struct Unaligned(Option<Box<Rare>>);

/// The part that a healthy lock with no waiters never touches.
#[derive(Default)]
struct Rare {
    report: Option<Report>,
    waiters: Vec<Arc<Signal>>,
}

impl Flag {
    const_unless_loom! {
        pub(super) fn new() -> Self {
            Self {
                holder: AtomicUsize::new(NOBODY),
                poisoned: AtomicBool::new(false),
                leak_reported: false,
                rare: raw::Mutex::new(Unaligned(None)),
            }
        }
    }

    #[inline]
    pub(super) fn enter(&self, holder: usize) {
        self.holder.store(holder, Ordering::Relaxed);
    }

    #[inline]
    pub(super) fn leave(&self) {
        self.holder.store(NOBODY, Ordering::Relaxed);
    }

    #[inline]
    pub(super) fn is_held_by(&self, holder: usize) -> bool {
        self.holder.load(Ordering::Relaxed) == holder
    }

    /// Whether a guard was leaked. Answers `true` only once, so that the poison can be cleared.
    pub(super) fn has_new_leak(&mut self) -> bool {
        !self.is_held_by(NOBODY) && !mem::replace(&mut self.leak_reported, true)
    }

    /// For a cell, which has no lock to stay stuck: runs `poison` on a leak, then frees the cell.
    #[inline]
    pub(super) fn evict_leak(&self, poison: impl FnOnce()) {
        // Readers may race here. One that finds the cell freed must find the poison too.
        if self.holder.load(Ordering::Acquire) != NOBODY {
            poison();
            self.holder.store(NOBODY, Ordering::Release);
        }
    }

    #[inline]
    pub(crate) fn is_poisoned(&self) -> bool {
        self.poisoned.load(Ordering::Acquire)
    }

    #[inline]
    pub(crate) fn report(&self) -> Option<Report> {
        let read = || self.with_rare(|rare| rare.report.clone());
        self.is_poisoned().then(read)?
    }

    /// Poisons the lock, unless an earlier report stands, and wakes its waiters.
    pub(super) fn set(&self, report: &Report) {
        self.with_rare(|rare| {
            rare.report.get_or_insert_with(|| report.clone());
            self.poisoned.store(true, Ordering::Release);
        });
        self.wake_waiters();
    }

    pub(super) fn clear(&self) -> Option<Report> {
        self.with_rare(|rare| {
            self.poisoned.store(false, Ordering::Release);
            rare.report.take()
        })
    }

    pub(super) fn wake_waiters(&self) {
        for waiter in self.with_rare(|rare| mem::take(&mut rare.waiters)) {
            waiter.fire();
        }
    }

    /// Has poison fire `waiter`: at once, if the lock is poisoned already.
    pub(crate) fn watch(&self, waiter: &Arc<Signal>) {
        let poisoned = self.with_rare(|rare| {
            rare.waiters.push(Arc::clone(waiter));
            rare.report.is_some()
        });
        if poisoned {
            waiter.fire();
        }
    }

    pub(crate) fn unwatch(&self, waiter: &Arc<Signal>) {
        self.with_rare(|rare| rare.waiters.retain(|other| !Arc::ptr_eq(other, waiter)));
    }

    #[cold]
    fn with_rare<R>(&self, f: impl FnOnce(&mut Rare) -> R) -> R {
        self.rare.with(|slot| {
            let mut rare = mem::take(slot).0.unwrap_or_default();
            let result = f(&mut rare);
            if rare.report.is_some() || !rare.waiters.is_empty() {
                *slot = Unaligned(Some(rare));
            }
            result
        })
    }
}
