//! [`Transaction`]: the guard form.

use std::marker::PhantomData;
use std::mem;
use std::ops::Deref;

use super::{Member, Running};
use crate::Error;
use crate::poison::{Hold, MutexHold, Origin, guard_traits};
use crate::report::Cause;
use crate::rollback::{Edit, Rollback, View};

/// A transaction whose writes stay only after [`commit`](Self::commit). Any drop undoes them.
///
/// It derefs to `&T`. Write through [`edit`](Self::edit) or [`fields`](Self::fields).
///
/// `Transaction<'_, T>` is the transaction of a [`TxMutex`](crate::TxMutex). The
/// [`guard`](crate::guard) module names those of the other locks, which differ only in the
/// [hold](crate::guard::hold) `H`.
///
/// ```
/// let queue = unwound::TxMutex::new(vec![1]);
///
/// let mut tx = queue.begin()?;
/// tx.edit().push(2);
/// tx.commit()?;
///
/// let mut tx = queue.begin()?;
/// tx.edit().clear();
/// drop(tx);
///
/// assert_eq!(*queue.read()?, [1, 2]);
/// # Ok::<(), unwound::Error>(())
/// ```
#[must_use = "dropping a transaction without `commit()` undoes its writes"]
#[clippy::has_significant_drop]
pub struct Transaction<'a, T: Rollback, H: Hold<Target = T> = MutexHold<'a, T>> {
    running: Running<Member<T, H>>,
    borrow: PhantomData<fn() -> &'a T>,
}

impl<T: Rollback, H: Hold<Target = T>> Transaction<'_, T, H> {
    #[inline]
    pub(crate) fn new(hold: H, origin: Origin) -> Self {
        Self {
            running: Running(Member::new(hold, origin)),
            borrow: PhantomData,
        }
    }

    /// The [`Edit`] of the whole state.
    #[inline]
    pub fn edit(&mut self) -> Edit<'_, T> {
        self.running.edit()
    }

    /// One [`Edit`] for each field of a derived struct, borrowed apart.
    #[inline]
    pub fn fields(&mut self) -> <T::Log as View>::Fields<'_>
    where
        T::Log: View<Value = T>,
    {
        self.edit().into_fields()
    }

    /// Runs the checks, keeps the writes and unlocks. Displaced values are dropped after that.
    ///
    /// # Errors
    ///
    /// [`Error::Violated`] if a check failed, and the writes were undone. [`Error::Poisoned`] if
    /// the commit was refused and they could not be.
    ///
    /// # Panics
    ///
    /// If a check panics, after the rollback. If a displaced value's destructor panics, after the
    /// commit.
    #[inline(always)]
    pub fn commit(mut self) -> Result<(), Error> {
        let result = self.running.commit();
        mem::forget(self);
        result
    }

    /// Undoes the writes and unlocks. If they cannot be undone, the lock is poisoned.
    pub fn rollback(mut self) {
        self.running.roll_back(Cause::Requested);
    }
}

impl<T: Rollback, H: Hold<Target = T>> Deref for Transaction<'_, T, H> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        self.running.0.value()
    }
}

guard_traits!(Transaction, [T: Rollback, H: Hold<Target = T>]);
