//! The state machine of a critical section, under every guard that gives `&mut T`.

use std::mem::ManuallyDrop;
use std::panic::resume_unwind;

use super::{Damage, Flag, Hold, MapMut, Origin, Seal};
use crate::report::{Failure, Payload, Report, Step, announce, attempt, reach};

const OPEN: &str = "a section holds its lock until it is consumed";

pub(super) struct OpenSection<H> {
    /// `None` once the section has ended, which takes no space. The hold cannot just be dropped in
    /// place: the poison must come before the unlock, and its announcement after.
    ///
    /// Each guard's `Drop` ends the section, so this needs no drop glue. With it, a guard's drop
    /// would have three copies of the unlock, and be too large to inline.
    hold: ManuallyDrop<Option<H>>,
    pub(super) origin: Origin,
}

impl<H: Hold> OpenSection<H> {
    #[inline]
    pub(super) fn new(hold: H, origin: Origin) -> Self {
        let hold = ManuallyDrop::new(Some(hold));
        Self { hold, origin }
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
        self.origin.wrote = true;
        self.hold.as_mut().expect(OPEN)
    }

    /// Like `write`, and lends the mark that it leaves.
    #[cfg(feature = "tokio")]
    pub(super) fn write_with_mark(&mut self) -> (&mut H::Target, &mut bool) {
        self.origin.wrote = true;
        (self.hold.as_mut().expect(OPEN), &mut self.origin.wrote)
    }

    /// Ends the section, which finished unless there is a `failure`, and passes the lock to
    /// `release`. This is the one place that decides it. `None` if it had ended before.
    #[inline]
    pub(super) fn end<R>(
        &mut self,
        failure: Option<Failure<'_>>,
        release: impl FnOnce(H) -> R,
    ) -> Option<R> {
        if cfg!(feature = "testing") && failure.is_none() && self.is_open() {
            self.reach(Step::Finish);
        }
        let hold = self.hold.take()?;
        Some(match failure {
            None => release(hold),
            Some(failure) => end_unfinished(hold, self.origin, failure, release),
        })
    }

    /// A point at which `testing::check_failures` may fail the section.
    #[inline]
    pub(super) fn reach(&mut self, step: Step) {
        if let Err(payload) = reach(step, self.origin.at()) {
            self.resume(payload);
        }
    }

    /// Fails the section for a panic that was caught, and lets that go on.
    #[cold]
    fn resume(&mut self, payload: Payload) -> ! {
        self.end(Some(Failure::Caught(&payload)), drop);
        resume_unwind(payload)
    }

    /// Moves the section to a part of the value. `None` leaves it as it was.
    pub(super) fn try_map<U: ?Sized>(
        &mut self,
        f: impl FnOnce(&mut H::Target) -> Option<&mut U>,
    ) -> Option<OpenSection<H::Mapped>>
    where
        H: MapMut<U>,
    {
        self.origin.wrote = true;
        // A panic in `f` must not unwind through the raw guard, which would unlock in silence.
        let mut panic = None;
        let mapped = self.hold.take().expect(OPEN).try_map(
            |value| {
                attempt(move || f(value)).unwrap_or_else(|payload| {
                    panic = Some(payload);
                    None
                })
            },
            Seal,
        );
        match mapped {
            Ok(hold) => return Some(OpenSection::new(hold, self.origin)),
            Err(hold) => *self.hold = Some(hold),
        }
        self.resume(panic?)
    }
}

#[cold]
#[inline(never)]
fn end_unfinished<H: Hold, R>(
    hold: H,
    origin: Origin,
    failure: Failure<'_>,
    release: impl FnOnce(H) -> R,
) -> R {
    let report = poison_if_written(hold.flag(), hold.state_name(Seal)(), origin, failure);
    let released = release(hold);
    report.inspect(announce);
    released
}

fn poison_if_written(
    flag: &Flag,
    state: &'static str,
    origin: Origin,
    failure: Failure<'_>,
) -> Option<Report> {
    if origin.wrote {
        return Some(origin.poison(flag, state, failure, Damage::default()));
    }
    origin.arrival.pass_on_wakeup(flag);
    None
}
