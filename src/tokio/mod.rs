#![doc = include_str!("../../docs/async.md")]

pub(crate) mod all;
mod closure;
mod examples;
mod forms;
pub(crate) mod hold;
mod mutex;
mod queue;
mod rwlock;
mod tx_mutex;
mod tx_rwlock;

pub use all::{begin_all, transact_all};
pub use mutex::{MappedSection, Mutex, MutexReadGuard, OwnedMutexReadGuard, OwnedSection, Section};
pub use rwlock::{MappedRwLockSection, OwnedRwLockReadGuard, OwnedRwLockSection};
pub use rwlock::{RwLock, RwLockReadGuard, RwLockSection};
pub use tx_mutex::{OwnedTransaction, OwnedTxMutexReadGuard, Transaction, TxMutex};
pub use tx_rwlock::{OwnedRwLockTransaction, OwnedTxRwLockReadGuard, RwLockTransaction, TxRwLock};
