//! The async [`RwLock`].

use tokio::sync::RwLock as Raw;

use super::aliases::{OwnedRwLockReadGuard, OwnedRwLockSection, RwLockReadGuard, RwLockSection};
use super::forms::*;
use crate::poison::policy::{Policy, Refuse};
use crate::poison::{Core, lock_basics, lock_debug};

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
    core: Core<Raw<T>, P>,
}

impl<T: ?Sized, P: Policy<T>> RwLock<T, P> {
    section_methods!(RwLockSection, OwnedRwLockSection, [Send + Sync]);
    read_methods!(
        RwLockReadGuard,
        OwnedRwLockReadGuard,
        OwnedRead,
        [Send + Sync],
        queue_shared,
        share
    );
}

lock_basics!(RwLock<T: [?Sized], [Sized]>, Raw<T>, Raw::const_new, Raw::into_inner);
lock_debug!(RwLock<T: [?Sized]>, share_ignoring_poison);
