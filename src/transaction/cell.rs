//! [`TxCell`]: transactions with no lock.

use std::fmt;
use std::panic::Location;

use super::{Running, Transaction};
use crate::Error;
use crate::poison::policy::{Policy, Refuse};
use crate::poison::{
    Core, Flag, Occupant, Repair, Storage, debug_lock, exclusive_hold, lock_basics,
};
use crate::raw::{Call, Wait};
use crate::report::Report;
use crate::rollback::{Edit, Rollback};

/// The [`Transaction`] of a [`TxCell`].
pub type CellTransaction<'a, T> = Transaction<'a, T, CellHold<'a, T>>;

exclusive_hold! {
    /// The hold of a [`TxCell`]: a mutable borrow.
    CellHold(Occupied, &'a mut T)
}

/// Transactions with no lock, for one thread or for use inside any other lock.
///
/// It has the methods of [`TxMutex`](crate::TxMutex), on `&mut self`.
///
/// ```
/// use unwound::{TxCell, tracked::Tracked};
///
/// let mut stock = TxCell::new(Tracked::new(vec![3, 5]));
/// let sold = stock.transact(|tx| {
///     tx[0] -= 1;
///     anyhow::bail!("the card was declined")
/// });
/// # let sold: anyhow::Result<()> = sold;
/// assert!(sold.is_err());
/// assert_eq!(*stock.read()?, [3, 5]);
/// # Ok::<(), unwound::Error>(())
/// ```
pub struct TxCell<T, P = Refuse> {
    core: Core<Unlocked<T>, P, Occupant>,
}

/// The state of a cell, in the place where a lock has its raw lock.
pub struct Unlocked<T>(T);

impl<T> Storage for Unlocked<T> {
    type Value = T;
    type Gate = Occupant;

    #[inline]
    fn value_mut(&mut self) -> &mut T {
        &mut self.0
    }

    /// A cell has no lock to stay stuck, so its leaks are evicted as they are found.
    #[inline]
    fn has_leak(&mut self, _: &Flag, _: &Occupant) -> bool {
        false
    }

    #[inline]
    fn cell_occupant(occupant: &Occupant) -> Option<&Occupant> {
        Some(occupant)
    }
}

lock_basics!(TxCell<T: [Rollback], [Rollback]>, Unlocked<T>, Unlocked, |state: Unlocked<T>| state.0, Occupant::new());

impl<T: Rollback, P: Policy<T>> TxCell<T, P> {
    /// Borrows the state.
    ///
    /// # Errors
    ///
    /// [`Error::Poisoned`]. The policy needs `&mut self`, so it runs only in the other methods.
    #[inline]
    #[track_caller]
    pub fn read(&self) -> Result<&T, Error> {
        self.core.audited_flag().check().map_err(Error::Poisoned)?;
        Ok(&self.core.raw.0)
    }

    /// Begins a transaction, which any drop undoes.
    ///
    /// # Errors
    ///
    /// [`Error::Poisoned`].
    #[inline]
    #[track_caller]
    pub fn begin(&mut self) -> Result<CellTransaction<'_, T>, Error> {
        self.core.get_mut()?;
        self.lock_ignoring_poison()
    }

    /// Runs `f` as a transaction, which commits if it returns `Ok`.
    ///
    /// # Errors
    ///
    /// The error of `f`, [`Error::Poisoned`] or [`Error::Violated`].
    #[inline]
    #[track_caller]
    pub fn transact<R, E: From<Error>>(
        &mut self,
        f: impl FnOnce(&mut Edit<'_, T>) -> Result<R, E>,
    ) -> Result<R, E> {
        self.core.get_mut().map_err(Error::from)?;
        let origin = self.core.closure_origin(Location::caller());
        Running::run(self.hold(), origin, f)
    }

    /// Runs `f` as a transaction, which commits if it returns.
    ///
    /// # Errors
    ///
    /// [`Error::Poisoned`] or [`Error::Violated`].
    #[inline]
    #[track_caller]
    pub fn update<R>(&mut self, f: impl FnOnce(&mut Edit<'_, T>) -> R) -> Result<R, Error> {
        self.transact(|tx| Ok(f(tx)))
    }

    /// Begins a transaction even on poisoned state, without running the policy. The poison stays.
    ///
    /// # Errors
    ///
    /// None: it returns a `Result` as the same method of the locks does.
    #[inline]
    #[track_caller]
    pub fn lock_ignoring_poison(&mut self) -> Result<CellTransaction<'_, T>, Error> {
        self.core.audited_flag();
        let origin = self.core.guard_origin(Location::caller());
        Ok(Transaction::new(self.hold(), origin))
    }

    /// Calls `f` if the state is poisoned, and clears the poison if it returns `Ok`.
    ///
    /// # Errors
    ///
    /// The error of `f`.
    #[track_caller]
    pub fn repair<E: From<Error>>(
        &mut self,
        f: impl FnOnce(&mut T, &Report) -> Result<(), E>,
    ) -> Result<(), E> {
        self.core.audited_flag();
        Repair::by_closure(&self.core.flag, &mut self.core.raw.0, f)
    }

    #[inline]
    #[track_caller]
    fn hold(&mut self) -> CellHold<'_, T> {
        CellHold {
            holder: (self.core.gate).enter(&self.core.flag, Call::here(Wait::Never)),
            guard: &mut self.core.raw.0,
        }
    }
}

impl<T: Rollback + fmt::Debug, P: Policy<T>> fmt::Debug for TxCell<T, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let flag = self.core.audited_flag();
        debug_lock(f, "TxCell", flag, Some(&self.core.raw.0))
    }
}

/// Poison is a serialisation error.
#[cfg(feature = "serde")]
impl<T: Rollback + serde::Serialize, P: Policy<T>> serde::Serialize for TxCell<T, P> {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        (self.read().map_err(serde::ser::Error::custom)?).serialize(to)
    }
}
