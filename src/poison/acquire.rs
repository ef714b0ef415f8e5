//! Taking a lock, and deciding whether the caller may have it.
//!
//! Only the common case is inlined: a thread that holds nothing takes a healthy lock. A caller that
//! finds poison lets the policy try, unlocks so that the observer can be told, and starts again. A
//! guard is thus only ever handed out from a lock that was found healthy.
//!
//! The slow paths get `&{ call }`, a copy that is written to the stack only on the way there.

use std::hint::cold_path;
use std::ops::{Deref, DerefMut};

use super::policy::{Policy, Reaction};
use super::{CoreOf, Flag, Hold, Repair, Storage};
use crate::Error;
use crate::raw::{Access, Call, Record, Wait};

/// A lock that knows nothing of poison.
pub trait RawLock: Storage {
    type Hold<'a>: Hold<Target = Self::Value>
    where
        Self: 'a;

    /// The inlined first try. A blocking lock may fail it although it is free.
    fn hold_quickly<'a>(
        &'a self,
        flag: &'a Flag,
        gate: &'a Self::Gate,
        call: Call,
    ) -> Option<Self::Hold<'a>>;

    /// An async lock comes this way only with [`Wait::Never`].
    fn hold<'a>(
        &'a self,
        flag: &'a Flag,
        gate: &'a Self::Gate,
        call: Call,
    ) -> Result<Self::Hold<'a>, Error> {
        self.hold_quickly(flag, gate, call).ok_or(Error::WouldBlock)
    }
}

/// A [`RawLock`] with parallel readers.
pub trait RawRwLock: RawLock {
    type ReadHold<'a>: Deref<Target = Self::Value>
    where
        Self: 'a;

    /// The inlined first try. A blocking lock may fail it although it is free.
    fn share_quickly<'a>(
        &'a self,
        flag: &'a Flag,
        gate: &'a Self::Gate,
        call: Call,
    ) -> Option<Self::ReadHold<'a>>;

    /// An async lock comes this way only with [`Wait::Never`].
    fn share<'a>(
        &'a self,
        flag: &'a Flag,
        gate: &'a Self::Gate,
        call: Call,
    ) -> Result<Self::ReadHold<'a>, Error> {
        self.share_quickly(flag, gate, call)
            .ok_or(Error::WouldBlock)
    }
}

pub type HoldOf<'a, R> = <R as RawLock>::Hold<'a>;

impl<R: ?Sized + RawLock, P: Policy<R::Value>> CoreOf<R, P> {
    #[inline(always)]
    pub(crate) fn hold(&self, call: Call) -> Result<R::Hold<'_>, Error> {
        match self.raw.hold_quickly(&self.flag, &self.gate, call) {
            Some(hold) if !self.flag.is_poisoned() => Ok(hold),
            first_try => {
                cold_path();
                self.hold_slowly(first_try, &{ call })
            }
        }
    }

    #[inline(never)]
    fn hold_slowly<'a>(
        &'a self,
        first_try: Option<R::Hold<'a>>,
        &call: &Call,
    ) -> Result<R::Hold<'a>, Error> {
        if let Some(hold) = first_try {
            self.recover(hold)?;
        }
        loop {
            let hold = self.hold_ignoring_poison(call)?;
            if !self.flag.is_poisoned() {
                return Ok(hold);
            }
            self.recover(hold)?;
        }
    }

    /// For a guard that gives only `&T`.
    #[inline(always)]
    pub(crate) fn hold_to_read(&self, call: Call) -> Result<R::Hold<'_>, Error> {
        self.hold(call.for_access(Access::ReadAlone))
    }

    #[inline]
    pub(crate) fn hold_ignoring_poison(&self, call: Call) -> Result<R::Hold<'_>, Error> {
        if call.wait != Wait::Never && self.flag.is_used_by_this_thread() {
            return Err(Error::AlreadyHeld);
        }
        self.raw.hold(&self.flag, &self.gate, call)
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
        match self.raw.share_quickly(&self.flag, &self.gate, call) {
            Some(hold) if !self.flag.is_poisoned() => Ok(hold),
            first_try => self.share_slowly(first_try, &{ call }),
        }
    }

    #[cold]
    #[inline(never)]
    fn share_slowly<'a>(
        &'a self,
        mut first_try: Option<R::ReadHold<'a>>,
        &call: &Call,
    ) -> Result<R::ReadHold<'a>, Error> {
        self.share_by(call, || {
            (first_try.take()).map_or_else(|| self.share_ignoring_poison(call), Ok)
        })
    }

    pub(crate) fn share_ignoring_poison(&self, call: Call) -> Result<R::ReadHold<'_>, Error> {
        if call.wait != Wait::Never && Record::has(&self.flag.id, Access::is_exclusive) {
            return Err(Error::AlreadyHeld);
        }
        self.raw.share(&self.flag, &self.gate, call)
    }

    /// Calls `take` for a shared hold, until it gives one of a healthy lock.
    pub(crate) fn share_by<H>(
        &self,
        call: Call,
        mut take: impl FnMut() -> Result<H, Error>,
    ) -> Result<H, Error> {
        loop {
            let hold = take()?;
            if !self.flag.is_poisoned() {
                return Ok(hold);
            }
            drop(hold);
            self.refuse_if_final()?;
            if const { Self::MAY_RECOVER } {
                self.recover_for_reader(call)?;
            }
        }
    }

    /// Waits for the write lock only briefly. Another reader may repair the lock first and then
    /// read for a long time, and readers must not wait for each other.
    #[cold]
    fn recover_for_reader(&self, call: Call) -> Result<(), Error> {
        call.refuse_if_writing_deadlocks::<R::Value>(&self.flag.id, || self.flag.is_poisoned())?;
        match self.hold_ignoring_poison(Call::new(call.wait.briefly(), call.at)) {
            Ok(hold) => self.recover(hold),
            Err(_) if !self.flag.is_poisoned() => Ok(()),
            Err(Error::AlreadyHeld) => Err(Error::AlreadyHeld),
            Err(_) if call.wait.is_over() => Err(call.wait.error()),
            Err(_) => Ok(()),
        }
    }
}
