//! Waiting for an async lock.
//!
//! The waiting is in a macro over the concrete lock types. Through a generic associated type,
//! rustc cannot prove the caller's future `Send` when the state's type holds a lifetime.
//!
//! A caller that finds poison repairs it without letting go, and so keeps its place in line.

use std::any::type_name;
use std::convert::identity;
use std::future::poll_fn;
use std::panic::Location;
use std::pin::{Pin, pin};
use std::task::Poll;

use tokio::sync::{Mutex, RwLock};

use super::all::Async;
use super::hold::{AsyncMutexHold, AsyncReadHold, AsyncWriteHold, with_no_news};
use crate::Error;
use crate::poison::policy::Policy;
use crate::poison::{Core, HoldOf, Occupant, Storage};
use crate::raw::{Access, Call, Wait};
use crate::stall::waits::ListedWait;
use crate::transaction::Take;

type Line = &'static Location<'static>;

/// Awaits a turn at a lock, for the call at the line `at`, unless that is inside a closure form of it.
#[inline]
fn await_turn<R: ?Sized + Storage, P, F: Future>(
    core: &Core<R, P, Occupant>,
    at: Line,
    mut turn: Pin<&mut F>,
) -> impl Future<Output = Result<F::Output, Error>> {
    let mut listed = None;
    poll_fn(
        #[inline(always)]
        move |cx| match turn.as_mut().poll(cx) {
            Poll::Ready(guard) => Poll::Ready(Ok(guard)),
            Poll::Pending if core.flag.is_used_by_this_thread() => {
                Poll::Ready(Err(Error::AlreadyHeld))
            }
            Poll::Pending => {
                ListedWait::list(&mut listed, at, type_name::<R::Value>(), &core.gate);
                Poll::Pending
            }
        },
    )
}

macro_rules! exclusive_queue {
    ($lock:ident::$wait:ident => $hold:ident) => {
        impl<T: ?Sized, P: Policy<T>> Core<$lock<T>, P, Occupant> {
            #[inline]
            pub(super) fn queue(
                &self,
                at: Line,
            ) -> impl Future<Output = Result<$hold<'_, T>, Error>> {
                self.queue_for(Access::Write, at)
            }

            #[inline]
            fn queue_for(
                &self,
                access: Access,
                at: Line,
            ) -> impl Future<Output = Result<$hold<'_, T>, Error>> {
                // The attribute of an `async fn` does not reach its `poll`.
                identity(
                    #[inline(always)]
                    async move {
                        let guard = await_turn(self, at, pin!(self.raw.$wait())).await?;
                        let call = Call::new(Wait::Forever, at).for_access(access);
                        let holder = self.gate.enter(&self.flag, call);
                        let mut hold = $hold {
                            holder,
                            guard: with_no_news(guard),
                        };
                        if self.flag.is_poisoned() {
                            self.recover_in_place(&mut hold.guard.data, &mut hold.guard.pass)?;
                        }
                        Ok(hold)
                    },
                )
            }

            pub(super) async fn queue_ignoring_poison(
                &self,
                at: Line,
            ) -> Result<$hold<'_, T>, Error> {
                let guard = with_no_news(await_turn(self, at, pin!(self.raw.$wait())).await?);
                let holder = self.gate.enter(&self.flag, Call::new(Wait::Forever, at));
                Ok($hold { holder, guard })
            }
        }

        impl<T: ?Sized> Take<Async> for $lock<T> {
            fn take<'a, P: Policy<T>>(
                core: &'a Core<Self, P, Occupant>,
                at: Line,
            ) -> impl Future<Output = Result<HoldOf<'a, Self>, Error>> {
                core.queue(at)
            }
        }
    };
}
exclusive_queue!(Mutex::lock => AsyncMutexHold);
exclusive_queue!(RwLock::write => AsyncWriteHold);

impl<T: ?Sized, P: Policy<T>> Core<Mutex<T>, P, Occupant> {
    /// For a guard that gives only `&T`.
    #[inline]
    pub(super) fn queue_to_read(
        &self,
        at: Line,
    ) -> impl Future<Output = Result<AsyncMutexHold<'_, T>, Error>> {
        self.queue_for(Access::ReadAlone, at)
    }
}

impl<T: ?Sized, P: Policy<T>> Core<RwLock<T>, P, Occupant> {
    #[inline]
    pub(super) async fn queue_shared(&self, at: Line) -> Result<AsyncReadHold<'_, T>, Error> {
        let hold = loop {
            let reader = await_turn(self, at, pin!(self.raw.read())).await?;
            if !self.flag.is_poisoned() {
                break AsyncReadHold(with_no_news(reader));
            }
            drop(reader);
            self.refuse_if_final()?;
            // Boxed, to keep the healthy future small.
            if let Some(repaired) = Box::pin(self.queue_to_recover(at)).await? {
                break repaired.downgrade();
            }
        };
        if Self::MAY_RECOVER {
            self.flag.wake_repairers();
        }
        Ok(hold)
    }

    /// Waits for the write lock, but not behind the readers of a lock that has become healthy: they
    /// may read for a long time, and readers must not wait for each other. Behind a writer it keeps
    /// its place, since that may poison the lock again.
    async fn queue_to_recover(&self, at: Line) -> Result<Option<AsyncWriteHold<'_, T>>, Error> {
        let mut woken = pin!(self.flag.repairers_woken());
        let mut write = pin!(self.queue(at));
        poll_fn(|cx| {
            while woken.as_mut().poll(cx).is_ready() {
                woken.set(self.flag.repairers_woken());
            }
            match write.as_mut().poll(cx) {
                Poll::Pending if !self.flag.is_poisoned() && self.gate.entered_at().is_none() => {
                    Poll::Ready(Ok(None))
                }
                poll => poll.map_ok(Some),
            }
        })
        .await
    }
}
