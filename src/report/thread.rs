//! Naming a thread.

use std::fmt;
use std::thread::{self, Thread, ThreadId};

use super::panic::catch;

/// `thread::current` panics in the last destructors of a thread, and has no form that does not.
pub(crate) fn current_thread() -> Option<Thread> {
    catch(thread::current).ok()
}

/// A thread, as a sentence names it.
pub(super) struct ThreadName<'a>(pub(super) Option<&'a str>);

impl fmt::Display for ThreadName<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Some(name) => write!(f, "thread '{name}'"),
            None => f.write_str("an unnamed thread"),
        }
    }
}

/// Like [`ThreadName`], for a text that must tell threads apart.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct ThreadLabel {
    pub(super) name: Option<String>,
    pub(super) id: Option<ThreadId>,
}

impl ThreadLabel {
    pub(crate) fn of(thread: Option<&Thread>) -> Self {
        Self {
            name: thread.and_then(Thread::name).map(str::to_owned),
            id: thread.map(Thread::id),
        }
    }
}

impl fmt::Display for ThreadLabel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        ThreadName(self.name.as_deref()).fmt(f)?;
        self.id.map_or(Ok(()), |id| write!(f, " ({id:?})"))
    }
}
