//! The async [`transact_all`].

use std::panic::Location;
use std::pin::pin;

use super::closure::run_closure;
use super::queue::Queue;
use crate::Error;
use crate::poison::{Hold, HoldOf};
use crate::rollback::{Edit, Rollback};
use crate::transaction::{At, Edits, Group, Lend, Member, MemberOf, Running, TxLock};
use crate::transaction::{for_each_tuple, join, lock_order};

/// Marks the locks that this `transact_all` accepts.
#[derive(Debug)]
pub enum Async {}

/// Awaits `f` as one transaction over several async locks, and commits all of them or none.
///
/// It takes [`TxMutex`](super::TxMutex) and [`TxRwLock`](super::TxRwLock) in the shapes that the
/// blocking [`transact_all`](crate::transact_all) does, and locks them in the same order.
///
/// # Errors
///
/// The error of `f`; [`Error::Violated`] if any check refused the commit; [`Error::Poisoned`] if any
/// lock is; or [`Error::AlreadyHeld`] if a lock is named twice, or this is inside a closure form
/// of one.
///
/// # Cancel safety
///
/// Giving up in a queue releases the locks taken so far, unchanged. Dropped while `f` runs, it
/// rolls all of them back before it releases any.
///
/// # Examples
///
/// ```
/// use unwound::tokio::{TxMutex, transact_all};
///
/// # futures_executor::block_on(async {
/// let (from, to) = (TxMutex::new(10), TxMutex::new(0));
/// transact_all((&from, &to), async |(from, to)| {
///     **from -= 3;
///     **to += 3;
///     anyhow::Ok(())
/// })
/// .await?;
/// assert_eq!(*to.read().await?, 3);
/// # anyhow::Ok(()) }).unwrap();
/// ```
#[track_caller]
pub fn transact_all<S, F, R, E>(locks: S, f: F) -> impl Future<Output = Result<R, E>>
where
    S: LockSet<Group: Drive<F, Output = Result<R, E>>>,
    F: for<'r, 'e> AsyncFnOnce(<S::Group as Lend<'r, 'e>>::Lent) -> Result<R, E>,
    E: From<Error>,
{
    run(
        locks.lock_all(Location::caller()),
        move |holder| locks.set_holder(holder),
        f,
    )
}

async fn run<G: Drive<F, Output = Result<R, E>>, F, R, E: From<Error>>(
    queue: impl Future<Output = Result<G, Error>>,
    set_holder: impl Fn(usize),
    f: F,
) -> Result<R, E> {
    let mut running = Running(queue.await?);
    let result = run_closure(set_holder, pin!(running.0.drive(f))).await;
    running.settle(result)
}

/// Calls `F` with a group's edits. Going through `Lend` would do the same, but rustc could not then
/// prove the future `Send`.
pub trait Drive<F>: Group {
    type Output;

    fn drive(&mut self, f: F) -> impl Future<Output = Self::Output>;
}

impl<T: Rollback, H: Hold<Target = T>, F, O> Drive<F> for Vec<Member<T, H>>
where
    F: AsyncFnOnce(&mut [Edit<'_, T>]) -> O,
{
    type Output = O;

    async fn drive(&mut self, f: F) -> O {
        let mut edits = self.edits();
        f(&mut edits).await
    }
}

/// The locks of a `transact_all`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a set of transactional locks",
    note = "pass a tuple of references, as in `(&a, &b)`, or a borrowed slice, array or `Vec`"
)]
pub trait LockSet: Copy {
    type Group: Group + for<'r, 'e> Lend<'r, 'e> + for<'e> Edits<'e>;

    fn lock_all(self, at: At) -> impl Future<Output = Result<Self::Group, Error>>;

    fn set_holder(self, holder: usize);
}

impl<'a, L: TxLock<Async, Raw: Queue>> LockSet for &'a [L] {
    type Group = Vec<MemberOf<'a, L>>;

    async fn lock_all(self, at: At) -> Result<Self::Group, Error> {
        'again: loop {
            let mut holds: Vec<_> = self.iter().map(|_| None).collect();
            for position in lock_order(self.iter().map(|lock| &lock.core().flag))? {
                let core = self[position].core();
                let hold = Queue::queue_ignoring_poison(core).await?;
                if core.flag.is_poisoned() {
                    // The observer of a repair must find every lock free.
                    drop(holds);
                    core.recover(hold)?;
                    continue 'again;
                }
                holds[position] = Some(hold);
            }
            let locked = self.iter().zip(holds);
            return Ok(locked.map(|(lock, hold)| join(lock, hold, at)).collect());
        }
    }

    fn set_holder(self, holder: usize) {
        for lock in self {
            lock.core().flag.set_holder(holder);
        }
    }
}

impl<'a, L: TxLock<Async, Raw: Queue>, const N: usize> LockSet for &'a [L; N] {
    type Group = Vec<MemberOf<'a, L>>;

    async fn lock_all(self, at: At) -> Result<Self::Group, Error> {
        self.as_slice().lock_all(at).await
    }

    fn set_holder(self, holder: usize) {
        self.as_slice().set_holder(holder);
    }
}

impl<'a, L: TxLock<Async, Raw: Queue>> LockSet for &'a Vec<L> {
    type Group = Vec<MemberOf<'a, L>>;

    async fn lock_all(self, at: At) -> Result<Self::Group, Error> {
        self.as_slice().lock_all(at).await
    }

    fn set_holder(self, holder: usize) {
        self.as_slice().set_holder(holder);
    }
}

/// A group of one lock.
pub trait Single: Group {
    type Value: Rollback;

    fn edit_one(&mut self) -> Edit<'_, Self::Value>;
}

impl<T: Rollback, H: Hold<Target = T>> Single for Member<T, H> {
    type Value = T;

    fn edit_one(&mut self) -> Edit<'_, T> {
        self.edits()
    }
}

macro_rules! tuple_lock_set {
    ($($n:tt $lock:ident $life:lifetime),*) => {
        impl<$($life,)* $($lock: TxLock<Async, Raw: Queue>),*> LockSet for ($(&$life $lock,)*) {
            type Group = ($(MemberOf<$life, $lock>,)*);

            async fn lock_all(self, at: At) -> Result<Self::Group, Error> {
                'again: loop {
                    let mut holds = ($(None::<HoldOf<$life, $lock::Raw>>,)*);
                    for position in lock_order([$(&self.$n.core().flag),*])? {
                        $(if position == $n {
                            let core = self.$n.core();
                            let hold = Queue::queue_ignoring_poison(core).await?;
                            if core.flag.is_poisoned() {
                                drop(holds);
                                core.recover(hold)?;
                                continue 'again;
                            }
                            holds.$n = Some(hold);
                        })*
                    }
                    return Ok(($(join(self.$n, holds.$n, at),)*));
                }
            }

            fn set_holder(self, holder: usize) {
                $(self.$n.core().flag.set_holder(holder);)*
            }
        }

        impl<Body, O, $($lock: Single),*> Drive<Body> for ($($lock,)*)
        where
            Body: for<$($life),*> AsyncFnOnce(($(&mut Edit<$life, $lock::Value>,)*)) -> O,
        {
            type Output = O;

            async fn drive(&mut self, f: Body) -> O {
                f(($(&mut self.$n.edit_one(),)*)).await
            }
        }
    };
}
for_each_tuple!(tuple_lock_set);
