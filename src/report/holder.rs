//! [`Holder`].

use std::fmt;
use std::panic::Location;

use super::thread::ThreadName;

/// One guard of a lock, from [`Mutex::holders`](crate::Mutex::holders) and its like.
///
/// `Display` prints a phrase for a log.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Holder {
    thread_name: Option<String>,
    entered_at: &'static Location<'static>,
    is_exclusive: bool,
}

impl Holder {
    pub(crate) fn new(
        thread_name: Option<String>,
        entered_at: &'static Location<'static>,
        is_exclusive: bool,
    ) -> Self {
        Self {
            thread_name,
            entered_at,
            is_exclusive,
        }
    }

    /// The name of the thread, if it has one. `None` for an async lock, whose guards change threads.
    #[must_use]
    pub fn thread_name(&self) -> Option<&str> {
        self.thread_name.as_deref()
    }

    /// The line that took the lock.
    #[must_use]
    pub fn entered_at(&self) -> &'static Location<'static> {
        self.entered_at
    }

    /// Whether it keeps readers out too, as a writer and any guard of a mutex do.
    #[must_use]
    pub fn is_exclusive(&self) -> bool {
        self.is_exclusive
    }
}

impl fmt::Display for Holder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let how = if self.is_exclusive {
            "an exclusive"
        } else {
            "a shared"
        };
        write!(f, "{how} guard taken at {}", self.entered_at)?;
        match self.thread_name() {
            None => Ok(()),
            name => write!(f, " by {}", ThreadName(name)),
        }
    }
}
