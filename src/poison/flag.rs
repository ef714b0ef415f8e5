//! What every lock keeps beside its value: its number, its poison, and its waiters.

use std::mem;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock, Weak};

use crate::raw::{self, AtomicBool, LockId, Signal, const_unless_loom, lazy_box, this_thread};
use crate::report::Report;

pub struct Flag {
    /// What the threads' records call this lock.
    pub(crate) id: LockId,
    /// Empty until the lock is first poisoned or waited on.
    contents: OnceLock<Box<PoisonAndWaiters>>,
}

struct PoisonAndWaiters {
    /// Whether `state` has a report. Changed only while `state` is locked.
    poisoned: AtomicBool,
    state: raw::Mutex<State>,
    /// How often the policy has thrown the state away. Only the lock's holder uses it.
    resets: AtomicUsize,
    #[cfg(feature = "tokio")]
    repairers: tokio::sync::Notify,
}

#[derive(Default)]
struct State {
    report: Option<Report>,
    /// The first poison since a repair last began, which that repair knows nothing of.
    unseen: Option<Report>,
    /// Dropped with `report`, which tells the readers that wait to repair it.
    lifetime: Option<Arc<()>>,
    /// Whether a leaked guard, which holds the lock for good, has been reported.
    leak_reported: bool,
    waiters: Vec<Arc<Signal>>,
}

impl Default for PoisonAndWaiters {
    fn default() -> Self {
        Self {
            poisoned: AtomicBool::new(false),
            state: raw::Mutex::new(State::default()),
            resets: AtomicUsize::new(0),
            #[cfg(feature = "tokio")]
            repairers: tokio::sync::Notify::new(),
        }
    }
}

impl Flag {
    const_unless_loom! {
        pub(crate) fn new() -> Self {
            Self { id: LockId::new(), contents: lazy_box() }
        }
    }

    /// Whether the calling thread has any guard of this lock, or is polling one of its closure forms.
    pub(crate) fn is_used_by_this_thread(&self) -> bool {
        this_thread::has(&self.id, |_| true)
    }

    fn contents(&self) -> &PoisonAndWaiters {
        self.contents.get_or_init(Box::default)
    }
}

// The poison.
impl Flag {
    #[inline]
    pub(crate) fn is_poisoned(&self) -> bool {
        self.contents.get().is_some_and(|contents| {
            std::hint::cold_path();
            contents.poisoned.load(Ordering::Acquire)
        })
    }

    /// The report, if the lock is poisoned.
    #[inline]
    pub(crate) fn check(&self) -> Result<(), Report> {
        #[cold]
        fn read(flag: &Flag) -> Option<Report> {
            flag.contents().state.with(|state| state.report.clone())
        }

        let report = self.is_poisoned().then(|| read(self));
        report.flatten().map_or(Ok(()), Err)
    }

    /// Something that lives as long as the present poison does. `None` if there is none.
    pub(super) fn while_poisoned(&self) -> Option<Weak<()>> {
        self.contents().state.with(|state| {
            state.report.as_ref()?;
            Some(Arc::downgrade(state.lifetime.get_or_insert_default()))
        })
    }

    /// Poisons the lock, unless an earlier report stands, and wakes its waiters.
    pub(super) fn set(&self, report: &Report) {
        let contents = self.contents();
        let waiters = contents.state.with(|state| {
            state.report.get_or_insert_with(|| report.clone());
            state.unseen.get_or_insert_with(|| report.clone());
            contents.poisoned.store(true, Ordering::Release);
            mem::take(&mut state.waiters)
        });
        fire_all(waiters);
    }

    /// Answers `true` only once, so that the poison of a leaked guard can be cleared.
    pub(super) fn is_first_leak(&self) -> bool {
        (self.contents().state).with(|state| !mem::replace(&mut state.leak_reported, true))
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
        self.contents().state.with(|state| {
            state.unseen = None;
            state.report.clone()
        })
    }

    /// Clears the poison that `begin_repair` returned. Any that came since takes its place.
    pub(super) fn finish_repair(&self) {
        self.replace_report(Option::take);
    }

    /// The caller holds the lock.
    pub(super) fn set_resets(&self, resets: usize) {
        self.contents().resets.store(resets, Ordering::Relaxed);
    }

    /// The caller holds the lock.
    pub(crate) fn resets(&self) -> usize {
        (self.contents.get()).map_or(0, |contents| contents.resets.load(Ordering::Relaxed))
    }

    fn replace_report(&self, by: fn(&mut Option<Report>) -> Option<Report>) -> Option<Report> {
        let contents = self.contents.get()?;
        let replaced = contents.state.with(|state| {
            let report = by(&mut state.unseen);
            contents.poisoned.store(report.is_some(), Ordering::Release);
            state.lifetime = None;
            mem::replace(&mut state.report, report)
        });
        #[cfg(feature = "tokio")]
        self.wake_repairers();
        replaced
    }
}

// The async readers that wait for the write lock, to repair the state.
#[cfg(feature = "tokio")]
impl Flag {
    /// Has them look whether they still must.
    #[inline]
    pub(crate) fn wake_repairers(&self) {
        if let Some(contents) = self.contents.get() {
            contents.repairers.notify_waiters();
        }
    }

    /// Completes at the next wake-up, counting from this call.
    pub(crate) fn repairers_woken(&self) -> tokio::sync::futures::Notified<'_> {
        self.contents().repairers.notified()
    }
}

// The threads that wait on a `Condvar` for this lock.
impl Flag {
    pub(crate) fn wake_waiters(&self) {
        if let Some(contents) = self.contents.get() {
            fire_all(contents.state.with(|state| mem::take(&mut state.waiters)));
        }
    }

    /// Has the next poison fire `waiter`. Returns whether the lock is poisoned already.
    pub(crate) fn watch(&self, waiter: &Arc<Signal>) -> bool {
        self.contents().state.with(|state| {
            state.waiters.push(Arc::clone(waiter));
            state.report.is_some()
        })
    }

    pub(crate) fn unwatch(&self, waiter: &Arc<Signal>) {
        let is_other = |other: &Arc<Signal>| !Arc::ptr_eq(other, waiter);
        self.contents()
            .state
            .with(|state| state.waiters.retain(is_other));
    }
}

fn fire_all(waiters: Vec<Arc<Signal>>) {
    for waiter in waiters {
        waiter.fire();
    }
}
