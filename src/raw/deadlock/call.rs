//! One call for a lock, and its wait.

use std::any::type_name;
use std::panic::Location;
use std::time::Duration;

use super::record::{Access, Entry, LockId, Record};
use super::waiters::{Readers, Waiter, Want};
use crate::Error;
use crate::raw::Wait;
use crate::raw::backend::IS_MODEL;
use crate::report::WaitCycle;

/// How long a thread waits before it suspects a deadlock.
const PATIENCE: Duration = Duration::from_millis(1);
/// The longest that a reader stays behind a writer without looking for a cycle.
const LONGEST_TURN: Duration = Duration::from_millis(100);

const SERVED: &str = "an unbounded wait ends with the lock";

/// A user's call for a lock.
#[derive(Clone, Copy)]
pub struct Call {
    pub(crate) wait: Wait,
    pub(crate) at: &'static Location<'static>,
    /// What the caller will have, if it is given the lock exclusively.
    pub(crate) access: Access,
}

impl Call {
    #[inline]
    #[track_caller]
    pub(crate) fn here(wait: Wait) -> Self {
        Self::new(wait, Location::caller())
    }

    #[inline]
    #[track_caller]
    pub(crate) fn forever() -> Self {
        Self::here(Wait::Forever)
    }

    #[inline]
    pub(crate) fn new(wait: Wait, at: &'static Location<'static>) -> Self {
        let access = Access::Write;
        Self { wait, at, access }
    }

    #[inline]
    pub(crate) fn for_access(self, access: Access) -> Self {
        Self { access, ..self }
    }

    #[inline]
    pub(crate) fn entry(self) -> Entry {
        let Self { access, at, .. } = self;
        Entry { access, at }
    }

    /// Calls `take` until it gives a guard of `lock`, whose state is a `T`, or the time is up, or to
    /// wait on would close a cycle.
    pub(in crate::raw) fn wait_for<T: ?Sized, G>(
        self,
        lock: &LockId,
        want: Want,
        mut take: impl FnMut(Wait) -> Option<G>,
    ) -> Result<G, Error> {
        let mut guard = None;
        self.wait_until_taken((lock, type_name::<T>()), want, &mut |wait| {
            guard = take(wait);
            guard.is_some()
        })?;
        Ok(guard.expect(SERVED))
    }

    /// The same, compiled once for all types of state.
    fn wait_until_taken(
        self,
        (lock, state): (&LockId, &'static str),
        want: Want,
        take: &mut dyn FnMut(Wait) -> bool,
    ) -> Result<(), Error> {
        if self.wait != Wait::Forever || (want != Want::Upgrade && Record::holds_nothing()) {
            return take(self.wait)
                .then_some(())
                .ok_or_else(|| self.wait.error());
        }
        if take_soon(&mut |wait| take(wait).then_some(())).is_none() {
            let listed = (Waiter::new(lock.get(), state, want, self.at).join()).map_err(refuse)?;
            take(Wait::Forever);
            listed.leave();
        }
        Ok(())
    }

    /// Likewise, for a read. `take` is also told whether to go ahead of a waiting writer.
    pub(in crate::raw) fn wait_to_read<T: ?Sized, G>(
        self,
        lock: &LockId,
        mut take: impl FnMut(Wait, bool) -> Option<G>,
    ) -> Result<G, Error> {
        let is_reading = self.wait != Wait::Never && Record::has(lock, Access::is_guard);
        if self.wait != Wait::Forever || is_reading || Record::holds_nothing() {
            return take(self.wait, is_reading).ok_or_else(|| self.wait.error());
        }
        let mut guard = take_soon(&mut |wait| take(wait, false));
        if guard.is_none() {
            let waiter = self.waiter::<T>(lock, Want::Read);
            let (listed, mut turn) = (waiter.join().map_err(refuse)?, PATIENCE);
            // A model has no clock. To overtake there is to have come just before the writer.
            while guard.is_none() && !IS_MODEL && waiter.look(Readers::WaitTheirTurn).is_none() {
                turn = LONGEST_TURN.min(2 * turn);
                guard = take(Wait::at_most(turn), false);
            }
            guard = guard.or_else(|| take(Wait::Forever, true));
            listed.leave();
        }
        Ok(guard.expect(SERVED))
    }

    /// For a reader that needs the write lock only while `is_needed`, and so cannot stay listed.
    pub(crate) fn refuse_if_writing_deadlocks<T: ?Sized>(
        self,
        lock: &LockId,
        is_needed: impl FnOnce() -> bool,
    ) -> Result<(), Error> {
        if self.wait != Wait::Forever || Record::holds_nothing() {
            return Ok(());
        }
        let cycle = self
            .waiter::<T>(lock, Want::Write)
            .look(Readers::MayOvertake);
        (cycle.filter(|_| is_needed())).map_or(Ok(()), |cycle| Err(refuse(cycle)))
    }

    fn waiter<T: ?Sized>(self, lock: &LockId, want: Want) -> Waiter {
        Waiter::new(lock.get(), type_name::<T>(), want, self.at)
    }
}

/// Tries at once, which needs no clock, and then for a moment.
fn take_soon<G>(take: &mut impl FnMut(Wait) -> Option<G>) -> Option<G> {
    take(Wait::Never).or_else(|| (!IS_MODEL).then(|| take(Wait::at_most(PATIENCE)))?)
}

#[cold]
fn refuse(cycle: WaitCycle) -> Error {
    cycle.announce();
    Error::Deadlock(cycle)
}
