//! Holds that keep their lock alive through an `Arc`.
//!
//! parking_lot and tokio make owned guards only from an `Arc` of their own lock, and the user has
//! an `Arc` of ours. So these pair the `Arc` with a guard that borrows from it, which safe Rust
//! cannot express; `ouroboros` does, for one small allocation per guard.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use ouroboros::self_referencing;

use super::{Flag, Hold, Shell};
use crate::Error;

/// The guard that a reference to a raw lock gives, in the manner `How`.
///
/// This repeats the guard types of `RawLock`, without their `where Self: 'a`. That clause stops
/// rustc from proving a future `Send` if it holds an owned guard of, say, a `Box<dyn Trait>`.
pub trait Lends<T: ?Sized, How> {
    type Guard: Deref<Target = T>;
}

/// Exclusive access.
#[derive(Debug)]
pub enum Alone {}

/// Access beside other readers.
#[derive(Debug)]
pub enum Shared {}

type Guard<'a, L, How> = <&'a <L as Shell>::Raw as Lends<<L as Shell>::Value, How>>::Guard;

pub type OwnedHold<L> = Owned<L, Alone>;
pub type OwnedRead<L> = Owned<L, Shared>;

#[self_referencing]
pub struct Owned<L: ?Sized + Shell + 'static, How: 'static>
where
    for<'a> &'a L::Raw: Lends<L::Value, How>,
{
    how: PhantomData<How>,
    lock: Arc<L>,
    #[borrows(lock)]
    #[not_covariant]
    guard: Guard<'this, L, How>,
}

impl<L: ?Sized + Shell, How> Owned<L, How>
where
    for<'a> &'a L::Raw: Lends<L::Value, How>,
{
    pub(crate) fn acquire(
        lock: Arc<L>,
        take: impl for<'a> FnOnce(&'a Arc<L>) -> Result<Guard<'a, L, How>, Error>,
    ) -> Result<Self, Error> {
        Self::try_new(PhantomData, lock, take)
    }

    #[cfg(feature = "tokio")]
    pub(crate) async fn acquire_async(
        lock: Arc<L>,
        take: impl for<'a> FnOnce(&'a Arc<L>) -> Acquiring<'a, Guard<'a, L, How>>,
    ) -> Result<Self, Error> {
        Self::try_new_async_send(PhantomData, lock, take).await
    }

    #[cfg(feature = "tokio")]
    pub(crate) fn guard_entry(&self, at: &'static std::panic::Location<'static>) -> super::Entry {
        L::core(self.borrow_lock()).guard_entry(at)
    }
}

#[cfg(feature = "tokio")]
type Acquiring<'a, G> = std::pin::Pin<Box<dyn Future<Output = Result<G, Error>> + Send + 'a>>;

impl<L: ?Sized + Shell, How> Deref for Owned<L, How>
where
    for<'a> &'a L::Raw: Lends<L::Value, How>,
{
    type Target = L::Value;

    fn deref(&self) -> &L::Value {
        self.with_guard(|guard| &**guard)
    }
}

impl<L: ?Sized + Shell> DerefMut for OwnedHold<L>
where
    for<'a> &'a L::Raw: Lends<L::Value, Alone, Guard: DerefMut>,
{
    fn deref_mut(&mut self) -> &mut L::Value {
        self.with_guard_mut(|guard| &mut **guard)
    }
}

impl<L: ?Sized + Shell> Hold for OwnedHold<L>
where
    for<'a> &'a L::Raw: Lends<L::Value, Alone, Guard: DerefMut>,
{
    fn flag(&self) -> &Flag {
        &L::core(self.borrow_lock()).flag
    }
}
