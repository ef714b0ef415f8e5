//! Running the closure of an async closure form.

use std::future::poll_fn;
use std::pin::{Pin, pin};
use std::task::Poll;

use crate::Error;
use crate::poison::{ANONYMOUS, Flag};
use crate::raw::thread_token;
use crate::report::{Payload, attempt};

/// Awaits a closure's future, and holds its panic for the caller to resume.
///
/// For the length of each poll, `set_holder` names this thread as the holder of the closure's locks.
/// So a wait for one of them inside the closure knows itself, and a wait beside it does not.
#[inline]
pub(super) fn run_closure<F: Future>(
    set_holder: impl Fn(usize),
    mut future: Pin<&mut F>,
) -> impl Future<Output = Result<F::Output, Payload>> {
    poll_fn(move |cx| {
        set_holder(thread_token());
        let polled = attempt(|| future.as_mut().poll(cx));
        set_holder(ANONYMOUS);
        match polled {
            Ok(poll) => poll.map(Ok),
            Err(payload) => Poll::Ready(Err(payload)),
        }
    })
}

/// The `set_holder` of a closure with one lock.
#[inline]
pub(super) fn holder_of(flag: &Flag) -> impl Fn(usize) {
    |holder| flag.set_holder(holder)
}

/// The closure form of a section `S`.
///
/// Inside a future, rustc forgets that the lifetimes within one type are the same, and then cannot
/// prove the future `Send`. So the section's type is a parameter here, and is never taken apart.
#[inline]
pub(super) async fn run_section<Q: Future<Output = Result<H, Error>>, H, S, R>(
    flag: &Flag,
    queue: impl FnOnce() -> Q,
    begin: impl FnOnce(H) -> S,
    f: impl AsyncFnOnce(&mut S) -> R,
    settle: impl FnOnce(S, Result<R, Payload>) -> R,
) -> Result<R, Error> {
    let mut section = begin(queue().await?);
    let result = run_closure(holder_of(flag), pin!(async { f(&mut section).await })).await;
    Ok(settle(section, result))
}
