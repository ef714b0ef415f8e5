//! The name of each blocking lock's guards.

use super::mutex::Waitable;
use crate::poison::policy::Refuse;
use crate::poison::{Held, MutexHold, ReadGuard, Section, WriteGuard};
use crate::raw;
use crate::transaction::Transaction;

type WriteHold<'a, T> = Held<'a, raw::WriteGuard<'a, T>>;
type MappedHold<'a, T> = Held<'a, raw::MappedMutexGuard<'a, T>>;
type MappedWriteHold<'a, T> = Held<'a, raw::MappedWriteGuard<'a, T>>;

/// The guard of [`Mutex::lock`](crate::Mutex::lock). It knows the lock's policy `P`, so that a
/// [`Condvar`](crate::Condvar) can take the lock again.
pub type MutexGuard<'a, T, P = Refuse> = WriteGuard<'a, T, Waitable<'a, T, P>>;
/// A [`MutexGuard`] after `map`.
pub type MappedMutexGuard<'a, T> = WriteGuard<'a, T, MappedHold<'a, T>>;
/// The section of a [`Mutex`](crate::Mutex) after `map`.
pub type MappedSection<'a, T> = Section<'a, T, MappedHold<'a, T>>;

/// The guard of `read` on an [`RwLock`](crate::RwLock) or a [`TxRwLock`](crate::TxRwLock).
pub type RwLockReadGuard<'a, T> = ReadGuard<'a, T, raw::ReadGuard<'a, T>>;
/// An [`RwLockReadGuard`] after `map`.
pub type MappedRwLockReadGuard<'a, T> = ReadGuard<'a, T, raw::MappedReadGuard<'a, T>>;
/// The guard of [`RwLock::write`](crate::RwLock::write).
pub type RwLockWriteGuard<'a, T> = WriteGuard<'a, T, WriteHold<'a, T>>;
/// An [`RwLockWriteGuard`] after `map`.
pub type MappedRwLockWriteGuard<'a, T> = WriteGuard<'a, T, MappedWriteHold<'a, T>>;
/// The section of an [`RwLock`](crate::RwLock).
pub type RwLockSection<'a, T> = Section<'a, T, WriteHold<'a, T>>;
/// An [`RwLockSection`] after `map`.
pub type MappedRwLockSection<'a, T> = Section<'a, T, MappedWriteHold<'a, T>>;

/// The guard of [`TxMutex::read`](crate::TxMutex::read).
pub type MutexReadGuard<'a, T> = ReadGuard<'a, T, MutexHold<'a, T>>;
/// The transaction of a [`TxRwLock`](crate::TxRwLock).
pub type RwLockTransaction<'a, T> = Transaction<'a, T, WriteHold<'a, T>>;

#[cfg(feature = "arc_lock")]
pub use arc::*;

#[cfg(feature = "arc_lock")]
mod arc {
    use super::{ReadGuard, Refuse, Section, Transaction, WriteGuard};
    use crate::poison::{OwnedHold, OwnedRead};
    use crate::sync::{Mutex, RwLock, TxMutex, TxRwLock};

    /// The guard of [`Mutex::lock_arc`].
    pub type ArcMutexGuard<T, P = Refuse> = WriteGuard<'static, T, OwnedHold<Mutex<T, P>>>;
    /// The section of [`Mutex::begin_arc`].
    pub type ArcSection<T, P = Refuse> = Section<'static, T, OwnedHold<Mutex<T, P>>>;
    /// The guard of [`RwLock::read_arc`].
    pub type ArcRwLockReadGuard<T, P = Refuse> = ReadGuard<'static, T, OwnedRead<RwLock<T, P>>>;
    /// The guard of [`RwLock::write_arc`].
    pub type ArcRwLockWriteGuard<T, P = Refuse> = WriteGuard<'static, T, OwnedHold<RwLock<T, P>>>;
    /// The section of [`RwLock::begin_arc`].
    pub type ArcRwLockSection<T, P = Refuse> = Section<'static, T, OwnedHold<RwLock<T, P>>>;
    /// The guard of [`TxMutex::read_arc`].
    pub type ArcTxMutexReadGuard<T, P = Refuse> = ReadGuard<'static, T, OwnedHold<TxMutex<T, P>>>;
    /// The transaction of [`TxMutex::begin_arc`].
    pub type ArcTransaction<T, P = Refuse> = Transaction<'static, T, OwnedHold<TxMutex<T, P>>>;
    /// The guard of [`TxRwLock::read_arc`].
    pub type ArcTxRwLockReadGuard<T, P = Refuse> = ReadGuard<'static, T, OwnedRead<TxRwLock<T, P>>>;
    /// The transaction of [`TxRwLock::begin_arc`].
    pub type ArcRwLockTransaction<T, P = Refuse> =
        Transaction<'static, T, OwnedHold<TxRwLock<T, P>>>;
}
