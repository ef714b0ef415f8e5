//! The guards that can wait on a [`Condvar`].
//!
//! The waits have the type parameters of a `MutexGuard<T, P>`, and callers may spell them out. So
//! the guard cannot be a third, and the result's type has to follow from those two.

use std::panic::Location;

use super::Condvar;
use super::mutex::MutexGuard;
use super::tx_guard::TxGuard;
use crate::Error;
use crate::poison::policy::Policy;
use crate::poison::{Hold, Lock, RawLock, Seal};
use crate::raw::{Call, Wait};
use crate::rollback::Rollback;

/// A guard that can wait on a [`Condvar`]. Sealed.
///
/// | Guard | `T`, which a condition gets | `P` |
/// |---|---|---|
/// | [`MutexGuard<T, P>`](MutexGuard) | the state | the policy |
/// | [`TxMutexGuard`](crate::TxMutexGuard), [`TxRwLockWriteGuard`](crate::TxRwLockWriteGuard) | the guard itself | the guard itself |
pub trait Waitable<'a, T: ?Sized, P: AfterWait<'a, T>> {
    #[doc(hidden)]
    fn into_guard(this: Self, _: Seal) -> P::Guard;
}

/// Names what a wait on a [`Condvar`] gives back. Sealed.
pub trait AfterWait<'a, T: ?Sized> {
    /// The type of the [`Waitable`] guard that was passed in.
    type Guard;

    #[doc(hidden)]
    fn subject(guard: &mut Self::Guard, _: Seal) -> &mut T;

    /// Unlocks, sleeps and locks again. `false` if the time ran out. After an error, the guard is fit
    /// only to be dropped. It works in place, since a transaction's guard can be large.
    #[doc(hidden)]
    #[track_caller]
    fn wait(guard: &mut Self::Guard, on: &Condvar, wait: Wait) -> Result<bool, Error>;
}

impl<'a, T: ?Sized, P: Policy<T>> Waitable<'a, T, P> for MutexGuard<'a, T, P> {
    fn into_guard(this: Self, _: Seal) -> Self {
        this
    }
}

impl<'a, T: ?Sized + 'a, P: Policy<T> + 'a> AfterWait<'a, T> for P {
    type Guard = MutexGuard<'a, T, P>;

    fn subject(guard: &mut Self::Guard, _: Seal) -> &mut T {
        guard
    }

    fn wait(guard: &mut Self::Guard, on: &Condvar, wait: Wait) -> Result<bool, Error> {
        let (mutex, origin) = (MutexGuard::hold(guard).mutex(), MutexGuard::origin(guard));
        let waiter = on.enlist(&mutex.core.flag, origin.arrival, false);
        MutexGuard::end(guard, drop);
        let woken = waiter.sleep(wait);
        *guard = mutex.lock_after_wait(origin, woken)?;
        Ok(woken)
    }
}

#[doc(hidden)]
impl<'a, T: Rollback, H: Hold<Target = T>, L> Waitable<'a, Self, Self> for TxGuard<'a, T, H, L>
where
    Self: AfterWait<'a, Self, Guard = Self>,
{
    fn into_guard(this: Self, _: Seal) -> Self {
        this
    }
}

#[doc(hidden)]
impl<'a, T: Rollback, H: Hold<Target = T>, L> AfterWait<'a, Self> for TxGuard<'a, T, H, L>
where
    L: Lock<Value = T, Raw: RawLock<Hold<'a> = H> + 'a>,
{
    type Guard = Self;

    fn subject(guard: &mut Self, _: Seal) -> &mut Self {
        guard
    }

    fn wait(guard: &mut Self, on: &Condvar, wait: Wait) -> Result<bool, Error> {
        let (lock, is_busy) = (guard.lock, guard.commit_runs_user_code());
        let arrival = guard.origin().arrival;
        // Before the commit, whose hooks run between the unlock and the sleep.
        let waiter = on.enlist(&lock.core().flag, arrival, is_busy);
        guard.running.commit()?;
        let woken = waiter.sleep(wait);
        let (core, arrival) = (lock.core(), arrival.after_wait(woken));
        let hold =
            (core.hold(Call::forever())).inspect_err(|_| arrival.pass_on_wakeup(&core.flag))?;
        let origin = core.guard_origin(Location::caller()).arriving(arrival);
        guard.running.begin_again(hold, origin);
        Ok(woken)
    }
}
