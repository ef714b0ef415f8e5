//! The async [`RwLock`].

use tokio::sync::RwLock as Raw;

use super::forms::*;
use super::hold::{AsyncReadHold, AsyncWriteHold, MappedAsyncWriteHold};
use crate::poison::policy::{Policy, Refuse};
use crate::poison::{Core, ReadGuard, Section, Shared, lock_basics, lock_debug};

/// The section of an [`RwLock`].
pub type RwLockSection<'a, T> = Section<'a, T, AsyncWriteHold<'a, T>>;
/// An [`RwLockSection`] after `map`.
pub type MappedRwLockSection<'a, T> = Section<'a, T, MappedAsyncWriteHold<'a, T>>;
/// The guard of `read` on an [`RwLock`] or a [`TxRwLock`](super::TxRwLock), before and after `map`.
pub type RwLockReadGuard<'a, T> = ReadGuard<'a, T, AsyncReadHold<'a, T>>;
/// The section of [`RwLock::begin_owned`].
pub type OwnedRwLockSection<T, P = Refuse> =
    Section<'static, T, OwnedHold<RwLock<T, P>, Exclusive>>;
/// The guard of [`RwLock::read_owned`].
pub type OwnedRwLockReadGuard<T, P = Refuse> =
    ReadGuard<'static, T, OwnedHold<RwLock<T, P>, Shared>>;

/// An async [`Mutex`](super::Mutex) with parallel readers, who see poison and never cause it.
///
/// ```
/// # futures_executor::block_on(async {
/// let version = unwound::tokio::RwLock::new(1);
/// version.update(async |version| **version += 1).await?;
/// assert_eq!(*version.read().await?, 2);
/// # Ok::<(), unwound::Error>(()) }).unwrap();
/// ```
pub struct RwLock<T: ?Sized, P = Refuse> {
    core: Core<Raw<T>, P, Occupant>,
}

lock_basics!(RwLock<T: [?Sized], [Sized]>, Raw<T>, Raw::const_new, Raw::into_inner, Occupant::new());

impl<T: ?Sized, P: Policy<T>> RwLock<T, P> {
    section_methods!(RwLock, RwLockSection, OwnedRwLockSection, [Send + Sync]);
    read_methods! { RwLock, RwLockReadGuard, OwnedRwLockReadGuard, Shared, [Send + Sync], queue_shared, share }
}

impl<T: ?Sized, P> crate::rollback::WrittenThroughShared for RwLock<T, P> {}

lock_debug!(RwLock<T: [?Sized]>, try_share);
