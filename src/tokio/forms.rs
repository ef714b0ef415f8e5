//! The methods that async locks have in common.
//!
//! Generics cannot share inherent methods between named types, so these are macros. A method that
//! reports its caller's line is a plain `fn` that returns a future, since `#[track_caller]` does
//! nothing on an `async fn`.

// What the macros name. Each lock's file imports it all, with the macros, by one glob.
pub(super) use std::panic::Location;
pub(super) use std::pin::pin;
pub(super) use std::sync::Arc;

pub(super) use super::closure::{run_cancel_safe, run_closure, run_section};
pub(super) use super::examples::example;
pub(super) use crate::Error;
pub(super) use crate::poison::{Exclusive, Occupant, OwnedHold};
pub(super) use crate::raw::{Call, Wait};
pub(super) use crate::rollback::Edit;
pub(super) use crate::transaction::Running;

/// `begin` in all its forms, and the ways out of poison. `$end` says how the guard ends.
macro_rules! begin_methods {
    ($lock:ident, $kind:ident, $guard:ident, $owned:ident, [$($send:tt)*], $end:literal) => {
        /// Waits for the lock, and begins
        #[doc = $end]
        ///
        /// # Errors
        ///
        /// [`Error::Poisoned`], or [`Error::AlreadyHeld`] inside a closure that holds this lock.
        ///
        /// # Cancel safety
        ///
        /// Giving up in the queue loses only the place in it. If the future that holds the guard is
        /// dropped, so is the guard, with [`Cause::Abandoned`](crate::Cause::Abandoned).
        #[doc = example!(begin a $kind, $lock)]
        #[inline]
        #[track_caller]
        pub fn begin(&self) -> impl Future<Output = Result<$guard<'_, T>, Error>> {
            let at = Location::caller();
            // An attribute on the function would not reach its future's `poll`.
            std::convert::identity(
                #[inline(always)]
                async move {
                    // With `?` here, the compiler copies the whole log several times.
                    let hold = self.core.queue(at).await;
                    let origin = self.core.guard_origin(at);
                    hold.map(|hold| $guard::new(hold, origin))
                },
            )
        }

        /// Like [`begin`](Self::begin), but fails with [`Error::WouldBlock`] if it would have to wait.
        #[track_caller]
        pub fn try_begin(&self) -> Result<$guard<'_, T>, Error> {
            let hold = self.core.hold(Call::here(Wait::Never))?;
            Ok($guard::new(hold, self.core.guard_origin(Location::caller())))
        }

        /// Like [`begin`](Self::begin), but the guard keeps the lock alive, and so has no lifetime.
        /// It costs two small allocations.
        ///
        /// # Cancel safety
        ///
        /// As for [`begin`](Self::begin).
        #[track_caller]
        pub fn begin_owned(self: Arc<Self>) -> impl Future<Output = Result<$owned<T, P>, Error>> + Send
        where
            T: $($send)* + 'static,
            P: Send + Sync + 'static,
        {
            let at = Location::caller();
            async move {
                let hold = OwnedHold::<Self, Exclusive>::acquire_async(self, |lock| {
                    Box::pin(lock.core.queue(at))
                });
                let hold = hold.await?;
                let origin = hold.guard_origin(at);
                Ok($owned::new(hold, origin))
            }
        }

        /// Like [`begin_owned`](Self::begin_owned), but fails with [`Error::WouldBlock`] if it would
        /// have to wait.
        #[track_caller]
        pub fn try_begin_owned(self: Arc<Self>) -> Result<$owned<T, P>, Error>
        where
            T: 'static,
            P: 'static,
        {
            let call = Call::here(Wait::Never);
            let hold = OwnedHold::acquire(self, |lock| lock.core.hold(call))?;
            let origin = hold.guard_origin(Location::caller());
            Ok($owned::new(hold, origin))
        }

        /// Like [`begin`](Self::begin), even on poisoned state, for shutdown. The policy does not
        /// run, and the poison stays.
        ///
        /// # Errors
        ///
        /// [`Error::AlreadyHeld`] inside a closure that holds this lock.
        ///
        /// # Cancel safety
        ///
        /// As for [`begin`](Self::begin).
        #[track_caller]
        pub fn lock_ignoring_poison(&self) -> impl Future<Output = Result<$guard<'_, T>, Error>> {
            let at = Location::caller();
            async move {
                let hold = self.core.queue_ignoring_poison(at).await?;
                Ok($guard::new(hold, self.core.guard_origin(at)))
            }
        }

        /// The guard that has this lock exclusively, if there is one, with its line: for a log, after
        /// a timeout. Parallel readers are not listed. It never waits, so the answer may be out of date
        /// at once.
        #[must_use]
        pub fn holders(&self) -> Vec<$crate::Holder> {
            Vec::from_iter((self.core.gate.entered_at()).map(|at| $crate::Holder::new(None, at, true)))
        }

        /// Waits for the lock, awaits `f` if it is poisoned, and clears the poison if `f` returns
        /// `Ok`. Of several tasks that try, only the first to succeed runs its `f`.
        ///
        /// # Errors
        ///
        /// The error of `f`, or [`Error::AlreadyHeld`] inside a closure that holds this lock. After an
        /// error or a panic in `f`, the poison stays, with its first report.
        ///
        /// # Cancel safety
        ///
        /// If it is dropped before `f` returns, the poison stays.
        #[doc = example!(repair, $lock)]
        #[track_caller]
        pub fn repair<E: From<Error>>(
            &self,
            f: impl AsyncFnOnce(&mut T, &$crate::Report) -> Result<(), E>,
        ) -> impl Future<Output = Result<(), E>> {
            let at = Location::caller();
            async move {
                let hold = self.core.queue_ignoring_poison(at).await?;
                let Some(mut repair) = $crate::poison::Repair::start(&self.core.flag, hold) else {
                    return Ok(());
                };
                let (value, report) = repair.parts();
                let result = {
                    let body = pin!(async move { f(value, report).await });
                    run_closure(&self.core.flag, body).await
                };
                repair.settle(result)
            }
        }
    };
}
pub(super) use begin_methods;

