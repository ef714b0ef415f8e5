//! [`TxMutex`].

use std::panic::{Location, resume_unwind};
use std::time::{Duration, Instant};

use super::Condvar;
use super::examples::example;
use super::forms::{arc_forms, forms, lock_serialize, transaction_methods};
use super::tx_guard::TxGuard;
use crate::Error;
use crate::poison::policy::{Policy, Refuse};
use crate::poison::{Arrival, Core, MutexHold, ReadGuard, lock_basics, lock_debug};
#[cfg(feature = "arc_lock")]
use crate::poison::{Exclusive, OwnedHold};
use crate::raw::{self, Call, Wait};
use crate::report::attempt;
use crate::rollback::{Edit, Rollback};
use crate::transaction::{Blocking, Transaction, TxLock};

/// The guard of [`TxMutex::lock`].
pub type TxMutexGuard<'a, T, P = Refuse> = TxGuard<'a, T, MutexHold<'a, T>, TxMutex<T, P>>;
/// The guard of [`TxMutex::read`].
pub type MutexReadGuard<'a, T> = ReadGuard<'a, T, MutexHold<'a, T>>;
/// The guard of [`TxMutex::read_arc`].
#[cfg(feature = "arc_lock")]
pub type ArcTxMutexReadGuard<T, P = Refuse> =
    ReadGuard<'static, T, OwnedHold<TxMutex<T, P>, Exclusive>>;
/// The transaction of [`TxMutex::begin_arc`].
#[cfg(feature = "arc_lock")]
pub type ArcTransaction<T, P = Refuse> =
    Transaction<'static, T, OwnedHold<TxMutex<T, P>, Exclusive>>;

/// A mutex whose writes are transactions: a panic, an `Err` or a dropped guard undoes them.
///
/// A transaction costs what it changes, not the size of the state. The lock is poisoned only when
/// a write cannot be undone.
///
/// ```
/// use unwound::{Rollback, TxMutex, tracked::Tracked};
///
/// #[derive(Default, Rollback)]
/// #[rollback(tracked)]
/// struct Ledger { total: u32, entries: Tracked<Vec<u32>> }
///
/// impl Ledger {
///     fn record(&mut self, amount: u32) -> anyhow::Result<()> {
///         self.total += amount;
///         self.entries.push(amount);
///         anyhow::ensure!(self.total <= 50, "over the limit");
///         Ok(())
///     }
/// }
///
/// let ledger = TxMutex::new(Ledger::default());
/// assert!(ledger.transact(|ledger| ledger.record(100)).is_err());
/// ledger.transact(|ledger| ledger.record(1))?;
/// assert_eq!(ledger.read()?.entries, [1]);
/// # anyhow::Ok(())
/// ```
pub struct TxMutex<T, P = Refuse> {
    core: Core<raw::Mutex<T>, P>,
}

lock_basics!(TxMutex<T: [Rollback], [Rollback]>, raw::Mutex<T>, raw::Mutex::new, raw::Mutex::into_inner, ());

impl<T: Rollback, P: Policy<T>> TxMutex<T, P> {
    transaction_methods!(TxMutex, Transaction, ArcTransaction);

    forms! {
        /// Waits for the lock, and begins a transaction that commits when the guard is dropped,
        /// unless a panic drops it. This is std's habit: a `?` or an early `return` commits too.
        ///
        /// # Errors
        ///
        /// [`Error::Poisoned`], or [`Error::AlreadyHeld`] if this thread holds the lock.
        /// [`Error::Deadlock`] if the wait would never end.
        ///
        /// # Examples
        ///
        /// ```
        /// use unwound::{TxMutex, tracked::Tracked};
        ///
        /// let numbers = TxMutex::new(Tracked::new(vec![1]));
        /// numbers.lock()?.push(2); // commits when the guard is dropped
        /// assert_eq!(*numbers.read()?, [1, 2]);
        /// # Ok::<(), unwound::Error>(())
        /// ```
        fn lock / try_lock / try_lock_for / try_lock_until [](lock: &Self, call)
            -> Result<TxMutexGuard<'_, T, P>, Error>
        {
            TxGuard::acquire(lock, call)
        }

        /// Waits for the lock, and gives `&T`. The guard never poisons.
        ///
        /// # Errors
        ///
        /// [`Error::Poisoned`], or [`Error::AlreadyHeld`] if this thread holds the lock.
        /// [`Error::Deadlock`] if the wait would never end.
        ///
        /// # Examples
        ///
        /// ```
        /// let numbers = unwound::TxMutex::new(vec![1, 2]);
        /// assert_eq!(numbers.read()?.len(), 2);
        /// # Ok::<(), unwound::Error>(())
        /// ```
        fn read / try_read / try_read_for / try_read_until [](lock: &Self, call)
            -> Result<MutexReadGuard<'_, T>, Error>
        {
            lock.core.hold_to_read(call).map(MutexReadGuard::new)
        }
    }

    arc_forms! {
        "[`read`](Self::read),":
        read_arc / try_read_arc / try_read_arc_for / try_read_arc_until
            -> ArcTxMutexReadGuard by hold_to_read
    }

