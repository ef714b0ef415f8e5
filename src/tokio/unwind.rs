//! Catching the panic of a future.

use std::future::poll_fn;
use std::pin::{Pin, pin};
use std::task::Poll;

use crate::Error;
use crate::report::{Payload, attempt};

/// Awaits `future`, and holds its panic for the caller to resume.
#[inline]
pub(super) fn attempt_async<F: Future>(
    mut future: Pin<&mut F>,
) -> impl Future<Output = Result<F::Output, Payload>> {
    poll_fn(move |cx| match attempt(|| future.as_mut().poll(cx)) {
        Ok(poll) => poll.map(Ok),
        Err(payload) => Poll::Ready(Err(payload)),
    })
}

/// The closure form of a section `S`.
///
/// Inside a future, rustc forgets that the lifetimes within one type are the same, and then cannot
/// prove the future `Send`. So the section's type is a parameter here, and is never taken apart.
#[inline]
pub(super) async fn run_section<H, S, R>(
    queue: impl Future<Output = Result<H, Error>>,
    begin: impl FnOnce(H) -> S,
    f: impl AsyncFnOnce(&mut S) -> R,
    settle: impl FnOnce(S, Result<R, Payload>) -> R,
) -> Result<R, Error> {
    let mut section = begin(queue.await?);
    let result = attempt_async(pin!(async { f(&mut section).await })).await;
    Ok(settle(section, result))
}
