//! How long a call may block.

use std::time::{Duration, Instant};

use parking_lot::{Mutex, MutexGuard};

use crate::Error;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wait {
    Forever,
    Never,
    Until(Instant),
    /// One slice of a reader's wait to repair the lock, after which it looks again whether it still
    /// has to. It is the only timed wait that ends under loom.
    Briefly(Instant),
}

impl Wait {
    /// A timeout too long for the clock never ends.
    pub(crate) fn at_most(timeout: Duration) -> Self {
        let deadline = Instant::now().checked_add(timeout);
        deadline.map_or(Self::Forever, Self::Until)
    }

    /// A slice of this wait.
    pub(crate) fn briefly(self) -> Self {
        match self {
            Self::Never => Self::Never,
            _ => Self::Briefly(Instant::now() + Duration::from_millis(1)),
        }
    }

    #[inline(always)]
    pub(super) fn lock<T: ?Sized>(self, mutex: &Mutex<T>) -> Option<MutexGuard<'_, T>> {
        match self {
            Self::Forever => Some(mutex.lock()),
            Self::Never => mutex.try_lock(),
            Self::Until(deadline) | Self::Briefly(deadline) => mutex.try_lock_until(deadline),
        }
    }

    pub(crate) fn is_over(self) -> bool {
        match self {
            Self::Forever => false,
            Self::Never => true,
            Self::Until(_) if cfg!(all(loom, feature = "loom")) => false,
            Self::Until(deadline) | Self::Briefly(deadline) => deadline <= Instant::now(),
        }
    }

    /// The error for a call that waited this long in vain.
    #[inline]
    pub(crate) fn error(self) -> Error {
        match self {
            Self::Never => Error::WouldBlock,
            Self::Forever | Self::Until(_) | Self::Briefly(_) => Error::TimedOut,
        }
    }
}
