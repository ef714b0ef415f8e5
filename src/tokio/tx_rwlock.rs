//! The async [`TxRwLock`].

use tokio::sync::RwLock as Raw;

use super::all::Async;
use super::forms::*;
use super::hold::AsyncWriteHold;
use super::rwlock::RwLockReadGuard;
use crate::poison::policy::{Policy, Refuse};
use crate::poison::{Core, ReadGuard, Shared, lock_basics, lock_debug};
use crate::rollback::Rollback;
use crate::transaction::{Transaction, TxLock};

/// The transaction of a [`TxRwLock`].
pub type RwLockTransaction<'a, T> = Transaction<'a, T, AsyncWriteHold<'a, T>>;
/// The transaction of [`TxRwLock::begin_owned`].
pub type OwnedRwLockTransaction<T, P = Refuse> =
    Transaction<'static, T, OwnedHold<TxRwLock<T, P>, Exclusive>>;
/// The guard of [`TxRwLock::read_owned`].
pub type OwnedTxRwLockReadGuard<T, P = Refuse> =
    ReadGuard<'static, T, OwnedHold<TxRwLock<T, P>, Shared>>;

/// An async [`TxMutex`](super::TxMutex) with parallel readers, who see only committed state.
///
/// ```
/// # futures_executor::block_on(async {
/// use unwound::{tokio::TxRwLock, tracked::Tracked};
///
/// let peers = TxRwLock::new(Tracked::new(vec!["a"]));
/// let mut tx = peers.begin().await?;
/// tx.push("b");
/// tx.commit()?;
/// assert_eq!(peers.read().await?.len(), 2);
/// # Ok::<(), unwound::Error>(()) }).unwrap();
/// ```
pub struct TxRwLock<T, P = Refuse> {
    core: Core<Raw<T>, P, Occupant>,
}

lock_basics!(TxRwLock<T: [Rollback], [Rollback]>, Raw<T>, Raw::const_new, Raw::into_inner, Occupant::new());

impl<T: Rollback, P: Policy<T>> TxRwLock<T, P> {
    transaction_methods! { TxRwLock, RwLockTransaction, OwnedRwLockTransaction, [Send + Sync] }
    read_methods! { TxRwLock, RwLockReadGuard, OwnedTxRwLockReadGuard, Shared, [Send + Sync], queue_shared, share }
}

impl<T: Rollback, P: Policy<T>> TxLock<Async> for TxRwLock<T, P> {}

impl<T, P> crate::rollback::WrittenThroughShared for TxRwLock<T, P> {}

lock_debug!(TxRwLock<T: [Rollback]>, try_share);
