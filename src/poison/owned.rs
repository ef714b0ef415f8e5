//! Holds that keep their lock alive through an `Arc`.
//!
//! parking_lot and tokio make owned guards only from an `Arc` of their own lock, and the user has
//! an `Arc` of ours. So these pair the `Arc` with a guard that borrows from it, which safe Rust
//! cannot express; `ouroboros` does, for one small allocation per guard.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use ouroboros::self_referencing;

use super::{Flag, Hold, Lock};
use crate::Error;

/// The hold that a reference to a raw lock gives, in the manner `How`.
///
/// This repeats the hold types of `RawLock`, without their `where Self: 'a`. That clause stops
/// rustc from proving a future `Send` if it holds an owned guard of, say, a `Box<dyn Trait>`.
pub trait Lends<T: ?Sized, How> {
    type Guard: Deref<Target = T>;
}

/// Marks an [`OwnedHold`] that keeps everyone else out.
#[derive(Debug)]
pub enum Exclusive {}

/// Marks an [`OwnedHold`] that reads beside others.
#[derive(Debug)]
pub enum Shared {}

type Guard<'a, L, How> = <&'a <L as Lock>::Raw as Lends<<L as Lock>::Value, How>>::Guard;

/// The hold of a lock `L` that it keeps alive through an `Arc`. `How` is [`Exclusive`] or
/// [`Shared`]. Its bounds say only that `L` is a lock of this crate that can be held in that way.
#[self_referencing]
pub struct OwnedHold<L: ?Sized + Lock + 'static, How: 'static>
where
    for<'a> &'a L::Raw: Lends<L::Value, How>,
{
    how: PhantomData<How>,
    lock: Arc<L>,
    #[borrows(lock)]
    #[not_covariant]
    guard: Guard<'this, L, How>,
}

impl<L: ?Sized + Lock, How> OwnedHold<L, How>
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
    pub(crate) fn guard_origin(&self, at: &'static std::panic::Location<'static>) -> super::Origin {
        L::core(self.borrow_lock()).guard_origin(at)
    }
}

#[cfg(feature = "tokio")]
type Acquiring<'a, G> = std::pin::Pin<Box<dyn Future<Output = Result<G, Error>> + Send + 'a>>;

impl<L: ?Sized + Lock, How> Deref for OwnedHold<L, How>
where
    for<'a> &'a L::Raw: Lends<L::Value, How>,
{
    type Target = L::Value;

    fn deref(&self) -> &L::Value {
        self.with_guard(|guard| &**guard)
    }
}

impl<L: ?Sized + Lock> DerefMut for OwnedHold<L, Exclusive>
where
    for<'a> &'a L::Raw: Lends<L::Value, Exclusive, Guard: DerefMut>,
{
    fn deref_mut(&mut self) -> &mut L::Value {
        self.with_guard_mut(|guard| &mut **guard)
    }
}

impl<L: ?Sized + Lock> Hold for OwnedHold<L, Exclusive>
where
    for<'a> &'a L::Raw: Lends<L::Value, Exclusive, Guard: DerefMut>,
{
    fn flag(&self) -> &Flag {
        &L::core(self.borrow_lock()).flag
    }
}
