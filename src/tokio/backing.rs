//! tokio's locks, as `poison` needs them, and waiting for them.
//!
//! The waiting is in a macro over the concrete lock types. Through a generic associated type,
//! rustc cannot prove the caller's future `Send` when the state's type holds a lifetime.

use std::future::poll_fn;
use std::pin::pin;

use tokio::sync::{MappedMutexGuard, Mutex, MutexGuard};
use tokio::sync::{RwLock, RwLockMappedWriteGuard, RwLockReadGuard, RwLockWriteGuard};

use crate::Error;
use crate::poison::policy::Policy;
use crate::poison::{
    ANONYMOUS, Alone, Core, Exclusive, Held, Lends, RawLock, RawRwLock, Shared, Storage,
};
use crate::raw::{Wait, projections};

/// `Core::queue` for `transact_all`, which has to be generic.
pub trait Queue: RawLock {
    fn queue<P: Policy<Self::Value>>(
        core: &Core<Self, P>,
    ) -> impl Future<Output = Result<Exclusive<'_, Self>, Error>>;
}

macro_rules! async_lock {
    ($lock:ident, $guard:ident, $wait:ident, $try:ident) => {
        impl<T: ?Sized> Storage for $lock<T> {
            type Value = T;

            fn value_mut(&mut self) -> &mut T {
                self.get_mut()
            }
        }

        impl<T: ?Sized> RawLock for $lock<T> {
            type Guard<'a>
                = $guard<'a, T>
            where
                T: 'a;

            fn holder() -> usize {
                ANONYMOUS
            }

            /// Only the `try_*` forms come this way.
            fn exclusive(&self, _: Wait) -> Option<$guard<'_, T>> {
                self.$try().ok()
            }
        }

        impl<T: ?Sized, P: Policy<T>> Core<$lock<T>, P> {
            #[inline]
            pub(super) async fn queue_ignoring_poison(&self) -> Held<'_, $guard<'_, T>> {
                let guard = self.raw.$wait().await;
                Held::new(&self.flag, ANONYMOUS, guard)
            }

            #[inline]
            pub(super) async fn queue(&self) -> Result<Held<'_, $guard<'_, T>>, Error> {
                loop {
                    let guard = self.raw.$wait().await;
                    if let Some(held) = self.admit(Held::new(&self.flag, ANONYMOUS, guard))? {
                        return Ok(held);
                    }
                }
            }
        }

        impl<'a, T: ?Sized> Lends<T, Alone> for &'a $lock<T> {
            type Guard = Held<'a, $guard<'a, T>>;
        }

        impl<T: ?Sized> Queue for $lock<T> {
            fn queue<P: Policy<T>>(
                core: &Core<Self, P>,
            ) -> impl Future<Output = Result<Exclusive<'_, Self>, Error>> {
                core.queue()
            }
        }
    };
}
async_lock!(Mutex, MutexGuard, lock, try_lock);
async_lock!(RwLock, RwLockWriteGuard, write, try_write);

impl<'a, T: ?Sized> Lends<T, Shared> for &'a RwLock<T> {
    type Guard = RwLockReadGuard<'a, T>;
}

impl<T: ?Sized> RawRwLock for RwLock<T> {
    type ReadGuard<'a>
        = RwLockReadGuard<'a, T>
    where
        T: 'a;

    fn shared(&self, _: Wait) -> Option<RwLockReadGuard<'_, T>> {
        self.try_read().ok()
    }
}

impl<T: ?Sized, P: Policy<T>> Core<RwLock<T>, P> {
    #[inline]
    pub(super) async fn queue_shared(&self) -> Result<RwLockReadGuard<'_, T>, Error> {
        loop {
            let reader = self.raw.read().await;
            if !self.flag.is_poisoned() {
                return Ok(reader);
            }
            self.refuse_if_final()?;
            // Join the queue as a writer before letting go. tokio's queue is first in, first out,
            // so no reader that comes after the repair can make this one wait.
            let mut write = pin!(self.raw.write());
            let mut reader = Some(reader);
            let writer = poll_fn(|cx| {
                let poll = write.as_mut().poll(cx);
                reader = None;
                poll
            });
            let writer = writer.await;
            self.recover(writer)?;
        }
    }
}

projections! {
    Project for RwLockReadGuard => RwLockReadGuard, [&] [?Sized];
    ProjectMut for MutexGuard => MappedMutexGuard, [&mut] [?Sized];
    ProjectMut for MappedMutexGuard => MappedMutexGuard, [&mut] [Sized];
    ProjectMut for RwLockWriteGuard => RwLockMappedWriteGuard, [&mut] [?Sized];
    ProjectMut for RwLockMappedWriteGuard => RwLockMappedWriteGuard, [&mut] [?Sized];
}
