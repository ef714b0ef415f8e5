//! The async [`Mutex`].

use tokio::sync::Mutex as Raw;

use super::forms::*;
use super::hold::{AsyncMutexHold, MappedAsyncMutexHold};
use crate::poison::policy::{Policy, Refuse};
use crate::poison::{self, Core, ReadGuard, lock_basics, lock_debug};

/// The section of a [`Mutex`].
pub type Section<'a, T> = poison::Section<'a, T, AsyncMutexHold<'a, T>>;
/// A [`Section`] after `map`.
pub type MappedSection<'a, T> = poison::Section<'a, T, MappedAsyncMutexHold<'a, T>>;
/// The guard of `read` on a [`Mutex`] or a [`TxMutex`](super::TxMutex).
pub type MutexReadGuard<'a, T> = ReadGuard<'a, T, AsyncMutexHold<'a, T>>;
/// The section of [`Mutex::begin_owned`].
pub type OwnedSection<T, P = Refuse> =
    poison::Section<'static, T, OwnedHold<Mutex<T, P>, Exclusive>>;
/// The guard of [`Mutex::read_owned`].
pub type OwnedMutexReadGuard<T, P = Refuse> =
    ReadGuard<'static, T, OwnedHold<Mutex<T, P>, Exclusive>>;

/// An async mutex whose sections poison it if they are cut short, by a dropped future too.
///
/// There is no `lock`: a dropped future looks like a normal drop, so a writer must say that it has
/// finished.
///
/// ```
/// # futures_executor::block_on(async {
/// let sent = unwound::tokio::Mutex::new(Vec::new());
///
/// let mut section = sent.begin().await?;
/// section.push("request");
/// // If the future is dropped at an await here, the next caller gets `Error::Poisoned`.
/// section.push("reply");
/// section.finish();
///
/// assert_eq!(sent.read().await?.len(), 2);
/// # Ok::<(), unwound::Error>(()) }).unwrap();
/// ```
pub struct Mutex<T: ?Sized, P = Refuse> {
    core: Core<Raw<T>, P, Occupant>,
}

lock_basics!(Mutex<T: [?Sized], [Sized]>, Raw<T>, Raw::const_new, Raw::into_inner, Occupant::new());

impl<T: ?Sized, P: Policy<T>> Mutex<T, P> {
    section_methods!(Mutex, Section, OwnedSection, [Send]);
    read_methods! { Mutex, MutexReadGuard, OwnedMutexReadGuard, Exclusive, [Send], queue_to_read, hold_to_read }
}

impl<T: ?Sized, P> crate::rollback::WrittenThroughShared for Mutex<T, P> {}

lock_debug!(Mutex<T: [?Sized]>, try_hold);
