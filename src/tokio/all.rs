//! The async [`transact_all`] and [`begin_all`].

use std::borrow::BorrowMut;
use std::panic::Location;
use std::pin::pin;

use super::closure::run_closure_over;
use crate::Error;
use crate::poison::{Origin, Seal};
use crate::report::News;
use crate::rollback::sets::{EditRefs, Editor, LentBy, Sealed, for_each_tuple};
use crate::transaction::{Group, LockSet, MultiTransaction, Running, hold_all};

/// Marks a [`LockSet`] of the async [`TxMutex`](crate::tokio::TxMutex) and
/// [`TxRwLock`](crate::tokio::TxRwLock).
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
    S: LockSet<Async> + LendsTo<F, Result<R, E>>,
    F: AsyncFnOnce(EditRefs<'_, '_, S>) -> Result<R, E>,
    E: From<Error>,
{
    let at = Location::caller();
    async move {
        let holds = hold_all(locks, at).await?;
        let mut running = Running::begin(S::begin(locks, holds, Origin::of_closure(at)));
        gather_news(&mut running.0);
        let for_each_flag = move |mut step: fn(&_)| S::for_each_flag(locks, &mut step);
        let result = run_closure_over(for_each_flag, pin!(S::call(&mut running.0, f, Seal))).await;
        running.settle(result)
    }
}

/// Takes several async locks as [`transact_all`] does, and begins one transaction over them, which
/// any drop undoes.
///
/// # Errors
///
/// [`Error::Poisoned`] if any lock is, or [`Error::AlreadyHeld`] if a lock is named twice, or this is
/// inside a closure form of one.
///
/// # Cancel safety
///
/// Giving up in a queue releases the locks taken so far, unchanged. If the future that holds the
/// guard is dropped, so is the guard.
///
/// # Examples
///
/// ```
/// use unwound::tokio::{TxMutex, begin_all};
///
/// # async fn persist(_: (&i32, &i32)) -> anyhow::Result<()> { Ok(()) }
/// # futures_executor::block_on(async {
/// let (from, to) = (TxMutex::new(10), TxMutex::new(0));
/// let mut tx = begin_all((&from, &to)).await?;
/// let (mut debit, mut credit) = tx.edits();
/// *debit -= 3;
/// *credit += 3;
///
/// let ready = tx.prepare()?;
/// persist(ready.states()).await?;
/// ready.commit();
/// # anyhow::Ok(()) }).unwrap();
/// ```
#[track_caller]
pub fn begin_all<S: LockSet<Async>>(
    locks: S,
) -> impl Future<Output = Result<MultiTransaction<S, Async>, Error>> {
    let at = Location::caller();
    async move {
        let holds = hold_all(locks, at).await?;
        let mut tx = MultiTransaction::new(locks, holds, Origin::of_guard(at));
        gather_news(&mut tx.running.0);
        Ok(tx)
    }
}

/// Leaves the reports of all the repairs with the lock that is let go last, so that the observer finds
/// every lock free.
fn gather_news(group: &mut dyn Group) {
    let (mut all, mut locks_left) = (News::default(), 0);
    group.for_each(&mut |_| locks_left += 1);
    group.for_each(&mut |member| {
        locks_left -= 1;
        if let Some(own) = member.news() {
            all.take_from(own);
            if locks_left == 0 {
                own.take_from(&mut all);
            }
        }
    });
}

/// Holds for any [`LockSet`], if `F` is an async closure from its [`EditRefs`] to `O`. Sealed.
///
/// It says that a second time, in a form from which rustc can prove the future `Send`.
pub trait LendsTo<F, O>: Sealed {
    #[doc(hidden)]
    fn call(editors: &mut Self::Editors, f: F, _: Seal) -> impl Future<Output = O>;
}

#[doc(hidden)]
impl<S: ?Sized, F, O> LendsTo<F, O> for &S
where
    Self: Sealed<Editors: Editor>,
    F: AsyncFnOnce(&mut LentBy<'_, Self::Editors>) -> O,
{
    fn call(editors: &mut Self::Editors, f: F, _: Seal) -> impl Future<Output = O> {
        call_with_one(editors, f)
    }
}

async fn call_with_one<A: Editor, O>(
    editor: &mut A,
    f: impl AsyncFnOnce(&mut LentBy<'_, A>) -> O,
) -> O {
    f(editor.edits().borrow_mut()).await
}

macro_rules! tuple_lends_to {
    ($($n:tt $part:ident $life:lifetime),*) => {
        #[doc(hidden)]
        impl<Body, O, $($part: Sealed<Editors: Editor>),*> LendsTo<Body, O> for ($($part,)*)
        where
            Body: for<$($life),*> AsyncFnOnce(($(&mut LentBy<$life, $part::Editors>,)*)) -> O,
        {
            async fn call(editors: &mut Self::Editors, f: Body, _: Seal) -> O {
                f(($(editors.$n.edits().borrow_mut(),)*)).await
            }
        }
    };
}
for_each_tuple!(tuple_lends_to);
