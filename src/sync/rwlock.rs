//! [`RwLock`].

use std::panic::Location;

use super::aliases::{RwLockReadGuard, RwLockSection, RwLockWriteGuard};
use super::forms::{arc_forms, forms, lock_serialize, section_methods, shared_read_methods};
use crate::Error;
use crate::poison::policy::{Policy, Refuse};
use crate::poison::{Core, lock_basics, lock_debug};
use crate::raw::{self, Wait};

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
    core: Core<raw::RwLock<T>, P>,
}

impl<T: ?Sized, P: Policy<T>> RwLock<T, P> {
    shared_read_methods!(ArcRwLockReadGuard);

    forms! {
        /// Waits for the write lock. The guard's section is finished unless a panic drops it.
        ///
        /// # Errors
        ///
        /// [`Error::Poisoned`], or [`Error::AlreadyHeld`] if this thread holds the write lock.
        fn write / try_write / try_write_for / try_write_until [](lock: &Self, wait)
            -> Result<RwLockWriteGuard<'_, T>, Error>
        {
            let hold = lock.core.hold(wait)?;
            Ok(RwLockWriteGuard::new(hold, lock.core.guard_entry(Location::caller())))
        }
    }

    arc_forms! {
        "[`write`](Self::write),":
        write_arc / try_write_arc / try_write_arc_for / try_write_arc_until
            -> ArcRwLockWriteGuard by OwnedHold::hold + guard_entry
    }

    section_methods!(RwLockSection, ArcRwLockSection);

    /// Takes the write lock even on poisoned state, for shutdown. The policy does not run, and the
    /// poison stays.
    ///
    /// # Errors
    ///
    /// [`Error::AlreadyHeld`] if this thread holds the write lock.
    #[track_caller]
    pub fn lock_ignoring_poison(&self) -> Result<RwLockWriteGuard<'_, T>, Error> {
        let hold = self.core.hold_ignoring_poison(Wait::Forever)?;
        let entry = self.core.guard_entry(Location::caller());
        Ok(RwLockWriteGuard::new(hold, entry))
    }
}

impl<'a, T: ?Sized> RwLockWriteGuard<'a, T> {
    /// Ends the section, and keeps the lock for reading, with no other writer in between.
    pub fn downgrade(mut this: Self) -> RwLockReadGuard<'a, T> {
        RwLockReadGuard::new(Self::end(&mut this, |hold| hold.into_raw().downgrade()))
    }
}

lock_basics!(RwLock<T: [?Sized], [Sized]>, raw::RwLock<T>, raw::RwLock::new, raw::RwLock::into_inner);
lock_debug!(RwLock<T: [?Sized]>, share_ignoring_poison);
lock_serialize!(RwLock<T: [?Sized]>, share);
