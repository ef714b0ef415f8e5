//! [`Mutex`].

use std::mem;
use std::ops::{Deref, DerefMut};
use std::panic::Location;

use super::examples::example;
use super::forms::{arc_forms, forms, lock_serialize, section_methods};
use crate::Error;
use crate::poison::policy::{Policy, Refuse};
use crate::poison::{
    Arrival, Core, Flag, Hold, MapMut, MappedMutexHold, MutexHold, Origin, Recorded,
};
#[cfg(feature = "arc_lock")]
use crate::poison::{Exclusive, OwnedHold};
use crate::poison::{Seal, Section, WriteGuard, lock_basics, lock_debug};
use crate::raw::{self, Call};

/// The guard of [`Mutex::lock`]. It knows the lock's policy `P`, so that a
/// [`Condvar`](crate::Condvar) can take the lock again.
pub type MutexGuard<'a, T, P = Refuse> = WriteGuard<'a, T, WaitableHold<'a, T, P>>;
/// A [`MutexGuard`] after `map`.
pub type MappedMutexGuard<'a, T> = WriteGuard<'a, T, MappedMutexHold<'a, T>>;
/// The section of a [`Mutex`] after `map`.
pub type MappedSection<'a, T> = Section<'a, T, MappedMutexHold<'a, T>>;
/// The guard of [`Mutex::lock_arc`].
#[cfg(feature = "arc_lock")]
pub type ArcMutexGuard<T, P = Refuse> = WriteGuard<'static, T, OwnedHold<Mutex<T, P>, Exclusive>>;
/// The section of [`Mutex::begin_arc`].
#[cfg(feature = "arc_lock")]
pub type ArcSection<T, P = Refuse> = Section<'static, T, OwnedHold<Mutex<T, P>, Exclusive>>;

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

lock_basics!(Mutex<T: [?Sized], [Sized]>, raw::Mutex<T>, raw::Mutex::new, raw::Mutex::into_inner, ());

impl<T: ?Sized, P: Policy<T>> Mutex<T, P> {
    forms! {
        /// Waits for the lock, as std's `lock` does. A panic after a write poisons the lock, but a `?`
        /// or an early `return` keeps the writes. [`begin`](Self::begin) notices those too.
        ///
        /// # Errors
        ///
        /// [`Error::Poisoned`], or [`Error::AlreadyHeld`] if this thread holds the lock.
        /// [`Error::Deadlock`] if the wait would never end.
        ///
        /// # Examples
        ///
        /// ```
        /// let hits = unwound::Mutex::new(0);
        /// *hits.lock()? += 1;
        /// assert_eq!(*hits.lock()?, 1);
        /// # Ok::<(), unwound::Error>(())
        /// ```
        fn lock / try_lock / try_lock_for / try_lock_until [](lock: &Self, call)
            -> Result<MutexGuard<'_, T, P>, Error>
        {
            let hold = WaitableHold::new(lock, lock.core.hold(call)?);
            Ok(MutexGuard::new(hold, lock.core.guard_origin(Location::caller())))
        }
    }

    arc_forms! {
        "[`lock`](Self::lock),":
        lock_arc / try_lock_arc / try_lock_arc_for / try_lock_arc_until
            -> ArcMutexGuard by hold + guard_origin
    }

    section_methods!(Mutex, Section, ArcSection);

    /// Locks even poisoned state, for shutdown. The policy does not run, and the poison stays.
    /// The same goes for each [`Condvar`](crate::Condvar) wait with this guard.
    ///
    /// # Errors
    ///
    /// [`Error::AlreadyHeld`] if this thread holds the lock.
    /// [`Error::Deadlock`] if the wait would never end.
    #[track_caller]
    pub fn lock_ignoring_poison(&self) -> Result<MutexGuard<'_, T, P>, Error> {
        let hold = self.core.hold_ignoring_poison(Call::forever())?;
        let origin = self.core.guard_origin(Location::caller());
        let origin = origin.arriving(Arrival::IgnoringPoison);
        Ok(MutexGuard::new(WaitableHold::new(self, hold), origin))
    }

    /// Whether any thread has a guard of this lock. It never waits, and ignores poison. The answer
    /// may be out of date at once, so use it for assertions and metrics.
    #[must_use]
    pub fn is_locked(&self) -> bool {
        self.core.raw.is_locked()
    }

    /// Takes the lock again for a guard that has waited. What it wrote before still counts.
    #[track_caller]
    pub(super) fn lock_after_wait(
        &self,
        before: Origin,
        woken: bool,
    ) -> Result<MutexGuard<'_, T, P>, Error> {
        let arrival = before.arrival.after_wait(woken);
        let hold = if arrival.ignores_poison() {
            self.core.hold_ignoring_poison(Call::forever())
        } else {
            self.core.hold(Call::forever())
        };
        let hold = hold.inspect_err(|_| arrival.pass_on_wakeup(&self.core.flag))?;
        let origin = before.renewed(Location::caller()).arriving(arrival);
        Ok(MutexGuard::new(WaitableHold::new(self, hold), origin))
    }
}

impl<T: ?Sized, P> crate::rollback::WrittenThroughShared for Mutex<T, P> {}

lock_debug!(Mutex<T: [?Sized]>, try_hold);
lock_serialize!(Mutex<T: [?Sized]>, hold);

/// The hold of a [`MutexGuard`]. It knows its [`Mutex`], so that a [`Condvar`](crate::Condvar) can
/// let go of it and take it again.
pub struct WaitableHold<'a, T: ?Sized, P> {
    // Dropped first, as in every hold.
    holder: MutexHolder<'a, T, P>,
    guard: raw::MutexGuard<'a, T>,
}

/// A [`Recorded`] that reaches the flag through the mutex, which saves the guard a word.
struct MutexHolder<'a, T: ?Sized, P>(&'a Mutex<T, P>);

impl<T: ?Sized, P> Drop for MutexHolder<'_, T, P> {
    #[inline]
    fn drop(&mut self) {
        drop(Recorded(&self.0.core.flag));
    }
}

impl<'a, T: ?Sized, P> WaitableHold<'a, T, P> {
    #[inline]
    fn new(mutex: &'a Mutex<T, P>, hold: MutexHold<'a, T>) -> Self {
        mem::forget(hold.holder);
        Self {
            holder: MutexHolder(mutex),
            guard: hold.guard,
        }
    }

    pub(super) fn mutex(&self) -> &'a Mutex<T, P> {
        self.holder.0
    }
}

impl<T: ?Sized, P> Hold for WaitableHold<'_, T, P> {
    #[inline]
    fn flag(&self) -> &Flag {
        &self.mutex().core.flag
    }
}

impl<T: ?Sized, P> Deref for WaitableHold<'_, T, P> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.guard
    }
}

impl<T: ?Sized, P> DerefMut for WaitableHold<'_, T, P> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        &mut self.guard
    }
}

impl<'a, T: ?Sized, U: ?Sized + 'a, P> MapMut<U> for WaitableHold<'a, T, P> {
    type Mapped = MappedMutexHold<'a, U>;

    fn try_map(
        self,
        f: impl FnOnce(&mut T) -> Option<&mut U>,
        seal: Seal,
    ) -> Result<Self::Mapped, Self> {
        let mutex = self.mutex();
        mem::forget(self.holder);
        let hold = MutexHold {
            holder: Recorded(&mutex.core.flag),
            guard: self.guard,
        };
        hold.try_map(f, seal).map_err(|hold| Self::new(mutex, hold))
    }
}
