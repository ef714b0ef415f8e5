//! Taking a lock, and deciding whether the caller may have it.
//!
//! Only the first try, on a free and healthy lock, is inlined. A caller that finds poison lets the
//! policy try, unlocks so that the observer can be told, and starts again. A guard is thus only
//! ever handed out from a lock that was found healthy.
//!
//! The slow paths get `&{ wait }`, a copy that is written to the stack only on the way there.

use std::ops::{Deref, DerefMut};

use super::policy::{Policy, Reaction};
use super::{CoreOf, Flag, Hold, Repair, Storage};
use crate::Error;
use crate::raw::Wait;

/// A lock that knows nothing of poison.
pub trait RawLock: Storage {
    type Hold<'a>: Hold<Target = Self::Value>
    where
        Self: 'a;

    /// The inlined first try. A blocking lock may fail it although it is free.
    fn try_hold<'a>(&'a self, flag: &'a Flag, gate: &'a Self::Gate) -> Option<Self::Hold<'a>>;

    /// An async lock comes this way only with [`Wait::Never`].
    fn hold<'a>(&'a self, flag: &'a Flag, gate: &'a Self::Gate, _: Wait) -> Option<Self::Hold<'a>> {
        self.try_hold(flag, gate)
    }

    /// Whether the calling thread has a shared hold.
    fn is_read_by_this_thread(_: &Self::Gate) -> bool {
        false
    }
}

/// A [`RawLock`] with parallel readers.
pub trait RawRwLock: RawLock {
    type ReadHold<'a>: Deref<Target = Self::Value>
    where
        Self: 'a;

    /// The inlined first try. A blocking lock may fail it although it is free.
    fn try_share<'a>(&'a self, gate: &'a Self::Gate) -> Option<Self::ReadHold<'a>>;

    /// An async lock comes this way only with [`Wait::Never`].
    fn share<'a>(&'a self, gate: &'a Self::Gate, _: Wait) -> Option<Self::ReadHold<'a>> {
        self.try_share(gate)
    }
}

pub type HoldOf<'a, R> = <R as RawLock>::Hold<'a>;

impl<R: ?Sized + RawLock, P: Policy<R::Value>> CoreOf<R, P> {
    #[inline]
    pub(crate) fn hold(&self, wait: Wait) -> Result<R::Hold<'_>, Error> {
        match self.raw.try_hold(&self.flag, &self.gate) {
            Some(hold) if !self.flag.is_poisoned() => Ok(hold),
            first_try => self.hold_slowly(first_try, &{ wait }),
        }
    }

    #[cold]
    #[inline(never)]
    fn hold_slowly<'a>(
        &'a self,
        first_try: Option<R::Hold<'a>>,
        &wait: &Wait,
    ) -> Result<R::Hold<'a>, Error> {
        if let Some(hold) = first_try {
            self.recover(hold)?;
        }
        loop {
            let hold = self.hold_ignoring_poison(wait)?;
            if !self.flag.is_poisoned() {
                return Ok(hold);
            }
            self.recover(hold)?;
        }
    }

    /// For a guard that gives only `&T`.
    #[inline]
    pub(crate) fn hold_to_read(&self, wait: Wait) -> Result<R::Hold<'_>, Error> {
        self.hold(wait).inspect(|_| self.flag.mark_read_only())
    }

    #[inline(never)]
    pub(crate) fn hold_ignoring_poison(&self, wait: Wait) -> Result<R::Hold<'_>, Error> {
        if wait != Wait::Never && self.is_used_by_this_thread() {
            return Err(Error::AlreadyHeld);
        }
        self.raw
            .hold(&self.flag, &self.gate, wait)
            .ok_or_else(|| wait.error())
    }

    /// Whether the calling thread has any guard of this lock.
    pub(crate) fn is_used_by_this_thread(&self) -> bool {
        self.flag.is_held_by_this_thread() || R::is_read_by_this_thread(&self.gate)
    }

    /// Unlocks a poisoned lock, after the policy has had its turn. `Ok` means: try again.
    #[cold]
    #[inline(never)]
    pub(crate) fn recover(&self, hold: impl DerefMut<Target = R::Value>) -> Result<(), Error> {
        if const { matches!(P::REACTION, Reaction::Recover) } {
            Repair::by_policy(&self.flag, hold, &self.policy).map_err(Error::Poisoned)
        } else {
            self.refuse_if_final()
        }
    }

    /// Turns the caller away, unless the policy might repair the lock.
    pub(crate) fn refuse_if_final(&self) -> Result<(), Error> {
        match P::REACTION {
            Reaction::Recover => Ok(()),
            _ => self.flag.check().map_err(Error::Poisoned),
        }
    }
}

impl<R: ?Sized + RawRwLock, P: Policy<R::Value>> CoreOf<R, P> {
    #[inline]
    pub(crate) fn share(&self, wait: Wait) -> Result<R::ReadHold<'_>, Error> {
        match self.raw.try_share(&self.gate) {
            Some(hold) if !self.flag.is_poisoned() => Ok(hold),
            first_try => self.share_slowly(first_try, &{ wait }),
        }
    }

    #[cold]
    #[inline(never)]
    fn share_slowly<'a>(
        &'a self,
        mut first_try: Option<R::ReadHold<'a>>,
        &wait: &Wait,
    ) -> Result<R::ReadHold<'a>, Error> {
        self.share_by(wait, || {
            (first_try.take()).map_or_else(|| self.share_ignoring_poison(wait), Ok)
        })
    }

    pub(crate) fn share_ignoring_poison(&self, wait: Wait) -> Result<R::ReadHold<'_>, Error> {
        if wait != Wait::Never && self.flag.is_held_by_this_thread() {
            return Err(Error::AlreadyHeld);
        }
        self.raw.share(&self.gate, wait).ok_or_else(|| wait.error())
    }

    /// Calls `take` for a shared hold, until it gives one of a healthy lock.
    pub(crate) fn share_by<H>(
        &self,
        wait: Wait,
        mut take: impl FnMut() -> Result<H, Error>,
    ) -> Result<H, Error> {
        loop {
            let hold = take()?;
            if !self.flag.is_poisoned() {
                return Ok(hold);
            }
            drop(hold);
            self.refuse_if_final()?;
            if const { matches!(P::REACTION, Reaction::Recover) } {
                self.recover_for_reader(wait)?;
            }
        }
    }

    /// Waits for the write lock only briefly. Another reader may repair the lock first and then
    /// read for a long time, and readers must not wait for each other.
    #[cold]
    fn recover_for_reader(&self, wait: Wait) -> Result<(), Error> {
        match self.hold_ignoring_poison(wait.briefly()) {
            Ok(hold) => self.recover(hold),
            Err(_) if !self.flag.is_poisoned() => Ok(()),
            Err(Error::AlreadyHeld) => Err(Error::AlreadyHeld),
            Err(_) if wait.is_over() => Err(wait.error()),
            Err(_) => Ok(()),
        }
    }
}
