//! The async [`Mutex`].

use tokio::sync::Mutex as Raw;

use super::aliases::{MutexReadGuard, OwnedMutexReadGuard, OwnedSection, Section};
use super::forms::*;
use crate::poison::policy::{Policy, Refuse};
use crate::poison::{Core, lock_basics, lock_debug};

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
    core: Core<Raw<T>, P>,
}

impl<T: ?Sized, P: Policy<T>> Mutex<T, P> {
    section_methods!(Section, OwnedSection, [Send]);
    read_methods!(
        MutexReadGuard,
        OwnedMutexReadGuard,
        OwnedHold,
        [Send],
        queue,
        hold
    );
}

lock_basics!(Mutex<T: [?Sized], [Sized]>, Raw<T>, Raw::const_new, Raw::into_inner);
lock_debug!(Mutex<T: [?Sized]>, hold_ignoring_poison);
