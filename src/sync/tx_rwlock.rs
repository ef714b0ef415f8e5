//! [`TxRwLock`].

use std::panic::Location;

use super::examples::example;
use super::forms::{forms, lock_serialize, shared_read_methods, transaction_methods};
use super::hold::WriteHold;
use super::rwlock::RwLockReadGuard;
use super::tx_guard::TxGuard;
use super::upgradable::RwLockUpgradableReadGuard;
use crate::Error;
use crate::poison::policy::{Policy, Refuse};
use crate::poison::{Core, lock_basics, lock_debug};
#[cfg(feature = "arc_lock")]
use crate::poison::{Exclusive, OwnedHold, ReadGuard, Shared};
use crate::raw;
use crate::rollback::{Edit, Rollback};
use crate::transaction::{Blocking, Transaction, TxLock};

/// The guard of [`TxRwLock::write`].
pub type TxRwLockWriteGuard<'a, T, P = Refuse> = TxGuard<'a, T, WriteHold<'a, T>, TxRwLock<T, P>>;
/// The transaction of a [`TxRwLock`].
pub type RwLockTransaction<'a, T> = Transaction<'a, T, WriteHold<'a, T>>;
/// The guard of [`TxRwLock::upgradable_read`], which upgrades to a transaction.
pub type TxRwLockUpgradableReadGuard<'a, T> =
    RwLockUpgradableReadGuard<'a, T, RwLockTransaction<'a, T>>;
/// The guard of [`TxRwLock::read_arc`].
#[cfg(feature = "arc_lock")]
pub type ArcTxRwLockReadGuard<T, P = Refuse> =
    ReadGuard<'static, T, OwnedHold<TxRwLock<T, P>, Shared>>;
/// The transaction of [`TxRwLock::begin_arc`].
#[cfg(feature = "arc_lock")]
pub type ArcRwLockTransaction<T, P = Refuse> =
    Transaction<'static, T, OwnedHold<TxRwLock<T, P>, Exclusive>>;

/// A [`TxMutex`](crate::TxMutex) with parallel readers, who see only committed state.
///
/// ```
/// use std::collections::BTreeMap;
/// use unwound::{TxRwLock, tracked::Tracked};
///
/// let store = TxRwLock::new(Tracked::new(BTreeMap::new()));
///
/// let mut tx = store.begin()?;
/// tx.insert("key", 1);
/// drop(tx); // never committed
///
/// assert!(store.read()?.is_empty());
/// # Ok::<(), unwound::Error>(())
/// ```
pub struct TxRwLock<T, P = Refuse> {
    core: Core<raw::RwLock<T>, P, raw::RwGate>,
}

lock_basics!(TxRwLock<T: [Rollback], [Rollback]>, raw::RwLock<T>, raw::RwLock::new, raw::RwLock::into_inner, raw::RwGate::new());

impl<T: Rollback, P: Policy<T>> TxRwLock<T, P> {
    transaction_methods!(TxRwLock, RwLockTransaction, ArcRwLockTransaction);
    shared_read_methods!(TxRwLock, ArcTxRwLockReadGuard, TxRwLockUpgradableReadGuard);

    forms! {
        /// Waits for the write lock, and begins a transaction that commits when the guard is dropped,
        /// unless a panic drops it. This is std's habit: a `?` or an early `return` commits too.
        ///
        /// # Errors
        ///
        /// [`Error::Poisoned`], or [`Error::AlreadyHeld`] if this thread has any guard of the lock.
        /// [`Error::Deadlock`] if the wait would never end.
        ///
        /// # Examples
        ///
        /// ```
        /// use unwound::{TxRwLock, tracked::Tracked};
        ///
        /// let numbers = TxRwLock::new(Tracked::new(vec![1]));
        /// numbers.write()?.push(2); // commits when the guard is dropped
        /// assert_eq!(*numbers.read()?, [1, 2]);
        /// # Ok::<(), unwound::Error>(())
        /// ```
        fn write / try_write / try_write_for / try_write_until [](lock: &Self, call)
            -> Result<TxRwLockWriteGuard<'_, T, P>, Error>
        {
            TxGuard::acquire(lock, call)
        }
    }
}

impl<T: Rollback, P: Policy<T>> TxLock<Blocking> for TxRwLock<T, P> {}

impl<T, P> crate::rollback::WrittenThroughShared for TxRwLock<T, P> {}

lock_debug!(TxRwLock<T: [Rollback]>, try_share);
lock_serialize!(TxRwLock<T: [Rollback]>, share);
