//! Failing a test that hangs.

use std::panic::resume_unwind;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

/// How long a test may take. The slowest needs a few seconds.
pub const LIMIT: Duration = Duration::from_secs(120);

/// Runs `test` on a thread with the caller's name, and panics if it has not ended after `limit`.
///
/// The thread of a test that hangs is left behind, so the other tests go on.
#[track_caller]
pub fn within<R: Send + 'static>(limit: Duration, test: fn() -> R) -> R {
    let name = thread::current().name().unwrap_or("test").to_owned();
    let (running, ended) = channel::<()>();
    let thread = thread::Builder::new().name(name.clone()).spawn(move || {
        let _dropped_at_the_end = running;
        test()
    });
    let thread = thread.unwrap();
    if ended.recv_timeout(limit) == Err(RecvTimeoutError::Timeout) {
        panic!("`{name}` has not ended after {limit:?}");
    }
    thread.join().unwrap_or_else(|panic| resume_unwind(panic))
}
