//! [`Prepared`]: a transaction that has passed its checks.

use std::ops::Deref;

use super::Transaction;
use crate::poison::{Hold, MutexHold, guard_traits};
use crate::rollback::Rollback;

/// A transaction that has passed its checks and still holds its lock, so that its
/// [`commit`](Self::commit) cannot fail. Any drop undoes its writes.
///
/// It comes from [`Transaction::prepare`], and has the same [hold](crate::guard::hold) `H`. It derefs
/// to `&T`, and cannot write.
#[must_use = "dropping a prepared transaction without `commit()` undoes its writes"]
#[clippy::has_significant_drop]
pub struct Prepared<'a, T: Rollback, H: Hold<Target = T> = MutexHold<'a, T>>(
    pub(super) Transaction<'a, T, H>,
);

impl<T: Rollback, H: Hold<Target = T>> Prepared<'_, T, H> {
    /// Keeps the writes and unlocks. [Claims](crate::rollback::Claim) yield their values only after
    /// this.
    ///
    /// # Panics
    ///
    /// If a hook or a displaced value's destructor does, after the commit.
    #[inline]
    pub fn commit(mut self) {
        self.0.running.commit_prepared();
    }

    /// Undoes the writes and unlocks. If they cannot be undone, the lock is poisoned.
    pub fn rollback(self) {
        self.0.rollback();
    }
}

impl<T: Rollback, H: Hold<Target = T>> Deref for Prepared<'_, T, H> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.0
    }
}

guard_traits!(Prepared, [T: Rollback, H: Hold<Target = T>]);