/// `read` in all its forms. `$queue` and `$try` are methods of `Core`.
macro_rules! read_methods {
    ($lock:ident, $guard:ident, $owned:ident, $how:ident, [$($send:tt)*], $queue:ident, $try:ident) => {
        /// Waits for the lock, and gives `&T`. The guard never poisons.
        ///
        /// # Errors
        ///
        /// [`Error::Poisoned`], or [`Error::AlreadyHeld`] inside a closure that holds this lock.
        ///
        /// # Cancel safety
        ///
        /// Giving up loses only the place in the queue.
        #[doc = example!(read, $lock)]
        #[inline]
        #[track_caller]
        pub fn read(&self) -> impl Future<Output = Result<$guard<'_, T>, Error>> {
            let at = Location::caller();
            async move { self.core.$queue(at).await.map($guard::new) }
        }

        /// Like [`read`](Self::read), but fails with [`Error::WouldBlock`] if it would have to wait.
        #[track_caller]
        pub fn try_read(&self) -> Result<$guard<'_, T>, Error> {
            self.core.$try(Call::here(Wait::Never)).map($guard::new)
        }

        /// Like [`read`](Self::read), but the guard keeps the lock alive, and so has no lifetime. It
        /// costs two small allocations.
        ///
        /// # Cancel safety
        ///
        /// As for [`read`](Self::read).
        #[track_caller]
        pub fn read_owned(self: Arc<Self>) -> impl Future<Output = Result<$owned<T, P>, Error>> + Send
        where
            T: $($send)* + 'static,
            P: Send + Sync + 'static,
        {
            let at = Location::caller();
            let hold = OwnedHold::<Self, $how>::acquire_async(self, move |lock| {
                Box::pin(lock.core.$queue(at))
            });
            async move { hold.await.map($owned::new) }
        }

        /// Like [`read_owned`](Self::read_owned), but fails with [`Error::WouldBlock`] if it would
        /// have to wait.
        #[track_caller]
        pub fn try_read_owned(self: Arc<Self>) -> Result<$owned<T, P>, Error>
        where
            T: 'static,
            P: 'static,
        {
            let call = Call::here(Wait::Never);
            OwnedHold::acquire(self, |lock| lock.core.$try(call)).map($owned::new)
        }
    };
}
pub(super) use read_methods;

