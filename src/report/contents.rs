//! [`Report`], and the sentence that it prints.

use std::backtrace::Backtrace;
use std::fmt;
use std::panic::Location;
use std::sync::Arc;
use std::time::SystemTime;

use super::hook::Sighting;
use super::thread::ThreadName;

/// How a critical section failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Cause {
    /// It panicked.
    Panicked,
    /// Its guard was dropped unfinished, without a panic: by `return`, by `?`, or with the future
    /// that held it.
    Abandoned,
    /// The future of an async closure form was dropped while the closure ran.
    Cancelled,
    /// The closure of a transaction returned `Err`.
    Failed,
    /// A check refused the commit.
    Violated,
    /// The program asked for it, with `poison` or `rollback`.
    Requested,
    /// Its guard was leaked, for example by [`mem::forget`](std::mem::forget).
    Forgotten,
}

/// What became of the state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Outcome {
    /// The writes were undone, and the state is whole.
    RolledBack,
    /// The state may be half updated, and the lock is poisoned.
    Poisoned,
    /// The state may be half updated, and [`policy::Ignore`](crate::policy::Ignore) keeps it in
    /// service.
    Ignored,
    /// The poison was cleared. The rest of the report describes the failure that had set it.
    Repaired,
}

/// One failure: which state, what happened, where, on which thread, and what became of the state.
///
/// A lock keeps its first report until it is repaired. Cloning is cheap, and both `Display` and
/// `Debug` print a sentence. A report is equal only to its clones.
///
/// ```
/// use unwound::{Cause, Mutex};
///
/// let total = Mutex::new(0);
/// let _ = unwound::catch(|| total.update(|total| {
///     **total += 1;
///     panic!("out of budget");
/// }));
///
/// let error = total.lock().unwrap_err();
/// let report = error.report().unwrap();
/// assert_eq!(report.cause(), Cause::Panicked);
/// assert_eq!(report.message(), Some("out of budget"));
/// ```
#[derive(Clone)]
pub struct Report(pub(super) Arc<Facts>);

#[derive(Clone)]
pub(super) struct Facts {
    pub(super) cause: Cause,
    pub(super) outcome: Outcome,
    pub(super) type_name: &'static str,
    pub(super) entered_at: &'static Location<'static>,
    pub(super) thread_name: Option<String>,
    pub(super) time: SystemTime,
    pub(super) message: Option<String>,
    pub(super) undo_error: Option<String>,
    pub(super) sighting: Option<Arc<Sighting>>,
    /// Whether the state has a lock or a cell, which keeps its poison.
    pub(super) has_lock: bool,
    /// Whether something happened outside the state that it now knows nothing of.
    pub(super) is_out_of_date: bool,
}

impl Report {
    pub(crate) fn without_lock(mut self) -> Self {
        Arc::make_mut(&mut self.0).has_lock = false;
        self
    }

    pub(crate) fn out_of_date(mut self, is_out_of_date: bool) -> Self {
        Arc::make_mut(&mut self.0).is_out_of_date = is_out_of_date;
        self
    }

    /// How the section failed.
    #[must_use]
    pub fn cause(&self) -> Cause {
        self.0.cause
    }

    /// What became of the state.
    #[must_use]
    pub fn outcome(&self) -> Outcome {
        self.0.outcome
    }