    /// Whether any thread has a guard of this lock. It never waits, and ignores poison. The answer
    /// may be out of date at once, so use it for assertions and metrics.
    #[must_use]
    pub fn is_locked(&self) -> bool {
        self.core.raw.is_locked()
    }

    /// Waits on `condvar` until `ready` accepts the state, and then begins a transaction, without
    /// unlocking in between. A transaction thus never spans a wait.
    ///
    /// Whoever changes the state must notify `condvar`. Poison wakes the waiter by itself. If a
    /// waiter was woken and does not commit, the others are woken too, so that its job is not lost.
    ///
    /// # Errors
    ///
    /// [`Error::Poisoned`], or [`Error::AlreadyHeld`] if this thread holds the lock.
    /// [`Error::Deadlock`] if the wait would never end.
    ///
    /// # Examples
    ///
    /// ```
    /// # use unwound::{Condvar, TxMutex, tracked::Tracked};
    /// # let (jobs, added) = (TxMutex::new(Tracked::new(vec![7])), Condvar::new());
    /// let mut tx = jobs.begin_when(&added, |jobs| !jobs.is_empty())?;
    /// let job = tx.pop();
    /// tx.commit()?;
    /// # assert_eq!(job, Some(7));
    /// # Ok::<(), unwound::Error>(())
    /// ```
    #[track_caller]
    pub fn begin_when(
        &self,
        condvar: &Condvar,
        ready: impl FnMut(&T) -> bool,
    ) -> Result<Transaction<'_, T>, Error> {
        self.begin_when_within(condvar, Wait::Forever, ready)
    }

    /// Like [`begin_when`](Self::begin_when), but gives up after `timeout`.
    ///
    /// # Errors
    ///
    /// As for [`begin_when`](Self::begin_when), or [`Error::TimedOut`]. The time covers the waits for
    /// the lock as well as those on `condvar`.
    ///
    /// # Examples
    ///
    /// ```
    /// # use std::time::Duration;
    /// let (idle, freed) = (unwound::TxMutex::new(0), unwound::Condvar::new());
    /// let tx = idle.begin_when_for(&freed, Duration::from_millis(1), |idle| *idle > 0);
    /// assert_eq!(tx.unwrap_err(), unwound::Error::TimedOut);
    /// ```
    #[track_caller]
    pub fn begin_when_for(
        &self,
        condvar: &Condvar,
        timeout: Duration,
        ready: impl FnMut(&T) -> bool,
    ) -> Result<Transaction<'_, T>, Error> {
        self.begin_when_within(condvar, Wait::For(timeout), ready)
    }

    /// Like [`begin_when`](Self::begin_when), but gives up at `deadline`.
    ///
    /// # Errors
    ///
    /// As for [`begin_when_for`](Self::begin_when_for).
    #[track_caller]
    pub fn begin_when_until(
        &self,
        condvar: &Condvar,
        deadline: Instant,
        ready: impl FnMut(&T) -> bool,
    ) -> Result<Transaction<'_, T>, Error> {
        self.begin_when_within(condvar, Wait::Until(deadline), ready)
    }

    /// Starts the clock of `wait` if it has to wait, so that later waits run on the same one.
    #[track_caller]
    fn hold_within(&self, wait: &mut Wait) -> Result<MutexHold<'_, T>, Error> {
        if let Wait::For(_) = wait {
            match self.core.hold(Call::here(Wait::Never)) {
                Err(Error::WouldBlock) => wait.start_clock(),
                at_once => return at_once,
            }
        }
        self.core.hold(Call::here(*wait))
    }

    #[track_caller]
    fn begin_when_within(
        &self,
        condvar: &Condvar,
        mut wait: Wait,
        mut ready: impl FnMut(&T) -> bool,
    ) -> Result<Transaction<'_, T>, Error> {
        let (flag, mut arrival) = (&self.core.flag, Arrival::Direct);
        loop {
            let hold =
                (self.hold_within(&mut wait)).inspect_err(|_| arrival.pass_on_wakeup(flag))?;
            let origin = self.core.guard_origin(Location::caller()).arriving(arrival);
            match attempt(|| ready(&hold)) {
                Ok(true) => return Ok(Transaction::new(hold, origin)),
                Ok(false) if wait.is_over() => {
                    arrival.pass_on_wakeup(flag);
                    return Err(Error::TimedOut);
                }
                Ok(false) => {}
                Err(payload) => {
                    arrival.pass_on_wakeup(flag);
                    resume_unwind(payload)
                }
            }
            wait.start_clock();
            let waiter = condvar.enlist(flag, arrival, false);
            drop(hold);
            arrival = arrival.after_wait(waiter.sleep(wait));
        }
    }
}

impl<T: Rollback, P: Policy<T>> TxLock<Blocking> for TxMutex<T, P> {}

impl<T, P> crate::rollback::WrittenThroughShared for TxMutex<T, P> {}

lock_debug!(TxMutex<T: [Rollback]>, try_hold);
lock_serialize!(TxMutex<T: [Rollback]>, hold);
