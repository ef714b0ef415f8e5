//! How a section failed, and the [`Report`] that is made of it.

use std::panic::Location;
use std::sync::Arc;

use super::contents::{Cause, Facts, Outcome, Report, now};
use super::hook::{self, Epoch};
use super::payload::{Payload, text_of};
use super::thread::current_thread;

/// How a section ended, when it did not finish. Building one costs nothing.
#[derive(Clone, Copy)]
pub enum Failure<'a> {
    /// A panic is dropping the guard. Only the hook can have seen its text.
    Unwinding,
    /// A closure form caught this panic.
    Caught(&'a Payload),
    /// Any other cause, with its text if it has one.
    Other(Cause, Option<&'a str>),
}

impl Failure<'_> {
    pub(crate) fn cause(self) -> Cause {
        match self {
            Self::Unwinding | Self::Caught(_) => Cause::Panicked,
            Self::Other(cause, _) => cause,
        }
    }

    /// The report for a section that was entered at a line and in an epoch. Never panics.
    pub(crate) fn report(
        self,
        (entered_at, epoch): (&'static Location<'static>, Epoch),
        type_name: &'static str,
        outcome: Outcome,
        undo_error: Option<String>,
    ) -> Report {
        let recent = || hook::last_sighting().filter(|seen| seen.is_since(epoch));
        let (message, sighting) = match self {
            Self::Unwinding => {
                let seen = recent();
                (seen.as_ref().and_then(|seen| seen.message.clone()), seen)
            }
            Self::Caught(payload) => {
                let text = text_of(&**payload).map(str::to_owned);
                (text, recent().filter(|seen| seen.matches(&**payload)))
            }
            Self::Other(_, text) => (text.map(str::to_owned), None),
        };
        Report(Arc::new(Facts {
            cause: self.cause(),
            outcome,
            type_name,
            entered_at,
            thread_name: current_thread().and_then(|thread| thread.name().map(str::to_owned)),
            time: now(),
            message,
            undo_error,
            sighting,
            has_lock: true,
            is_out_of_date: false,
        }))
    }
}
