//! [`WaitCycle`], and the sentence that it prints.

use std::fmt;
use std::panic::Location;
use std::sync::Arc;

use super::thread::ThreadLabel;

/// The threads of a deadlock, from [`Error::Deadlock`](crate::Error::Deadlock).
///
/// Both `Display` and `Debug` print a sentence. Starting with the thread that was refused, it names
/// each thread, the lock that it waits for, the line that waits, and the line that took that lock.
#[derive(Clone, PartialEq, Eq)]
pub struct WaitCycle(Arc<Links>);

/// Behind one word, so that an `Error` is two.
#[derive(PartialEq, Eq)]
struct Links(Vec<Link>);

/// One thread, which waits for a lock that the next one has.
#[derive(PartialEq, Eq)]
pub(crate) struct Link {
    pub(crate) thread: ThreadLabel,
    pub(crate) lock: u64,
    pub(crate) state: &'static str,
    pub(crate) waits_at: &'static Location<'static>,
    pub(crate) obstacle: Obstacle,
}

/// How the next thread keeps one waiting, and the line of its call.
#[derive(PartialEq, Eq)]
pub(crate) enum Obstacle {
    Guard(&'static Location<'static>),
    /// It is ahead in the queue, and has not been given the lock.
    Writer(&'static Location<'static>),
}

impl WaitCycle {
    pub(crate) fn new(links: impl Iterator<Item = Link>) -> Self {
        let mut links = Vec::from_iter(links);
        // Locks are numbered from 1 as they come, and a thread needs no id if its name is its own.
        let mut locks = Vec::new();
        let names = Vec::from_iter(links.iter().filter_map(|link| link.thread.name.clone()));
        for Link { thread, lock, .. } in &mut links {
            if !locks.contains(lock) {
                locks.push(*lock);
            }
            *lock = 1 + locks.iter().take_while(|&other| other != lock).count() as u64;
            let namesakes = names
                .iter()
                .filter(|&name| Some(name) == thread.name.as_ref());
            if namesakes.count() == 1 {
                thread.id = None;
            }
        }
        Self(Arc::new(Links(links)))
    }

    /// Tells `tracing`. Call it once the refused call has let go of all that it took. Never panics.
    pub(crate) fn announce(&self) {
        #[cfg(feature = "tracing")]
        {
            // A subscriber that takes a lock of the cycle is refused too, and must not be told again.
            thread_local!(static IS_TELLING: std::cell::Cell<bool> = const { std::cell::Cell::new(false) });
            if !IS_TELLING.replace(true) {
                super::contain(|| tracing::error!(target: "unwound", "{self}"));
                IS_TELLING.set(false);
            }
        }
    }
}

impl fmt::Display for WaitCycle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Links(links) = &*self.0;
        f.write_str("a deadlock was broken by refusing this call: ")?;
        for (link, next) in links.iter().zip(links.iter().cycle().skip(1)) {
            let (waiter, at, lock, state) = (&link.thread, link.waits_at, link.lock, link.state);
            write!(f, "{waiter} waits at {at} for lock {lock} of `{state}`, ")?;
            match link.obstacle {
                Obstacle::Guard(at) => write!(f, "which {} took at {at}; ", next.thread),
                Obstacle::Writer(at) => {
                    write!(
                        f,
                        "behind {}, which asked to write it at {at}; ",
                        next.thread
                    )
                }
            }?;
        }
        f.write_str(
            "take the locks in the same order on every thread, or drop your guards and retry after a \
             pause. For transactional locks, `transact_all` chooses an order for you",
        )
    }
}

impl fmt::Debug for WaitCycle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
