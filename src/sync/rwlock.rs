//! [`RwLock`].

use std::panic::Location;

use super::examples::example;
use super::forms::{arc_forms, forms, lock_serialize, section_methods, shared_read_methods};
use super::hold::{MappedReadHold, MappedWriteHold, ReadHold, WriteHold};
use super::upgradable::RwLockUpgradableReadGuard;
use crate::Error;
use crate::poison::policy::{Policy, Refuse};
use crate::poison::{Core, ReadGuard, Section, WriteGuard, lock_basics, lock_debug};
#[cfg(feature = "arc_lock")]
use crate::poison::{Exclusive, OwnedHold, Shared};
use crate::raw::{self, Call};

/// The guard of `read` on an [`RwLock`] or a [`TxRwLock`](crate::TxRwLock).
pub type RwLockReadGuard<'a, T> = ReadGuard<'a, T, ReadHold<'a, T>>;
/// An [`RwLockReadGuard`] after `map`.
pub type MappedRwLockReadGuard<'a, T> = ReadGuard<'a, T, MappedReadHold<'a, T>>;
/// The guard of [`RwLock::write`].
pub type RwLockWriteGuard<'a, T> = WriteGuard<'a, T, WriteHold<'a, T>>;
/// An [`RwLockWriteGuard`] after `map`.
pub type MappedRwLockWriteGuard<'a, T> = WriteGuard<'a, T, MappedWriteHold<'a, T>>;
/// The section of an [`RwLock`].
pub type RwLockSection<'a, T> = Section<'a, T, WriteHold<'a, T>>;
/// An [`RwLockSection`] after `map`.
pub type MappedRwLockSection<'a, T> = Section<'a, T, MappedWriteHold<'a, T>>;
/// The guard of [`RwLock::read_arc`].
#[cfg(feature = "arc_lock")]
pub type ArcRwLockReadGuard<T, P = Refuse> = ReadGuard<'static, T, OwnedHold<RwLock<T, P>, Shared>>;
/// The guard of [`RwLock::write_arc`].
#[cfg(feature = "arc_lock")]
pub type ArcRwLockWriteGuard<T, P = Refuse> =
    WriteGuard<'static, T, OwnedHold<RwLock<T, P>, Exclusive>>;
/// The section of [`RwLock::begin_arc`].
#[cfg(feature = "arc_lock")]
pub type ArcRwLockSection<T, P = Refuse> = Section<'static, T, OwnedHold<RwLock<T, P>, Exclusive>>;

/// A [`Mutex`](crate::Mutex) with parallel readers, who see poison and never cause it.
///
/// ```
/// let config = unwound::RwLock::new(String::from("a = 1"));
///
/// let mut section = config.begin()?;
/// section.push_str(", b = 2");
/// section.finish();
///
/// let (one, two) = (config.read()?, config.try_read()?);
/// assert_eq!(*one, *two);
/// # Ok::<(), unwound::Error>(())
/// ```
pub struct RwLock<T: ?Sized, P = Refuse> {
    core: Core<raw::RwLock<T>, P, raw::RwGate>,
}

lock_basics!(RwLock<T: [?Sized], [Sized]>, raw::RwLock<T>, raw::RwLock::new, raw::RwLock::into_inner, raw::RwGate::new());

impl<T: ?Sized, P: Policy<T>> RwLock<T, P> {
    shared_read_methods!(RwLock, ArcRwLockReadGuard, RwLockUpgradableReadGuard);

    forms! {
        /// Waits for the write lock, as std's `write` does. A panic after a write poisons the lock, but a `?`
        /// or an early `return` keeps the writes. [`begin`](Self::begin) notices those too.
        ///
        /// # Errors
        ///
        /// [`Error::Poisoned`], or [`Error::AlreadyHeld`] if this thread has any guard of the lock.
        /// [`Error::Deadlock`] if the wait would never end.
        ///
        /// # Examples
        ///
        /// ```
        /// let hits = unwound::RwLock::new(0);
        /// *hits.write()? += 1;
        /// assert_eq!(*hits.read()?, 1);
        /// # Ok::<(), unwound::Error>(())
        /// ```
        fn write / try_write / try_write_for / try_write_until [](lock: &Self, call)
            -> Result<RwLockWriteGuard<'_, T>, Error>
        {
            let origin = lock.core.guard_origin(Location::caller());
            Ok(RwLockWriteGuard::new(lock.core.hold(call)?, origin))
        }
    }

    arc_forms! {
        "[`write`](Self::write),":
        write_arc / try_write_arc / try_write_arc_for / try_write_arc_until
            -> ArcRwLockWriteGuard by hold + guard_origin
    }

    section_methods!(RwLock, RwLockSection, ArcRwLockSection);

    /// Takes the write lock even on poisoned state, for shutdown. The policy does not run, and the
    /// poison stays.
    ///
    /// # Errors
    ///
    /// [`Error::AlreadyHeld`] if this thread has any guard of the lock.
    /// [`Error::Deadlock`] if the wait would never end.
    #[track_caller]
    pub fn lock_ignoring_poison(&self) -> Result<RwLockWriteGuard<'_, T>, Error> {
        let hold = self.core.hold_ignoring_poison(Call::forever())?;
        let origin = self.core.guard_origin(Location::caller());
        Ok(RwLockWriteGuard::new(hold, origin))
    }
}

impl<'a, T: ?Sized> RwLockWriteGuard<'a, T> {
    /// Ends the section, and keeps the lock for reading, with no other writer in between.
    pub fn downgrade(mut this: Self) -> RwLockReadGuard<'a, T> {
        let at = Self::origin(&this).at();
        let hold = Self::end(&mut this, |hold| hold.downgrade(at));
        RwLockReadGuard::new(hold.expect("a guard holds its lock until it is consumed"))
    }
}

impl<T: ?Sized, P> crate::rollback::WrittenThroughShared for RwLock<T, P> {}

lock_debug!(RwLock<T: [?Sized]>, try_share);
lock_serialize!(RwLock<T: [?Sized]>, share);
