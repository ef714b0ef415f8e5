//! One call for a lock, and its wait.

use std::any::type_name;
use std::panic::Location;
use std::sync::{Arc, Weak};
use std::time::Duration;

use super::entry::{Access, Entry, LockId, Place};
use super::waiter::{Waiter, Want, WayOut};
use super::{this_thread, waiting_list};
use crate::Error;
use crate::raw::backend::{IS_MODEL, Signal, thread_token};
use crate::raw::wait::Wait;

/// How long a thread waits before it suspects a deadlock.
const PATIENCE: Duration = Duration::from_millis(1);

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
    pub(crate) fn without_waiting(self) -> Self {
        let wait = Wait::Never;
        Self { wait, ..self }
    }

    #[inline]
    pub(crate) fn entry(self) -> Entry {
        let Self { access, at, .. } = self;
        Entry { access, at }
    }

    /// Calls `take` once for a guard of `lock`, and notes that in the thread's record.
    ///
    /// A thread that holds nothing cannot wait for itself or close a cycle, so it may wait in `take`. Any
    /// other only tries. If that succeeds, it cannot have held the lock.
    #[inline(always)]
    pub(crate) fn take_quickly<G>(
        self,
        lock: &LockId,
        take: impl FnOnce(Wait) -> Option<G>,
    ) -> Option<(G, Place)> {
        let record = this_thread::record();
        if !record.is_idle() {
            return take_beside_others(lock, self.entry(), take);
        }
        let guard = take(self.wait)?;
        Some((guard, record.add_first(lock, self.entry())))
    }

    /// Calls `take` until it gives a guard of `lock`, whose state is a `T`, or the time is up, or to
    /// wait on would close a cycle. The caller has tried once already, and has started the clock.
    pub(crate) fn wait_for<T: ?Sized, G>(
        self,
        lock: &LockId,
        want: Want,
        mut take: impl FnMut(Wait) -> Option<G>,
    ) -> Result<G, Error> {
        let mut guard = None;
        self.wait_until_taken(lock, type_name::<T>(), want, &mut |wait| {
            guard = take(wait);
            guard.is_some()
        })?;
        guard.ok_or_else(|| self.wait.error())
    }

    /// The same, compiled once for all types of state.
    fn wait_until_taken(
        self,
        lock: &LockId,
        state: &'static str,
        want: Want,
        take: &mut dyn FnMut(Wait) -> bool,
    ) -> Result<(), Error> {
        let blocks_nobody = want != Want::Upgrade && this_thread::record().holds_nothing();
        if blocks_nobody {
            take(self.wait);
            return Ok(());
        }
        // Under loom there is no clock, so the thread is listed at once.
        if !IS_MODEL && (take(self.wait.slice(PATIENCE)) || self.wait.is_over()) {
            return Ok(());
        }
        let waiter = self.waiter(lock, state, want, self.way_out(WayOut::None));
        let listed = waiting_list::join(waiter).map_err(Error::Deadlock)?;
        take(self.wait);
        listed.leave();
        Ok(())
    }

    /// Lets a waiting writer go before this reader, unless that writer waits, in the end, for the reader.
    /// `pass` waits at the lock's gate, and says whether it was open in time.
    pub(in crate::raw) fn wait_for_turn(
        self,
        lock: &LockId,
        pass: &dyn Fn(Wait) -> bool,
    ) -> Result<(), Error> {
        let has_passed = if this_thread::record().holds_nothing() {
            pass(self.wait)
        } else {
            this_thread::has(lock, |_| true) || self.sleep_until_turn(lock, pass)
        };
        has_passed.then_some(()).ok_or_else(|| self.wait.error())
    }

    fn sleep_until_turn(self, lock: &LockId, pass: &dyn Fn(Wait) -> bool) -> bool {
        let patience = || match IS_MODEL {
            true => Wait::Never,
            false => self.wait.slice(PATIENCE),
        };
        // A writer closes the gate a moment before it is listed.
        while !pass(patience()) {
            if self.wait.is_over() {
                return false;
            }
            let signal = Arc::new(Signal::default());
            let reader = self.waiter(lock, "", Want::Turn, WayOut::Signal(Arc::clone(&signal)));
            if let Some(listed) = waiting_list::join_behind_writer(reader) {
                let is_woken = signal.sleep(self.wait);
                listed.leave();
                return is_woken;
            } else if IS_MODEL {
                // Loom cannot spin. Going ahead is the same as having arrived just before the writer.
                break;
            }
        }
        true
    }

    /// For a reader that needs the write lock only while `poison` lives. It is listed as a writer while it
    /// calls `take`, which must wait only [briefly](Wait::Briefly).
    pub(crate) fn wait_to_repair<T: ?Sized, R>(
        self,
        lock: &LockId,
        poison: Weak<()>,
        take: impl FnOnce() -> R,
    ) -> Result<R, Error> {
        if this_thread::record().holds_nothing() {
            return Ok(take());
        }
        let way_out = self.way_out(WayOut::Repair(poison));
        let waiter = self.waiter(lock, type_name::<T>(), Want::Write, way_out);
        let listed = waiting_list::join(waiter).map_err(Error::Deadlock)?;
        let taken = take();
        listed.leave();
        Ok(taken)
    }

    fn way_out(self, if_untimed: WayOut) -> WayOut {
        match self.wait {
            Wait::Forever => if_untimed,
            _ => WayOut::Deadline,
        }
    }

    fn waiter(self, lock: &LockId, state: &'static str, want: Want, way_out: WayOut) -> Waiter {
        Waiter {
            token: thread_token(),
            thread: this_thread::handle(),
            record: this_thread::record(),
            lock: lock.get(),
            state,
            want,
            way_out,
            at: self.at,
        }
    }
}

#[cold]
#[inline(never)]
fn take_beside_others<G>(
    lock: &LockId,
    entry: Entry,
    take: impl FnOnce(Wait) -> Option<G>,
) -> Option<(G, Place)> {
    let guard = take(Wait::Never)?;
    Some((guard, this_thread::add(lock, entry)))
}
