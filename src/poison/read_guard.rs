//! [`ReadGuard`]: access that cannot tear anything.

use std::marker::PhantomData;
use std::ops::Deref;

use super::macros::guard_traits;
use super::{Map, Seal};

/// Access to `&T`. It never poisons the lock, however it ends.
///
/// Name it as [`RwLockReadGuard`](crate::RwLockReadGuard) or another alias in
/// [`guard`](crate::guard). They differ only in the [hold](crate::guard::hold) `H`.
#[must_use = "dropping the guard unlocks at once"]
#[clippy::has_significant_drop]
pub struct ReadGuard<'a, T: ?Sized, H: Deref<Target = T>> {
    hold: H,
    borrow: PhantomData<fn() -> &'a T>,
}

impl<'a, T: ?Sized, H: Deref<Target = T>> ReadGuard<'a, T, H> {
    #[inline]
    pub(crate) fn new(hold: H) -> Self {
        let borrow = PhantomData;
        Self { hold, borrow }
    }

    /// Narrows the guard to a part of the value. For borrowed guards of reader-writer locks.
    pub fn map<U: ?Sized>(this: Self, f: impl FnOnce(&T) -> &U) -> ReadGuard<'a, U, H::Mapped>
    where
        H: Map<U>,
    {
        Self::try_map(this, |value| Some(f(value))).unwrap_or_else(|_| unreachable!())
    }

    /// Like [`map`](Self::map), for a part that may be absent.
    ///
    /// # Errors
    ///
    /// The same guard, if `f` returns `None`.
    pub fn try_map<U: ?Sized>(
        this: Self,
        f: impl FnOnce(&T) -> Option<&U>,
    ) -> Result<ReadGuard<'a, U, H::Mapped>, Self>
    where
        H: Map<U>,
    {
        this.hold
            .try_map(f, Seal)
            .map(ReadGuard::new)
            .map_err(Self::new)
    }
}

impl<T: ?Sized, H: Deref<Target = T>> Deref for ReadGuard<'_, T, H> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.hold
    }
}

guard_traits!(ReadGuard, [T: ?Sized, H: Deref<Target = T>]);
