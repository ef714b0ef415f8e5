//! How long a call may block.

use std::time::{Duration, Instant};

use parking_lot::{Mutex, MutexGuard};

use crate::Error;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wait {
    Forever,
    Never,
    /// A timeout whose clock has not been [started](Self::start_clock). Until then a call only tries,
    /// so that one which finds its lock free never reads the clock.
    For(Duration),
    Until(Instant),
    /// One slice of a longer wait. For a reader that waits to repair a lock, it is the only timed wait
    /// that ends under loom.
    Briefly(Instant),
}

impl Wait {
    /// A timeout too long for the clock never ends.
    pub(crate) fn at_most(timeout: Duration) -> Self {
        now()
            .checked_add(timeout)
            .map_or(Self::Forever, Self::Until)
    }

    pub(crate) fn start_clock(&mut self) {
        if let Self::For(timeout) = *self {
            *self = Self::at_most(timeout);
        }
    }

    /// The next `length` of this wait, or what is left of it.
    pub(crate) fn slice(self, length: Duration) -> Self {
        match self {
            Self::Never | Self::For(_) => self,
            Self::Forever => Self::Briefly(now() + length),
            Self::Until(end) | Self::Briefly(end) => Self::Briefly(end.min(now() + length)),
        }
    }

    #[inline(always)]
    pub(super) fn lock<T: ?Sized>(self, mutex: &Mutex<T>) -> Option<MutexGuard<'_, T>> {
        match self {
            Self::Forever => Some(mutex.lock()),
            Self::Never | Self::For(_) => mutex.try_lock(),
            Self::Until(deadline) | Self::Briefly(deadline) => mutex.try_lock_until(deadline),
        }
    }

    pub(crate) fn is_over(self) -> bool {
        match self {
            Self::Forever | Self::For(_) => false,
            Self::Never => true,
            Self::Until(_) if cfg!(all(loom, feature = "loom")) => false,
            Self::Until(deadline) | Self::Briefly(deadline) => deadline <= now(),
        }
    }

    /// The error for a call that waited this long in vain.
    #[inline]
    pub(crate) fn error(self) -> Error {
        match self {
            Self::Never => Error::WouldBlock,
            _ => Error::TimedOut,
        }
    }
}

/// Some targets have no clock, and panic here.
fn now() -> Instant {
    #[cfg(test)]
    tests::READS.set(tests::READS.get() + 1);
    Instant::now()
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;
    use std::time::Duration;

    use crate::{Condvar, Error, Mutex, RwLock, RwLockUpgradableReadGuard, TxMutex, policy};

    thread_local!(pub(super) static READS: Cell<usize> = const { Cell::new(0) });

    #[test]
    fn a_call_that_need_not_wait_reads_no_clock() {
        let (hour, changed) = (Duration::from_secs(3_600), Condvar::new());
        let (mutex, rwlock, logged) = (Mutex::new(0), RwLock::new(0), TxMutex::new(0));
        let (outer, resets) = (Mutex::new(0), RwLock::with_policy(0, policy::Reset));
        for is_nested in [false, false, true] {
            let _outer = is_nested.then(|| outer.lock());
            drop(mutex.try_lock_for(hour).unwrap());
            drop(rwlock.try_read_for(hour).unwrap());
            drop(rwlock.try_write_for(hour).unwrap());
            let reader = rwlock.try_upgradable_read_for(hour).unwrap();
            drop(RwLockUpgradableReadGuard::upgrade(reader).unwrap());
            drop(logged.begin_when_for(&changed, hour, |_| true).unwrap());
            let again = logged.try_update_for(hour, |_| logged.try_read_for(hour).err());
            assert_eq!(again, Ok(Some(Error::AlreadyHeld)));
            resets.poison("broken");
            drop(resets.try_read_for(hour).unwrap());
        }
        assert_eq!(READS.get(), 0);
        drop(changed.wait_timeout(mutex.lock().unwrap(), Duration::ZERO));
        assert_ne!(READS.get(), 0);
    }
}
