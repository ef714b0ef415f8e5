//! Dropping users' values without ever starting a second panic.
//!
//! A log gathers values that the user would have dropped one at a time. If two of their destructors
//! panicked in one unwind, the process would abort.

use std::{mem, thread};

use crate::report::contain;

/// Calls `drop_next` until it says that nothing was left. Only the first panic goes on, and only if
/// the thread is not unwinding already.
#[inline]
pub fn drop_each(drop_next: &mut dyn FnMut() -> bool) {
    let rest = Rest(drop_next);
    if !thread::panicking() {
        while (rest.0)() {}
        mem::forget(rest);
    }
}

struct Rest<'a>(&'a mut dyn FnMut() -> bool);

impl Drop for Rest<'_> {
    #[cold]
    fn drop(&mut self) {
        let mut any_left = true;
        while any_left {
            contain(|| any_left = (self.0)());
        }
    }
}
