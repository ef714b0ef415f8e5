//! [`RwLockUpgradableReadGuard`]: reading, with the right to write next.

use std::marker::PhantomData;
use std::ops::Deref;

use super::hold::WriteHold;
use crate::Error;
use crate::poison::policy::Policy;
use crate::poison::{Core, Origin, Recorded, WriteGuard, guard_traits};
use crate::raw::{self, Access, Call, Wait, this_thread};
use crate::rollback::Rollback;
use crate::transaction::Transaction;

/// Access to `&T` beside plain readers, which can [`upgrade`](Self::upgrade) to the writer `W` with
/// no other writer in between. Until then it never poisons the lock.
///
/// `W` is the write guard of an [`RwLock`](crate::RwLock), or the transaction of a
/// [`TxRwLock`](crate::TxRwLock).
///
/// ```
/// use unwound::{RwLock, RwLockUpgradableReadGuard};
///
/// let names = RwLock::new(vec!["a"]);
/// let known = names.upgradable_read()?;
/// if !known.contains(&"b") {
///     RwLockUpgradableReadGuard::upgrade(known)?.push("b");
/// }
/// # Ok::<(), unwound::Error>(())
/// ```
#[must_use = "dropping the guard unlocks at once"]
#[clippy::has_significant_drop]
pub struct RwLockUpgradableReadGuard<'a, T: ?Sized, W = WriteGuard<'a, T, WriteHold<'a, T>>> {
    // Dropped first, as in every hold.
    holder: Recorded<'a>,
    guard: raw::UpgradableGuard<'a, T>,
    gate: &'a raw::RwGate,
    /// What the writer has to know of the policy.
    origin: Origin,
    writer: PhantomData<fn() -> W>,
}

/// What an [`RwLockUpgradableReadGuard`] can become. Sealed.
pub trait Upgraded<'a, T: ?Sized> {
    // Other crates cannot name `Origin`, which seals the trait.
    #[doc(hidden)]
    fn begin(hold: WriteHold<'a, T>, origin: Origin) -> Self;
}

impl<'a, T: ?Sized> Upgraded<'a, T> for WriteGuard<'a, T, WriteHold<'a, T>> {
    fn begin(hold: WriteHold<'a, T>, origin: Origin) -> Self {
        Self::new(hold, origin)
    }
}

impl<'a, T: Rollback> Upgraded<'a, T> for Transaction<'a, T, WriteHold<'a, T>> {
    fn begin(hold: WriteHold<'a, T>, origin: Origin) -> Self {
        Self::new(hold, origin)
    }
}

impl<'a, T: ?Sized, W: Upgraded<'a, T>> RwLockUpgradableReadGuard<'a, T, W> {
    pub(super) fn acquire<P: Policy<T>>(
        core: &'a Core<raw::RwLock<T>, P, raw::RwGate>,
        call: Call,
    ) -> Result<Self, Error> {
        let (flag, gate) = (&core.flag, &core.gate);
        let guard = core.share_by(&call, |call| {
            if let Some(guard) = core.raw.take_upgradable(gate, Wait::Never) {
                return Ok(guard);
            }
            // Whoever has the upgradable lock may be waiting for this thread's read guard.
            flag.begin_wait(call, |_| true)?;
            core.raw.upgradable_read(gate, *call, &flag.id)
        })?;
        Ok(Self {
            holder: Recorded::new(flag, call.for_access(Access::Upgradable)),
            guard,
            gate,
            origin: core.closure_origin(call.at),
            writer: PhantomData,
        })
    }

    /// Waits for the other readers to leave, and begins to write. New readers wait meanwhile.
    ///
    /// # Errors
    ///
    /// [`Error::AlreadyHeld`] if this thread has another read guard of the lock, or [`Error::Deadlock`].
    /// [`Error::Poisoned`] if `poison` was called since the guard was taken: the policy does not
    /// run here, since it would change what the caller has read. In each case the guard is released.
    #[track_caller]
    pub fn upgrade(this: Self) -> Result<W, Error> {
        let (call, origin) = (Call::forever(), this.origin);
        let hold = Self::into_write_hold(this, call).inspect_err(Error::announce)?;
        Ok(W::begin(hold, origin.renewed(call.at)))
    }

    fn into_write_hold(this: Self, call: Call) -> Result<WriteHold<'a, T>, Error> {
        let flag = this.holder.flag();
        if this_thread::has(&flag.id, |access| access == Access::Read) {
            return Err(Error::AlreadyHeld);
        }
        let guard = this.guard.upgrade(this.gate, call, &flag.id)?;
        this_thread::change(&flag.id, call.entry());
        let holder = this.holder;
        let hold = WriteHold { holder, guard };
        flag.check().map_err(Error::Poisoned)?;
        Ok(hold)
    }
}

impl<T: ?Sized, W> Deref for RwLockUpgradableReadGuard<'_, T, W> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.guard
    }
}

guard_traits!(RwLockUpgradableReadGuard, [T: ?Sized, H]);
