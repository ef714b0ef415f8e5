//! Locks that do not hang on themselves, and lose neither poison nor a notification.

#[cfg(feature = "tokio")]
mod async_order;
#[cfg(feature = "tokio")]
mod async_reentry;
#[cfg(feature = "tokio")]
mod async_repair;
mod callbacks;
mod deadlock;
mod guards;
mod holders;
mod leaks;
mod parties;
mod readers;
mod reentry;
mod repair;
mod stalls;
#[cfg(feature = "tracing")]
mod subscribers;
mod upgrade;
mod waiting;

use std::thread;
use std::time::Duration;

use unwound::Error;

const SHORT: Duration = Duration::from_millis(2);

#[track_caller]
fn assert_already_held<T>(result: Result<T, Error>) {
    assert_eq!(result.map(drop), Err(Error::AlreadyHeld));
}

/// Returns once `try_read` is turned away, as it is behind a waiting writer.
fn until_a_writer_waits<G>(try_read: impl Fn() -> Result<G, Error>) {
    while try_read().is_ok() {
        thread::yield_now();
    }
}
