//! [`WaitCycle`], and the sentence that it prints.

use std::fmt;
use std::panic::Location;
use std::sync::Arc;

use super::contents::ThreadName;

/// The threads of a deadlock, from [`Error::Deadlock`](crate::Error::Deadlock).
///
/// Both `Display` and `Debug` print a sentence. Starting with the thread that was refused, it names
/// each thread, the state that it waits for, the line that waits, and the line that took that lock.
#[derive(Clone, PartialEq, Eq)]
pub struct WaitCycle(Arc<Links>);

/// Behind one word, so that an `Error` is two.
#[derive(PartialEq, Eq)]
struct Links(Vec<Link>);

/// One thread, which waits for a lock that the next one has.
#[derive(PartialEq, Eq)]
pub(crate) struct Link {
    pub(crate) thread_name: Option<String>,
    pub(crate) state: &'static str,
    pub(crate) waits_at: &'static Location<'static>,
    pub(crate) taken_at: &'static Location<'static>,
}

impl WaitCycle {
    pub(crate) fn new(links: impl Iterator<Item = Link>) -> Self {
        Self(Arc::new(Links(links.collect())))
    }

    /// Tells `tracing`. Never panics.
    pub(crate) fn announce(&self) {
        #[cfg(feature = "tracing")]
        super::contain(|| tracing::error!(target: "unwound", "{self}"));
    }
}

impl fmt::Display for WaitCycle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Links(links) = &*self.0;
        f.write_str("a deadlock was broken by refusing this call: ")?;
        for (link, next) in links.iter().zip(links.iter().cycle().skip(1)) {
            let [waiter, holder] = [link, next].map(|link| ThreadName(link.thread_name.as_deref()));
            let (state, waits_at, taken_at) = (link.state, link.waits_at, link.taken_at);
            write!(
                f,
                "{waiter} waits at {waits_at} for `{state}`, which {holder} took at {taken_at}; "
            )?;
        }
        f.write_str(
            "let go of your locks and retry after a pause, or take them with `transact_all`",
        )
    }
}

impl fmt::Debug for WaitCycle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
