//! The locks that `transact_all` accepts, and the one order in which it takes them.
//!
//! The taking is written once, as a future. That of blocking locks is never pending.

use std::panic::Location;
use std::ptr;
use std::sync::Arc;

use smallvec::SmallVec;

use super::{Group, Member};
use crate::Error;
use crate::poison::policy::Policy;
use crate::poison::{CoreOf, Flag, HoldOf, Lock, Origin, RawLock};
use crate::rollback::sets::{Editor, Sealed, for_each_tuple};
use crate::rollback::{Edit, Rollback};

/// Marks a [`LockSet`] of [`TxMutex`](crate::TxMutex) and [`TxRwLock`](crate::TxRwLock).
#[derive(Debug)]
pub enum Blocking {}

/// The locks of a `transact_all` or a `begin_all`. Sealed.
///
/// It is a reference to a transactional lock, or to a slice, array or `Vec` of them; or a tuple of up
/// to eight of those. A lock may be behind an `Arc` or a further `&`. `Kind` says whether they are
/// all blocking or all async.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a set of transactional locks",
    note = "pass a tuple of references, as in `(&a, &b)`, or a borrowed slice, array or `Vec`"
)]
pub trait LockSet<Kind = Blocking>: Copy + Sealed<Editors: Group> {
    /// An [`Edit`] for a lock, a `Vec` of them for a slice, and a tuple for a tuple.
    type Edits<'e>
    where
        Self: 'e;

    /// A `&T` for a lock, a `Vec` of them for a slice, and a tuple for a tuple.
    type States<'s>
    where
        Self: 's;

    /// An `Option` of a hold for each lock.
    #[doc(hidden)]
    type Holds;

    // None takes `self`, which would shadow the methods of an `Arc` of a lock.
    #[doc(hidden)]
    fn count(set: Self) -> usize;

    #[doc(hidden)]
    fn for_each_flag(set: Self, f: &mut impl FnMut(&Flag));

    #[doc(hidden)]
    fn no_holds(set: Self) -> Self::Holds;

    /// Waits for the lock at `position`, and keeps it in `holds` if it is healthy. With no `holds`,
    /// it only gives the policy its turn. Says whether the lock was kept.
    #[doc(hidden)]
    fn take(
        set: Self,
        position: usize,
        holds: Option<&mut Self::Holds>,
        at: &'static Location<'static>,
    ) -> impl Future<Output = Result<bool, Error>>;

    /// Begins the transaction, once every lock is held. `entry` has the line and the form.
    #[doc(hidden)]
    fn begin(set: Self, holds: Self::Holds, entry: Origin) -> Self::Editors;

    #[doc(hidden)]
    fn edits<'e>(members: &'e mut Self::Editors) -> Self::Edits<'e>
    where
        Self: 'e;

    #[doc(hidden)]
    fn states<'s>(members: &'s Self::Editors) -> Self::States<'s>
    where
        Self: 's;
}

/// Takes all the locks, each of them healthy.
pub(crate) async fn hold_all<Kind, S: LockSet<Kind>>(
    locks: S,
    at: &'static Location<'static>,
) -> Result<S::Holds, Error> {
    let (mut order, mut has_one) = (Order::new(), false);
    S::for_each_flag(locks, &mut |flag| {
        order.push((ptr::from_ref(flag).addr(), order.len()));
        has_one |= flag.is_used_by_this_thread();
    });
    // Before any wait: whoever has an earlier lock may be waiting for the one that the caller has.
    if has_one {
        return Err(Error::AlreadyHeld);
    }
    sort(&mut order)?;
    'again: loop {
        let mut holds = S::no_holds(locks);
        for step in 0..order.len() {
            let (_, position) = order[step];
            if !S::take(locks, position, Some(&mut holds), at).await? {
                // The observer of a repair must find every lock free.
                drop(holds);
                S::take(locks, position, None, at).await?;
                continue 'again;
            }
        }
        return Ok(holds);
    }
}

/// The address and the position of each lock. A lock cannot move while it is borrowed.
type Order = SmallVec<[(usize, usize); 8]>;

fn sort(order: &mut [(usize, usize)]) -> Result<(), Error> {
    order.sort_unstable();
    if order.windows(2).any(|pair| pair[0].0 == pair[1].0) {
        return Err(Error::AlreadyHeld);
    }
    Ok(())
}

/// A transactional lock, or a reference or an `Arc` to one.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot take part in this `transact_all`",
    note = "`unwound::transact_all` takes `TxMutex` and `TxRwLock`",
    note = "`unwound::tokio::transact_all` takes their async twins"
)]
pub trait TxLock<Kind>: Lock<Value: Rollback, Raw: Take<Kind>> {}

/// How a raw lock of that kind is waited for. The lock may be poisoned still.
pub trait Take<Kind>: RawLock {
    fn take<'a, P: Policy<Self::Value>>(
        core: &'a CoreOf<Self, P>,
        at: &'static Location<'static>,
    ) -> impl Future<Output = Result<HoldOf<'a, Self>, Error>>;
}

macro_rules! through_pointer {
    ($($pointer:ty),*) => {$(
        impl<L: Lock> Lock for $pointer {
            type Value = L::Value;
            type Raw = L::Raw;
            type Policy = L::Policy;

            fn core(&self) -> &CoreOf<L::Raw, L::Policy> {
                L::core(self)
            }
        }

        impl<Kind, L: TxLock<Kind>> TxLock<Kind> for $pointer {}
    )*};
}
through_pointer!(&L, Arc<L>);

impl<'a, L: Lock<Value: Rollback, Raw: RawLock>> Sealed for &'a L {
    type Editors = Member<L::Value, HoldOf<'a, L::Raw>>;
}

