//! State that model threads change, and wait on.

use std::mem;

use loom::thread::{self, Thread};

use super::is_exiting;
use crate::raw::Wait;

/// No thread is ever switched away from while it has a guard of loom's. The model's threads share
/// `thread::panicking()`, so an unwinding one could poison loom's mutex. And after a deadlock loom
/// unwinds the sleepers, where the drop of its guard would abort the process. That rules out loom's
/// `Condvar`.
#[derive(Default)]
pub(super) struct Monitor<S> {
    /// Tells loom that the steps of different threads depend on each other.
    step: loom::sync::Mutex<()>,
    inner: parking_lot::Mutex<Inner<S>>,
}

#[derive(Default)]
struct Inner<S> {
    state: S,
    sleepers: Vec<Thread>,
}

impl<S> Monitor<S> {
    /// Calls `f` after each change, until it gives an answer.
    pub(super) fn until<R>(&self, wait: Wait, f: impl Fn(&mut S) -> Option<R>) -> Option<R> {
        loop {
            let answer = self.step(|inner| f(&mut inner.state));
            if answer.is_some() || matches!(wait, Wait::Never | Wait::For(_)) {
                return answer;
            }
            // loom switches threads only at the start of a call, so no change is missed here.
            if is_exiting() {
                thread::yield_now();
            } else {
                self.inner.lock().sleepers.push(thread::current());
                thread::park();
            }
        }
    }

    /// Calls `f`, and wakes the sleepers.
    pub(super) fn change<R>(&self, f: impl FnOnce(&mut S) -> R) -> R {
        let (result, sleepers) =
            self.step(|inner| (f(&mut inner.state), mem::take(&mut inner.sleepers)));
        sleepers.iter().for_each(Thread::unpark);
        result
    }

    /// Calls `f` as part of the thread's last step, which adds no interleavings.
    pub(super) fn unobserved<R>(&self, f: impl FnOnce(&mut S) -> R) -> R {
        f(&mut self.inner.lock().state)
    }

    fn step<R>(&self, f: impl FnOnce(&mut Inner<S>) -> R) -> R {
        let _step = self.step.lock().expect("no user code runs in a step");
        f(&mut self.inner.lock())
    }
}