/// Everything that writes, for a lock with sections.
macro_rules! section_methods {
    ($lock:ident, $section:ident, $owned:ident, [$($send:tt)*]) => {
        begin_methods! {
            $lock, section, $section, $owned, [$($send)*],
            "a critical section. Call `finish()` on its guard: if that is dropped after a write without it, \
             the lock is poisoned."
        }

        /// Waits for the lock, and awaits `f` on the value. If `f` writes and then panics or is
        /// cancelled, the lock is poisoned.
        ///
        /// The writes are kept whatever `f` returns, even an `Err`. If `f` can fail between two
        /// writes, use [`begin`](Self::begin), or a transactional lock.
        ///
        /// # Errors
        ///
        /// [`Error::Poisoned`], or [`Error::AlreadyHeld`] inside a closure that holds this lock.
        ///
        /// # Panics
        ///
        /// If `f` panics. The panic is recorded, and is resumed after the unlock.
        ///
        /// # Cancel safety
        ///
        /// Giving up in the queue changes nothing. Dropped while `f` runs, it poisons the lock if
        /// `f` has written, with [`Cause::Cancelled`](crate::Cause::Cancelled).
        #[doc = example!(update, $lock)]
        #[inline]
        #[track_caller]
        pub fn update<R>(
            &self,
            f: impl AsyncFnOnce(&mut $section<'_, T>) -> R,
        ) -> impl Future<Output = Result<R, Error>> {
            let at = Location::caller();
            let begin = move |hold| $section::new(hold, self.core.closure_origin(at));
            run_section(&self.core.flag, move || self.core.queue(at), begin, f, $section::settle)
        }

        /// Like [`update`](Self::update), for a closure that leaves the state whole at each of its
        /// awaits, as a channel's `recv` does. You vouch for that, so a dropped future is a finish.
        ///
        /// # Errors
        ///
        /// [`Error::Poisoned`], or [`Error::AlreadyHeld`] inside a closure that holds this lock.
        ///
        /// # Panics
        ///
        /// If `f` does: the lock is poisoned, since `f` had `&mut T`, and the panic goes on.
        ///
        /// # Cancel safety
        ///
        /// It is as cancel safe as `f` is. Dropping it does not poison, even under
        /// [`Strict`](crate::policy::Strict).
        ///
        /// # Examples
        ///
        /// ```
        /// # #[tokio::main(flavor = "current_thread")] async fn main() -> anyhow::Result<()> {
        /// # use std::time::Duration;
        /// let (sender, receiver) = tokio::sync::mpsc::channel(1);
        #[doc = concat!("let jobs = unwound::tokio::", stringify!($lock), "::new(receiver);")]
        /// let next = || jobs.cancel_safe(async |jobs| jobs.recv().await);
        ///
        /// assert!(tokio::time::timeout(Duration::from_millis(1), next()).await.is_err());
        /// sender.send("job").await?;
        /// assert_eq!(next().await?, Some("job"));
        /// # Ok(()) }
        /// ```
        #[inline]
        #[track_caller]
        pub fn cancel_safe<R>(
            &self,
            f: impl AsyncFnOnce(&mut T) -> R,
        ) -> impl Future<Output = Result<R, Error>> {
            let at = Location::caller();
            let begin = move |hold| $section::new(hold, self.core.closure_origin(at));
            let (flag, open) = (&self.core.flag, $section::write_with_mark);
            run_cancel_safe(flag, move || self.core.queue(at), begin, open, f, $section::settle)
        }
    };
}
pub(super) use section_methods;

/// Everything that writes, for a transactional lock.
macro_rules! transaction_methods {
    ($lock:ident, $transaction:ident, $owned:ident, [$($send:tt)*]) => {
        /// Waits for the lock, and awaits `f` as a transaction. It commits if `f` returns `Ok`, and
        /// is undone on `Err`, a panic or cancellation.
        ///
        /// # Errors
        ///
        /// The error of `f`; [`Error::Violated`] if a check refused the commit;
        /// [`Error::Poisoned`], or [`Error::AlreadyHeld`] inside a closure that holds this lock.
        ///
        /// # Panics
        ///
        /// If `f` or a check panics. The panic is resumed after the rollback and the unlock.
        ///
        /// # Cancel safety
        ///
        /// Giving up in the queue changes nothing. Dropped while `f` runs, it rolls back, with
        /// [`Cause::Cancelled`](crate::Cause::Cancelled). There is no await after `f` returns.
        #[doc = example!(transact, $lock)]
        #[inline]
        #[track_caller]
        pub fn transact<R, E: From<Error>>(
            &self,
            f: impl AsyncFnOnce(&mut Edit<'_, T>) -> Result<R, E>,
        ) -> impl Future<Output = Result<R, E>> {
            let at = Location::caller();
            std::convert::identity(
                #[inline(always)]
                async move {
                    let hold = self.core.queue(at).await?;
                    let mut running = Running::on(hold, self.core.closure_origin(at));
                    let result = {
                        let body = pin!(async { f(&mut running.0.edit()).await });
                        run_closure(&self.core.flag, body).await
                    };
                    running.settle(result)
                },
            )
        }

        /// Like [`transact`](Self::transact), for a closure that returns no `Result`. It commits
        /// whatever `f` returns, even an `Err` or a `None`.
        ///
        /// # Errors
        ///
        /// [`Error::Violated`], [`Error::Poisoned`] or [`Error::AlreadyHeld`].
        ///
        /// # Cancel safety
        ///
        /// As for [`transact`](Self::transact).
        #[doc = example!(update, $lock)]
        #[inline]
        #[track_caller]
        pub fn update<R>(
            &self,
            f: impl AsyncFnOnce(&mut Edit<'_, T>) -> R,
        ) -> impl Future<Output = Result<R, Error>> {
            self.transact(async move |tx| Ok(f(tx).await))
        }

        begin_methods! {
            $lock, transaction, $transaction, $owned, [$($send)*],
            "a transaction. Call `commit()`, which does not await, to keep its writes: if it is dropped \
             without that, they are undone."
        }
    };
}
pub(super) use transaction_methods;
