//! Lets the derive name and check a field whose type may or may not be `Rollback`.
//!
//! `(&Probe(field)).__unwound_check()` finds `Checked` first, and `Unchecked` only after one more
//! `&`. Likewise `Probe::<T>::__CHECKED` finds the inherent constant before that of `NoCheck`.

use crate::rollback::{Rollback, Snapshot, Violation};

/// A field to check.
#[derive(Debug)]
pub struct Probe<'a, T>(pub &'a T);

impl<T: Rollback> Probe<'_, T> {
    /// Whether the type has a check.
    pub const __CHECKED: bool = T::__CHECKED;
    /// As in `Rollback`.
    pub const __POISONS_WHEN_LENT: bool = T::__POISONS_WHEN_LENT;
    /// For [`Found`].
    pub const __IS_ROLLBACK: bool = true;
}

/// Found for a type that is not `Rollback`.
pub trait NoCheck {
    /// Such a type has no check.
    const __CHECKED: bool = false;
    /// Such a type has no `poison` field.
    const __POISONS_WHEN_LENT: bool = false;
    /// For [`Found`].
    const __IS_ROLLBACK: bool = false;
}

impl<T> NoCheck for Probe<'_, T> {}

/// Found for a type that is `Rollback`.
pub trait Checked {
    /// Runs the type's checks.
    fn __unwound_check(&self) -> Result<(), Violation>;
}

impl<T: Rollback> Checked for Probe<'_, T> {
    #[inline]
    fn __unwound_check(&self) -> Result<(), Violation> {
        self.0.check()
    }
}

/// Found for any other type.
pub trait Unchecked {
    /// Accepts the value.
    #[inline]
    fn __unwound_check(&self) -> Result<(), Violation> {
        Ok(())
    }
}

impl<T> Unchecked for &Probe<'_, T> {}

/// `<Found<{ .. }> as HasLog<T>>::Log` is `T::Log`, or a snapshot if `T` is not `Rollback`. One statement
/// elsewhere demands that such a type is `Copy`, so that a field with no log is one error.
#[derive(Debug)]
pub struct Found<const IS_ROLLBACK: bool>;

/// See [`Found`].
pub trait HasLog<T> {
    /// The log of `T`.
    type Log;

    /// The method of `T`.
    fn check_changes(value: &T, log: &Self::Log) -> Result<(), Violation>;
}

impl<T: Rollback> HasLog<T> for Found<true> {
    type Log = T::Log;

    #[inline]
    fn check_changes(value: &T, log: &T::Log) -> Result<(), Violation> {
        value.check_changes(log)
    }
}

impl<T> HasLog<T> for Found<false> {
    type Log = Snapshot<T>;

    #[inline]
    fn check_changes(_: &T, _: &Snapshot<T>) -> Result<(), Violation> {
        Ok(())
    }
}
