//! One run of a scenario of `testing::check_failures`: where it is to fail, and what it has reached.

use std::any::Any;
use std::cell::RefCell;
use std::panic::{Location, resume_unwind};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;

use super::{Step, attempt};

/// The payload of every failure that `testing` causes.
pub(crate) const INJECTED: &str = "a failure injected by `unwound::testing`";

pub(crate) fn is_injected(payload: &(dyn Any + Send)) -> bool {
    payload.downcast_ref() == Some(&INJECTED)
}

#[derive(Clone, Copy)]
pub(crate) struct Point {
    pub(crate) step: Step,
    /// The line that took the lock. An await has that of the last lock call, if there is one, and an
    /// error has the line of its `should_fail`.
    pub(crate) at: Option<&'static Location<'static>>,
}

#[derive(Default)]
pub(crate) struct Plan {
    /// The number of the point to fail at.
    target: Option<usize>,
    /// It ends with the target, once that has been reached.
    reached: Mutex<Vec<Point>>,
    /// How many operations are under way, on any thread.
    operations: AtomicUsize,
    /// Whether a transaction was undone after the failure, and left its lock healthy.
    has_rolled_back: AtomicBool,
}

/// Counts as an operation that is under way, until it is dropped.
pub(crate) struct Operation<'a>(&'a Plan);

impl Drop for Operation<'_> {
    fn drop(&mut self) {
        self.0.operations.fetch_sub(1, SeqCst);
    }
}

thread_local! {
    static CURRENT: RefCell<Option<Arc<Plan>>> = const { RefCell::new(None) };
}

impl Plan {
    pub(crate) fn new(target: Option<usize>) -> Arc<Self> {
        Arc::new(Self {
            target,
            ..Self::default()
        })
    }

    pub(crate) fn begin_operation(&self) -> Operation<'_> {
        self.operations.fetch_add(1, SeqCst);
        Operation(self)
    }

    /// Makes this the thread's plan for the length of `f`.
    pub(crate) fn apply_to<R>(self: &Arc<Self>, f: impl FnOnce() -> R) -> R {
        let outer = CURRENT.replace(Some(Arc::clone(self)));
        let result = attempt(f);
        CURRENT.set(outer);
        result.unwrap_or_else(|payload| resume_unwind(payload))
    }

    /// Notes a point in the thread's plan, if it has one, and says whether to fail there.
    pub(crate) fn fails_here(step: Step, at: Option<&'static Location<'static>>) -> bool {
        // A destructor that locks during an unwind must not start a second one.
        !thread::panicking() && Self::current().is_some_and(|plan| plan.note(step, at))
    }

    /// Likewise for a mock, which knows its plan, and may be on any thread.
    pub(crate) fn gives_error_here(&self, at: &'static Location<'static>) -> bool {
        self.operations.load(SeqCst) > 0 && self.note(Step::Error, Some(at))
    }

    pub(super) fn note_rollback() {
        if let Some(plan) = Self::current().filter(|plan| plan.has_failed()) {
            plan.has_rolled_back.store(true, SeqCst);
        }
    }

    fn current() -> Option<Arc<Self>> {
        CURRENT.try_with(|current| current.borrow().clone()).ok()?
    }

    fn note(&self, step: Step, at: Option<&'static Location<'static>>) -> bool {
        let mut reached = self.reached();
        if self.target.is_some_and(|target| target < reached.len()) {
            return false;
        }
        let last_call = || reached.iter().rfind(|point| point.step != Step::Error)?.at;
        let at = match (step, reached.last()) {
            (Step::MustCommit, Some(last)) if last.step == Step::Entry => last.at,
            (Step::MustCommit, _) => return false,
            _ => at.or_else(last_call),
        };
        reached.push(Point { step, at });
        self.target == Some(reached.len() - 1)
    }

    pub(crate) fn has_failed(&self) -> bool {
        (self.target).is_some_and(|target| target < self.reached().len())
    }

    pub(crate) fn has_rolled_back(&self) -> bool {
        self.has_rolled_back.load(SeqCst)
    }

    pub(crate) fn reached(&self) -> MutexGuard<'_, Vec<Point>> {
        self.reached.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
