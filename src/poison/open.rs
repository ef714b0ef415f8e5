//! The state machine of a critical section, under every guard that gives `&mut T`.

use std::panic::resume_unwind;

use super::{Entry, Hold};
use crate::raw::ProjectMut;
use crate::report::{Failure, announce, attempt};

const OPEN: &str = "a section holds its lock until it is consumed";

pub(super) struct Open<H> {
    /// `None` once the section has ended.
    hold: Option<H>,
    pub(super) entry: Entry,
    wrote: bool,
}

impl<H: Hold> Open<H> {
    #[inline]
    pub(super) fn new(hold: H, entry: Entry) -> Self {
        Self {
            hold: Some(hold),
            entry,
            wrote: entry.is_strict(),
        }
    }

    #[inline]
    pub(super) fn is_open(&self) -> bool {
        self.hold.is_some()
    }

    #[inline]
    pub(super) fn hold(&self) -> &H {
        self.hold.as_ref().expect(OPEN)
    }

    #[inline]
    pub(super) fn write(&mut self) -> &mut H::Target {
        self.wrote = true;
        self.hold.as_mut().expect(OPEN)
    }

    /// Ends the section, which finished unless there is a `failure`, and passes the lock to
    /// `release`. This is the one place where a section poisons its lock.
    #[inline]
    pub(super) fn end<R>(
        &mut self,
        failure: Option<Failure<'_>>,
        release: impl FnOnce(H) -> R,
    ) -> R {
        let hold = self.hold.take().expect(OPEN);
        match failure {
            Some(failure) if self.wrote => end_poisoned(hold, self.entry, failure, release),
            _ => release(hold),
        }
    }

    /// Moves the section, with its record, to a part of the value. `None` leaves it as it was.
    pub(super) fn project<U: ?Sized>(
        &mut self,
        f: impl FnOnce(&mut H::Target) -> Option<&mut U>,
    ) -> Option<Open<H::Mapped>>
    where
        H: ProjectMut<U>,
    {
        self.wrote = true;
        // A panic in `f` must not unwind through the raw guard, which would unlock in silence.
        let mut panic = None;
        let projected = self.hold.take().expect(OPEN).project(|value| {
            attempt(move || f(value)).unwrap_or_else(|payload| {
                panic = Some(payload);
                None
            })
        });
        match projected {
            Ok(hold) => {
                return Some(Open {
                    hold: Some(hold),
                    entry: self.entry,
                    wrote: true,
                });
            }
            Err(hold) => self.hold = Some(hold),
        }
        let payload = panic?;
        self.end(Some(Failure::Caught(&payload)), drop);
        resume_unwind(payload)
    }
}

#[cold]
fn end_poisoned<H: Hold, R>(
    hold: H,
    entry: Entry,
    failure: Failure<'_>,
    release: impl FnOnce(H) -> R,
) -> R {
    let report = entry.poison(hold.flag(), failure, None);
    let released = release(hold);
    announce(&report);
    released
}
