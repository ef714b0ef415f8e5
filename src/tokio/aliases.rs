//! The name of each async lock's guards.

use tokio::sync as raw;

use super::{Mutex, RwLock, TxMutex, TxRwLock};
use crate::poison::policy::Refuse;
use crate::poison::{self, Held, OwnedHold, OwnedRead, ReadGuard};
use crate::transaction;

type MutexHold<'a, T> = Held<'a, raw::MutexGuard<'a, T>>;
type WriteHold<'a, T> = Held<'a, raw::RwLockWriteGuard<'a, T>>;

/// The section of a [`Mutex`].
pub type Section<'a, T> = poison::Section<'a, T, MutexHold<'a, T>>;
/// A [`Section`] after `map`.
pub type MappedSection<'a, T> = poison::Section<'a, T, Held<'a, raw::MappedMutexGuard<'a, T>>>;
/// The section of an [`RwLock`].
pub type RwLockSection<'a, T> = poison::Section<'a, T, WriteHold<'a, T>>;
/// An [`RwLockSection`] after `map`.
pub type MappedRwLockSection<'a, T> =
    poison::Section<'a, T, Held<'a, raw::RwLockMappedWriteGuard<'a, T>>>;
/// The transaction of a [`TxMutex`].
pub type Transaction<'a, T> = transaction::Transaction<'a, T, MutexHold<'a, T>>;
/// The transaction of a [`TxRwLock`].
pub type RwLockTransaction<'a, T> = transaction::Transaction<'a, T, WriteHold<'a, T>>;
/// The guard of `read` on a [`Mutex`] or a [`TxMutex`].
pub type MutexReadGuard<'a, T> = ReadGuard<'a, T, MutexHold<'a, T>>;
/// The guard of `read` on an [`RwLock`] or a [`TxRwLock`], before and after `map`.
pub type RwLockReadGuard<'a, T> = ReadGuard<'a, T, raw::RwLockReadGuard<'a, T>>;

/// The section of [`Mutex::begin_owned`].
pub type OwnedSection<T, P = Refuse> = poison::Section<'static, T, OwnedHold<Mutex<T, P>>>;
/// The section of [`RwLock::begin_owned`].
pub type OwnedRwLockSection<T, P = Refuse> = poison::Section<'static, T, OwnedHold<RwLock<T, P>>>;
/// The transaction of [`TxMutex::begin_owned`].
pub type OwnedTransaction<T, P = Refuse> =
    transaction::Transaction<'static, T, OwnedHold<TxMutex<T, P>>>;
/// The transaction of [`TxRwLock::begin_owned`].
pub type OwnedRwLockTransaction<T, P = Refuse> =
    transaction::Transaction<'static, T, OwnedHold<TxRwLock<T, P>>>;
/// The guard of [`Mutex::read_owned`].
pub type OwnedMutexReadGuard<T, P = Refuse> = ReadGuard<'static, T, OwnedHold<Mutex<T, P>>>;
/// The guard of [`RwLock::read_owned`].
pub type OwnedRwLockReadGuard<T, P = Refuse> = ReadGuard<'static, T, OwnedRead<RwLock<T, P>>>;
/// The guard of [`TxMutex::read_owned`].
pub type OwnedTxMutexReadGuard<T, P = Refuse> = ReadGuard<'static, T, OwnedHold<TxMutex<T, P>>>;
/// The guard of [`TxRwLock::read_owned`].
pub type OwnedTxRwLockReadGuard<T, P = Refuse> = ReadGuard<'static, T, OwnedRead<TxRwLock<T, P>>>;
