//! [`WriteGuard`]: the guard with std's habit.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use super::macros::{guard_traits, writer_methods};
use super::open_section::OpenSection;
use super::{Hold, MapMut, Origin};
use crate::report::Failure;

/// Exclusive access that counts as finished unless a panic drops it, as in std.
///
/// It poisons the lock only if it took mutable access. An early `return` or a `?` looks like a
/// normal end; to catch those, use a [`Section`](crate::Section).
///
/// Name it as [`MutexGuard`](crate::MutexGuard), [`RwLockWriteGuard`](crate::RwLockWriteGuard) or
/// another alias in [`guard`](crate::guard). They differ only in the [hold](crate::guard::hold) `H`.
#[must_use = "dropping the guard unlocks at once"]
#[clippy::has_significant_drop]
pub struct WriteGuard<'a, T: ?Sized, H: Hold<Target = T>> {
    open: OpenSection<H>,
    borrow: PhantomData<fn() -> &'a T>,
}

impl<T: ?Sized, H: Hold<Target = T>> WriteGuard<'_, T, H> {
    pub(crate) fn hold(this: &Self) -> &H {
        this.open.hold()
    }

    pub(crate) fn origin(this: &Self) -> Origin {
        this.open.origin
    }

    /// Ends the section as a drop would, and passes the lock to `release`.
    #[inline]
    pub(crate) fn end<R>(this: &mut Self, release: impl FnOnce(H) -> R) -> Option<R> {
        let panicked = this.open.origin.panic_began_inside();
        (this.open).end(panicked.then_some(Failure::Unwinding), release)
    }
}

impl<T: ?Sized, H: Hold<Target = T>> Drop for WriteGuard<'_, T, H> {
    #[inline]
    fn drop(&mut self) {
        Self::end(self, drop);
    }
}

writer_methods!(WriteGuard);
guard_traits!(WriteGuard, [T: ?Sized, H: Hold<Target = T>]);
