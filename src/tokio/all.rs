//! The async [`transact_all`].

use std::panic::Location;
use std::pin::pin;

use super::backing::Queue;
use super::unwind::attempt_async;
use crate::Error;
use crate::poison::{Exclusive, Hold, Shell};
use crate::rollback::{Edit, Rollback};
use crate::transaction::{Edits, Group, Lend, Member, Running, TxLock, for_each_tuple, lock_order};

type At = &'static Location<'static>;
type MemberOf<'a, L> = Member<<L as Shell>::Value, Exclusive<'a, <L as Shell>::Raw>>;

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
/// lock is; or [`Error::AlreadyHeld`] if a lock is named twice.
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
    run(locks.lock_all(Location::caller()), f)
}

async fn run<G: Drive<F, Output = Result<R, E>>, F, R, E: From<Error>>(
    queue: impl Future<Output = Result<G, Error>>,
    f: F,
) -> Result<R, E> {
    let mut running = Running(queue.await?);
    let result = attempt_async(pin!(running.0.drive(f))).await;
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
pub trait LockSet {
    type Group: Group + for<'r, 'e> Lend<'r, 'e> + for<'e> Edits<'e>;

    fn lock_all(self, at: At) -> impl Future<Output = Result<Self::Group, Error>>;
}

async fn join<L: TxLock<Async, Raw: Queue>>(lock: &L, at: At) -> Result<MemberOf<'_, L>, Error> {
    let hold = Queue::queue(lock.core()).await?;
    Ok(Member::new(hold, lock.core().closure_entry(at)))
}

impl<'a, L: TxLock<Async, Raw: Queue>> LockSet for &'a [L] {
    type Group = Vec<MemberOf<'a, L>>;

    async fn lock_all(self, at: At) -> Result<Self::Group, Error> {
        let mut members: Vec<_> = self.iter().map(|_| None).collect();
        for position in lock_order(self.iter().map(|lock| &lock.core().flag))? {
            members[position] = Some(join(&self[position], at).await?);
        }
        Ok(members.into_iter().flatten().collect())
    }
}

impl<'a, L: TxLock<Async, Raw: Queue>, const N: usize> LockSet for &'a [L; N] {
    type Group = Vec<MemberOf<'a, L>>;

    async fn lock_all(self, at: At) -> Result<Self::Group, Error> {
        self.as_slice().lock_all(at).await
    }
}

impl<'a, L: TxLock<Async, Raw: Queue>> LockSet for &'a Vec<L> {
    type Group = Vec<MemberOf<'a, L>>;

    async fn lock_all(self, at: At) -> Result<Self::Group, Error> {
        self.as_slice().lock_all(at).await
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
                let mut members = ($(None::<MemberOf<$life, $lock>>,)*);
                for position in lock_order([$(&self.$n.core().flag),*])? {
                    $(if position == $n {
                        members.$n = Some(join(self.$n, at).await?);
                    })*
                }
                Ok(($(members.$n.expect("every position is in the order"),)*))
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
