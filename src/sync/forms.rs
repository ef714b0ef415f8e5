//! The methods that blocking locks have in common.
//!
//! Generics cannot share inherent methods between named types, so these are macros. They only
//! forward.

/// Defines a call in its four forms: waiting, not waiting, with a timeout and with a deadline.
macro_rules! forms {
    ($(
        $(#[doc = $doc:expr])*
        $(#[cfg($cfg:meta)])?
        fn $name:ident / $try:ident / $for:ident / $until:ident [$($generics:tt)*]
            ($this:ident: $receiver:ty, $call:ident $(, $arg:ident: $type:ty)?) -> $result:ty
            $(where [$($bounds:tt)*])? $body:block
    )*) => {$(
        $(#[doc = $doc])*
        $(#[cfg($cfg)])?
        // A debug build would give the caller's frame the room of every transaction that it begins.
        #[cfg_attr(debug_assertions, inline)]
        #[cfg_attr(not(debug_assertions), inline(always))]
        #[track_caller]
        pub fn $name<$($generics)*>(self: $receiver $(, $arg: $type)?) -> $result
        $(where $($bounds)*)? {
            let ($this, $call) = (self, $crate::raw::Call::here($crate::raw::Wait::Forever));
            $body
        }

        #[doc = concat!("Like [`", stringify!($name), "`](Self::", stringify!($name), "), but")]
        /// fails with [`Error::WouldBlock`](crate::Error::WouldBlock) if it would have to wait.
        $(#[cfg($cfg)])?
        #[inline]
        #[track_caller]
        pub fn $try<$($generics)*>(self: $receiver $(, $arg: $type)?) -> $result
        $(where $($bounds)*)? {
            let ($this, $call) = (self, $crate::raw::Call::here($crate::raw::Wait::Never));
            $body
        }

        #[doc = concat!("Like [`", stringify!($name), "`](Self::", stringify!($name), "), but")]
        /// fails with [`Error::TimedOut`](crate::Error::TimedOut) after waiting for `timeout`.
        $(#[cfg($cfg)])?
        #[track_caller]
        pub fn $for<$($generics)*>(
            self: $receiver,
            timeout: std::time::Duration
            $(, $arg: $type)?
        ) -> $result $(where $($bounds)*)? {
            let ($this, $call) = (self, $crate::raw::Call::here($crate::raw::Wait::For(timeout)));
            $body
        }

        #[doc = concat!("Like [`", stringify!($name), "`](Self::", stringify!($name), "), but")]
        /// fails with [`Error::TimedOut`](crate::Error::TimedOut) if still waiting at `deadline`.
        $(#[cfg($cfg)])?
        #[track_caller]
        pub fn $until<$($generics)*>(
            self: $receiver,
            deadline: std::time::Instant
            $(, $arg: $type)?
        ) -> $result $(where $($bounds)*)? {
            let ($this, $call) = (self, $crate::raw::Call::here($crate::raw::Wait::Until(deadline)));
            $body
        }
    )*};
}
pub(super) use forms;

/// `forms!` for a guard that owns an `Arc` of the lock.
macro_rules! arc_forms {
    (
        $like:literal: $name:ident / $try:ident / $for:ident / $until:ident -> $guard:ident
            by $take:ident $(+ $origin:ident)?
    ) => {
        $crate::sync::forms::forms! {
            /// Like
            #[doc = $like]
            /// but the guard keeps the lock alive, and so has no lifetime. It costs one small
            /// allocation.
            #[cfg(feature = "arc_lock")]
            fn $name / $try / $for / $until [](lock: &std::sync::Arc<Self>, call)
                -> Result<$guard<T, P>, $crate::Error>
                where [T: 'static, P: 'static]
            {
                let owner = std::sync::Arc::clone(lock);
                let hold = OwnedHold::acquire(owner, |lock| lock.core.$take(call))?;
                Ok($guard::new(hold $(, lock.core.$origin(std::panic::Location::caller()))?))
            }
        }
    };
}
pub(super) use arc_forms;

/// `begin`, `update` and `repair`, for a lock with sections.
macro_rules! section_methods {
    ($lock:ident, $section:ident, $arc_section:ident) => {
        $crate::sync::forms::forms! {
            /// Waits for the lock, and returns a guard on which you must call `finish()`. If it is dropped
            /// after a write without that, as by a `?` or a panic, the lock is poisoned.
            ///
            /// # Errors
            ///
            /// [`Error::Poisoned`], or [`Error::AlreadyHeld`] if this thread holds the lock.
            /// [`Error::Deadlock`] if the wait would never end.
            #[doc = example!(begin a section, $lock)]
            fn begin / try_begin / try_begin_for / try_begin_until [](lock: &Self, call)
                -> Result<$section<'_, T>, Error>
            {
                let origin = lock.core.guard_origin(Location::caller());
                Ok($section::new(lock.core.hold(call)?, origin))
            }

            /// Waits for the lock, and runs `f` on the value. If `f` writes and then panics, the lock is
            /// poisoned.
            ///
            /// The writes are kept whatever `f` returns, even an `Err`. If `f` can fail between two
            /// writes, use [`begin`](Self::begin), or a transactional lock.
            ///
            /// # Errors
            ///
            /// [`Error::Poisoned`], or [`Error::AlreadyHeld`] if this thread holds the lock.
            /// [`Error::Deadlock`] if the wait would never end.
            ///
            /// # Panics
            ///
            /// If `f` panics. The panic is recorded, and is resumed after the unlock.
            #[doc = example!(update a section, $lock)]
            fn update / try_update / try_update_for / try_update_until [R]
                (lock: &Self, call, f: impl FnOnce(&mut $section<'_, T>) -> R) -> Result<R, Error>
            {
                let hold = lock.core.hold(call)?;
                let mut section = $section::new(hold, lock.core.closure_origin(Location::caller()));
                let result = $crate::report::attempt(|| f(&mut section));
                Ok(section.settle(result))
            }
        }

        $crate::sync::forms::arc_forms! {
            "[`begin`](Self::begin),":
            begin_arc / try_begin_arc / try_begin_arc_for / try_begin_arc_until
                -> $arc_section by hold + guard_origin
        }

        $crate::sync::forms::common_methods!($lock);
    };
}
pub(super) use section_methods;

/// `transact`, `update`, `begin` and the ways out of poison, for a transactional lock.
macro_rules! transaction_methods {
    ($lock:ident, $transaction:ident, $arc_transaction:ident) => {
        $crate::sync::forms::forms! {
            /// Waits for the lock, and runs `f` as a transaction. It commits if `f` returns `Ok`,
            /// and is undone on `Err` or a panic.
            ///
            /// # Errors
            ///
            /// The error of `f`; [`Error::Violated`] if a check refused the commit;
            /// [`Error::Poisoned`]; or [`Error::AlreadyHeld`] if this thread holds the lock.
            /// [`Error::Deadlock`] if the wait would never end.
            ///
            /// # Panics
            ///
            /// If `f` or a check panics. The panic is resumed after the rollback and the unlock. Values
            /// that `f` removed or replaced are dropped after the unlock, and may panic there.
            #[doc = example!(transact, $lock)]
            fn transact / try_transact / try_transact_for / try_transact_until [R, E: From<Error>]
                (lock: &Self, call, f: impl FnOnce(&mut Edit<'_, T>) -> Result<R, E>)
                -> Result<R, E>
            {
                lock.core.transact(call, f)
            }

            /// Like [`transact`](Self::transact), for a closure that returns no `Result`. It commits
            /// whatever `f` returns, even an `Err` or a `None`.
            ///
            /// # Errors
            ///
            /// [`Error::Violated`], [`Error::Poisoned`] or [`Error::AlreadyHeld`].
            /// [`Error::Deadlock`] if the wait would never end.
            #[doc = example!(update a transaction, $lock)]
            fn update / try_update / try_update_for / try_update_until [R]
                (lock: &Self, call, f: impl FnOnce(&mut Edit<'_, T>) -> R) -> Result<R, Error>
            {
                lock.core.transact(call, |tx| Ok(f(tx)))
            }

            /// Waits for the lock, and begins a transaction. Call `commit()` to keep its writes: if it is
            /// dropped without that, they are undone.
            ///
            /// # Errors
            ///
            /// [`Error::Poisoned`], or [`Error::AlreadyHeld`] if this thread holds the lock.
            /// [`Error::Deadlock`] if the wait would never end.
            #[doc = example!(begin a transaction, $lock)]
            fn begin / try_begin / try_begin_for / try_begin_until [](lock: &Self, call)
                -> Result<$transaction<'_, T>, Error>
            {
                let origin = lock.core.guard_origin(Location::caller());
                Ok($transaction::new(lock.core.hold(call)?, origin))
            }
        }

        $crate::sync::forms::arc_forms! {
            "[`begin`](Self::begin),":
            begin_arc / try_begin_arc / try_begin_arc_for / try_begin_arc_until
                -> $arc_transaction by hold + guard_origin
        }

        /// Runs `take` as [`transact`](Self::transact) would, and returns its token in a
        /// [`Lease`](crate::Lease). Any drop of that runs `give_back` as another transaction, unless
        /// it is [kept](crate::Lease::keep). One allocation.
        ///
        /// This is for work that is reserved under the lock and done outside it, where a `?`, a
        /// panic or a dropped future would leak the reservation.
        ///
        /// # Errors
        ///
        /// As for [`transact`](Self::transact). `give_back` does not run then.
        ///
        /// # Panics
        ///
        /// As for [`transact`](Self::transact). If the panic comes after the commit, `give_back` runs.
        ///
        /// # Examples
        ///
        /// ```
        /// # fn connect() -> anyhow::Result<()> { anyhow::bail!("refused") }
        #[doc = concat!("let open = unwound::", stringify!($lock), "::new(0);")]
        /// let checkout = || {
        ///     let slot = open.lease(
        ///         |open| { **open += 1; anyhow::Ok(()) },
        ///         |open, ()| **open -= 1,
        ///     )?;
        ///     let connection = connect()?; // no lock is held
        ///     slot.keep();
        ///     anyhow::Ok(connection)
        /// };
        /// assert!(checkout().is_err());
        /// assert_eq!(*open.read()?, 0);
        /// # anyhow::Ok(())
        /// ```
        #[track_caller]
        pub fn lease<'a, K, E: From<Error>>(
            &'a self,
            take: impl FnOnce(&mut Edit<'_, T>) -> Result<K, E>,
            give_back: impl FnOnce(&mut Edit<'_, T>, K) + Send + 'a,
        ) -> Result<$crate::Lease<'a, K>, E>
        where
            Self: Sync,
        {
            $crate::Lease::take(self, self, take, give_back)
        }

        /// Like [`lease`](Self::lease), but the lease keeps the lock alive, and so borrows nothing.
        /// It needs no Cargo feature.
        ///
        /// # Errors
        ///
        /// As for [`transact`](Self::transact).
        #[track_caller]
        pub fn lease_arc<K, E: From<Error>>(
            self: &std::sync::Arc<Self>,
            take: impl FnOnce(&mut Edit<'_, T>) -> Result<K, E>,
            give_back: impl FnOnce(&mut Edit<'_, T>, K) + Send + 'static,
        ) -> Result<$crate::Lease<'static, K>, E>
        where
            Self: Send + Sync + 'static,
        {
            $crate::Lease::take(&**self, std::sync::Arc::clone(self), take, give_back)
        }

        /// Begins a transaction even on poisoned state, for shutdown. The policy does not run, and
        /// the poison stays.
        ///
        /// # Errors
        ///
        /// [`Error::AlreadyHeld`] if this thread holds the lock.
        /// [`Error::Deadlock`] if the wait would never end.
        #[track_caller]
        pub fn lock_ignoring_poison(&self) -> Result<$transaction<'_, T>, Error> {
            let hold = self
                .core
                .hold_ignoring_poison($crate::raw::Call::forever())?;
            Ok($transaction::new(
                hold,
                self.core.guard_origin(Location::caller()),
            ))
        }

        $crate::sync::forms::common_methods!($lock);
    };
}
pub(super) use transaction_methods;

/// `repair` and `holders`, which every blocking lock has.
macro_rules! common_methods {
    ($lock:ident) => {
        /// The guards that threads have of this lock, each with its thread and line: for a log, after
        /// [`Error::TimedOut`] or [`Error::AlreadyHeld`]. It never waits for the lock, so the answer
        /// may be out of date at once. Linear in the number of threads.
        #[must_use]
        pub fn holders(&self) -> Vec<$crate::Holder> {
            $crate::raw::holders(&self.core.flag.id)
        }

        /// Waits for the lock, calls `f` if it is poisoned, and clears the poison if `f` returns
        /// `Ok`. Of several threads that try, only the first to succeed runs its `f`.
        ///
        /// # Errors
        ///
        /// The error of `f`, or [`Error::AlreadyHeld`] if this thread holds the lock. After an error
        /// or a panic in `f`, the poison stays, with its first report.
        /// [`Error::Deadlock`] if the wait would never end.
        #[doc = example!(repair, $lock)]
        #[track_caller]
        pub fn repair<E: From<Error>>(
            &self,
            f: impl FnOnce(&mut T, &$crate::Report) -> Result<(), E>,
        ) -> Result<(), E> {
            let hold = self
                .core
                .hold_ignoring_poison($crate::raw::Call::forever())?;
            $crate::poison::Repair::by_closure(&self.core.flag, hold, f)
        }
    };
}
pub(super) use common_methods;

/// `read` and `upgradable_read`, for a lock with parallel readers.
macro_rules! shared_read_methods {
    ($lock:ident, $arc_guard:ident, $upgradable:ident) => {
        $crate::sync::forms::forms! {
            /// Waits until no writer holds the lock, and gives `&T`. Readers see poison and never
            /// cause it.
            ///
            /// A writer that waits for readers goes before new ones, unless that would deadlock; one
            /// that waits for an upgradable guard does not. A thread that has a read guard already can
            /// always read again.
            ///
            /// # Errors
            ///
            /// [`Error::Poisoned`]. [`Error::AlreadyHeld`] if this thread holds the write lock, or
            /// has a read guard that keeps the policy from repairing the lock.
            /// [`Error::Deadlock`] if the wait would never end.
            #[doc = example!(read, $lock)]
            fn read / try_read / try_read_for / try_read_until [](lock: &Self, call)
                -> Result<RwLockReadGuard<'_, T>, Error>
            {
                lock.core.share(call).map(RwLockReadGuard::new)
            }

            /// Like [`read`](Self::read), but it also keeps out other upgradable readers, so that
            /// the guard can [`upgrade`](crate::RwLockUpgradableReadGuard::upgrade).
            ///
            /// # Errors
            ///
            /// [`Error::Poisoned`], or [`Error::AlreadyHeld`] if it would have to wait while this
            /// thread has any guard of the lock.
            /// [`Error::Deadlock`] if the wait would never end.
            fn upgradable_read / try_upgradable_read / try_upgradable_read_for
                / try_upgradable_read_until [](lock: &Self, call)
                -> Result<$upgradable<'_, T>, Error>
            {
                $upgradable::acquire(&lock.core, call)
            }
        }

        $crate::sync::forms::arc_forms! {
            "[`read`](Self::read),":
            read_arc / try_read_arc / try_read_arc_for / try_read_arc_until
                -> $arc_guard by share
        }

        /// Whether any thread has a guard of this lock. It never waits, and ignores poison. The answer
        /// may be out of date at once, so use it for assertions and metrics.
        #[must_use]
        pub fn is_locked(&self) -> bool {
            self.core.raw.is_locked(&self.core.gate)
        }
    };
}
pub(super) use shared_read_methods;

/// `Serialize` for a lock whose `Core` has the method `$read`.
macro_rules! lock_serialize {
    ($lock:ident<T: [$($bound:tt)*]>, $read:ident) => {
        /// Waits for the lock. Poison is a serialisation error.
        #[cfg(feature = "serde")]
        impl<T: serde::Serialize + $($bound)*, P: Policy<T>> serde::Serialize for $lock<T, P> {
            fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                let value = self.core.$read($crate::raw::Call::forever());
                T::serialize(&*value.map_err(serde::ser::Error::custom)?, to)
            }
        }
    };
}
pub(super) use lock_serialize;
