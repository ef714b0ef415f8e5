//! Narrowing a guard to a part of its value.

use std::ops::{Deref, DerefMut};

use parking_lot::{MappedMutexGuard, MappedRwLockReadGuard, MappedRwLockWriteGuard};
use parking_lot::{MutexGuard, RwLockReadGuard, RwLockWriteGuard};

/// A shared guard that can be narrowed to a `U`.
pub trait Project<U: ?Sized>: Deref + Sized {
    type Mapped: Deref<Target = U>;

    fn project(self, f: impl FnOnce(&Self::Target) -> Option<&U>) -> Result<Self::Mapped, Self>;
}

/// An exclusive guard that can be narrowed to a `U`.
pub trait ProjectMut<U: ?Sized>: DerefMut + Sized {
    type Mapped: DerefMut<Target = U>;

    fn project(
        self,
        f: impl FnOnce(&mut Self::Target) -> Option<&mut U>,
    ) -> Result<Self::Mapped, Self>;
}

/// Implements one of the traits above through a guard's own `try_map`.
macro_rules! projections {
    ($($trait:ident for $guard:ident => $mapped:ident, [&$($mut:ident)?] [$($size:tt)*];)*) => {$(
        impl<'a, T: ?Sized, U: $($size)* + 'a> $crate::raw::$trait<U> for $guard<'a, T> {
            type Mapped = $mapped<'a, U>;

            fn project(
                self,
                f: impl FnOnce(&$($mut)? T) -> Option<&$($mut)? U>,
            ) -> Result<Self::Mapped, Self> {
                Self::try_map(self, f)
            }
        }
    )*};
}
#[cfg(feature = "tokio")]
pub(crate) use projections;

projections! {
    Project for RwLockReadGuard => MappedRwLockReadGuard, [&] [?Sized];
    Project for MappedRwLockReadGuard => MappedRwLockReadGuard, [&] [?Sized];
    ProjectMut for MutexGuard => MappedMutexGuard, [&mut] [?Sized];
    ProjectMut for MappedMutexGuard => MappedMutexGuard, [&mut] [?Sized];
    ProjectMut for RwLockWriteGuard => MappedRwLockWriteGuard, [&mut] [?Sized];
    ProjectMut for MappedRwLockWriteGuard => MappedRwLockWriteGuard, [&mut] [?Sized];
}