    /// The name of the state's type, as [`type_name`](std::any::type_name) gives it.
    #[must_use]
    pub fn type_name(&self) -> &'static str {
        self.0.type_name
    }

    /// The line that took the lock, or that called `poison`.
    ///
    /// A leaked guard takes its line with it, so for [`Cause::Forgotten`] this is the call that
    /// found the leak.
    #[must_use]
    pub fn entered_at(&self) -> &'static Location<'static> {
        self.0.entered_at
    }

    /// The name of the thread on which the section ended, if it has one and std still knows it.
    #[must_use]
    pub fn thread_name(&self) -> Option<&str> {
        self.0.thread_name.as_deref()
    }

    /// When the outcome came about, or the Unix epoch on a target with no clock.
    #[must_use]
    pub fn time(&self) -> SystemTime {
        self.0.time
    }

    /// The text of the panic, of the failed check, or of the call to `poison`.
    ///
    /// Closure forms catch the panic and read its text. A guard never sees the panic, so it knows
    /// the text only after [`install_panic_hook`](crate::install_panic_hook).
    #[must_use]
    pub fn message(&self) -> Option<&str> {
        self.0.message.as_deref()
    }

    /// Why a transaction could not be rolled back.
    #[must_use]
    pub fn undo_error(&self) -> Option<&str> {
        self.0.undo_error.as_deref()
    }

    /// Where the panic was raised, as `file:line:column`. Needs
    /// [`install_panic_hook`](crate::install_panic_hook).
    #[must_use]
    pub fn panicked_at(&self) -> Option<&str> {
        self.0.sighting.as_ref()?.location.as_deref()
    }

    /// The panic's backtrace. Needs [`install_panic_hook`](crate::install_panic_hook), and has
    /// frames only where [`Backtrace::capture`] is enabled.
    #[must_use]
    pub fn backtrace(&self) -> Option<&Backtrace> {
        Some(&self.0.sighting.as_ref()?.backtrace)
    }

    /// The report that says that this failure is now repaired.
    pub(crate) fn repaired(&self) -> Self {
        Self(Arc::new(Facts {
            outcome: Outcome::Repaired,
            time: now(),
            ..Facts::clone(&self.0)
        }))
    }
}

/// Bare WebAssembly has no clock, and panics if it is asked the time.
pub(super) fn now() -> SystemTime {
    if cfg!(all(target_family = "wasm", target_os = "unknown")) {
        SystemTime::UNIX_EPOCH
    } else {
        SystemTime::now()
    }
}

impl PartialEq for Report {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Report {}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (state, at) = (self.type_name(), self.entered_at());
        match (self.cause(), self.outcome()) {
            (Cause::Forgotten, _) => write!(f, "a leaked guard of `{state}` was found at {at}")?,
            (Cause::Requested, Outcome::Poisoned | Outcome::Ignored | Outcome::Repaired)
                if self.undo_error().is_none() =>
            {
                write!(f, "`{state}` was declared broken at {at}")?;
            }
            (cause, _) => {
                let verb = match cause {
                    Cause::Panicked => "panicked",
                    Cause::Cancelled => "was cancelled",
                    Cause::Failed => "returned an error",
                    Cause::Violated => "was refused its commit",
                    Cause::Requested => "asked for a rollback",
                    Cause::Abandoned | Cause::Forgotten => "was dropped unfinished",
                };
                write!(f, "an update of `{state}`, entered at {at}, {verb}")?;
            }
        }
        if let Some(location) = self.panicked_at() {
            write!(f, " at {location}")?;
        }
        write!(f, " on {}", ThreadName(self.thread_name()))?;
        if let Some(message) = self.message() {
            write!(f, ": {message}")?;
        }
        if let Some(reason) = self.undo_error() {
            write!(f, "; it could not be undone: {reason}")?;
        }
        f.write_str(match self.outcome() {
            Outcome::RolledBack => "; its writes were rolled back, so the state is whole",
            Outcome::Poisoned if !self.0.has_lock => {
                "; the value may be half updated, and has no lock to keep it from being used"
            }
            Outcome::Poisoned if self.0.is_out_of_date => {
                "; the lock is poisoned, since the state may no longer match what happened outside \
                 it: call `repair`, and read the truth back from there"
            }
            Outcome::Poisoned => {
                "; the lock is poisoned: call `repair`, or give it a policy such as `Reset`"
            }
            Outcome::Ignored => "; the state may be half updated, and `Ignore` keeps it in service",
            Outcome::Repaired => "; the lock has now been repaired",
        })
    }
}

impl fmt::Debug for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
