//! The holds of the async locks, and how tokio's locks give them without waiting.

use std::ops::Deref;

use tokio::sync::{MappedMutexGuard, Mutex, MutexGuard};
use tokio::sync::{RwLock, RwLockMappedWriteGuard, RwLockReadGuard, RwLockWriteGuard};

use crate::poison::{ANONYMOUS, Exclusive, Flag, Lends, Map, RawLock, RawRwLock, Seal, Shared};
use crate::poison::{Storage, mappable_holds};

mappable_holds! {
    /// The hold of an async [`Mutex`](crate::tokio::Mutex) or [`TxMutex`](crate::tokio::TxMutex).
    AsyncMutexHold(MutexGuard<'a, T>);
    /// The hold of an async [`Mutex`](crate::tokio::Mutex), after `map`.
    MappedAsyncMutexHold(MappedMutexGuard<'a, T>), U: [Sized];
}

mappable_holds! {
    /// The write lock of an async [`RwLock`](crate::tokio::RwLock) or
    /// [`TxRwLock`](crate::tokio::TxRwLock).
    AsyncWriteHold(RwLockWriteGuard<'a, T>);
    /// The write lock of an async [`RwLock`](crate::tokio::RwLock), after `map`.
    MappedAsyncWriteHold(RwLockMappedWriteGuard<'a, T>), U: [?Sized];
}

/// A read lock of an async [`RwLock`](crate::tokio::RwLock) or
/// [`TxRwLock`](crate::tokio::TxRwLock), before and after `map`.
pub struct AsyncReadHold<'a, T: ?Sized>(pub(super) RwLockReadGuard<'a, T>);

impl<T: ?Sized> Deref for AsyncReadHold<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.0
    }
}

impl<'a, T: ?Sized, U: ?Sized + 'a> Map<U> for AsyncReadHold<'a, T> {
    type Mapped = AsyncReadHold<'a, U>;

    fn try_map(self, f: impl FnOnce(&T) -> Option<&U>, _: Seal) -> Result<Self::Mapped, Self> {
        let mapped = RwLockReadGuard::try_map(self.0, f);
        mapped.map(AsyncReadHold).map_err(Self)
    }
}

impl<T: ?Sized> Storage for Mutex<T> {
    type Value = T;
    type Gate = ();

    fn value_mut(&mut self) -> &mut T {
        self.get_mut()
    }
}

impl<T: ?Sized> RawLock for Mutex<T> {
    type Hold<'a>
        = AsyncMutexHold<'a, T>
    where
        T: 'a;

    fn try_hold<'a>(&'a self, flag: &'a Flag, _: &()) -> Option<AsyncMutexHold<'a, T>> {
        Some(AsyncMutexHold::new(flag, ANONYMOUS, self.try_lock().ok()?))
    }
}

impl<T: ?Sized> Storage for RwLock<T> {
    type Value = T;
    type Gate = ();

    fn value_mut(&mut self) -> &mut T {
        self.get_mut()
    }
}

impl<T: ?Sized> RawLock for RwLock<T> {
    type Hold<'a>
        = AsyncWriteHold<'a, T>
    where
        T: 'a;

    fn try_hold<'a>(&'a self, flag: &'a Flag, _: &()) -> Option<AsyncWriteHold<'a, T>> {
        Some(AsyncWriteHold::new(flag, ANONYMOUS, self.try_write().ok()?))
    }
}

impl<T: ?Sized> RawRwLock for RwLock<T> {
    type ReadHold<'a>
        = AsyncReadHold<'a, T>
    where
        T: 'a;

    fn try_share<'a>(&'a self, _: &()) -> Option<AsyncReadHold<'a, T>> {
        self.try_read().ok().map(AsyncReadHold)
    }
}

impl<'a, T: ?Sized> Lends<T, Exclusive> for &'a Mutex<T> {
    type Guard = AsyncMutexHold<'a, T>;
}

impl<'a, T: ?Sized> Lends<T, Exclusive> for &'a RwLock<T> {
    type Guard = AsyncWriteHold<'a, T>;
}

impl<'a, T: ?Sized> Lends<T, Shared> for &'a RwLock<T> {
    type Guard = AsyncReadHold<'a, T>;
}
