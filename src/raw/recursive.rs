//! parking_lot's reader-writer lock that lets a reader in while any other is inside.
//!
//! In 0.12 it is the ordinary lock, through the `*_recursive` methods. In 0.13 those are gone, and
//! it is a type of its own. No `cfg` tells the versions apart, so name resolution does: each name
//! below is a fallback, which parking_lot's own shadows where it exists.

use std::time::Instant;

use parking_lot::lock_api::{RwLock, RwLockReadGuard};

pub type Raw = <() as Select>::Raw;

pub trait Select {
    type Raw;
}

#[allow(unused_imports, reason = "each version needs one of the two")]
const _: () = {
    use parking_lot::RawRwLock as RawRwLockRecursive;
    {
        use parking_lot::*;

        impl Select for () {
            type Raw = RawRwLockRecursive;
        }
    }
};

#[allow(dead_code, reason = "0.12 has these as inherent methods")]
pub(super) trait ReadRecursive<T: ?Sized> {
    fn read_recursive(&self) -> RwLockReadGuard<'_, Raw, T>;
    fn try_read_recursive(&self) -> Option<RwLockReadGuard<'_, Raw, T>>;
    fn try_read_recursive_until(&self, deadline: Instant) -> Option<RwLockReadGuard<'_, Raw, T>>;
}

impl<T: ?Sized> ReadRecursive<T> for RwLock<Raw, T> {
    #[inline]
    fn read_recursive(&self) -> RwLockReadGuard<'_, Raw, T> {
        self.read()
    }

    #[inline]
    fn try_read_recursive(&self) -> Option<RwLockReadGuard<'_, Raw, T>> {
        self.try_read()
    }

    fn try_read_recursive_until(&self, deadline: Instant) -> Option<RwLockReadGuard<'_, Raw, T>> {
        self.try_read_until(deadline)
    }
}
