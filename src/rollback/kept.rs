//! A user's value, in a log's care.

use std::{mem, thread};

use crate::report::contain;

const PRESENT: &str = "a kept value is present until it is consumed";

/// Drops its value without ever starting a second panic.
///
/// A log gathers values that the user would have dropped one at a time. If two of their destructors
/// panicked in one unwind, the process would abort.
pub struct Kept<T>(Option<T>);

impl<T> Kept<T> {
    #[inline]
    pub(super) fn new(value: T) -> Self {
        Self(Some(value))
    }

    #[inline]
    pub(super) fn get(&self) -> &T {
        self.0.as_ref().expect(PRESENT)
    }

    #[inline]
    pub(super) fn swap(&mut self, other: &mut T) {
        mem::swap(self.0.as_mut().expect(PRESENT), other);
    }

    #[inline]
    pub(super) fn into_inner(mut self) -> T {
        self.0.take().expect(PRESENT)
    }
}

impl<T> Drop for Kept<T> {
    #[inline]
    fn drop(&mut self) {
        if mem::needs_drop::<T>() && self.0.is_some() && thread::panicking() {
            drop_contained(self.0.take());
        }
    }
}

#[cold]
fn drop_contained<T>(value: T) {
    contain(|| drop(value));
}
