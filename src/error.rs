//! The errors that lock calls return.

use std::fmt;

use crate::report::{Report, WaitCycle};

/// Why a lock call or a commit failed.
///
/// It holds no guard and borrows nothing, so `?` can carry it anywhere. `Debug` prints the same
/// sentence as `Display`, which makes the message of an `.unwrap()` readable.
#[derive(Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An earlier update may have left the state half written, and nobody has repaired it.
    #[error("{0}")]
    Poisoned(Report),
    /// A `#[rollback(check = ..)]` function refused the commit, so the transaction was rolled back.
    #[error("{0}")]
    Violated(Report),
    /// A `try_*` call found the lock held.
    #[error("the lock is held, and this call does not wait; try again, or use the form that waits")]
    WouldBlock,
    /// A `try_*_for` or `try_*_until` call ran out of time.
    #[error(
        "the lock was still held when the time ran out; try again, or allow more time. \
         Its `holders()` says who has it"
    )]
    TimedOut,
    /// The caller would wait for a guard of its own, or named the lock twice in `transact_all`.
    #[error(
        "the caller already holds this lock, so waiting would never end; take it only once. \
         Its `holders()` says where it was taken"
    )]
    AlreadyHeld,
    /// The caller would wait for a thread that waits, in the end, for the caller. The others go on
    /// once it lets go of its locks.
    ///
    /// Any call that waits for a blocking lock with no time limit can give this, if its thread holds
    /// another. So can a write that others are queued behind. It comes only if the cycle is real.
    ///
    /// A `?` on it undoes an enclosing `transact` or `begin`. An enclosing `lock`, `write` or `update`
    /// keeps its writes, as after any other `?`, so a retry would make them again.
    #[error("{0}")]
    Deadlock(WaitCycle),
    /// [`rollback_to`](crate::Transaction::rollback_to) was given a mark of another transaction, or of one
    /// that has since been rolled back to an earlier mark. Nothing was changed.
    #[error(
        "the mark cannot be used: it belongs to another transaction, or this one has since been \
         rolled back to an earlier mark"
    )]
    InvalidMark,
}

impl Error {
    /// The report inside [`Poisoned`](Self::Poisoned) and [`Violated`](Self::Violated).
    #[must_use]
    pub fn report(&self) -> Option<&Report> {
        match self {
            Self::Poisoned(report) | Self::Violated(report) => Some(report),
            _ => None,
        }
    }

    /// Tells `tracing` of a deadlock. Call it once the refused call has let go of all that it took.
    #[cold]
    pub(crate) fn announce(&self) {
        if let Self::Deadlock(cycle) = self {
            cycle.announce();
        }
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// The error of `get_mut` and `into_inner`, which still hands the value over.
///
/// ```
/// let lock = unwound::Mutex::new(7);
/// lock.poison("the disk is gone");
/// let error = lock.into_inner().unwrap_err();
/// assert_eq!(error.report().message(), Some("the disk is gone"));
/// assert_eq!(error.into_inner(), 7);
/// ```
#[derive(thiserror::Error)]
#[error("{report}")]
pub struct PoisonError<T> {
    value: T,
    report: Report,
}

impl<T> PoisonError<T> {
    pub(crate) fn check(value: T, verdict: Result<(), Report>) -> Result<T, Self> {
        match verdict {
            Ok(()) => Ok(value),
            Err(report) => Err(Self { value, report }),
        }
    }

    /// What poisoned the lock.
    #[must_use]
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// Borrows the value, which may be half updated.
    #[must_use]
    pub fn get_ref(&self) -> &T {
        &self.value
    }

    /// Mutably borrows the value, which may be half updated.
    pub fn get_mut(&mut self) -> &mut T {
        &mut self.value
    }

    /// Takes the value, which may be half updated.
    pub fn into_inner(self) -> T {
        self.value
    }
}

impl<T> fmt::Debug for PoisonError<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl<T> From<PoisonError<T>> for Error {
    fn from(error: PoisonError<T>) -> Self {
        Self::Poisoned(error.report)
    }
}
