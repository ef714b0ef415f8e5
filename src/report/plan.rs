//! One run of a scenario of `testing::check_failures`: where it is to fail, and what it has reached.

use std::any::Any;
use std::cell::RefCell;
use std::panic::{Location, resume_unwind};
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
    /// The line that took the lock. An await has that of the point before it, if there is one.
    pub(crate) at: Option<&'static Location<'static>>,
}

pub(crate) struct Plan {
    /// The number of the point to fail at.
    target: Option<usize>,
    /// It ends with the target, once that has been reached.
    reached: Mutex<Vec<Point>>,
}

thread_local! {
    static CURRENT: RefCell<Option<Arc<Plan>>> = const { RefCell::new(None) };
}

impl Plan {
    pub(crate) fn new(target: Option<usize>) -> Arc<Self> {
        let reached = Mutex::default();
        Arc::new(Self { target, reached })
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
        let in_plan = |plan: &Arc<Self>| plan.note(step, at);
        // A destructor that locks during an unwind must not start a second one.
        !thread::panicking()
            && CURRENT.try_with(|current| current.borrow().as_ref().is_some_and(in_plan))
                == Ok(true)
    }

    fn note(&self, step: Step, at: Option<&'static Location<'static>>) -> bool {
        if self.has_failed() {
            return false;
        }
        let mut reached = self.reached();
        let last = reached.last().copied();
        let at = match (step, last) {
            (Step::MustCommit, Some(last)) if last.step == Step::Entry => last.at,
            (Step::MustCommit, _) => return false,
            _ => at.or(last.and_then(|last| last.at)),
        };
        reached.push(Point { step, at });
        self.target == Some(reached.len() - 1)
    }

    pub(crate) fn has_failed(&self) -> bool {
        (self.target).is_some_and(|target| target < self.reached().len())
    }

    pub(crate) fn reached(&self) -> MutexGuard<'_, Vec<Point>> {
        self.reached.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
