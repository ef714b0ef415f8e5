//! What a section notes on entry, and how a failure turns that into a [`Report`].

use std::panic::Location;
use std::sync::Arc;
use std::thread;
use std::time::SystemTime;

use super::hook::{self, Epoch};
use super::panic::{Payload, text_of};
use super::record::{Cause, Facts, Outcome, Report};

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
}

/// Where and when a section was entered.
#[derive(Clone, Copy)]
pub(crate) struct Origin {
    at: &'static Location<'static>,
    epoch: Epoch,
}

impl Origin {
    #[inline]
    pub(crate) fn new(at: &'static Location<'static>) -> Self {
        let epoch = Epoch::now();
        Self { at, epoch }
    }

    pub(crate) fn report(
        self,
        type_name: &'static str,
        failure: Failure<'_>,
        outcome: Outcome,
        undo_error: Option<String>,
    ) -> Report {
        let recent = || hook::last_sighting().filter(|seen| seen.is_since(self.epoch));
        let (message, sighting) = match failure {
            Failure::Unwinding => {
                let seen = recent();
                (seen.as_ref().and_then(|seen| seen.message.clone()), seen)
            }
            Failure::Caught(payload) => {
                let text = text_of(&**payload).map(str::to_owned);
                (text, recent().filter(|seen| seen.matches(&**payload)))
            }
            Failure::Other(_, text) => (text.map(str::to_owned), None),
        };
        Report(Arc::new(Facts {
            cause: failure.cause(),
            outcome,
            type_name,
            entered_at: self.at,
            thread_name: thread::current().name().map(str::to_owned),
            time: SystemTime::now(),
            message,
            undo_error,
            sighting,
        }))
    }
}
