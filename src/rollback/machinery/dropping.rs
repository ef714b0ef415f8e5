//! Dropping users' values without ever starting a second panic.
//!
//! A log gathers values that the user would have dropped one at a time. If two of their destructors
//! panicked in one unwind, the process would abort.

use std::{mem, thread};

use crate::report::contain;

/// Something that holds users' values.
pub trait DropOne {
    /// Drops one value, if there is any, and says whether any may be left.
    fn drop_one(&mut self) -> bool;
}

/// Drops every value. Only the first panic goes on, and only if the thread is not unwinding already.
#[inline]
pub fn drop_each(values: &mut impl DropOne) {
    let rest = Rest(values);
    if !thread::panicking() {
        while rest.0.drop_one() {}
        mem::forget(rest);
    }
}

struct Rest<'a, D: DropOne>(&'a mut D);

impl<D: DropOne> Drop for Rest<'_, D> {
    #[inline]
    fn drop(&mut self) {
        drop_each_quietly(self.0);
    }
}

#[cold]
fn drop_each_quietly(values: &mut dyn DropOne) {
    let mut any_left = true;
    while any_left {
        contain(|| any_left = values.drop_one());
    }
}
