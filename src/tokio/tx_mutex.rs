//! The async [`TxMutex`].

use tokio::sync::Mutex as Raw;

use super::all::Async;
use super::forms::*;
use super::hold::AsyncMutexHold;
use super::mutex::MutexReadGuard;
use crate::poison::policy::{Policy, Refuse};
use crate::poison::{Core, ReadGuard, lock_basics, lock_debug};
use crate::rollback::Rollback;
use crate::transaction::{self, TxLock};

/// The transaction of a [`TxMutex`].
pub type Transaction<'a, T> = transaction::Transaction<'a, T, AsyncMutexHold<'a, T>>;
/// The transaction of [`TxMutex::begin_owned`].
pub type OwnedTransaction<T, P = Refuse> =
    transaction::Transaction<'static, T, OwnedHold<TxMutex<T, P>, Exclusive>>;
/// The guard of [`TxMutex::read_owned`].
pub type OwnedTxMutexReadGuard<T, P = Refuse> =
    ReadGuard<'static, T, OwnedHold<TxMutex<T, P>, Exclusive>>;

/// An async mutex whose writes are transactions: a dropped future undoes them, as a panic or an
/// `Err` does.
///
/// ```
/// # async fn replicate(_: u32) {}
/// # futures_executor::block_on(async {
/// use unwound::{tokio::TxMutex, tracked::Tracked};
///
/// let log = TxMutex::new(Tracked::new(Vec::new()));
/// log.update(async |tx| {
///     tx.push(7);
///     replicate(7).await; // if the future is dropped here, the 7 is taken out again
/// })
/// .await?;
/// assert_eq!(*log.read().await?, [7]);
/// # Ok::<(), unwound::Error>(()) }).unwrap();
/// ```
pub struct TxMutex<T, P = Refuse> {
    core: Core<Raw<T>, P, Occupant>,
}

lock_basics!(TxMutex<T: [Rollback], [Rollback]>, Raw<T>, Raw::const_new, Raw::into_inner, Occupant::new());

impl<T: Rollback, P: Policy<T>> TxMutex<T, P> {
    transaction_methods!(TxMutex, Transaction, OwnedTransaction, [Send]);
    read_methods! { TxMutex, MutexReadGuard, OwnedTxMutexReadGuard, Exclusive, [Send], queue_to_read, hold_to_read }
}

impl<T: Rollback, P: Policy<T>> TxLock<Async> for TxMutex<T, P> {}

impl<T, P> crate::rollback::WrittenThroughShared for TxMutex<T, P> {}

lock_debug!(TxMutex<T: [Rollback]>, try_hold);
