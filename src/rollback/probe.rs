//! Lets the derive name and check a field whose type may or may not be `Rollback`.
//!
//! Rust looks for a method along a chain of `Deref`s, and passes over one whose bounds do not hold. So
//! `Probe::new(field).__check()` finds the best method that the field's type has. Likewise
//! `Probe::<T>::__CHECKED` finds the inherent constant before that of `NoCheck`.

use std::ops::Deref;

use crate::rollback::contract::Verdict;
use crate::rollback::{Log, Rollback, Snapshot};

/// The checks of a generic derived type, for arguments with which it is not `Rollback`. Such a field
/// is undone by a copy or a clone, and its checks still run.
pub trait Checks {
    /// Whether there are any.
    const __CHECKED: bool;

    /// Runs them. Its body calls the user's methods, so it must not share a name with one.
    fn __check_without_log(&self) -> Verdict;
}

/// A field to check.
pub struct Probe<'a, T>(NoLog<'a, T>);

/// A field that is not `Rollback`.
pub struct NoLog<'a, T>(&'a T);

/// A field that has no checks.
pub struct Unchecked;

impl<'a, T> Probe<'a, T> {
    /// Begins the search.
    #[inline]
    pub fn new(field: &'a T) -> Self {
        Self(NoLog(field))
    }
}

impl<T: Rollback> Probe<'_, T> {
    /// Whether the type has a check.
    pub const __CHECKED: bool = T::__CHECKED;
    /// Whether a plain `&mut` to it reaches a `poison` or `shared` field.
    pub const __POISONS: bool = T::__POISONS_WHEN_LENT || T::Log::__POISONS;
    /// For [`Found`].
    pub const __IS_ROLLBACK: bool = true;

    /// Runs all of its checks.
    #[inline]
    pub fn __check(&self) -> Verdict {
        self.0.0.check()
    }

    /// Runs those of the parts that were written.
    #[inline]
    pub fn __check_changes(&self, log: &T::Log) -> Verdict {
        self.0.0.check_changes(log)
    }
}

impl<'a, T> Deref for Probe<'a, T> {
    type Target = NoLog<'a, T>;

    #[inline]
    fn deref(&self) -> &NoLog<'a, T> {
        &self.0
    }
}

impl<'a, T> NoLog<'a, T> {
    /// Begins the search, without asking whether the type is `Rollback`.
    #[inline]
    pub fn new(field: &'a T) -> Self {
        Self(field)
    }
}

impl<T: Checks> NoLog<'_, T> {
    /// Whether the type has a check.
    pub const __CHECKED: bool = T::__CHECKED;

    /// Runs all of its checks.
    #[inline]
    pub fn __check(&self) -> Verdict {
        self.0.__check_without_log()
    }

    /// The same, since it was written as a whole.
    #[inline]
    pub fn __check_changes<L>(&self, _: &L) -> Verdict {
        self.__check()
    }
}

impl<T> Deref for NoLog<'_, T> {
    type Target = Unchecked;

    #[inline]
    fn deref(&self) -> &Unchecked {
        &Unchecked
    }
}

impl Unchecked {
    /// Accepts the value.
    #[inline]
    pub fn __check(&self) -> Verdict {
        Ok(())
    }

    /// Likewise.
    #[inline]
    pub fn __check_changes<L>(&self, _: &L) -> Verdict {
        Ok(())
    }
}

/// The constants of a type that lacks the trait which was asked for.
pub trait NoCheck {
    /// Such a type has no check.
    const __CHECKED: bool = false;
    /// Such a type has no `poison` field.
    const __POISONS: bool = false;
    /// For [`Found`].
    const __IS_ROLLBACK: bool = false;
}

impl<T> NoCheck for Probe<'_, T> {}
impl<T> NoCheck for NoLog<'_, T> {}

/// `<Found<{ .. }> as HasLog<T>>::Log` is `T::Log`, or a snapshot if `T` is not `Rollback`. One statement
/// elsewhere demands that such a type is `Copy`, so that a field with no log is one error.
pub struct Found<const IS_ROLLBACK: bool>;

/// See [`Found`].
pub trait HasLog<T> {
    /// The log of `T`.
    type Log;
}

impl<T: Rollback> HasLog<T> for Found<true> {
    type Log = T::Log;
}

impl<T> HasLog<T> for Found<false> {
    type Log = Snapshot<T>;
}
