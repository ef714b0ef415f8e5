//! [`Condvar`].
//!
//! Each wait has its own `Signal`, listed both here and in the lock's flag before the lock is let
//! go. A notification or poison, whichever comes first, fires it. Neither can be missed, and a lock
//! that nobody waits on pays nothing.

use std::collections::VecDeque;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use super::waitable::{AfterWait, Waitable};
use crate::Error;
use crate::poison::{Arrival, Flag, Seal};
use crate::raw::{self, AtomicBool, Signal, Wait};
use crate::raw::{const_unless_loom, this_thread, thread_token};

/// A condition variable whose waiters also wake when their lock is poisoned.
///
/// Others see the state during a wait, so it must be whole then. That is why a wait takes the guard
/// of `lock` or `write`, and never that of `begin`. It gives back a guard of the same type.
///
/// | Guard | A wait |
/// |---|---|
/// | [`MutexGuard`](crate::MutexGuard) | keeps the writes. The guard still counts as having written, if it did before |
/// | [`TxMutexGuard`](crate::TxMutexGuard), [`TxRwLockWriteGuard`](crate::TxRwLockWriteGuard) | commits, runs the hooks, sleeps, and begins a new transaction |
///
/// A waiter's own hooks do not wake it by notifying, unless they have taken the lock to write as well.
///
/// To wait first and write afterwards, see [`TxMutex::begin_when`](crate::TxMutex::begin_when). One
/// `Condvar` may serve several locks. As in std, a wait can end with no notification: check the
/// condition again.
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
    /// Whether `waiters` has any. A waiter sets it before it unlocks, so the user's lock orders it
    /// before any notification that the waiter is owed.
    has_waiters: AtomicBool,
    waiters: raw::Mutex<VecDeque<Place>>,
}

struct Place {
    signal: Arc<Signal>,
    /// The waiter's thread, while it has the user's code to run before it sleeps. That may block,
    /// panic or notify.
    busy_thread: Option<usize>,
    notified_itself: bool,
}

