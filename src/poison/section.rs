//! [`Section`]: the guard that is finished only by `finish`.

use std::marker::PhantomData;
use std::mem::ManuallyDrop;
use std::ops::{Deref, DerefMut};
use std::panic::resume_unwind;

use super::macros::{guard_traits, writer_methods};
use super::open_section::OpenSection;
use super::{Hold, MapMut, MutexHold, Origin};
use crate::report::{Failure, Payload};

/// Exclusive access that counts as finished only after [`finish`](Self::finish).
///
/// Any other exit poisons the lock if the section took mutable access: a panic, an early `return`,
/// a `?`, or a dropped future.
///
/// `Section<'_, T>` is the section of a [`Mutex`](crate::Mutex). The [`guard`](crate::guard) module
/// names those of the other locks, which differ only in the [hold](crate::guard::hold) `H`.
///
/// ```
/// fn add(totals: &unwound::Mutex<(u32, u32)>, amount: &str) -> anyhow::Result<()> {
///     let mut section = totals.begin()?;
///     section.0 += 1;
///     section.1 += amount.parse::<u32>()?;
///     section.finish();
///     Ok(())
/// }
///
/// let totals = unwound::Mutex::new((0, 0));
/// assert!(add(&totals, "five").is_err());
/// assert!(totals.is_poisoned()); // counted, but never summed
/// ```
#[must_use = "dropping a section without `finish()` poisons the lock if it wrote"]
pub struct Section<'a, T: ?Sized, H: Hold<Target = T> = MutexHold<'a, T>> {
    open: OpenSection<H>,
    borrow: PhantomData<fn() -> &'a T>,
}

impl<T: ?Sized, H: Hold<Target = T>> Section<'_, T, H> {
    /// Declares the state whole, and unlocks.
    #[inline]
    pub fn finish(self) {
        self.end(None);
    }

    #[inline]
    fn end(self, failure: Option<Failure<'_>>) {
        // An ended section owns nothing, and its drop glue would keep it out of registers.
        ManuallyDrop::new(self).open.end(failure, drop);
    }

    /// The value, and the mark that it was written. Once that is cleared, a drop does not poison.
    #[cfg(feature = "tokio")]
    pub(crate) fn write_with_mark(&mut self) -> (&mut T, &mut bool) {
        self.open.write_with_mark()
    }

    /// Ends a closure form by what its closure did, and then goes on as the closure would have.
    #[inline]
    pub(crate) fn settle<R>(self, result: Result<R, Payload>) -> R {
        self.end(result.as_ref().err().map(Failure::Caught));
        result.unwrap_or_else(|payload| resume_unwind(payload))
    }
}

impl<T: ?Sized, H: Hold<Target = T>> Drop for Section<'_, T, H> {
    #[inline]
    fn drop(&mut self) {
        if self.open.is_open() {
            self.open.end(Some(self.open.origin.dropped()), drop);
        }
    }
}

writer_methods!(Section);
guard_traits!(Section, [T: ?Sized, H: Hold<Target = T>]);
