//! What a guard remembers in case it fails, and the act of poisoning.

use std::any::type_name;
use std::io::{self, Write};
use std::panic::Location;
use std::{process, thread};

use super::Flag;
use super::policy::{Policy, Reaction};
use crate::report::{Cause, Failure, Origin, Outcome, Report};

/// What a guard needs from its lock's type parameters, which mapping a guard erases.
struct Profile {
    type_name: fn() -> &'static str,
    strict: bool,
    reaction: Reaction,
}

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

#[derive(Clone, Copy)]
pub struct Entry {
    profile: &'static Profile,
    origin: Origin,
    context: Context,
}

impl Entry {
    #[inline]
    pub(super) fn closure<T: ?Sized, P: Policy<T>>(at: &'static Location<'static>) -> Self {
        Self {
            profile: &const {
                Profile {
                    type_name: type_name::<T>,
                    strict: P::STRICT,
                    reaction: P::REACTION,
                }
            },
            origin: Origin::new(at),
            context: Context::Closure,
        }
    }

    /// The same entry, for a guard that the user holds.
    #[inline]
    pub(super) fn for_guard(self) -> Self {
        let context = if thread::panicking() {
            Context::Unwinding
        } else {
            Context::Calm
        };
        Self { context, ..self }
    }

    #[inline]
    pub(crate) fn is_strict(self) -> bool {
        self.profile.strict
    }

    /// std's rule: the thread is panicking now, and was not on entry.
    #[inline]
    pub(super) fn panic_began_inside(self) -> bool {
        self.context == Context::Calm && thread::panicking()
    }

    /// Labels the drop of an unfinished guard.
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
    pub(crate) fn rolled_back(self, failure: Failure<'_>) -> Report {
        let state = (self.profile.type_name)();
        (self.origin).report(state, failure, Outcome::RolledBack, None)
    }

    /// Poisons the lock as its policy says. The caller announces the report after the unlock.
    #[cold]
    #[must_use]
    pub(crate) fn poison(
        self,
        flag: &Flag,
        failure: Failure<'_>,
        undo_error: Option<String>,
    ) -> Report {
        let outcome = match self.profile.reaction {
            Reaction::Ignore => Outcome::Ignored,
            _ => Outcome::Poisoned,
        };
        let state = (self.profile.type_name)();
        let report = self.origin.report(state, failure, outcome, undo_error);
        match self.profile.reaction {
            Reaction::Recover | Reaction::Refuse => flag.set(&report),
            // The holder may have died before it could notify them.
            Reaction::Ignore => flag.wake_waiters(),
            Reaction::Abort => {
                // Not `eprintln!`, which panics if stderr is closed.
                let _ = writeln!(io::stderr(), "aborting under `policy::Abort`: {report}");
                process::abort();
            }
        }
        report
    }
}