impl Place {
    /// Whether a notification from the calling thread is for this waiter. One of its own is only noted.
    fn accepts_notification(&mut self) -> bool {
        let is_own = self.busy_thread.is_some_and(|busy| busy == thread_token());
        self.notified_itself |= is_own;
        !is_own
    }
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
            Self {
                has_waiters: AtomicBool::new(false),
                waiters: raw::Mutex::new(VecDeque::new()),
            }
        }
    }

    /// Unlocks, sleeps until a notification or poison, and locks again.
    ///
    /// # Errors
    ///
    /// [`Error::Poisoned`], unless the lock's policy repairs it. [`Error::Violated`], with no
    /// sleep, if a check refuses the commit of a transactional guard.
    #[track_caller]
    pub fn wait<'a, T: ?Sized, P: AfterWait<'a, T>>(
        &self,
        guard: impl Waitable<'a, T, P>,
    ) -> Result<P::Guard, Error> {
        let mut guard = Waitable::into_guard(guard, Seal);
        P::wait(&mut guard, self, Wait::Forever)?;
        Ok(guard)
    }

    /// Waits for as long as `condition` returns `true`.
    ///
    /// `condition` gets `&mut T`, as in std, so the section counts as having written. On a
    /// transactional lock it gets the guard, which derefs to the state.
    ///
    /// # Errors
    ///
    /// As for [`wait`](Self::wait).
    #[track_caller]
    pub fn wait_while<'a, T: ?Sized, P: AfterWait<'a, T>>(
        &self,
        guard: impl Waitable<'a, T, P>,
        condition: impl FnMut(&mut T) -> bool,
    ) -> Result<P::Guard, Error> {
        let mut guard = Waitable::into_guard(guard, Seal);
        self.wait_repeatedly::<T, P>(&mut guard, Wait::Forever, condition)?;
        Ok(guard)
    }

    /// Like [`wait`](Self::wait), but sleeps for at most `timeout`.
    ///
    /// # Errors
    ///
    /// As for [`wait`](Self::wait). Running out of time is not an error.
    #[track_caller]
    pub fn wait_timeout<'a, T: ?Sized, P: AfterWait<'a, T>>(
        &self,
        guard: impl Waitable<'a, T, P>,
        timeout: Duration,
    ) -> Result<(P::Guard, WaitTimeoutResult), Error> {
        let mut guard = Waitable::into_guard(guard, Seal);
        let woken = P::wait(&mut guard, self, Wait::at_most(timeout))?;
        Ok((guard, WaitTimeoutResult(!woken)))
    }

    /// Like [`wait`](Self::wait), but sleeps until `deadline` at the latest.
    ///
    /// # Errors
    ///
    /// As for [`wait`](Self::wait). Running out of time is not an error.
    #[track_caller]
    pub fn wait_until<'a, T: ?Sized, P: AfterWait<'a, T>>(
        &self,
        guard: impl Waitable<'a, T, P>,
        deadline: Instant,
    ) -> Result<(P::Guard, WaitTimeoutResult), Error> {
        let mut guard = Waitable::into_guard(guard, Seal);
        let woken = P::wait(&mut guard, self, Wait::Until(deadline))?;
        Ok((guard, WaitTimeoutResult(!woken)))
    }

    /// Like [`wait_while`](Self::wait_while), but gives up after `timeout`.
    ///
    /// # Errors
    ///
    /// As for [`wait`](Self::wait). Running out of time is not an error.
    #[track_caller]
    pub fn wait_timeout_while<'a, T: ?Sized, P: AfterWait<'a, T>>(
        &self,
        guard: impl Waitable<'a, T, P>,
        timeout: Duration,
        condition: impl FnMut(&mut T) -> bool,
    ) -> Result<(P::Guard, WaitTimeoutResult), Error> {
        let mut guard = Waitable::into_guard(guard, Seal);
        let result = self.wait_repeatedly::<T, P>(&mut guard, Wait::at_most(timeout), condition)?;
        Ok((guard, result))
    }

    /// Wakes one waiter, if there is any.
    #[inline]
    pub fn notify_one(&self) {
        if self.has_waiters.load(Relaxed) {
            self.wake_one();
        }
    }

    /// Wakes every waiter.
    #[inline]
    pub fn notify_all(&self) {
        if self.has_waiters.load(Relaxed) {
            self.wake_all();
        }
    }

    fn wake_one(&self) {
        // A waiter that is busy, that timed out or that poison woke must not use up the notification.
        let next = |waiters: &mut VecDeque<Place>| {
            let position = waiters.iter_mut().position(Place::accepts_notification)?;
            waiters.remove(position)
        };
        while let Some(place) = self.with_waiters(next)
            && (!place.signal.fire() || place.busy_thread.is_some())
        {}
    }

    fn wake_all(&self) {
        let mut signals = Vec::new();
        self.with_waiters(|waiters| {
            waiters.retain_mut(|place| {
                let is_woken = place.accepts_notification();
                signals.extend(is_woken.then(|| Arc::clone(&place.signal)));
                !is_woken
            });
        });
        for signal in signals {
            signal.fire();
        }
    }

    fn with_waiters<R>(&self, f: impl FnOnce(&mut VecDeque<Place>) -> R) -> R {
        self.waiters.with(|waiters| {
            let result = f(waiters);
            self.has_waiters.store(!waiters.is_empty(), Relaxed);
            result
        })
    }

    /// Waits for as long as `condition` says so, and returns whether the time ran out.
    #[track_caller]
    fn wait_repeatedly<'a, T: ?Sized, P: AfterWait<'a, T>>(
        &self,
        guard: &mut P::Guard,
        wait: Wait,
        mut condition: impl FnMut(&mut T) -> bool,
    ) -> Result<WaitTimeoutResult, Error> {
        let mut in_time = true;
        while condition(P::subject(guard, Seal)) {
            if !in_time {
                return Ok(WaitTimeoutResult(true));
            }
            // A notification that comes while a hook runs counts as a wake-up, however late it is.
            in_time = P::wait(guard, self, wait)? && !wait.is_over();
        }
        Ok(WaitTimeoutResult(false))
    }

    /// Joins the waiters. The caller holds the lock of `flag`, and lets go of it next.
    pub(super) fn enlist<'a>(
        &'a self,
        flag: &'a Flag,
        arrival: Arrival,
        is_busy: bool,
    ) -> Waiter<'a> {
        let signal = Arc::new(Signal::default());
        let place = Place {
            signal: Arc::clone(&signal),
            busy_thread: is_busy.then(thread_token),
            notified_itself: false,
        };
        if is_busy {
            this_thread::watch(&flag.id);
        }
        self.with_waiters(|waiters| waiters.push_back(place));
        let is_poisoned = flag.watch(&signal);
        if is_poisoned && !arrival.ignores_poison() {
            signal.fire();
        }
        Waiter {
            condvar: self,
            flag,
            signal,
            is_busy,
        }
    }
}

/// Has a place among the waiters of a [`Condvar`], until it is dropped.
pub(super) struct Waiter<'a> {
    condvar: &'a Condvar,
    flag: &'a Flag,
    signal: Arc<Signal>,
    is_busy: bool,
}

impl Waiter<'_> {
    /// `false` if the time ran out.
    pub(super) fn sleep(mut self, wait: Wait) -> bool {
        self.end_busy_time() || self.signal.sleep(wait)
    }

    /// Returns whether the waiter's own code has both written the state and notified.
    fn end_busy_time(&mut self) -> bool {
        if !std::mem::take(&mut self.is_busy) {
            return false;
        }
        let has_written = this_thread::end_watch(&self.flag.id);
        self.condvar.with_waiters(|waiters| {
            let place = waiters.iter_mut().find(|place| self.has(place));
            place.is_some_and(|place| {
                // One that is not going to sleep stays busy, and so uses up no notification.
                let is_woken = place.notified_itself && has_written;
                place.busy_thread = place.busy_thread.filter(|_| is_woken);
                is_woken
            })
        })
    }

    fn has(&self, place: &Place) -> bool {
        Arc::ptr_eq(&place.signal, &self.signal)
    }
}

impl Drop for Waiter<'_> {
    fn drop(&mut self) {
        if self.is_busy {
            this_thread::end_watch(&self.flag.id);
        }
        self.flag.unwatch(&self.signal);
        (self.condvar).with_waiters(|waiters| waiters.retain(|place| !self.has(place)));
    }
}

impl Default for Condvar {
    fn default() -> Self {
        Self::new()
    }
}

debug_by_name!(impl[] Condvar);

impl UnwindSafe for Condvar {}
impl RefUnwindSafe for Condvar {}
