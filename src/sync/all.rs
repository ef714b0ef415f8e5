//! [`transact_all`] and [`begin_all`].

use std::future::ready;
use std::panic::Location;
use std::pin::pin;
use std::task::{Context, Poll, Waker};

use crate::Error;
use crate::poison::policy::Policy;
use crate::poison::{CoreOf, HoldOf, Origin, RawLock};
use crate::raw::{Call, Wait};
use crate::report::attempt;
use crate::rollback::sets::{EditRefs, Editors};
use crate::transaction::{Blocking, LockSet, MultiTransaction, Running, Take, hold_all};

/// Runs `f` as one transaction over several locks, and commits all of them or none.
///
/// `locks` is a tuple of up to eight references to [`TxMutex`](crate::TxMutex) or
/// [`TxRwLock`](crate::TxRwLock), and `f` gets a tuple of `&mut Edit`. Or it is a borrowed slice,
/// array or `Vec`, and `f` gets `&mut [Edit]`. Those may also be parts of the tuple. A lock may be
/// behind an `Arc` or a further `&`.
///
/// The edits come in the order given. The locks are taken in the order of their addresses, so two
/// calls cannot deadlock each other, provided that neither caller holds another lock.
///
/// The hooks of all the locks run in one order, after the last unlock. For a savepoint over several
/// of the edits, see [`savepoint_all`](crate::savepoint_all).
///
/// # Errors
///
/// The error of `f`; [`Error::Violated`] if any check refused the commit; [`Error::Poisoned`] if any
/// lock is; or [`Error::AlreadyHeld`] if a lock is named twice, or this thread has a guard of it.
/// [`Error::Deadlock`] if the wait would never end.
///
/// # Examples
///
/// ```
/// use unwound::{TxMutex, transact_all};
///
/// let (from, to) = (TxMutex::new(10_u32), TxMutex::new(0_u32));
/// let moved = transact_all((&from, &to), |(from, to)| {
///     **to += 25;
///     **from = from.checked_sub(25).ok_or(anyhow::anyhow!("too little"))?;
///     anyhow::Ok(())
/// });
/// assert!(moved.is_err());
/// assert_eq!((*from.read()?, *to.read()?), (10, 0));
/// # anyhow::Ok(())
/// ```
#[track_caller]
pub fn transact_all<S: LockSet, R, E: From<Error>>(
    locks: S,
    f: impl FnOnce(EditRefs<'_, '_, S>) -> Result<R, E>,
) -> Result<R, E> {
    let holds = block_for(locks, Location::caller())?;
    let mut running = Running::begin(S::begin(
        locks,
        holds,
        Origin::of_closure(Location::caller()),
    ));
    let result = attempt(|| running.0.lend(f));
    running.settle(result)
}

/// Takes several locks as [`transact_all`] does, and begins one transaction over them, which any
/// drop undoes.
///
/// # Errors
///
/// [`Error::Poisoned`] if any lock is, or [`Error::AlreadyHeld`] if a lock is named twice, or this
/// thread has a guard of it.
/// [`Error::Deadlock`] if the wait would never end.
///
/// # Examples
///
/// ```
/// use unwound::{TxMutex, begin_all};
///
/// let (from, to, mut journal) = (TxMutex::new(10), TxMutex::new(0), Vec::new());
/// let mut tx = begin_all((&from, &to))?;
/// let (mut debit, mut credit) = tx.edits();
/// *debit -= 3;
/// *credit += 3;
///
/// let ready = tx.prepare()?;
/// journal.push(format!("{:?}", ready.states()));
/// ready.commit();
/// assert_eq!(journal, ["(7, 3)"]);
/// # Ok::<(), unwound::Error>(())
/// ```
#[track_caller]
pub fn begin_all<S: LockSet>(locks: S) -> Result<MultiTransaction<S>, Error> {
    let holds = block_for(locks, Location::caller())?;
    let entry = Origin::of_guard(Location::caller());
    Ok(MultiTransaction::new(locks, holds, entry))
}

#[inline]
fn block_for<S: LockSet>(locks: S, at: &'static Location<'static>) -> Result<S::Holds, Error> {
    match pin!(hold_all(locks, at)).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(holds) => holds.inspect_err(Error::announce),
        Poll::Pending => unreachable!("a blocking lock waits inside the poll"),
    }
}

impl<R: RawLock> Take<Blocking> for R {
    fn take<'a, P: Policy<R::Value>>(
        core: &'a CoreOf<R, P>,
        at: &'static Location<'static>,
    ) -> impl Future<Output = Result<HoldOf<'a, R>, Error>> {
        ready(core.hold_unannounced(Call::new(Wait::Forever, at)))
    }
}
