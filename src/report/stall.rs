//! [`Stall`], and the sentence that it prints.

use std::fmt;
use std::panic::Location;
use std::time::Duration;

use super::thread::ThreadLabel;

/// A place where the program seems to be stuck, from [`on_stall`](crate::on_stall).
///
/// It is either a guard of a blocking lock that has been held for too long, or a call on an async lock
/// that has waited for too long. Both `Display` and `Debug` print a sentence, which says which.
#[derive(Clone)]
pub struct Stall {
    pub(crate) entered_at: &'static Location<'static>,
    pub(crate) duration: Duration,
    pub(crate) kind: StallKind,
}

#[derive(Clone)]
pub(crate) enum StallKind {
    Held(ThreadLabel),
    #[cfg_attr(not(feature = "tokio"), expect(dead_code))]
    Waiting {
        state: &'static str,
        /// The line of the exclusive holder, if there was one when the wait began.
        holder: Option<&'static Location<'static>>,
    },
}

impl Stall {
    /// The line of the lock call: the one that took the guard, or the one that waits.
    #[must_use]
    pub fn entered_at(&self) -> &'static Location<'static> {
        self.entered_at
    }

    /// The guard has been held, or the call has waited, for at least this long.
    #[must_use]
    pub fn duration(&self) -> Duration {
        self.duration
    }
}

impl fmt::Display for Stall {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (at, duration) = (self.entered_at, self.duration);
        match &self.kind {
            StallKind::Held(thread) => write!(
                f,
                "the guard that {thread} took at {at} has been held for at least {duration:.1?}"
            ),
            StallKind::Waiting { state, holder } => {
                write!(
                    f,
                    "the call at {at} has waited for at least {duration:.1?} for the async lock of `{state}`"
                )?;
                holder.map_or(Ok(()), |holder| {
                    write!(
                        f,
                        "; when it began to wait, the guard taken at {holder} had that lock"
                    )
                })
            }
        }
    }
}

impl fmt::Debug for Stall {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
