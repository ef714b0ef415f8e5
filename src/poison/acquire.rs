//! Taking a lock, and deciding whether the caller may have it.
//!
//! Only the common case is inlined: a thread that holds nothing takes a healthy lock. A caller that
//! finds poison lets the policy try, unlocks so that the observer can be told, and starts again. A
//! guard is thus only ever handed out from a lock that was found healthy.
//!
//! The slow paths get `&{ call }`, a copy that is written to the stack only on the way there.

use std::hint::cold_path;
use std::ops::{Deref, DerefMut};
use std::time::Duration;

use super::policy::{Policy, Reaction};
use super::{CoreOf, Flag, Hold, Repair, Storage};
use crate::Error;
use crate::raw::{Access, Call, Wait, this_thread};

/// A reader that would repair a lock waits for it in slices, which double from the first to the last.
const REPAIR_SLICES: (Duration, Duration) = (Duration::from_millis(1), Duration::from_millis(100));

/// A lock that knows nothing of poison.
pub trait RawLock: Storage {
    type Hold<'a>: Hold<Target = Self::Value>
    where
        Self: 'a;

    /// The inlined first try, which succeeds if the lock is free. It need not wait.
    fn hold_quickly<P>(core: &CoreOf<Self, P>, call: Call) -> Option<Self::Hold<'_>>;

    /// Waits for the lock. An async one never comes this way.
    fn hold<P>(_: &CoreOf<Self, P>, _: Call) -> Result<Self::Hold<'_>, Error> {
        Err(Error::WouldBlock)
    }
}

/// A [`RawLock`] with parallel readers.
pub trait RawRwLock: RawLock {
    type ReadHold<'a>: Deref<Target = Self::Value>
    where
        Self: 'a;

    /// The inlined first try, which succeeds if the lock is free. It need not wait.
    fn share_quickly<P>(core: &CoreOf<Self, P>, call: Call) -> Option<Self::ReadHold<'_>>;

    /// Waits for the lock. An async one never comes this way.
    fn share<P>(_: &CoreOf<Self, P>, _: Call) -> Result<Self::ReadHold<'_>, Error> {
        Err(Error::WouldBlock)
    }

    /// Waits for the write lock while the lock is poisoned. An async one never comes this way.
    fn hold_to_repair<P>(_: &CoreOf<Self, P>, _: Call) -> Option<Self::Hold<'_>> {
        None
    }
}

pub type HoldOf<'a, R> = <R as RawLock>::Hold<'a>;

impl<R: ?Sized + RawLock, P: Policy<R::Value>> CoreOf<R, P> {
    #[inline(always)]
    pub(crate) fn hold(&self, call: Call) -> Result<R::Hold<'_>, Error> {
        match R::hold_quickly(self, call) {
            Some(hold) if !self.flag.is_poisoned() => Ok(hold),
            first_try => {
                cold_path();
                self.hold_slowly(first_try, &mut { call })
            }
        }
    }

    #[inline(never)]
    fn hold_slowly<'a>(
        &'a self,
        mut tried: Option<R::Hold<'a>>,
        call: &mut Call,
    ) -> Result<R::Hold<'a>, Error> {
        loop {
            let hold = match tried {
                Some(hold) => hold,
                None => self.wait_to_hold(call).inspect_err(Error::announce)?,
            };
            if !self.flag.is_poisoned() {
                return Ok(hold);
            }
            self.recover(hold)?;
            tried = self.try_hold(*call);
        }
    }

    /// For a guard that gives only `&T`.
    #[inline(always)]
    pub(crate) fn hold_to_read(&self, call: Call) -> Result<R::Hold<'_>, Error> {
        self.hold(call.for_access(Access::ReadAlone))
    }

    #[inline]
    pub(crate) fn hold_ignoring_poison(&self, call: Call) -> Result<R::Hold<'_>, Error> {
        self.hold_unannounced(call).inspect_err(Error::announce)
    }

    /// Like [`hold_ignoring_poison`](Self::hold_ignoring_poison), for a caller that has more to let go of
    /// before it [announces](Error::announce) an error.
    #[inline]
    pub(crate) fn hold_unannounced(&self, mut call: Call) -> Result<R::Hold<'_>, Error> {
        match self.try_hold(call) {
            Some(hold) => Ok(hold),
            None => self.wait_to_hold(&mut call),
        }
    }

    /// It never waits.
    pub(crate) fn try_hold(&self, call: Call) -> Option<R::Hold<'_>> {
        R::hold_quickly(self, call.without_waiting())
    }

    fn wait_to_hold(&self, call: &mut Call) -> Result<R::Hold<'_>, Error> {
        self.flag.begin_wait(call, |_| true)?;
        R::hold(self, *call)
    }

    /// Unlocks a poisoned lock, after the policy has had its turn. `Ok` means: try again.
    #[cold]
    #[inline(never)]
    pub(crate) fn recover(&self, hold: impl DerefMut<Target = R::Value>) -> Result<(), Error> {
        self.refuse_if_final()?;
        if const { Self::MAY_RECOVER } {
            Repair::by_policy(&self.flag, hold, &self.policy).map_err(Error::Poisoned)?;
        }
        Ok(())
    }

    /// Like [`recover`](Self::recover), for a caller that keeps the lock, and so its place in line.
    #[cfg(feature = "tokio")]
    #[cold]
    pub(crate) fn recover_in_place(
        &self,
        value: &mut R::Value,
        news: &mut crate::report::News,
    ) -> Result<(), Error> {
        self.refuse_if_final()?;
        if const { Self::MAY_RECOVER } {
            super::repair::run_policy(&self.flag, value, &self.policy, news)
                .map_err(Error::Poisoned)?;
        }
        Ok(())
    }

    pub(crate) const MAY_RECOVER: bool = matches!(P::REACTION, Reaction::Recover);

    /// Turns the caller away, unless the policy might repair the lock.
    pub(crate) fn refuse_if_final(&self) -> Result<(), Error> {
        if Self::MAY_RECOVER {
            return Ok(());
        }
        self.flag.check().map_err(Error::Poisoned)
    }
}

