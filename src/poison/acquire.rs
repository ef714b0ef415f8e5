//! Taking a lock, and deciding whether the caller may have it.
//!
//! A caller that finds poison lets the policy try, unlocks so that the observer can be told, and
//! starts again. A guard is thus only ever handed out from a lock that was found healthy.

use std::ops::{Deref, DerefMut};
use std::time::Duration;

use super::policy::{Policy, Reaction};
use super::{Core, Held, Repair, Storage};
use crate::Error;
use crate::raw::Wait;

/// A lock that knows nothing of poison.
pub trait RawLock: Storage {
    type Guard<'a>: DerefMut<Target = Self::Value>
    where
        Self: 'a;

    /// The name under which the caller would hold it.
    fn holder() -> usize;

    fn exclusive(&self, wait: Wait) -> Option<Self::Guard<'_>>;
}

/// A [`RawLock`] with parallel readers.
pub trait RawRwLock: RawLock {
    type ReadGuard<'a>: Deref<Target = Self::Value>
    where
        Self: 'a;

    fn shared(&self, wait: Wait) -> Option<Self::ReadGuard<'_>>;
}

pub type Exclusive<'a, R> = Held<'a, <R as RawLock>::Guard<'a>>;

impl<R: ?Sized + RawLock, P: Policy<R::Value>> Core<R, P> {
    #[inline(always)]
    fn refuse_reentry(&self, wait: Wait) -> Result<(), Error> {
        if wait != Wait::Never && self.flag.is_held_by(R::holder()) {
            std::hint::cold_path();
            return Err(Error::AlreadyHeld);
        }
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn hold_ignoring_poison(&self, wait: Wait) -> Result<Exclusive<'_, R>, Error> {
        self.refuse_reentry(wait)?;
        let guard = self.raw.exclusive(wait).ok_or_else(|| wait.error())?;
        Ok(Held::new(&self.flag, R::holder(), guard))
    }

    #[inline(always)]
    pub(crate) fn hold(&self, wait: Wait) -> Result<Exclusive<'_, R>, Error> {
        loop {
            if let Some(held) = self.admit(self.hold_ignoring_poison(wait)?)? {
                return Ok(held);
            }
        }
    }

    /// Passes `held` on if the lock is healthy. `None` means that it has been repaired: try again.
    #[inline(always)]
    pub(crate) fn admit<H: DerefMut<Target = R::Value>>(
        &self,
        held: H,
    ) -> Result<Option<H>, Error> {
        if self.flag.is_poisoned() {
            return self.recover(held).map(|()| None);
        }
        Ok(Some(held))
    }

    /// Unlocks a poisoned lock, after the policy has had its turn. `Ok` means: try again.
    #[cold]
    pub(crate) fn recover(&self, held: impl DerefMut<Target = R::Value>) -> Result<(), Error> {
        self.refuse_if_final()?;
        Repair::by_policy(&self.flag, held, &self.policy).map_err(Error::Poisoned)
    }

    /// Turns the caller away, unless the policy might repair the lock.
    #[cold]
    pub(crate) fn refuse_if_final(&self) -> Result<(), Error> {
        match self.flag.report() {
            Some(report) if P::REACTION != Reaction::Recover => Err(Error::Poisoned(report)),
            _ => Ok(()),
        }
    }
}

impl<R: ?Sized + RawRwLock, P: Policy<R::Value>> Core<R, P> {
    #[inline(always)]
    pub(crate) fn share_ignoring_poison(&self, wait: Wait) -> Result<R::ReadGuard<'_>, Error> {
        self.refuse_reentry(wait)?;
        self.raw.shared(wait).ok_or_else(|| wait.error())
    }

    #[inline(always)]
    pub(crate) fn share(&self, wait: Wait) -> Result<R::ReadGuard<'_>, Error> {
        loop {
            let guard = self.share_ignoring_poison(wait)?;
            if !self.flag.is_poisoned() {
                return Ok(guard);
            }
            drop(guard);
            self.recover_for_reader(wait)?;
        }
    }

    /// Waits for the write lock only briefly. Another reader may repair the lock first and then
    /// read for a long time, and readers must not wait for each other.
    #[cold]
    fn recover_for_reader(&self, wait: Wait) -> Result<(), Error> {
        self.refuse_if_final()?;
        let slice = match wait {
            Wait::Never => Wait::Never,
            Wait::Forever | Wait::Until(_) => Wait::at_most(Duration::from_millis(1)),
        };
        match self.hold_ignoring_poison(slice) {
            Ok(held) => self.recover(held),
            Err(_) if wait.is_over() && self.flag.is_poisoned() => Err(wait.error()),
            Err(_) => Ok(()),
        }
    }
}
