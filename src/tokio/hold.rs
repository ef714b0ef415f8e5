//! The holds of the async locks, and how tokio's locks give them without waiting.

use std::ops::Deref;

use tokio::sync::{MappedMutexGuard, Mutex, MutexGuard};
use tokio::sync::{RwLock, RwLockMappedWriteGuard, RwLockReadGuard, RwLockWriteGuard};

use crate::poison::{CoreOf, Storage, mappable_holds};
use crate::poison::{Exclusive, Flag, Lends, Map, Occupant, RawLock, RawRwLock, Seal, Shared};
use crate::raw::Call;
use crate::raw::guard::{Guard, try_map};
use crate::report::News;

// Each guard of tokio's comes with the news of the repairs that its caller made on the way in.
type Locked<'a, T> = Guard<MutexGuard<'a, T>, News>;
type MappedLocked<'a, T> = Guard<MappedMutexGuard<'a, T>, News>;
type Written<'a, T> = Guard<RwLockWriteGuard<'a, T>, News>;
type MappedWritten<'a, T> = Guard<RwLockMappedWriteGuard<'a, T>, News>;
type Read<'a, T> = Guard<RwLockReadGuard<'a, T>, News>;

try_map! {
    Locked(MutexGuard<T>) => MappedLocked<U: [?Sized]>, mut;
    MappedLocked(MappedMutexGuard<T>) => MappedLocked<U: [Sized]>, mut;
    Written(RwLockWriteGuard<T>) => MappedWritten<U: [?Sized]>, mut;
    MappedWritten(RwLockMappedWriteGuard<T>) => MappedWritten<U: [?Sized]>, mut;
    Read(RwLockReadGuard<T>) => Read<U: [?Sized]>;
}

#[inline]
pub(super) fn with_no_news<G>(data: G) -> Guard<G, News> {
    let pass = News::default();
    Guard { data, pass }
}

mappable_holds! {
    /// The hold of an async [`Mutex`](crate::tokio::Mutex) or [`TxMutex`](crate::tokio::TxMutex).
    AsyncMutexHold(Occupied, Locked<'a, T>);
    /// The hold of an async [`Mutex`](crate::tokio::Mutex), after `map`.
    MappedAsyncMutexHold(MappedLocked<'a, T>), U: [Sized];

    fn __news(this: &mut Self, _: Seal) -> Option<&mut News> {
        Some(&mut this.guard.pass)
    }
}

mappable_holds! {
    /// The write lock of an async [`RwLock`](crate::tokio::RwLock) or
    /// [`TxRwLock`](crate::tokio::TxRwLock).
    AsyncWriteHold(Occupied, Written<'a, T>);
    /// The write lock of an async [`RwLock`](crate::tokio::RwLock), after `map`.
    MappedAsyncWriteHold(MappedWritten<'a, T>), U: [?Sized];

    fn __news(this: &mut Self, _: Seal) -> Option<&mut News> {
        Some(&mut this.guard.pass)
    }
}

/// A read lock of an async [`RwLock`](crate::tokio::RwLock) or
/// [`TxRwLock`](crate::tokio::TxRwLock), before and after `map`.
pub struct AsyncReadHold<'a, T: ?Sized>(pub(super) Read<'a, T>);

impl<'a, T: ?Sized> AsyncWriteHold<'a, T> {
    pub(super) fn downgrade(self) -> AsyncReadHold<'a, T> {
        drop(self.holder);
        let Guard { data, pass } = self.guard;
        let data = data.downgrade();
        AsyncReadHold(Guard { data, pass })
    }
}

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
        Read::try_map(self.0, f).map(AsyncReadHold).map_err(Self)
    }
}

macro_rules! raw_lock {
    ($lock:ident::$try:ident => $hold:ident) => {
        impl<T: ?Sized> Storage for $lock<T> {
            type Value = T;
            type Gate = Occupant;

            fn value_mut(&mut self) -> &mut T {
                self.get_mut()
            }

            fn has_leak(&mut self, _: &Flag, occupant: &Occupant) -> bool {
                occupant.is_writing()
            }
        }

        impl<T: ?Sized> RawLock for $lock<T> {
            type Hold<'a>
                = $hold<'a, T>
            where
                T: 'a;

            fn hold_quickly<P>(core: &CoreOf<Self, P>, call: Call) -> Option<$hold<'_, T>> {
                let guard = with_no_news(core.raw.$try().ok()?);
                let holder = core.gate.enter(&core.flag, call);
                Some($hold { holder, guard })
            }
        }
    };
}
raw_lock!(Mutex::try_lock => AsyncMutexHold);
raw_lock!(RwLock::try_write => AsyncWriteHold);

impl<T: ?Sized> RawRwLock for RwLock<T> {
    type ReadHold<'a>
        = AsyncReadHold<'a, T>
    where
        T: 'a;

    fn share_quickly<P>(core: &CoreOf<Self, P>, _: Call) -> Option<AsyncReadHold<'_, T>> {
        core.raw
            .try_read()
            .ok()
            .map(with_no_news)
            .map(AsyncReadHold)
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
