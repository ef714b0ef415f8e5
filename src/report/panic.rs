//! Catching panics: as values for users, and to contain those that must not go on.

use std::any::Any;
use std::panic;
use std::sync::{Arc, Mutex, PoisonError};
use std::{fmt, mem, thread};

use super::hook;
use super::payload::{Payload, attempt, text_of};

/// Runs `f`, and ends its panic here. Safe to call during an unwind.
pub(crate) fn contain(f: impl FnOnce()) {
    drop(catch(f));
}

/// Calls `step` until it returns `false`, whichever of the calls panic. The first panic goes on at the
/// end, unless the thread is unwinding already. The others are contained, since two in one unwind
/// would abort the process.
pub(crate) fn repeat_despite_panics(step: &mut dyn FnMut() -> bool) {
    let mut the_rest = || while step() {};
    let mut first = None;
    if !thread::panicking() {
        let Err(payload) = attempt(&mut the_rest) else {
            return;
        };
        first = Some(payload);
    }
    while catch(&mut the_rest).is_err() {}
    if let Some(payload) = first {
        panic::resume_unwind(payload);
    }
}

/// Runs `f`, and turns its panic into an error.
///
/// Unlike [`catch_unwind`](panic::catch_unwind) it asks for no `UnwindSafe` bound. State behind
/// this crate's locks is whole or poisoned afterwards; anything else that `f` was changing may be
/// half updated. The panic hook runs as usual.
///
/// # Errors
///
/// [`Panic`] if `f` panicked.
///
/// # Examples
///
/// A parser that reports its own errors by unwinding, and whose real bugs must not be swallowed:
///
/// ```
/// struct SyntaxError(usize);
///
/// let parsed: Result<(), SyntaxError> = unwound::catch(|| std::panic::panic_any(SyntaxError(7)))
///     .map_err(|panic| panic.downcast().unwrap_or_else(|other| other.resume()));
/// assert!(matches!(parsed, Err(SyntaxError(7))));
/// ```
pub fn catch<R>(f: impl FnOnce() -> R) -> Result<R, Panic> {
    let catcher = Catcher::new();
    attempt(f).map_err(|payload| catcher.stop(payload))
}

/// The two halves of [`catch`], for a caller that has to keep its stack frame small. It remembers the
/// panic that was under way when it was made, if there was one.
pub(crate) struct Catcher(Option<Arc<hook::Sighting>>);

impl Catcher {
    pub(crate) fn new() -> Self {
        Self(hook::last_sighting())
    }

    #[cold]
    pub(crate) fn stop(self, payload: Payload) -> Panic {
        // This panic is over, so no guard may report it in place of the one it interrupted.
        let sighting = hook::last_sighting().filter(|seen| seen.matches(&*payload));
        hook::set_last_sighting(self.0);
        Panic {
            message: text_of(&*payload).map(str::to_owned),
            sighting,
            payload: Mutex::new(payload),
        }
    }
}

/// A panic that [`catch`] stopped, as a `Send + Sync` error.
///
/// Dropping it never panics, even if the payload's destructor does.
#[derive(thiserror::Error)]
#[error("panicked: {}", self.message().unwrap_or("(the payload is not text)"))]
pub struct Panic {
    message: Option<String>,
    sighting: Option<Arc<hook::Sighting>>,
    /// Never locked: the mutex is here to make the payload `Sync`.
    payload: Mutex<Payload>,
}

impl Panic {
    /// The panic's text, if its payload is a `&str` or a `String`.
    #[must_use]
    pub fn message(&self) -> Option<&str> {
        self.message.as_deref()
    }

    /// Takes the payload if it is a `T`.
    ///
    /// # Errors
    ///
    /// The same panic, if the payload has another type.
    pub fn downcast<T: Any>(mut self) -> Result<T, Self> {
        match self.take_payload().downcast() {
            Ok(value) => Ok(*value),
            Err(other) => {
                self.payload = Mutex::new(other);
                Err(self)
            }
        }
    }

    /// Goes on unwinding with the same payload. The panic hook does not run again.
    pub fn resume(mut self) -> ! {
        hook::set_last_sighting(self.sighting.take());
        panic::resume_unwind(self.take_payload())
    }

    fn take_payload(&mut self) -> Payload {
        let slot = self.payload.get_mut();
        mem::replace(slot.unwrap_or_else(PoisonError::into_inner), Box::new(()))
    }
}

impl Drop for Panic {
    fn drop(&mut self) {
        let payload = self.take_payload();
        let outer = hook::last_sighting();
        if let Err(next) = attempt(|| drop(payload)) {
            hook::set_last_sighting(outer);
            // Text is safe to drop. Anything else could panic again, without end.
            if text_of(&*next).is_none() {
                mem::forget(next);
            }
        }
    }
}

impl fmt::Debug for Panic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
