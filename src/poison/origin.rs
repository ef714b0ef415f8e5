//! What a guard remembers in case it fails, and the act of poisoning.

use std::io::{self, Write};
use std::panic::Location;
use std::{process, thread};

use super::Flag;
use super::policy::{Policy, Reaction};
use crate::report::{Cause, Epoch, Failure, Outcome, Report};

/// What can be known, at entry, about a later drop of the unfinished guard.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Context {
    /// If the thread is panicking by then, that panic began inside the section.
    Calm,
    /// The section began in a destructor, during an unwind that says nothing about it.
    Unwinding,
    /// A closure form catches panics and sees returns, so only a dropped future is left.
    Closure,
}

impl Context {
    #[inline]
    fn of_guard() -> Self {
        if thread::panicking() {
            Self::Unwinding
        } else {
            Self::Calm
        }
    }
}

/// How the caller came by the lock.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arrival {
    Direct,
    /// From a `Condvar`, where it may have used up a notification.
    Woken,
    /// By `lock_ignoring_poison`, which goes for its `Condvar` waits too.
    IgnoringPoison,
    WokenIgnoringPoison,
}

impl Arrival {
    pub(crate) fn ignores_poison(self) -> bool {
        matches!(self, Self::IgnoringPoison | Self::WokenIgnoringPoison)
    }

    fn was_woken(self) -> bool {
        matches!(self, Self::Woken | Self::WokenIgnoringPoison)
    }

    /// How a caller that came in this way comes back from a `Condvar`. A wait that times out does not
    /// give back the notification that an earlier one used up.
    pub(crate) fn after_wait(self, woken: bool) -> Self {
        match (self.ignores_poison(), woken || self.was_woken()) {
            (false, false) => Self::Direct,
            (false, true) => Self::Woken,
            (true, false) => Self::IgnoringPoison,
            (true, true) => Self::WokenIgnoringPoison,
        }
    }

    /// For a failure that leaves the state as it was. Whatever the caller was woken for is then
    /// still to be done, so the other waiters must look.
    pub(crate) fn pass_on_wakeup(self, flag: &Flag) {
        if self.was_woken() {
            flag.wake_waiters();
        }
    }
}

/// What is known of a poisoned state, beside how its update failed.
#[derive(Default)]
pub(crate) struct Damage {
    /// Why a transaction could not be undone.
    pub(crate) undo_error: Option<String>,
    /// Whether it has missed something that happened outside, as after `must_commit`. To reset it would
    /// then be wrong.
    pub(crate) is_out_of_date: bool,
}

/// Where and how a section or a transaction began. It fills two words exactly.
#[derive(Clone, Copy)]
pub struct Origin {
    at: &'static Location<'static>,
    epoch: Epoch,
    reaction: Reaction,
    pub(crate) arrival: Arrival,
    /// Whether the state may have changed with no log of it. `Strict` assumes so from the start.
    pub(crate) wrote: bool,
    context: Context,
}

impl Origin {
    /// The entry of a closure form, with the default policy until [`under`](Self::under) says.
    #[inline]
    pub(crate) fn of_closure(at: &'static Location<'static>) -> Self {
        Self {
            at,
            epoch: Epoch::now(),
            context: Context::Closure,
            reaction: Reaction::Refuse,
            arrival: Arrival::Direct,
            wrote: false,
        }
    }

    /// Likewise, for a guard.
    #[inline]
    pub(crate) fn of_guard(at: &'static Location<'static>) -> Self {
        Self {
            context: Context::of_guard(),
            ..Self::of_closure(at)
        }
    }

    #[inline]
    pub(crate) fn under<T: ?Sized, P: Policy<T>>(self) -> Self {
        Self {
            reaction: P::REACTION,
            wrote: P::STRICT,
            ..self
        }
    }

    #[inline]
    pub(crate) fn without_lock(self) -> Self {
        let reaction = Reaction::OnlyReport;
        Self { reaction, ..self }
    }

    /// The line that took the lock.
    #[inline]
    pub(crate) fn at(self) -> &'static Location<'static> {
        self.at
    }

    /// The origin of a guard that takes over from this one, now.
    pub(crate) fn renewed(self, at: &'static Location<'static>) -> Self {
        Self {
            at,
            epoch: Epoch::now(),
            context: Context::of_guard(),
            ..self
        }
    }

    #[inline]
    pub(crate) fn arriving(self, arrival: Arrival) -> Self {
        Self { arrival, ..self }
    }

    /// std's rule: the thread is panicking now, and was not on entry.
    #[inline]
    pub(crate) fn panic_began_inside(self) -> bool {
        self.context == Context::Calm && thread::panicking()
    }

    /// Labels the drop of an unfinished guard.
    #[cold]
    pub(crate) fn dropped(self) -> Failure<'static> {
        if self.context == Context::Closure {
            Failure::Other(Cause::Cancelled, None)
        } else if self.panic_began_inside() {
            Failure::Unwinding
        } else {
            Failure::Other(Cause::Abandoned, None)
        }
    }

    #[cold]
    pub(crate) fn rolled_back(self, state: &'static str, failure: Failure<'_>) -> Report {
        failure.report((self.at, self.epoch), state, Outcome::RolledBack, None)
    }

    /// Poisons the lock as its policy says. The caller announces the report after the unlock.
    #[cold]
    #[must_use]
    pub(crate) fn poison(
        self,
        flag: &Flag,
        state: &'static str,
        failure: Failure<'_>,
        damage: Damage,
    ) -> Report {
        let outcome = match self.reaction {
            Reaction::Ignore => Outcome::Ignored,
            _ => Outcome::Poisoned,
        };
        let report = failure.report((self.at, self.epoch), state, outcome, damage.undo_error);
        let report = report.out_of_date(damage.is_out_of_date);
        match self.reaction {
            Reaction::Recover | Reaction::Refuse => flag.set(&report),
            // The holder may have died before it could notify them.
            Reaction::Ignore => flag.wake_waiters(),
            Reaction::OnlyReport => return report.without_lock(),
            Reaction::Abort => {
                // Not `eprintln!`, which panics if stderr is closed.
                let _ = writeln!(io::stderr(), "aborting under `policy::Abort`: {report}");
                process::abort();
            }
        }
        report
    }
}
