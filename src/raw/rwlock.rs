//! The raw reader-writer lock.
//!
//! The parking_lot lock never makes a reader wait for a *waiting* writer, so a thread that reads
//! can always read again. Writers get their priority from the gate instead. One that has to wait
//! first takes the upgradable lock, which only one thread can have. It then closes the gate to
//! threads that are not reading yet, and upgrades when the others have left.

use parking_lot::lock_api::{self, MappedRwLockReadGuard, MappedRwLockWriteGuard};
use parking_lot::lock_api::{RwLockReadGuard, RwLockUpgradableReadGuard, RwLockWriteGuard};

use super::Wait;
use super::backend::{ReadPass, RwGate, WritePass};
use super::guard::{Guard, try_map};
use super::recursive::Raw;
#[allow(
    unused_imports,
    reason = "parking_lot 0.12 has these as inherent methods"
)]
use super::recursive::ReadRecursive;

pub type ReadGuard<'a, T> = Guard<RwLockReadGuard<'a, Raw, T>, ReadPass<'a>>;
pub type MappedReadGuard<'a, T> = Guard<MappedRwLockReadGuard<'a, Raw, T>, ReadPass<'a>>;
pub type UpgradableGuard<'a, T> = Guard<RwLockUpgradableReadGuard<'a, Raw, T>, ReadPass<'a>>;
pub type WriteGuard<'a, T> = Guard<RwLockWriteGuard<'a, Raw, T>, WritePass<'a>>;
pub type MappedWriteGuard<'a, T> = Guard<MappedRwLockWriteGuard<'a, Raw, T>, WritePass<'a>>;

try_map! {
    ReadGuard(RwLockReadGuard<Raw, T>) => MappedReadGuard;
    MappedReadGuard(MappedRwLockReadGuard<Raw, T>) => MappedReadGuard;
    WriteGuard(RwLockWriteGuard<Raw, T>) => MappedWriteGuard, mut;
    MappedWriteGuard(MappedRwLockWriteGuard<Raw, T>) => MappedWriteGuard, mut;
}

/// Its [`RwGate`] is kept apart, beside the lock's other small fields. In here, it would be padded
/// to the alignment of `T`.
pub struct RwLock<T: ?Sized> {
    data: lock_api::RwLock<Raw, T>,
}

impl<T> RwLock<T> {
    pub(crate) const fn new(value: T) -> Self {
        Self {
            data: lock_api::RwLock::new(value),
        }
    }

    pub(crate) fn into_inner(self) -> T {
        self.data.into_inner()
    }
}

impl<T: ?Sized> RwLock<T> {
    /// Succeeds only in the common case, and may fail where [`Wait::Never`] would not.
    #[inline]
    pub(crate) fn read_quickly<'a>(&'a self, gate: &'a RwGate) -> Option<ReadGuard<'a, T>> {
        let (data, pass) = gate.shared_quickly(|| self.data.try_read_recursive())?;
        Some(Guard { data, pass })
    }

    /// A thread that reads already goes past a waiting writer, except with [`Wait::Never`].
    pub(crate) fn read<'a>(&'a self, gate: &'a RwGate, wait: Wait) -> Option<ReadGuard<'a, T>> {
        let pass = gate.shared(wait)?;
        let data = match wait {
            Wait::Never => self.data.try_read_recursive()?,
            Wait::Forever => self.data.read_recursive(),
            Wait::Until(end) | Wait::Briefly(end) => self.data.try_read_recursive_until(end)?,
        };
        Some(Guard { data, pass })
    }

    pub(crate) fn upgradable_read<'a>(
        &'a self,
        gate: &'a RwGate,
        wait: Wait,
    ) -> Option<UpgradableGuard<'a, T>> {
        let pass = gate.upgradable(wait)?;
        let data = match wait {
            Wait::Never => self.data.try_upgradable_read()?,
            Wait::Forever => self.data.upgradable_read(),
            Wait::Until(end) | Wait::Briefly(end) => self.data.try_upgradable_read_until(end)?,
        };
        Some(Guard { data, pass })
    }

    #[inline]
    pub(crate) fn try_write<'a>(&'a self, gate: &'a RwGate) -> Option<WriteGuard<'a, T>> {
        let pass = gate.try_exclusive()?;
        let data = self.data.try_write()?;
        Some(Guard { data, pass })
    }

    pub(crate) fn write<'a>(&'a self, gate: &'a RwGate, wait: Wait) -> Option<WriteGuard<'a, T>> {
        match wait {
            Wait::Never => self.try_write(gate),
            _ => self.upgradable_read(gate, wait)?.upgrade(wait),
        }
    }

    pub(crate) fn is_locked(&self, gate: &RwGate) -> bool {
        gate.is_taken().unwrap_or_else(|| self.data.is_locked())
    }

    pub(crate) fn get_mut(&mut self) -> &mut T {
        self.data.get_mut()
    }
}

impl<'a, T: ?Sized> UpgradableGuard<'a, T> {
    /// Waits for the other readers to leave. If it gives up, it unlocks.
    pub(crate) fn upgrade(self, wait: Wait) -> Option<WriteGuard<'a, T>> {
        let _closed = self.pass.close_gate(wait)?;
        let data = match wait {
            Wait::Never => RwLockUpgradableReadGuard::try_upgrade(self.data).ok()?,
            Wait::Forever => RwLockUpgradableReadGuard::upgrade(self.data),
            Wait::Until(end) | Wait::Briefly(end) => {
                RwLockUpgradableReadGuard::try_upgrade_until(self.data, end).ok()?
            }
        };
        let pass = self.pass.upgrade();
        Some(Guard { data, pass })
    }

    /// Whether the calling thread has another read guard, for which an upgrade would wait.
    pub(crate) fn has_own_rival(&self) -> bool {
        self.pass.gate().own_reads() > 1
    }
}

impl<'a, T: ?Sized> WriteGuard<'a, T> {
    pub(crate) fn downgrade(self) -> ReadGuard<'a, T> {
        let data = RwLockWriteGuard::downgrade(self.data);
        let pass = self.pass.downgrade();
        Guard { data, pass }
    }
}
