//! The methods and traits that all locks, or all guards, have in common.
//!
//! Generics cannot share inherent methods between named types, so these are macros. The rules
//! that they apply are in `Core` and `OpenSection`.

use std::fmt;

use super::Flag;

/// The calls that take no lock. `$new` builds the raw storage, `$unwrap` takes it apart, and
/// `$gate` is its gate. Call it before the lock's other methods, so that the reference lists `new` first.
macro_rules! lock_basics {
    ($lock:ident<T: [$($bound:tt)*], [$($sized:tt)*]>, $raw:ty, $new:expr, $unwrap:expr, $gate:expr) => {
        const _: () = {
            use std::panic::{RefUnwindSafe, UnwindSafe};
            use $crate::poison::policy::Policy;
            use $crate::poison::{Core, CoreOf, Lock};
            use $crate::raw::const_unless_loom;
            use $crate::PoisonError;

            impl<T: $($sized)*> $lock<T> {
                const_unless_loom! {
                    /// Wraps `value`, with the default policy, [`Refuse`](crate::policy::Refuse).
                    pub fn new(value: T) -> Self {
                        Self::with_policy(value, $crate::poison::policy::Refuse)
                    }
                }
            }

            impl<T: $($sized)*, P: Policy<T>> $lock<T, P> {
                const_unless_loom! {
                    /// Wraps `value`, with a [policy](crate::policy) for what follows poison.
                    pub fn with_policy(value: T, policy: P) -> Self {
                        Self { core: Core::new($new(value), $gate, policy) }
                    }
                }

                /// Takes the value out.
                ///
                /// # Errors
                ///
                /// As for [`get_mut`](Self::get_mut). The error holds the value.
                #[track_caller]
                pub fn into_inner(mut self) -> Result<T, PoisonError<T>> {
                    let verdict = self.get_mut().map(drop).map_err(|e| e.report().clone());
                    PoisonError::check($unwrap(self.core.raw), verdict)
                }
            }

            impl<T: $($bound)*, P: Policy<T>> $lock<T, P> {
                /// Borrows the value without locking. Writes through it are neither watched nor
                /// undone.
                ///
                /// # Errors
                ///
                /// If the lock is poisoned, or a guard that can write was leaked, and the policy
                /// does not repair it. The error holds the reference.
                #[track_caller]
                pub fn get_mut(&mut self) -> Result<&mut T, PoisonError<&mut T>> {
                    self.core.get_mut()
                }

                /// Whether the lock is poisoned. It never waits, and does not run the policy.
                #[inline]
                #[must_use]
                #[track_caller]
                pub fn is_poisoned(&self) -> bool {
                    self.core.audited_flag().is_poisoned()
                }

                /// Poisons the lock, for damage that it cannot see. An earlier report stays.
                ///
                /// It does not wait for the lock, so a holder may call it.
                #[track_caller]
                pub fn poison(&self, why: impl std::fmt::Display) {
                    self.core.poison(&why.to_string());
                }

                /// Declares the state whole, without waiting for the lock.
                ///
                /// [`repair`](Self::repair) is safer: it mends and clears in one step.
                #[track_caller]
                pub fn clear_poison(&self) {
                    self.core.clear_poison();
                }
            }

            impl<T: $($bound)*, P: Policy<T>> Lock for $lock<T, P> {
                type Value = T;
                type Raw = $raw;
                type Policy = P;

                #[inline]
                fn core(&self) -> &CoreOf<$raw, P> {
                    &self.core
                }
            }

            impl<T: Default + $($sized)*, P: Policy<T> + Default> Default for $lock<T, P> {
                fn default() -> Self {
                    Self::with_policy(T::default(), P::default())
                }
            }

            impl<T: $($sized)*> From<T> for $lock<T> {
                fn from(value: T) -> Self {
                    Self::new(value)
                }
            }

            #[cfg(feature = "serde")]
            impl<'de, T, P> serde::Deserialize<'de> for $lock<T, P>
            where
                T: serde::Deserialize<'de> + $($sized)*,
                P: Policy<T> + Default,
            {
                fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                    T::deserialize(from).map(|value| Self::with_policy(value, P::default()))
                }
            }

            impl<T: $($bound)*, P> UnwindSafe for $lock<T, P> {}
            impl<T: $($bound)*, P> RefUnwindSafe for $lock<T, P> {}
        };
    };
}
pub(crate) use lock_basics;

