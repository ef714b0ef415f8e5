//! [`transact_all`].

use std::panic::Location;

use crate::Error;
use crate::poison::{HoldOf, RawLock};
use crate::raw::Wait;
use crate::transaction::{At, Edits, Group, Lend, MemberOf, Running, TxLock};
use crate::transaction::{for_each_tuple, join, lock_order};

/// Marks the locks that this `transact_all` accepts.
#[derive(Debug)]
pub enum Blocking {}

/// Runs `f` as one transaction over several locks, and commits all of them or none.
///
/// `locks` is a tuple of up to eight references to [`TxMutex`](crate::TxMutex) or
/// [`TxRwLock`](crate::TxRwLock), and `f` gets a tuple of `&mut Edit`. Or it is a borrowed slice,
/// array or `Vec`, and `f` gets `&mut [Edit]`. A lock may be behind an `Arc` or a further `&`.
///
/// The edits come in the order given. The locks are taken in the order of their addresses, so two
/// calls cannot deadlock each other, provided that neither caller holds another lock.
///
/// # Errors
///
/// The error of `f`; [`Error::Violated`] if any check refused the commit; [`Error::Poisoned`] if any
/// lock is; or [`Error::AlreadyHeld`] if a lock is named twice, or this thread has a guard of it.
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
    f: impl for<'r, 'e> FnOnce(<S::Group as Lend<'r, 'e>>::Lent) -> Result<R, E>,
) -> Result<R, E> {
    Running(locks.lock_all(Location::caller())?).run_all(f)
}

/// The locks of a `transact_all`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a set of transactional locks",
    note = "pass a tuple of references, as in `(&a, &b)`, or a borrowed slice, array or `Vec`"
)]
pub trait LockSet {
    type Group: Group + for<'r, 'e> Lend<'r, 'e> + for<'e> Edits<'e>;

    fn lock_all(self, at: At) -> Result<Self::Group, Error>;
}

impl<'a, L: TxLock<Blocking, Raw: RawLock>> LockSet for &'a [L] {
    type Group = Vec<MemberOf<'a, L>>;

    fn lock_all(self, at: At) -> Result<Self::Group, Error> {
        'again: loop {
            let mut holds: Vec<_> = self.iter().map(|_| None).collect();
            for position in lock_order(self.iter().map(|lock| &lock.core().flag))? {
                let core = self[position].core();
                let hold = core.hold_ignoring_poison(Wait::Forever)?;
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
}

impl<'a, L: TxLock<Blocking, Raw: RawLock>, const N: usize> LockSet for &'a [L; N] {
    type Group = Vec<MemberOf<'a, L>>;

    fn lock_all(self, at: At) -> Result<Self::Group, Error> {
        self.as_slice().lock_all(at)
    }
}

impl<'a, L: TxLock<Blocking, Raw: RawLock>> LockSet for &'a Vec<L> {
    type Group = Vec<MemberOf<'a, L>>;

    fn lock_all(self, at: At) -> Result<Self::Group, Error> {
        self.as_slice().lock_all(at)
    }
}

macro_rules! tuple_lock_set {
    ($($n:tt $lock:ident $life:lifetime),*) => {
        impl<$($life,)* $($lock: TxLock<Blocking, Raw: RawLock>),*> LockSet for ($(&$life $lock,)*) {
            type Group = ($(MemberOf<$life, $lock>,)*);

            fn lock_all(self, at: At) -> Result<Self::Group, Error> {
                'again: loop {
                    let mut holds = ($(None::<HoldOf<$life, $lock::Raw>>,)*);
                    for position in lock_order([$(&self.$n.core().flag),*])? {
                        $(if position == $n {
                            let core = self.$n.core();
                            let hold = core.hold_ignoring_poison(Wait::Forever)?;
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
        }
    };
}
for_each_tuple!(tuple_lock_set);
