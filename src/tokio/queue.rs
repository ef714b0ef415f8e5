//! Waiting for an async lock.
//!
//! The waiting is in a macro over the concrete lock types. Through a generic associated type,
//! rustc cannot prove the caller's future `Send` when the state's type holds a lifetime.

use std::convert::identity;
use std::future::poll_fn;
use std::pin::{Pin, pin};
use std::task::Poll;

use tokio::sync::{Mutex, RwLock};

use super::all::Async;
use super::hold::{AsyncMutexHold, AsyncReadHold, AsyncWriteHold};
use crate::Error;
use crate::poison::policy::Policy;
use crate::poison::{ANONYMOUS, Core, Flag, HoldOf};
use crate::transaction::Take;

/// Awaits a turn at the lock of `flag`, unless the caller is inside a closure form of that lock.
#[inline]
fn await_turn<F: Future>(
    flag: &Flag,
    mut turn: Pin<&mut F>,
) -> impl Future<Output = Result<F::Output, Error>> {
    poll_fn(move |cx| match turn.as_mut().poll(cx) {
        Poll::Pending if flag.is_held_by_this_thread() => Poll::Ready(Err(Error::AlreadyHeld)),
        poll => poll.map(Ok),
    })
}

macro_rules! exclusive_queue {
    ($lock:ident::$wait:ident => $hold:ident) => {
        impl<T: ?Sized, P: Policy<T>> Core<$lock<T>, P> {
            #[inline]
            pub(super) fn queue(&self) -> impl Future<Output = Result<$hold<'_, T>, Error>> {
                // The attribute of an `async fn` does not reach its `poll`.
                identity(
                    #[inline(always)]
                    async move {
                        loop {
                            let guard = await_turn(&self.flag, pin!(self.raw.$wait())).await?;
                            let hold = $hold::new(&self.flag, ANONYMOUS, guard);
                            if !self.flag.is_poisoned() {
                                return Ok(hold);
                            }
                            self.recover(hold)?;
                        }
                    },
                )
            }

            pub(super) async fn queue_ignoring_poison(&self) -> Result<$hold<'_, T>, Error> {
                let guard = await_turn(&self.flag, pin!(self.raw.$wait())).await?;
                Ok($hold::new(&self.flag, ANONYMOUS, guard))
            }
        }

        impl<T: ?Sized> Take<Async> for $lock<T> {
            fn take<P: Policy<T>>(
                core: &Core<Self, P>,
            ) -> impl Future<Output = Result<HoldOf<'_, Self>, Error>> {
                core.queue_ignoring_poison()
            }
        }
    };
}
exclusive_queue!(Mutex::lock => AsyncMutexHold);
exclusive_queue!(RwLock::write => AsyncWriteHold);

impl<T: ?Sized, P: Policy<T>> Core<Mutex<T>, P> {
    /// For a guard that gives only `&T`.
    #[inline]
    pub(super) async fn queue_to_read(&self) -> Result<AsyncMutexHold<'_, T>, Error> {
        self.queue().await.inspect(|_| self.flag.mark_read_only())
    }
}

impl<T: ?Sized, P: Policy<T>> Core<RwLock<T>, P> {
    #[inline]
    pub(super) async fn queue_shared(&self) -> Result<AsyncReadHold<'_, T>, Error> {
        loop {
            let reader = await_turn(&self.flag, pin!(self.raw.read())).await?;
            if !self.flag.is_poisoned() {
                return Ok(AsyncReadHold(reader));
            }
            drop(reader);
            self.refuse_if_final()?;
            // Boxed, to keep the healthy future small.
            Box::pin(self.queue_to_recover()).await?;
        }
    }

    /// Waits for the write lock only while the poison stands. Another reader may repair the lock
    /// first and then read for a long time, and readers must not wait for each other.
    async fn queue_to_recover(&self) -> Result<(), Error> {
        let mut cleared = pin!(self.flag.cleared());
        let mut write = pin!(self.queue_ignoring_poison());
        poll_fn(|cx| {
            if cleared.as_mut().poll(cx).is_ready() || !self.flag.is_poisoned() {
                return Poll::Ready(Ok(()));
            }
            write.as_mut().poll(cx).map(|hold| self.recover(hold?))
        })
        .await
    }
}
