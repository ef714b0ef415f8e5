//! The raw blocking locks, as `poison` needs them.

#[cfg(feature = "arc_lock")]
use crate::poison::{Alone, Held, Lends, Shared};
use crate::poison::{RawLock, RawRwLock, Storage};
use crate::raw::{self, Wait};

macro_rules! blocking_lock {
    ($lock:ident, $guard:ident, $method:ident) => {
        impl<T: ?Sized> Storage for raw::$lock<T> {
            type Value = T;

            fn value_mut(&mut self) -> &mut T {
                self.get_mut()
            }
        }

        #[cfg(feature = "arc_lock")]
        impl<'a, T: ?Sized> Lends<T, Alone> for &'a raw::$lock<T> {
            type Guard = Held<'a, raw::$guard<'a, T>>;
        }

        impl<T: ?Sized> RawLock for raw::$lock<T> {
            type Guard<'a>
                = raw::$guard<'a, T>
            where
                T: 'a;

            #[inline]
            fn holder() -> usize {
                raw::thread_token()
            }

            #[inline(always)]
            fn exclusive(&self, wait: Wait) -> Option<Self::Guard<'_>> {
                self.$method(wait)
            }
        }
    };
}
blocking_lock!(Mutex, MutexGuard, lock);
blocking_lock!(RwLock, WriteGuard, write);

#[cfg(feature = "arc_lock")]
impl<'a, T: ?Sized> Lends<T, Shared> for &'a raw::RwLock<T> {
    type Guard = raw::ReadGuard<'a, T>;
}

impl<T: ?Sized> RawRwLock for raw::RwLock<T> {
    type ReadGuard<'a>
        = raw::ReadGuard<'a, T>
    where
        T: 'a;

    #[inline(always)]
    fn shared(&self, wait: Wait) -> Option<Self::ReadGuard<'_>> {
        self.read(wait)
    }
}
