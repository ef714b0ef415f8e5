//! The raw reader-writer lock.
//!
//! The parking_lot lock never makes a reader wait for a *waiting* writer, so a thread that reads
//! can always read again. Writers get their priority from the gate instead. One that has to wait
//! first takes the upgradable lock, which only one thread can have. It then closes the gate to
//! threads that are not reading yet, and upgrades when the others have left.

use parking_lot::RawRwLockRecursive as Raw;
use parking_lot::lock_api::{self, MappedRwLockReadGuard, MappedRwLockWriteGuard};
use parking_lot::lock_api::{RwLockReadGuard, RwLockUpgradableReadGuard, RwLockWriteGuard};

use super::backend::{Pass, RwGate};
use super::guard::{Guard, try_map};
use super::{Call, LockId, Wait, Want};
use crate::Error;

pub type ReadGuard<'a, T> = Guard<RwLockReadGuard<'a, Raw, T>, Pass<'a>>;
pub type MappedReadGuard<'a, T> = Guard<MappedRwLockReadGuard<'a, Raw, T>, Pass<'a>>;
pub type UpgradableGuard<'a, T> = Guard<RwLockUpgradableReadGuard<'a, Raw, T>, Pass<'a>>;
pub type WriteGuard<'a, T> = Guard<RwLockWriteGuard<'a, Raw, T>, Pass<'a>>;
pub type MappedWriteGuard<'a, T> = Guard<MappedRwLockWriteGuard<'a, Raw, T>, Pass<'a>>;

try_map! {
    ReadGuard(RwLockReadGuard<Raw, T>) => MappedReadGuard<U: [?Sized]>;
    MappedReadGuard(MappedRwLockReadGuard<Raw, T>) => MappedReadGuard<U: [?Sized]>;
    WriteGuard(RwLockWriteGuard<Raw, T>) => MappedWriteGuard<U: [?Sized]>, mut;
    MappedWriteGuard(MappedRwLockWriteGuard<Raw, T>) => MappedWriteGuard<U: [?Sized]>, mut;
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
    /// It looks for no deadlock, and gives up at a closed gate.
    #[inline(always)]
    pub(crate) fn read_if_open<'a>(
        &'a self,
        gate: &'a RwGate,
        wait: Wait,
    ) -> Option<ReadGuard<'a, T>> {
        self.read_with(gate.shared_if_open()?, wait)
    }

    /// A thread that reads already goes past a waiting writer.
    pub(crate) fn read<'a>(
        &'a self,
        gate: &'a RwGate,
        call: Call,
        id: &LockId,
    ) -> Result<ReadGuard<'a, T>, Error> {
        call.wait_for_turn(id, &|wait| gate.wait_until_open(wait))?;
        call.wait_for::<T, _>(id, Want::Read, |wait| {
            self.read_with(gate.shared(wait)?, wait)
        })
    }

    #[inline(always)]
    fn read_with<'a>(&'a self, pass: Pass<'a>, wait: Wait) -> Option<ReadGuard<'a, T>> {
        let data = match wait {
            Wait::Never | Wait::For(_) => self.data.try_read()?,
            Wait::Forever => self.data.read(),
            Wait::Until(end) | Wait::Briefly(end) => self.data.try_read_until(end)?,
        };
        Some(Guard { data, pass })
    }

    pub(crate) fn upgradable_read<'a>(
        &'a self,
        gate: &'a RwGate,
        call: Call,
        id: &LockId,
    ) -> Result<UpgradableGuard<'a, T>, Error> {
        call.wait_for::<T, _>(id, Want::Upgradable, |wait| {
            self.take_upgradable(gate, wait)
        })
    }

    /// It looks for no deadlock.
    pub(crate) fn take_upgradable<'a>(
        &'a self,
        gate: &'a RwGate,
        wait: Wait,
    ) -> Option<UpgradableGuard<'a, T>> {
        let pass = gate.upgradable(wait)?;
        let data = match wait {
            Wait::Never | Wait::For(_) => self.data.try_upgradable_read()?,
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

    pub(crate) fn write<'a>(
        &'a self,
        gate: &'a RwGate,
        call: Call,
        id: &LockId,
    ) -> Result<WriteGuard<'a, T>, Error> {
        let take = |wait| self.take_upgradable(gate, wait);
        (call.wait_for::<T, _>(id, Want::Write, take)?).upgrade(gate, call, id)
    }

    /// The write lock, for a reader that wants it only while a repair `is_needed`. It looks for no deadlock.
    ///
    /// It leaves the gate open. Nobody keeps a new guard of a poisoned lock, so it needs no priority, and
    /// if the poison goes meanwhile, it is in no reader's way.
    pub(crate) fn write_to_repair<'a>(
        &'a self,
        gate: &'a RwGate,
        wait: Wait,
        is_needed: impl Fn() -> bool,
    ) -> Option<WriteGuard<'a, T>> {
        let reading = self.take_upgradable(gate, wait)?;
        let may_upgrade = is_needed() && gate.wait_until_alone(wait);
        may_upgrade.then(|| reading.upgrade_within(wait).ok())?
    }

    /// Whether a guard has been leaked.
    pub(crate) fn is_stuck(&mut self) -> bool {
        self.data.is_locked()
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
    pub(crate) fn upgrade(
        self,
        gate: &RwGate,
        call: Call,
        id: &LockId,
    ) -> Result<WriteGuard<'a, T>, Error> {
        let (mut reading, mut closed) = (Some(self), None);
        let mut take = |wait| {
            closed = Some(closed.take().or_else(|| gate.close(wait))?);
            let upgraded = reading.take()?.upgrade_within(wait);
            upgraded.map_err(|guard| reading = Some(guard)).ok()
        };
        match take(Wait::Never) {
            Some(guard) => Ok(guard),
            None => call.wait_for::<T, _>(id, Want::Upgrade, take),
        }
    }

    fn upgrade_within(self, wait: Wait) -> Result<WriteGuard<'a, T>, Self> {
        let Guard { data, pass } = self.convert(|data| match wait {
            Wait::Never | Wait::For(_) => RwLockUpgradableReadGuard::try_upgrade(data),
            Wait::Forever => Ok(RwLockUpgradableReadGuard::upgrade(data)),
            Wait::Until(end) | Wait::Briefly(end) => {
                RwLockUpgradableReadGuard::try_upgrade_until(data, end)
            }
        })?;
        let pass = pass.upgrade();
        Ok(Guard { data, pass })
    }
}

impl<'a, T: ?Sized> WriteGuard<'a, T> {
    pub(crate) fn downgrade(self) -> ReadGuard<'a, T> {
        let data = RwLockWriteGuard::downgrade(self.data);
        let pass = self.pass.downgrade();
        Guard { data, pass }
    }
}
