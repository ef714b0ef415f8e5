//! What every lock keeps beside its value: who holds it, its poison, and its waiters.

use std::mem;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use crate::raw::{self, AtomicBool, Signal, const_unless_loom, lazy_box, thread_token};
use crate::report::Report;

const NOBODY: usize = 0;
/// Added to a holder whose guard gives only `&T`, and so does no harm if it is leaked.
const READ_ONLY: usize = 1;
/// The holder of a lock whose guards may change threads. Thread tokens are multiples of four.
pub(crate) const ANONYMOUS: usize = 2;

pub struct Flag {
    /// The exclusive holder. Only that holder writes it, and a thread only asks "is it me?", so
    /// relaxed accesses are enough and loom has no need to see them.
    holder: AtomicUsize,
    /// Empty until the lock is first poisoned or waited on.
    rare: OnceLock<Box<Rare>>,
}

struct Rare {
    /// Whether `state` has a report. Changed only while `state` is locked.
    poisoned: AtomicBool,
    state: raw::Mutex<State>,
    /// How often the policy has thrown the state away. Only the lock's holder uses it.
    resets: AtomicUsize,
    #[cfg(feature = "tokio")]
    cleared: tokio::sync::Notify,
}

#[derive(Default)]
struct State {
    report: Option<Report>,
    /// The first poison since a repair last began, which that repair knows nothing of.
    unseen: Option<Report>,
    /// Whether a leaked guard, which holds the lock for good, has been reported.
    leak_reported: bool,
    waiters: Vec<Arc<Signal>>,
}

impl Default for Rare {
    fn default() -> Self {
        Self {
            poisoned: AtomicBool::new(false),
            state: raw::Mutex::new(State::default()),
            resets: AtomicUsize::new(0),
            #[cfg(feature = "tokio")]
            cleared: tokio::sync::Notify::new(),
        }
    }
}

impl Flag {
    const_unless_loom! {
        pub(super) fn new() -> Self {
            Self { holder: AtomicUsize::new(NOBODY), rare: lazy_box() }
        }
    }

    fn rare(&self) -> &Rare {
        self.rare.get_or_init(Box::default)
    }
}

// The holder.
impl Flag {
    #[inline]
    pub(crate) fn set_holder(&self, holder: usize) {
        self.holder.store(holder, Ordering::Relaxed);
    }

    #[inline]
    pub(crate) fn clear_holder(&self) {
        self.set_holder(NOBODY);
    }

    #[inline]
    pub(crate) fn mark_read_only(&self) {
        self.set_holder(self.holder.load(Ordering::Relaxed) | READ_ONLY);
    }

    pub(crate) fn is_held_by_this_thread(&self) -> bool {
        self.holder.load(Ordering::Relaxed) & !READ_ONLY == thread_token()
    }

    /// Whether a guard that could write was leaked. Answers `true` only once, so that the poison
    /// can be cleared.
    pub(super) fn has_new_leak(&mut self) -> bool {
        let holder = *self.holder.get_mut();
        let is_new = |state: &mut State| !mem::replace(&mut state.leak_reported, true);
        holder != NOBODY && holder & READ_ONLY == 0 && self.rare().state.with(is_new)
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
}

// The poison.
impl Flag {
    #[inline]
    pub(crate) fn is_poisoned(&self) -> bool {
        self.rare.get().is_some_and(|rare| {
            std::hint::cold_path();
            rare.poisoned.load(Ordering::Acquire)
        })
    }

    /// The report, if the lock is poisoned.
    #[inline]
    pub(crate) fn check(&self) -> Result<(), Report> {
        #[cold]
        fn read(flag: &Flag) -> Option<Report> {
            flag.rare().state.with(|state| state.report.clone())
        }

        let report = self.is_poisoned().then(|| read(self));
        report.flatten().map_or(Ok(()), Err)
    }

    /// Poisons the lock, unless an earlier report stands, and wakes its waiters.
    pub(super) fn set(&self, report: &Report) {
        let rare = self.rare();
        let waiters = rare.state.with(|state| {
            state.report.get_or_insert_with(|| report.clone());
            state.unseen.get_or_insert_with(|| report.clone());
            rare.poisoned.store(true, Ordering::Release);
            mem::take(&mut state.waiters)
        });
        fire_all(waiters);
    }

    /// Clears all poison, and returns its report.
    pub(super) fn clear(&self) -> Option<Report> {
        self.replace_report(|unseen| {
            *unseen = None;
            None
        })
    }

    /// The poison to repair, if there is any. The caller holds the lock.
    #[cold]
    pub(super) fn begin_repair(&self) -> Option<Report> {
        self.rare().state.with(|state| {
            state.unseen = None;
            state.report.clone()
        })
    }

    /// Clears the poison that `begin_repair` returned. Any that came since takes its place.
    pub(super) fn finish_repair(&self) {
        self.replace_report(Option::take);
    }

    pub(super) fn count_reset(&self) {
        self.rare().resets.fetch_add(1, Ordering::Relaxed);
    }

    /// The caller holds the lock.
    pub(crate) fn resets(&self) -> usize {
        (self.rare.get()).map_or(0, |rare| rare.resets.load(Ordering::Relaxed))
    }

    fn replace_report(&self, by: fn(&mut Option<Report>) -> Option<Report>) -> Option<Report> {
        let rare = self.rare.get()?;
        let replaced = rare.state.with(|state| {
            let report = by(&mut state.unseen);
            rare.poisoned.store(report.is_some(), Ordering::Release);
            mem::replace(&mut state.report, report)
        });
        #[cfg(feature = "tokio")]
        rare.cleared.notify_waiters();
        replaced
    }

    /// Completes when the poison is next cleared or replaced, counting from this call.
    #[cfg(feature = "tokio")]
    pub(crate) fn cleared(&self) -> tokio::sync::futures::Notified<'_> {
        self.rare().cleared.notified()
    }
}

// The threads that wait on a `Condvar` for this lock.
impl Flag {
    pub(crate) fn wake_waiters(&self) {
        if let Some(rare) = self.rare.get() {
            fire_all(rare.state.with(|state| mem::take(&mut state.waiters)));
        }
    }

    /// Has the next poison fire `waiter`. Returns whether the lock is poisoned already.
    pub(crate) fn watch(&self, waiter: &Arc<Signal>) -> bool {
        self.rare().state.with(|state| {
            state.waiters.push(Arc::clone(waiter));
            state.report.is_some()
        })
    }

    pub(crate) fn unwatch(&self, waiter: &Arc<Signal>) {
        let is_other = |other: &Arc<Signal>| !Arc::ptr_eq(other, waiter);
        self.rare()
            .state
            .with(|state| state.waiters.retain(is_other));
    }
}

fn fire_all(waiters: Vec<Arc<Signal>>) {
    for waiter in waiters {
        waiter.fire();
    }
}
