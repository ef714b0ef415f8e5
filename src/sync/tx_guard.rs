//! [`TxGuard`]: the transaction with std's habit.

use std::mem;
use std::ops::{Deref, DerefMut};

use crate::Error;
use crate::poison::{Hold, Lock, Origin, RawLock, Seal, guard_traits};
use crate::raw::Call;
use crate::rollback::{Edit, Log, Rollback, Status, View};
use crate::tracked::{self, Track};
use crate::transaction::{Group, Member, Running, Transactional};

/// A transaction that commits when it is dropped, unless a panic drops it.
///
/// This is std's habit, for code that has it. An early `return` or a `?` looks like a normal end,
/// and commits; to have those undone, use a [`Transaction`](crate::Transaction).
///
/// It derefs to `&T`, and for [tracked](crate::tracked) state to `&mut T`. Write other state through
/// [`edit`](Self::edit) or [`fields`](Self::fields). A wait on a
/// [`Condvar`](crate::Condvar) commits, sleeps, and begins a new transaction.
///
/// Name it as [`TxMutexGuard`](crate::TxMutexGuard) or
/// [`TxRwLockWriteGuard`](crate::TxRwLockWriteGuard). They differ only in the lock `L` and its
/// [hold](crate::guard::hold) `H`.
///
/// # Panics
///
/// If a check refuses the commit at the drop, the writes are undone and the drop panics with the
/// report, unless the thread is unwinding already. [`commit`](Self::commit) gives the error instead.
///
/// # Examples
///
/// ```
/// use unwound::{TxMutex, tracked::Tracked};
///
/// let queue = TxMutex::new(Tracked::new(vec![1]));
/// queue.lock()?.push(2);
///
/// let _ = unwound::catch(|| {
///     let mut queue = queue.lock().unwrap();
///     queue.clear();
///     panic!("half way");
/// });
/// assert_eq!(*queue.lock()?, [1, 2]);
/// # Ok::<(), unwound::Error>(())
/// ```
#[must_use = "dropping the guard commits and unlocks at once"]
#[clippy::has_significant_drop]
pub struct TxGuard<'a, T: Rollback, H: Hold<Target = T>, L> {
    pub(super) running: Running<Member<T, H>>,
    pub(super) lock: &'a L,
}

impl<'a, T: Rollback, H: Hold<Target = T>, L> TxGuard<'a, T, H, L> {
    #[inline]
    pub(super) fn acquire(lock: &'a L, call: Call) -> Result<Self, Error>
    where
        L: Lock<Value = T, Raw: RawLock<Hold<'a> = H> + 'a>,
    {
        let hold = lock.core().hold(call)?;
        let origin = lock.core().guard_origin(call.at);
        let running = Running::on(hold, origin);
        Ok(Self { running, lock })
    }

    pub(super) fn origin(&self) -> Origin {
        self.running.0.origin
    }

    /// Whether the commit may run a check, a destructor or a hook.
    pub(super) fn commit_runs_user_code(&mut self) -> bool {
        T::Log::__TRACKS || self.running.0.may_be_refused() || self.running.0.owns_something()
    }

    /// The [`Edit`] of the whole state.
    #[inline]
    pub fn edit(&mut self) -> Edit<'_, T> {
        self.running.0.edit()
    }

    /// One [`Edit`] for each field of a derived struct, borrowed apart.
    #[inline]
    pub fn fields(&mut self) -> <T::Log as View>::Fields<'_>
    where
        T::Log: View<Value = T>,
    {
        Edit::into_fields(self.edit())
    }

    /// A plain `&mut` to the whole state, as from [`Edit::irreversible`]. A failure after this call
    /// poisons the lock.
    #[inline]
    #[track_caller]
    pub fn irreversible(&mut self) -> &mut T {
        self.edit().into_irreversible()
    }

    /// Commits as a drop would, but returns a refusal instead of panicking with it.
    ///
    /// # Errors
    ///
    /// As for [`Transaction::commit`](crate::Transaction::commit).
    ///
    /// # Panics
    ///
    /// As for [`Transaction::commit`](crate::Transaction::commit).
    #[inline]
    pub fn commit(mut self) -> Result<(), Error> {
        let result = self.running.commit();
        mem::forget(self);
        result
    }
}

impl<T: Rollback, H: Hold<Target = T>, L> Drop for TxGuard<'_, T, H, L> {
    #[inline]
    fn drop(&mut self) {
        self.running.commit_unless_panicked();
    }
}

impl<T: Rollback, H: Hold<Target = T>, L> Deref for TxGuard<'_, T, H, L> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        self.running.0.value()
    }
}

impl<T: Rollback, H: Hold<Target = T>, L> Transactional for TxGuard<'_, T, H, L> {
    fn each_status(this: &Self, f: &dyn Fn(&Status), _: Seal) {
        this.running.0.any_status().map(f);
    }
}

/// For [tracked](crate::tracked) state. The first call opens it.
impl<T: Track, H: Hold<Target = T>, L> DerefMut for TxGuard<'_, T, H, L> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        tracked::open(self.edit())
    }
}

guard_traits!(TxGuard<.., L>, [T: Rollback, H: Hold<Target = T>, L]);
