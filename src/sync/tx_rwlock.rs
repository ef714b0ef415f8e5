//! [`TxRwLock`].

use std::panic::Location;

use super::aliases::{RwLockReadGuard, RwLockTransaction};
use super::all::Blocking;
use super::forms::{lock_serialize, shared_read_methods, transaction_methods};
use crate::Error;
use crate::poison::policy::{Policy, Refuse};
use crate::poison::{Core, lock_basics, lock_debug};
use crate::raw;
use crate::rollback::{Edit, Rollback};
use crate::transaction::TxLock;

/// A [`TxMutex`](crate::TxMutex) with parallel readers, who see only committed state.
///
/// ```
/// use std::collections::BTreeMap;
///
/// let store = unwound::TxRwLock::new(BTreeMap::new());
///
/// let mut tx = store.begin()?;
/// tx.edit().insert("key", 1);
/// drop(tx); // never committed
///
/// assert!(store.read()?.is_empty());
/// # Ok::<(), unwound::Error>(())
/// ```
pub struct TxRwLock<T, P = Refuse> {
    core: Core<raw::RwLock<T>, P>,
}

impl<T: Rollback, P: Policy<T>> TxRwLock<T, P> {
    transaction_methods!(RwLockTransaction, ArcRwLockTransaction);
    shared_read_methods!(ArcTxRwLockReadGuard);
}

impl<T: Rollback, P: Policy<T>> TxLock<Blocking> for TxRwLock<T, P> {}

lock_basics!(TxRwLock<T: [Rollback], [Rollback]>, raw::RwLock<T>, raw::RwLock::new, raw::RwLock::into_inner);
lock_debug!(TxRwLock<T: [Rollback]>, share_ignoring_poison);
lock_serialize!(TxRwLock<T: [Rollback]>, share);
