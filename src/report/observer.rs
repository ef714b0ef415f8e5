//! The process-wide observer.

use std::cell::{Cell, LazyCell};
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, PoisonError, RwLock};

use super::contents::{Cause, Outcome, Report};
use super::panic::contain;

type Observer = Arc<dyn Fn(&Report) + Send + Sync>;

/// Locked only to clone or replace the `Arc`, never while an observer runs.
static OBSERVER: RwLock<Option<Observer>> = RwLock::new(None);
static IS_SET: AtomicBool = AtomicBool::new(false);

/// An observer that fails a transaction of its own would otherwise overflow the stack.
const MAX_DEPTH: u8 = 4;

thread_local! {
    static DEPTH: Cell<u8> = const { Cell::new(0) };
}

/// Sets the process-wide observer, in place of any earlier one.
///
/// It is called once for each poisoning, each repair, and each rollback that undid something. It
/// runs on the thread concerned, after the unlock, and so it may take the same lock. Its panic is
/// contained. Failures that it causes itself are reported to it too, up to four calls deep. An async
/// caller keeps the lock that its policy has repaired, so that report comes when it unlocks.
///
/// Three calls reach it while their thread may have a guard, so that a `repair` from the observer gets
/// `AlreadyHeld`: `poison` and `clear_poison`, which take no lock; the drop of a lease that cannot
/// wait for its lock; and a `downgrade` during an unwind, which poisons and keeps a read guard.
///
/// It is not called for a savepoint, nor before [`policy::Abort`](crate::policy::Abort) aborts.
///
/// ```
/// unwound::observe(|report| eprintln!("{:?}: {report}", report.outcome()));
/// ```
pub fn observe(observer: impl Fn(&Report) + Send + Sync + 'static) {
    let mut slot = OBSERVER.write().unwrap_or_else(PoisonError::into_inner);
    let previous = slot.replace(Arc::new(observer));
    IS_SET.store(true, Ordering::Release);
    drop(slot);
    drop(previous);
}

/// Reports that are announced when this is dropped, which is after the unlock.
#[derive(Default)]
pub struct News(Option<Box<Reports>>);

/// Boxed, so that a hold with no news is one word larger.
#[derive(Default)]
struct Reports(Vec<Report>);

impl News {
    pub(crate) fn add(&mut self, report: Report) {
        self.0.get_or_insert_default().0.push(report);
    }

    #[cfg(feature = "tokio")]
    pub(crate) fn take_from(&mut self, other: &mut Self) {
        let reports = other.0.iter_mut().flat_map(|reports| reports.0.drain(..));
        reports.for_each(|report| self.add(report));
    }
}

impl Drop for Reports {
    #[cold]
    fn drop(&mut self) {
        self.0.iter().for_each(announce);
    }
}

/// Tells the listeners. Call it after the unlock. Never panics.
#[cold]
pub(crate) fn announce(report: &Report) {
    announce_lazily(report.outcome(), report.cause(), &|| report.clone());
    // No lock keeps this report, and no result or panic carries it.
    let is_untold = matches!(report.cause(), Cause::Abandoned | Cause::Requested);
    if is_untold && !report.0.has_lock && !IS_SET.load(Ordering::Acquire) {
        let _ = writeln!(io::stderr(), "unwound: {report}");
    }
}

/// Like [`announce`], but builds the report only if somebody reads it.
#[cfg_attr(not(feature = "tracing"), expect(unused_variables))]
pub(crate) fn announce_lazily(outcome: Outcome, cause: Cause, build: &dyn Fn() -> Report) {
    let depth = DEPTH.get();
    if depth >= MAX_DEPTH {
        return;
    }
    DEPTH.set(depth + 1);
    let report = LazyCell::new(build);
    #[cfg(feature = "tracing")]
    contain(|| super::trace::emit(outcome, cause, &report));
    if let Some(observer) = current_observer() {
        contain(move || observer(&report));
    }
    // Not `set(depth)`: under loom, the model's threads share this counter.
    DEPTH.set(DEPTH.get() - 1);
}

fn current_observer() -> Option<Observer> {
    let read = || Option::clone(&OBSERVER.read().unwrap_or_else(PoisonError::into_inner));
    IS_SET.load(Ordering::Acquire).then(read)?
}
