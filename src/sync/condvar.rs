//! [`Condvar`].
//!
//! Each wait has its own `Signal`, listed both here and in the lock's flag before the lock is let
//! go. A notification or poison, whichever comes first, fires it. Neither can be missed, and a lock
//! that nobody waits on pays nothing.

use std::collections::VecDeque;
use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::time::Duration;

use super::aliases::MutexGuard;
use crate::Error;
use crate::poison::Flag;
use crate::poison::policy::Policy;
use crate::raw::{self, Signal, Wait, const_unless_loom};

/// A condition variable whose waiters also wake when their lock is poisoned.
///
/// A wait ends one section and starts the next. So it takes a [`MutexGuard`], whose section is
/// finished by default, and never a [`Section`](crate::Section). For transactions, see
/// [`TxMutex::begin_when`](crate::TxMutex::begin_when). One `Condvar` may serve several locks. As
/// in std, a wait can end with no notification: check the condition again.
///
/// ```
/// use unwound::{Condvar, Mutex};
///
/// let (done, changed) = (Mutex::new(false), Condvar::new());
/// std::thread::scope(|scope| {
///     scope.spawn(|| done.poison("the worker gave up")); // and never notifies
///     let waited = done.lock().and_then(|guard| changed.wait_while(guard, |done| !*done));
///     assert!(waited.is_err());
/// });
/// ```
pub struct Condvar {
    waiters: raw::Mutex<VecDeque<Arc<Signal>>>,
}

/// Whether a timed wait on a [`Condvar`] ran out of time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WaitTimeoutResult(bool);

impl WaitTimeoutResult {
    /// `true` if the wait ended because its time ran out.
    #[must_use]
    pub fn timed_out(&self) -> bool {
        self.0
    }
}

impl Condvar {
    const_unless_loom! {
        /// A condition variable with no waiters.
        #[must_use]
        pub fn new() -> Self {
            Self { waiters: raw::Mutex::new(VecDeque::new()) }
        }
    }

    /// Unlocks, sleeps until a notification or poison, and locks again.
    ///
    /// # Errors
    ///
    /// [`Error::Poisoned`], unless the lock's policy repairs it.
    #[track_caller]
    pub fn wait<'a, T: ?Sized, P: Policy<T>>(
        &self,
        guard: MutexGuard<'a, T, P>,
    ) -> Result<MutexGuard<'a, T, P>, Error> {
        Ok(self.wait_once(guard, Wait::Forever)?.0)
    }

    /// Waits for as long as `condition` returns `true`.
    ///
    /// `condition` gets `&mut T`, as in std, so the section counts as having written.
    ///
    /// # Errors
    ///
    /// As for [`wait`](Self::wait).
    #[track_caller]
    pub fn wait_while<'a, T: ?Sized, P: Policy<T>>(
        &self,
        guard: MutexGuard<'a, T, P>,
        condition: impl FnMut(&mut T) -> bool,
    ) -> Result<MutexGuard<'a, T, P>, Error> {
        Ok(self.wait_repeatedly(guard, Wait::Forever, condition)?.0)
    }

    /// Like [`wait`](Self::wait), but sleeps for at most `timeout`.
    ///
    /// # Errors
    ///
    /// As for [`wait`](Self::wait). Running out of time is not an error.
    #[track_caller]
    pub fn wait_timeout<'a, T: ?Sized, P: Policy<T>>(
        &self,
        guard: MutexGuard<'a, T, P>,
        timeout: Duration,
    ) -> Result<(MutexGuard<'a, T, P>, WaitTimeoutResult), Error> {
        self.wait_once(guard, Wait::at_most(timeout))
    }

    /// Like [`wait_while`](Self::wait_while), but gives up after `timeout`.
    ///
    /// # Errors
    ///
    /// As for [`wait`](Self::wait). Running out of time is not an error.
    #[track_caller]
    pub fn wait_timeout_while<'a, T: ?Sized, P: Policy<T>>(
        &self,
        guard: MutexGuard<'a, T, P>,
        timeout: Duration,
        condition: impl FnMut(&mut T) -> bool,
    ) -> Result<(MutexGuard<'a, T, P>, WaitTimeoutResult), Error> {
        self.wait_repeatedly(guard, Wait::at_most(timeout), condition)
    }

    /// Wakes one waiter, if there is any.
    pub fn notify_one(&self) {
        // A waiter that timed out, or that poison woke, must not use up the notification.
        while (self.waiters.with(VecDeque::pop_front)).is_some_and(|waiter| !waiter.fire()) {}
    }

    /// Wakes every waiter.
    pub fn notify_all(&self) {
        for waiter in self.waiters.with(std::mem::take) {
            waiter.fire();
        }
    }

    #[track_caller]
    fn wait_once<'a, T: ?Sized, P: Policy<T>>(
        &self,
        guard: MutexGuard<'a, T, P>,
        wait: Wait,
    ) -> Result<(MutexGuard<'a, T, P>, WaitTimeoutResult), Error> {
        let mutex = MutexGuard::hold(&guard).mutex;
        let woken = self.sleep(&mutex.core.flag, guard, wait);
        Ok((mutex.lock()?, WaitTimeoutResult(!woken)))
    }

    #[track_caller]
    fn wait_repeatedly<'a, T: ?Sized, P: Policy<T>>(
        &self,
        mut guard: MutexGuard<'a, T, P>,
        wait: Wait,
        mut condition: impl FnMut(&mut T) -> bool,
    ) -> Result<(MutexGuard<'a, T, P>, WaitTimeoutResult), Error> {
        let mut last = WaitTimeoutResult(false);
        while condition(&mut guard) {
            if last.timed_out() {
                return Ok((guard, last));
            }
            (guard, last) = self.wait_once(guard, wait)?;
        }
        Ok((guard, WaitTimeoutResult(false)))
    }

    /// Drops `guard`, which holds the lock of `flag`, and sleeps. `false` if the time ran out.
    pub(super) fn sleep(&self, flag: &Flag, guard: impl Sized, wait: Wait) -> bool {
        let signal = Arc::new(Signal::default());
        (self.waiters).with(|waiters| waiters.push_back(Arc::clone(&signal)));
        flag.watch(&signal);
        drop(guard);
        let woken = signal.sleep(wait);
        flag.unwatch(&signal);
        (self.waiters).with(|waiters| waiters.retain(|other| !Arc::ptr_eq(other, &signal)));
        woken
    }
}

impl Default for Condvar {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Condvar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Condvar").finish_non_exhaustive()
    }
}

impl UnwindSafe for Condvar {}
impl RefUnwindSafe for Condvar {}
