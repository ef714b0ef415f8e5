//! The holds of the blocking locks, and how the raw locks give them.

use std::ops::Deref;

#[cfg(feature = "arc_lock")]
use crate::poison::{Exclusive, Lends, Shared};
use crate::poison::{Flag, Map, MutexHold, RawLock, RawRwLock, Seal, Storage, mappable_holds};
use crate::raw::{self, RwGate, Wait, known_thread_token, thread_token};

mappable_holds! {
    /// The write lock of an [`RwLock`](crate::RwLock) or a [`TxRwLock`](crate::TxRwLock).
    WriteHold(raw::WriteGuard<'a, T>);
    /// The write lock of an [`RwLock`](crate::RwLock), after `map`.
    MappedWriteHold(raw::MappedWriteGuard<'a, T>), U: [?Sized];
}

/// A read lock of an [`RwLock`](crate::RwLock) or a [`TxRwLock`](crate::TxRwLock).
pub struct ReadHold<'a, T: ?Sized>(raw::ReadGuard<'a, T>);

/// A [`ReadHold`] after `map`.
pub struct MappedReadHold<'a, T: ?Sized>(raw::MappedReadGuard<'a, T>);

impl<'a, T: ?Sized> WriteHold<'a, T> {
    pub(super) fn downgrade(self) -> ReadHold<'a, T> {
        drop(self.holder);
        ReadHold(self.guard.downgrade())
    }
}

impl<T: ?Sized> Deref for ReadHold<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: ?Sized> Deref for MappedReadHold<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.0
    }
}

impl<'a, T: ?Sized, U: ?Sized + 'a> Map<U> for ReadHold<'a, T> {
    type Mapped = MappedReadHold<'a, U>;

    fn try_map(self, f: impl FnOnce(&T) -> Option<&U>, _: Seal) -> Result<Self::Mapped, Self> {
        let mapped = raw::ReadGuard::try_map(self.0, f);
        mapped.map(MappedReadHold).map_err(Self)
    }
}

impl<'a, T: ?Sized, U: ?Sized + 'a> Map<U> for MappedReadHold<'a, T> {
    type Mapped = MappedReadHold<'a, U>;

    fn try_map(self, f: impl FnOnce(&T) -> Option<&U>, _: Seal) -> Result<Self::Mapped, Self> {
        let mapped = raw::MappedReadGuard::try_map(self.0, f);
        mapped.map(MappedReadHold).map_err(Self)
    }
}

impl<T: ?Sized> Storage for raw::Mutex<T> {
    type Value = T;
    type Gate = ();

    fn value_mut(&mut self) -> &mut T {
        self.get_mut()
    }
}

impl<T: ?Sized> RawLock for raw::Mutex<T> {
    type Hold<'a>
        = MutexHold<'a, T>
    where
        T: 'a;

    #[inline]
    fn try_hold<'a>(&'a self, flag: &'a Flag, _: &()) -> Option<MutexHold<'a, T>> {
        Some(MutexHold::new(
            flag,
            known_thread_token()?,
            self.try_lock()?,
        ))
    }

    fn hold<'a>(&'a self, flag: &'a Flag, _: &(), wait: Wait) -> Option<MutexHold<'a, T>> {
        Some(MutexHold::new(flag, thread_token(), self.lock(wait)?))
    }
}

impl<T: ?Sized> Storage for raw::RwLock<T> {
    type Value = T;
    type Gate = RwGate;

    fn value_mut(&mut self) -> &mut T {
        self.get_mut()
    }
}

impl<T: ?Sized> RawLock for raw::RwLock<T> {
    type Hold<'a>
        = WriteHold<'a, T>
    where
        T: 'a;

    #[inline]
    fn try_hold<'a>(&'a self, flag: &'a Flag, gate: &'a RwGate) -> Option<WriteHold<'a, T>> {
        Some(WriteHold::new(
            flag,
            known_thread_token()?,
            self.try_write(gate)?,
        ))
    }

    fn hold<'a>(
        &'a self,
        flag: &'a Flag,
        gate: &'a RwGate,
        wait: Wait,
    ) -> Option<WriteHold<'a, T>> {
        Some(WriteHold::new(
            flag,
            thread_token(),
            self.write(gate, wait)?,
        ))
    }

    fn is_read_by_this_thread(gate: &RwGate) -> bool {
        gate.own_reads() > 0
    }
}

impl<T: ?Sized> RawRwLock for raw::RwLock<T> {
    type ReadHold<'a>
        = ReadHold<'a, T>
    where
        T: 'a;

    #[inline]
    fn try_share<'a>(&'a self, gate: &'a RwGate) -> Option<ReadHold<'a, T>> {
        self.read_quickly(gate).map(ReadHold)
    }

    fn share<'a>(&'a self, gate: &'a RwGate, wait: Wait) -> Option<ReadHold<'a, T>> {
        self.read(gate, wait).map(ReadHold)
    }
}

#[cfg(feature = "arc_lock")]
impl<'a, T: ?Sized> Lends<T, Exclusive> for &'a raw::Mutex<T> {
    type Guard = MutexHold<'a, T>;
}

#[cfg(feature = "arc_lock")]
impl<'a, T: ?Sized> Lends<T, Exclusive> for &'a raw::RwLock<T> {
    type Guard = WriteHold<'a, T>;
}

#[cfg(feature = "arc_lock")]
impl<'a, T: ?Sized> Lends<T, Shared> for &'a raw::RwLock<T> {
    type Guard = ReadHold<'a, T>;
}