impl<R: ?Sized + RawRwLock, P: Policy<R::Value>> CoreOf<R, P> {
    #[inline(always)]
    pub(crate) fn share(&self, call: Call) -> Result<R::ReadHold<'_>, Error> {
        match R::share_quickly(self, call) {
            Some(hold) if !self.flag.is_poisoned() => Ok(hold),
            first_try => self.share_slowly(first_try, &{ call }),
        }
    }

    #[cold]
    #[inline(never)]
    fn share_slowly<'a>(
        &'a self,
        mut tried: Option<R::ReadHold<'a>>,
        call: &Call,
    ) -> Result<R::ReadHold<'a>, Error> {
        self.share_by(call, |call| {
            let tried = tried.take().or_else(|| self.try_share(*call));
            tried.map_or_else(|| self.wait_to_share(call), Ok)
        })
    }

    /// It never waits.
    pub(crate) fn try_share(&self, call: Call) -> Option<R::ReadHold<'_>> {
        R::share_quickly(self, call.without_waiting())
    }

    fn wait_to_share(&self, call: &mut Call) -> Result<R::ReadHold<'_>, Error> {
        self.flag.begin_wait(call, Access::is_exclusive)?;
        R::share(self, *call)
    }

    /// Calls `take` for a shared hold, until it gives one of a healthy lock.
    pub(crate) fn share_by<H>(
        &self,
        &(mut call): &Call,
        mut take: impl FnMut(&mut Call) -> Result<H, Error>,
    ) -> Result<H, Error> {
        let (mut slice, longest) = REPAIR_SLICES;
        loop {
            let hold = take(&mut call).inspect_err(Error::announce)?;
            if !self.flag.is_poisoned() {
                return Ok(hold);
            }
            drop(hold);
            self.refuse_if_final()?;
            if const { Self::MAY_RECOVER } {
                (self.recover_for_reader(&mut call, slice)).inspect_err(Error::announce)?;
                slice = longest.min(2 * slice);
            }
        }
    }

    /// Waits for the write lock only for one `slice` of time. Another reader may repair the lock first
    /// and then read for a long time, and readers must not wait for each other.
    #[cold]
    fn recover_for_reader(&self, call: &mut Call, slice: Duration) -> Result<(), Error> {
        if let Some(hold) = self.try_hold(*call) {
            return self.recover(hold);
        }
        let Some(poison) = self.flag.while_poisoned() else {
            return Ok(());
        };
        self.flag.begin_wait(call, |_| true)?;
        let briefly = Call::new(call.wait.slice(slice), call.at);
        let take = || R::hold_to_repair(self, briefly);
        match call.wait_to_repair::<R::Value, _>(&self.flag.id, poison, take)? {
            Some(hold) => self.recover(hold),
            None if call.wait.is_over() && self.flag.is_poisoned() => Err(call.wait.error()),
            None => Ok(()),
        }
    }
}

impl Flag {
    /// For a call that has tried the lock in vain. Turns it away if it must not wait, or if this thread
    /// has an access that `excludes` it. If not, its time begins to run.
    pub(crate) fn begin_wait(
        &self,
        call: &mut Call,
        excludes: fn(Access) -> bool,
    ) -> Result<(), Error> {
        if call.wait == Wait::Never {
            return Err(Error::WouldBlock);
        }
        if this_thread::has(&self.id, excludes) {
            return Err(Error::AlreadyHeld);
        }
        call.wait.start_clock();
        Ok(())
    }
}
