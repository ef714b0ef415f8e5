//! The guard form over several locks.

use std::marker::PhantomData;
use std::panic::{RefUnwindSafe, UnwindSafe};

use super::{Blocking, LockSet, Running};
use crate::Error;
use crate::poison::Origin;
use crate::report::Cause;

/// A [`Transaction`](crate::Transaction) over all the locks of the set `S`, from
/// [`begin_all`](crate::begin_all). Any drop undoes the writes to all of them.
#[must_use = "dropping a transaction without `commit()` undoes its writes"]
#[clippy::has_significant_drop]
pub struct MultiTransaction<S: LockSet<Kind>, Kind = Blocking> {
    pub(crate) running: Running<S::Editors>,
    kind: PhantomData<Kind>,
}

impl<S: LockSet<Kind>, Kind> MultiTransaction<S, Kind> {
    #[inline]
    pub(crate) fn new(locks: S, holds: S::Holds, entry: Origin) -> Self {
        Self {
            running: Running::begin(S::begin(locks, holds, entry)),
            kind: PhantomData,
        }
    }

    /// The [`Edit`](crate::Edit) of each lock, in the shape and order of the set.
    pub fn edits(&mut self) -> S::Edits<'_> {
        S::edits(&mut self.running.0)
    }

    /// The state of each lock, in the shape and order of the set.
    pub fn states(&self) -> S::States<'_> {
        S::states(&self.running.0)
    }

    /// Runs the checks of all the locks, keeps the writes and unlocks.
    ///
    /// # Errors
    ///
    /// As for [`Transaction::commit`](crate::Transaction::commit). No lock is then committed.
    ///
    /// # Panics
    ///
    /// As for [`Transaction::commit`](crate::Transaction::commit).
    pub fn commit(mut self) -> Result<(), Error> {
        self.running.commit()
    }

    /// Runs the checks of all the locks and keeps them locked, as
    /// [`Transaction::prepare`](crate::Transaction::prepare) does for one.
    ///
    /// # Errors
    ///
    /// As for [`commit`](Self::commit).
    ///
    /// # Panics
    ///
    /// If a check does, after the rollback.
    pub fn prepare(mut self) -> Result<MultiPrepared<S, Kind>, Error> {
        self.running.prepare()?;
        Ok(MultiPrepared(self))
    }

    /// Undoes the writes and unlocks. A lock whose writes cannot be undone is poisoned.
    pub fn rollback(mut self) {
        self.running.conclude(Some(Cause::Requested));
    }
}

/// A [`MultiTransaction`] that has passed its checks and still holds its locks, so that its
/// [`commit`](Self::commit) cannot fail. Any drop undoes its writes.
#[must_use = "dropping a prepared transaction without `commit()` undoes its writes"]
#[clippy::has_significant_drop]
pub struct MultiPrepared<S: LockSet<Kind>, Kind = Blocking>(pub(super) MultiTransaction<S, Kind>);

impl<S: LockSet<Kind>, Kind> MultiPrepared<S, Kind> {
    /// The state of each lock, in the shape and order of the set.
    pub fn states(&self) -> S::States<'_> {
        self.0.states()
    }

    /// Keeps the writes and unlocks.
    ///
    /// # Panics
    ///
    /// If a hook or a displaced value's destructor does, after the commit.
    pub fn commit(mut self) {
        self.0.running.commit_prepared();
    }

    /// Undoes the writes and unlocks. A lock whose writes cannot be undone is poisoned.
    pub fn rollback(self) {
        self.0.rollback();
    }
}

debug_by_name!(impl[S: LockSet<Kind>, Kind] MultiTransaction<S, Kind>);

debug_by_name!(impl[S: LockSet<Kind>, Kind] MultiPrepared<S, Kind>);

impl<S: LockSet<Kind>, Kind> UnwindSafe for MultiTransaction<S, Kind> {}
impl<S: LockSet<Kind>, Kind> RefUnwindSafe for MultiTransaction<S, Kind> {}
