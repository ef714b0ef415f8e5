//! Possession of a lock, with no opinion on how it ends.

use std::any::type_name;
use std::ops::{Deref, DerefMut};

use super::Flag;
use crate::raw;
use crate::report::News;

/// Exclusive possession of a lock, which ends when the hold is dropped.
///
/// This trait is sealed. Name it to accept the guards of any lock:
///
/// ```
/// use unwound::guard::hold::Hold;
/// use unwound::{Mutex, RwLock, Section};
///
/// fn count(mut section: Section<'_, u32, impl Hold<Target = u32>>) {
///     *section += 1;
///     section.finish();
/// }
///
/// count(Mutex::new(0).begin()?);
/// count(RwLock::new(0).begin()?);
/// # Ok::<(), unwound::Error>(())
/// ```
pub trait Hold: DerefMut {
    // Other crates cannot name `Flag`, which seals the trait.
    #[doc(hidden)]
    fn flag(&self) -> &Flag;

    /// Names the lock's whole value, even if the hold is mapped.
    #[doc(hidden)]
    fn state_name(&self, _: Seal) -> fn() -> &'static str {
        type_name::<Self::Target>
    }

    /// What an async hold announces when it has unlocked.
    #[doc(hidden)]
    fn __news(_this: &mut Self, _: Seal) -> Option<&mut News> {
        None
    }
}

/// A hold whose [`ReadGuard`](crate::guard::ReadGuard) can be narrowed to a `U`. Sealed.
pub trait Map<U: ?Sized>: Deref + Sized {
    /// The hold of the narrowed guard.
    type Mapped: Deref<Target = U>;

    #[doc(hidden)]
    fn try_map(
        self,
        f: impl FnOnce(&Self::Target) -> Option<&U>,
        _: Seal,
    ) -> Result<Self::Mapped, Self>;
}

/// A hold whose [`WriteGuard`](crate::guard::WriteGuard) or [`Section`](crate::Section) can be
/// narrowed to a `U`. Sealed.
pub trait MapMut<U: ?Sized>: Hold + Sized {
    /// The hold of the narrowed guard.
    type Mapped: Hold<Target = U>;

    #[doc(hidden)]
    fn try_map(
        self,
        f: impl FnOnce(&mut Self::Target) -> Option<&mut U>,
        _: Seal,
    ) -> Result<Self::Mapped, Self>;
}

/// Other crates cannot name this, so they can neither call nor implement a method that takes it.
pub struct Seal;

/// Declares a [`Hold`] over a raw guard. Each has a name of its own, which is all that users see of
/// it in rustdoc and in errors. A mapped one has the field `$state_name`.
macro_rules! exclusive_hold {
    ($(#[$doc:meta])* $name:ident($holder:ident, $guard:ty $(, $state_name:ident)?) $($method:item)?) => {
        $(#[$doc])*
        pub struct $name<'a, T: ?Sized> {
            // Dropped first: nothing may claim a lock that has been let go.
            pub(crate) holder: $crate::poison::$holder<'a>,
            pub(crate) guard: $guard,
            $($state_name: fn() -> &'static str,)?
        }

        impl<T: ?Sized> $crate::poison::Hold for $name<'_, T> {
            #[inline]
            fn flag(&self) -> &$crate::poison::Flag {
                self.holder.flag()
            }

            $($method)?

            $(fn state_name(&self, _: $crate::poison::Seal) -> fn() -> &'static str {
                self.$state_name
            })?
        }

        impl<T: ?Sized> std::ops::Deref for $name<'_, T> {
            type Target = T;

            #[inline]
            fn deref(&self) -> &T {
                &self.guard
            }
        }

        impl<T: ?Sized> std::ops::DerefMut for $name<'_, T> {
            #[inline]
            fn deref_mut(&mut self) -> &mut T {
                &mut self.guard
            }
        }
    };
}
pub(crate) use exclusive_hold;

/// Declares a lock's [`Hold`], and the one that it is mapped to. `$part` bounds what the second can
/// be mapped to in turn.
macro_rules! mappable_holds {
    (
        $(#[$doc:meta])* $name:ident($holder:ident, $guard:ty);
        $(#[$mapped_doc:meta])* $mapped:ident($mapped_guard:ty), U: [$($part:tt)*];
        $($method:item)?
    ) => {
        $crate::poison::exclusive_hold!($(#[$doc])* $name($holder, $guard) $($method)?);
        $crate::poison::exclusive_hold!($(#[$mapped_doc])* $mapped($holder, $mapped_guard, state_name));
        $crate::poison::mappable_holds!(@map $name($guard) => $mapped, [?Sized]);
        $crate::poison::mappable_holds!(@map $mapped($mapped_guard) => $mapped, [$($part)*]);
    };
    (@map $name:ident($guard:ty) => $mapped:ident, [$($part:tt)*]) => {
        impl<'a, T: ?Sized, U: $($part)* + 'a> $crate::poison::MapMut<U> for $name<'a, T> {
            type Mapped = $mapped<'a, U>;

            fn try_map(
                mut self,
                f: impl FnOnce(&mut T) -> Option<&mut U>,
                seal: $crate::poison::Seal,
            ) -> Result<Self::Mapped, Self> {
                let state_name = $crate::poison::Hold::state_name(&self, seal);
                match <$guard>::try_map(self.guard, f) {
                    Ok(guard) => Ok($mapped { holder: self.holder, guard, state_name }),
                    Err(guard) => {
                        self.guard = guard;
                        Err(self)
                    }
                }
            }
        }
    };
}
pub(crate) use mappable_holds;

// Here and not in `sync`, because it is the default hold of `Section` and `Transaction`.
mappable_holds! {
    /// The hold of a [`Mutex`](crate::Mutex) or a [`TxMutex`](crate::TxMutex).
    MutexHold(Recorded, raw::MutexGuard<'a, T>);
    /// The hold of a [`Mutex`](crate::Mutex), after `map`.
    MappedMutexHold(raw::MappedMutexGuard<'a, T>), U: [?Sized];
}
