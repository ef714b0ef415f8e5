//! [`RwLockUpgradableReadGuard`]: reading, with the right to write next.

use std::marker::PhantomData;
use std::ops::Deref;
use std::panic::Location;

use super::hold::WriteHold;
use crate::Error;
use crate::poison::policy::Policy;
use crate::poison::{Core, Flag, Origin, WriteGuard, guard_traits};
use crate::raw::{self, Wait, thread_token};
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
    guard: raw::UpgradableGuard<'a, T>,
    flag: &'a Flag,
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
    #[track_caller]
    pub(super) fn acquire<P: Policy<T>>(
        core: &'a Core<raw::RwLock<T>, P, raw::RwGate>,
        wait: Wait,
    ) -> Result<Self, Error> {
        // Whoever has the upgradable lock may be waiting for this thread's read guard.
        let (patience, error) = if wait != Wait::Never && core.is_used_by_this_thread() {
            (Wait::Never, Error::AlreadyHeld)
        } else {
            (wait, wait.error())
        };
        let take = || {
            core.raw
                .upgradable_read(&core.gate, patience)
                .ok_or_else(|| error.clone())
        };
        Ok(Self {
            guard: core.share_by(wait, take)?,
            flag: &core.flag,
            origin: core.closure_origin(Location::caller()),
            writer: PhantomData,
        })
    }

    /// Waits for the other readers to leave, and begins to write. New readers wait meanwhile.
    ///
    /// # Errors
    ///
    /// [`Error::AlreadyHeld`] if this thread has another read guard of the lock.
    /// [`Error::Poisoned`] if `poison` was called since the guard was taken: the policy does not
    /// run here, since it would change what the caller has read. Either way the guard is released.
    #[track_caller]
    pub fn upgrade(this: Self) -> Result<W, Error> {
        if this.guard.has_own_rival() {
            return Err(Error::AlreadyHeld);
        }
        let guard = this.guard.upgrade(Wait::Forever);
        let guard = guard.expect("an unbounded wait ends with the lock");
        this.flag.check().map_err(Error::Poisoned)?;
        let hold = WriteHold::new(this.flag, thread_token(), guard);
        Ok(W::begin(hold, this.origin.renewed(Location::caller())))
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