/// `Debug` for a lock whose `Core` has the method `$peek`.
macro_rules! lock_debug {
    ($lock:ident<T: [$($bound:tt)*]>, $peek:ident) => {
        /// Never waits. It shows the value even if it is poisoned, and `<locked>` if it is held.
        impl<T, P> std::fmt::Debug for $lock<T, P>
        where
            T: std::fmt::Debug,
            P: $crate::poison::policy::Policy<T>,
            T: $($bound)*,
        {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                let call = $crate::raw::Call::here($crate::raw::Wait::Never);
                let data = self.core.$peek(call);
                $crate::poison::debug_lock(f, stringify!($lock), &self.core.flag, data.as_deref())
            }
        }
    };
}
pub(crate) use lock_debug;

/// The body of every lock's `Debug`. `data` is `None` if the lock is held.
pub(crate) fn debug_lock<T: ?Sized + fmt::Debug>(
    f: &mut fmt::Formatter<'_>,
    name: &str,
    flag: &Flag,
    data: Option<&T>,
) -> fmt::Result {
    let mut out = f.debug_struct(name);
    match data {
        Some(data) => out.field("data", &data),
        None => out.field("data", &format_args!("<locked>")),
    };
    out.field("poisoned", &flag.is_poisoned());
    out.finish_non_exhaustive()
}

/// Formatting as the value does, and unwind safety.
macro_rules! guard_traits {
    ($guard:ident $(<.., $lock:ident>)?, [$($generics:tt)*]) => {
        impl<$($generics)*> std::fmt::Debug for $guard<'_, T, H $(, $lock)?> where T: std::fmt::Debug {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                T::fmt(self, f)
            }
        }

        impl<$($generics)*> std::fmt::Display for $guard<'_, T, H $(, $lock)?> where T: std::fmt::Display {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                T::fmt(self, f)
            }
        }

        impl<$($generics)*> std::panic::UnwindSafe for $guard<'_, T, H $(, $lock)?> {}
        impl<$($generics)*> std::panic::RefUnwindSafe for $guard<'_, T, H $(, $lock)?> {}
    };
}
pub(crate) use guard_traits;

/// Access and mapping, for the two guards that wrap an `OpenSection`.
macro_rules! writer_methods {
    ($guard:ident) => {
        impl<'a, T: ?Sized, H: Hold<Target = T>> $guard<'a, T, H> {
            #[inline]
            pub(crate) fn new(hold: H, origin: Origin) -> Self {
                let mut open = OpenSection::new(hold, origin);
                open.reach($crate::report::Step::Entry);
                Self::over(open)
            }

            #[inline]
            fn over(open: OpenSection<H>) -> Self {
                let borrow = PhantomData;
                Self { open, borrow }
            }

            /// Narrows a borrowed guard to a part of the value. The section goes on, and counts as
            /// having written, since `f` had mutable access.
            pub fn map<U: ?Sized>(
                this: Self,
                f: impl FnOnce(&mut T) -> &mut U,
            ) -> $guard<'a, U, H::Mapped>
            where
                H: MapMut<U>,
            {
                Self::try_map(this, |value| Some(f(value))).unwrap_or_else(|_| unreachable!())
            }

            /// Like [`map`](Self::map), for a part that may be absent.
            ///
            /// # Errors
            ///
            /// The same guard, if `f` returns `None`.
            pub fn try_map<U: ?Sized>(
                mut this: Self,
                f: impl FnOnce(&mut T) -> Option<&mut U>,
            ) -> Result<$guard<'a, U, H::Mapped>, Self>
            where
                H: MapMut<U>,
            {
                this.open.try_map(f).map($guard::over).ok_or(this)
            }
        }

        impl<T: ?Sized, H: Hold<Target = T>> Deref for $guard<'_, T, H> {
            type Target = T;

            #[inline]
            fn deref(&self) -> &T {
                self.open.hold()
            }
        }

        impl<T: ?Sized, H: Hold<Target = T>> DerefMut for $guard<'_, T, H> {
            #[inline]
            fn deref_mut(&mut self) -> &mut T {
                self.open.write()
            }
        }
    };
}
pub(super) use writer_methods;