// `Lock` is implied. Said again, it shows rustc that `L` is no `Vec`.
#[doc(hidden)]
impl<'a, Kind, L: TxLock<Kind> + Lock> LockSet<Kind> for &'a L {
    type Edits<'e>
        = Edit<'e, L::Value>
    where
        Self: 'e;
    type States<'s>
        = &'s L::Value
    where
        Self: 's;
    type Holds = Option<HoldOf<'a, L::Raw>>;

    fn count(_: Self) -> usize {
        1
    }

    fn for_each_flag(set: Self, f: &mut impl FnMut(&Flag)) {
        f(&L::core(set).flag);
    }

    fn no_holds(_: Self) -> Self::Holds {
        None
    }

    async fn take(
        set: Self,
        _: usize,
        slot: Option<&mut Self::Holds>,
        at: &'static Location<'static>,
    ) -> Result<bool, Error> {
        let hold = Take::take(L::core(set), at).await?;
        let core = L::core(set);
        match slot {
            None => core.recover(hold).map(|()| false),
            Some(_) if core.flag.is_poisoned() => core.refuse_if_final().map(|()| false),
            Some(slot) => {
                *slot = Some(hold);
                Ok(true)
            }
        }
    }

    #[inline]
    fn begin(_: Self, hold: Self::Holds, entry: Origin) -> Self::Editors {
        let hold = hold.expect("every position is in the order");
        Member::new(hold, entry.under::<L::Value, L::Policy>())
    }

    fn edits<'e>(member: &'e mut Self::Editors) -> Self::Edits<'e>
    where
        Self: 'e,
    {
        member.edit()
    }

    fn states<'s>(member: &'s Self::Editors) -> Self::States<'s>
    where
        Self: 's,
    {
        member.value()
    }
}

macro_rules! sequence_of_locks {
    ($($sequence:ty $(, const $len:ident)?;)*) => {$(
        impl<'a, L: Lock<Value: Rollback, Raw: RawLock> $(, const $len: usize)?> Sealed
            for &'a $sequence
        {
            type Editors = Vec<Member<L::Value, HoldOf<'a, L::Raw>>>;
        }

        #[doc(hidden)]
        impl<'a, Kind, L: TxLock<Kind> $(, const $len: usize)?> LockSet<Kind> for &'a $sequence {
            type Edits<'e> = Vec<Edit<'e, L::Value>> where Self: 'e;
            type States<'s> = Vec<&'s L::Value> where Self: 's;
            type Holds = Vec<Option<HoldOf<'a, L::Raw>>>;

            fn count(set: Self) -> usize {
                set.len()
            }

            fn for_each_flag(set: Self, f: &mut impl FnMut(&Flag)) {
                set.iter().for_each(|lock| <&L>::for_each_flag(lock, f));
            }

            fn no_holds(set: Self) -> Self::Holds {
                set.iter().map(|_| None).collect()
            }

            fn take(
                set: Self,
                position: usize,
                holds: Option<&mut Self::Holds>,
        at: &'static Location<'static>,
            ) -> impl Future<Output = Result<bool, Error>> {
                <&L>::take(&set[position], 0, holds.map(|holds| &mut holds[position]), at)
            }

            fn begin(set: Self, holds: Self::Holds, entry: Origin) -> Self::Editors {
                let held = set.iter().zip(holds);
                held.map(|(lock, hold)| <&L>::begin(lock, hold, entry)).collect()
            }

            fn edits<'e>(members: &'e mut Self::Editors) -> Self::Edits<'e> where Self: 'e {
                members.edits()
            }

            fn states<'s>(members: &'s Self::Editors) -> Self::States<'s> where Self: 's {
                members.iter().map(Member::value).collect()
            }
        }
    )*};
}
sequence_of_locks! {
    [L];
    [L; N], const N;
    Vec<L>;
}

macro_rules! tuple_of_locks {
    ($($n:tt $part:ident $_life:lifetime),*) => {
        #[doc(hidden)]
        impl<Kind, $($part: LockSet<Kind, Editors: Editor>),*> LockSet<Kind> for ($($part,)*) {
            type Edits<'e> = ($($part::Edits<'e>,)*) where Self: 'e;
            type States<'s> = ($($part::States<'s>,)*) where Self: 's;
            type Holds = ($($part::Holds,)*);

            fn count(set: Self) -> usize {
                0 $(+ $part::count(set.$n))*
            }

            fn for_each_flag(set: Self, f: &mut impl FnMut(&Flag)) {
                $($part::for_each_flag(set.$n, f);)*
            }

            fn no_holds(set: Self) -> Self::Holds {
                ($($part::no_holds(set.$n),)*)
            }

            async fn take(
                set: Self,
                mut position: usize,
                holds: Option<&mut Self::Holds>,
        at: &'static Location<'static>,
            ) -> Result<bool, Error> {
                $(
                    if position < $part::count(set.$n) {
                        return $part::take(set.$n, position, holds.map(|holds| &mut holds.$n), at).await;
                    }
                    position -= $part::count(set.$n);
                )*
                unreachable!("the order goes {position} past the last lock")
            }

            #[inline]
            fn begin(set: Self, holds: Self::Holds, entry: Origin) -> Self::Editors {
                ($($part::begin(set.$n, holds.$n, entry),)*)
            }

            fn edits<'e>(members: &'e mut Self::Editors) -> Self::Edits<'e> where Self: 'e {
                ($($part::edits(&mut members.$n),)*)
            }

            fn states<'s>(members: &'s Self::Editors) -> Self::States<'s> where Self: 's {
                ($($part::states(&members.$n),)*)
            }
        }
    };
}
for_each_tuple!(tuple_of_locks);
