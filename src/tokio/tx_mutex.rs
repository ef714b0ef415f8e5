//! The async [`TxMutex`].

use tokio::sync::Mutex as Raw;

use super::aliases::{MutexReadGuard, OwnedTransaction, OwnedTxMutexReadGuard, Transaction};
use super::all::Async;
use super::forms::*;
use crate::poison::policy::{Policy, Refuse};
use crate::poison::{Core, lock_basics, lock_debug};
use crate::rollback::Rollback;
use crate::transaction::TxLock;

/// An async mutex whose writes are transactions: a dropped future undoes them, as a panic or an
/// `Err` does.
///
/// ```
/// # async fn replicate(_: u32) {}
/// # futures_executor::block_on(async {
/// let log = unwound::tokio::TxMutex::new(Vec::new());
/// log.update(async |tx| {
///     tx.push(7);
///     replicate(7).await; // if the future is dropped here, the 7 is taken out again
/// })
/// .await?;
/// assert_eq!(*log.read().await?, [7]);
/// # Ok::<(), unwound::Error>(()) }).unwrap();
/// ```
pub struct TxMutex<T, P = Refuse> {
    core: Core<Raw<T>, P>,
}

impl<T: Rollback, P: Policy<T>> TxMutex<T, P> {
    transaction_methods!(Transaction, OwnedTransaction, [Send]);
    read_methods!(
        MutexReadGuard,
        OwnedTxMutexReadGuard,
        OwnedHold,
        [Send],
        queue,
        hold
    );
}

impl<T: Rollback, P: Policy<T>> TxLock<Async> for TxMutex<T, P> {}

lock_basics!(TxMutex<T: [Rollback], [Rollback]>, Raw<T>, Raw::const_new, Raw::into_inner);
lock_debug!(TxMutex<T: [Rollback]>, hold_ignoring_poison);
