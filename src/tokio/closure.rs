//! Running the closure of an async closure form.

use std::future::poll_fn;
use std::pin::{Pin, pin};
use std::task::{Context, Poll};

use crate::Error;
use crate::poison::Flag;
use crate::raw::{Access, Call, Which, this_thread};
use crate::report::{Payload, attempt};

/// Awaits the future of a closure that has the lock of `flag`.
#[inline]
pub(super) fn run_closure<F: Future>(
    flag: &Flag,
    future: Pin<&mut F>,
) -> impl Future<Output = Result<F::Output, Payload>> {
    run_closure_over(move |step| step(flag), future)
}

/// Awaits a closure's future, and holds its panic for the caller to resume.
///
/// For the length of each poll, the closure's locks are in this thread's record. So a wait for one of
/// them inside the closure knows itself, and a wait beside it does not.
#[inline]
pub(super) fn run_closure_over<F: Future>(
    for_each_flag: impl Fn(fn(&Flag)),
    mut future: Pin<&mut F>,
) -> impl Future<Output = Result<F::Output, Payload>> {
    poll_fn(move |cx| {
        for_each_flag(|flag| {
            this_thread::add(&flag.id, Call::forever().for_access(Access::Poll).entry());
        });
        let polled = attempt(|| future.as_mut().poll(cx));
        for_each_flag(|flag| this_thread::remove(&flag.id, Which::Sole));
        match polled {
            Ok(poll) => poll.map(Ok),
            Err(payload) => Poll::Ready(Err(payload)),
        }
    })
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
    let result = run_closure(flag, pin!(async { f(&mut section).await })).await;
    Ok(settle(section, result))
}

/// Like [`run_section`], for an `f` that leaves the state whole at each await. `open` gives the
/// state, and the section's mark that it was written.
pub(super) async fn run_cancel_safe<Q: Future<Output = Result<H, Error>>, H, S, T: ?Sized, R>(
    flag: &Flag,
    queue: impl FnOnce() -> Q,
    begin: impl FnOnce(H) -> S,
    open: impl FnOnce(&mut S) -> (&mut T, &mut bool),
    f: impl AsyncFnOnce(&mut T) -> R,
    settle: impl FnOnce(S, Result<R, Payload>) -> R,
) -> Result<R, Error> {
    let mut section = begin(queue().await?);
    let (value, wrote) = open(&mut section);
    let body = async move {
        let mut vouched = Vouched {
            future: pin!(Some(f(value))),
            wrote,
            is_at_await: false,
        };
        poll_fn(|cx| vouched.poll(cx)).await
    };
    let result = run_closure(flag, pin!(body)).await;
    Ok(settle(section, result))
}

/// A future that clears its section's mark if it is dropped at an await.
struct Vouched<'a, F> {
    future: Pin<&'a mut Option<F>>,
    wrote: &'a mut bool,
    is_at_await: bool,
}

impl<F: Future> Vouched<'_, F> {
    fn poll(&mut self, cx: &mut Context<'_>) -> Poll<F::Output> {
        self.is_at_await = false;
        let future = self.future.as_mut().as_pin_mut();
        let poll = future.expect("only the drop takes the future").poll(cx);
        self.is_at_await = poll.is_pending();
        poll
    }
}

impl<F> Drop for Vouched<'_, F> {
    fn drop(&mut self) {
        if self.is_at_await {
            // First, since its destructors can write too. If one panics, the mark stays.
            self.future.set(None);
            *self.wrote = false;
        }
    }
}
