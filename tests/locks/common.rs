//! What the tests of several locks need.

use std::time::Duration;

use support::threads::until;
use unwound::Error;

/// A time limit that is meant to run out.
pub const SHORT: Duration = Duration::from_millis(2);

#[track_caller]
pub fn assert_already_held<T>(result: Result<T, Error>) {
    assert_eq!(result.map(drop), Err(Error::AlreadyHeld));
}

/// Returns once `try_read` is turned away, as it is behind a waiting writer.
pub fn until_a_writer_waits<G>(try_read: impl Fn() -> Result<G, Error>) {
    until(|| try_read().is_err());
}
