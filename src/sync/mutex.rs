//! [`Mutex`].

use std::ops::{Deref, DerefMut};
use std::panic::Location;

use super::aliases::MutexGuard;
use super::forms::{arc_forms, forms, lock_serialize, section_methods};
use crate::Error;
use crate::poison::policy::{Policy, Refuse};
use crate::poison::{Core, Flag, Hold, MutexHold, Section, lock_basics, lock_debug};
use crate::raw::{self, ProjectMut, Wait};

/// A mutex whose guards record whether their section finished.
///
/// | Call | The section is finished |
/// |---|---|
/// | [`lock`](Self::lock) | unless a panic drops the guard, as in std |
/// | [`begin`](Self::begin) | only by [`Section::finish`] |
/// | [`update`](Self::update) | when the closure returns |
///
/// An unfinished section poisons the lock if it took mutable access. Later callers then get
/// [`Error::Poisoned`], with a [`Report`](crate::Report) of the first failure, until a
/// [`repair`](Self::repair) or the [policy](crate::policy) `P` mends the state. To undo the writes
/// instead, use a [`TxMutex`](crate::TxMutex).
///
/// ```
/// use unwound::Mutex;
///
/// let comments = Mutex::new(vec!["first"]);
///
/// // A panic before any write does no harm.
/// assert!(unwound::catch(|| comments.lock().unwrap()[9]).is_err());
/// comments.lock()?.push("second");
///
/// // An unfinished write does.
/// comments.begin()?.push("third");
/// assert!(comments.is_poisoned());
/// # Ok::<(), unwound::Error>(())
/// ```
pub struct Mutex<T: ?Sized, P = Refuse> {
    pub(super) core: Core<raw::Mutex<T>, P>,
}

impl<T: ?Sized, P: Policy<T>> Mutex<T, P> {
    forms! {
        /// Waits for the lock. The guard's section is finished unless a panic drops it.
        ///
        /// # Errors
        ///
        /// [`Error::Poisoned`], or [`Error::AlreadyHeld`] if this thread holds the lock.
        fn lock / try_lock / try_lock_for / try_lock_until [](lock: &Self, wait)
            -> Result<MutexGuard<'_, T, P>, Error>
        {
            Ok(lock.guard(lock.core.hold(wait)?))
        }
    }

    arc_forms! {
        "[`lock`](Self::lock),":
        lock_arc / try_lock_arc / try_lock_arc_for / try_lock_arc_until
            -> ArcMutexGuard by OwnedHold::hold + guard_entry
    }

    section_methods!(Section, ArcSection);

    /// Locks even poisoned state, for shutdown. The policy does not run, and the poison stays.
    ///
    /// # Errors
    ///
    /// [`Error::AlreadyHeld`] if this thread holds the lock.
    #[track_caller]
    pub fn lock_ignoring_poison(&self) -> Result<MutexGuard<'_, T, P>, Error> {
        Ok(self.guard(self.core.hold_ignoring_poison(Wait::Forever)?))
    }

    #[inline]
    #[track_caller]
    fn guard<'a>(&'a self, hold: MutexHold<'a, T>) -> MutexGuard<'a, T, P> {
        let entry = self.core.guard_entry(Location::caller());
        MutexGuard::new(Waitable { hold, mutex: self }, entry)
    }
}

lock_basics!(Mutex<T: [?Sized], [Sized]>, raw::Mutex<T>, raw::Mutex::new, raw::Mutex::into_inner);
lock_debug!(Mutex<T: [?Sized]>, hold_ignoring_poison);
lock_serialize!(Mutex<T: [?Sized]>, hold);

/// A hold that remembers its mutex, so that a `Condvar` can let go of it and take it again.
pub struct Waitable<'a, T: ?Sized, P> {
    hold: MutexHold<'a, T>,
    pub(super) mutex: &'a Mutex<T, P>,
}

impl<T: ?Sized, P> Hold for Waitable<'_, T, P> {
    #[inline]
    fn flag(&self) -> &Flag {
        self.hold.flag()
    }
}

impl<T: ?Sized, P> Deref for Waitable<'_, T, P> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.hold
    }
}

impl<T: ?Sized, P> DerefMut for Waitable<'_, T, P> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        &mut self.hold
    }
}

impl<'a, T: ?Sized, U: ?Sized + 'a, P> ProjectMut<U> for Waitable<'a, T, P> {
    type Mapped = <MutexHold<'a, T> as ProjectMut<U>>::Mapped;

    fn project(self, f: impl FnOnce(&mut T) -> Option<&mut U>) -> Result<Self::Mapped, Self> {
        let mutex = self.mutex;
        self.hold.project(f).map_err(|hold| Self { hold, mutex })
    }
}
