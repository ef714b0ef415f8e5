//! [`on_stall`], and the thread that looks for stalls.

mod guards;
#[cfg(feature = "tokio")]
pub(crate) mod waits;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, Thread};
use std::time::Duration;
use std::{io, process};

use crate::raw::IS_MODEL;
use crate::report::{Stall, contain};

#[derive(Clone)]
struct Watcher {
    limit: Duration,
    callback: Arc<dyn Fn(&Stall) + Send + Sync>,
    thread: Thread,
    /// The process that has that thread. The child of a `fork` does not.
    process: u32,
}

/// Locked only to clone or replace its content, never while the callback runs.
fn watcher() -> MutexGuard<'static, Option<Watcher>> {
    static WATCHER: Mutex<Option<Watcher>> = Mutex::new(None);
    WATCHER.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Calls `callback` when the program seems to be stuck at one of this crate's locks for longer than
/// `limit`.
///
/// Most hangs are not a cycle of locks, which would give [`Error::Deadlock`](crate::Error::Deadlock). The
/// holder waits on a channel, a `join` or a thread pool, or the lock is async. Nothing can break such a
/// hang safely, but this says where it is. A [`Stall`] is one of two things:
///
/// - a guard of a blocking lock that has been held for longer than `limit`;
/// - a call on an async lock that has waited for longer than `limit`.
///
/// Each is reported once, by twice `limit` at the latest. Sleeping on a [`Condvar`](crate::Condvar) is no
/// stall, since the lock is free meanwhile.
///
/// Call this at start-up, since it does not see an async call that is waiting already. The first call
/// starts a thread, which looks four times in each `limit`, and at most once a millisecond. A lock that
/// is free costs no more than before. A later call replaces `limit` and `callback`. The child of a `fork` has
/// no such thread until it calls this itself. Under loom, this does nothing.
///
/// `callback` runs on that thread, and its panic is contained. While it blocks, no other stall is
/// reported, so it should not wait for a lock that may be the stuck one.
///
/// # Errors
///
/// If the thread cannot be started.
///
/// # Examples
///
/// ```
/// use std::io::{self, Write};
/// use std::time::Duration;
///
/// // Not `eprintln!`: the test harness captures that, and a test that hangs never shows it.
/// unwound::on_stall(Duration::from_secs(10), |stall| _ = writeln!(io::stderr(), "{stall}"))?;
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn on_stall(
    limit: Duration,
    callback: impl Fn(&Stall) + Send + Sync + 'static,
) -> io::Result<()> {
    if IS_MODEL {
        return Ok(());
    }
    let (mut watcher, process) = (watcher(), process::id());
    let thread = match &*watcher {
        Some(watcher) if watcher.process == process => watcher.thread.clone(),
        _ => {
            let builder = thread::Builder::new().name("unwound-stalls".into());
            builder.spawn(watch)?.thread().clone()
        }
    };
    #[cfg(feature = "tokio")]
    waits::begin_listing();
    thread.unpark();
    let previous = watcher.replace(Watcher {
        limit,
        callback: Arc::new(callback),
        thread,
        process,
    });
    drop(watcher);
    drop(previous);
    Ok(())
}

fn watch() {
    let mut guards = guards::Guards::default();
    loop {
        let Watcher {
            limit, callback, ..
        } = watcher().clone().expect("it is set with the thread");
        // One stall at a time, since the callback may be replaced while it runs.
        let stall = guards.next_stall(limit);
        #[cfg(feature = "tokio")]
        let stall = stall.or_else(|| waits::next_stall(limit));
        stall.iter().for_each(|stall| contain(|| callback(stall)));
        contain(|| drop(callback));
        // A destructor that blocked may have used up the wake-up of a later `on_stall`.
        if stall.is_none() && watcher().as_ref().is_some_and(|now| now.limit == limit) {
            thread::park_timeout((limit / 4).max(Duration::from_millis(1)));
        }
    }
}
