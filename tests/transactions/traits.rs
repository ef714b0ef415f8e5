//! The auto traits and the size of every public type. A change here breaks users.

use std::cell::Cell;
use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::rc::Rc;

use static_assertions::{assert_impl_all, assert_not_impl_any};
use unwound::guard::*;
use unwound::rollback::{self, Entry, OccupiedEntry, VacantEntry};
use unwound::{Condvar, Edit, Mutex, RwLock, Section, Transaction, TxCell, TxMutex, TxRwLock};
use unwound::{Error, Prepared, policy};

type Both = u8;
type OnlySend = Option<Cell<u8>>;
type Neither = Rc<u8>;

/// Whether a type is `Send` and `Sync` over each of the three kinds of value above.
macro_rules! matrix {
    ($([$($name:ident)+] $args:tt: $both:tt $send:tt $neither:tt;)*) => {$($(
        matrix!(@row $name $args Both $both);
        matrix!(@row $name $args OnlySend $send);
        matrix!(@row $name $args Neither $neither);
    )+)*};
    (@row $name:ident [$($life:lifetime)?] $value:ident $traits:tt) => {
        matrix!(@has $name<$($life,)? $value>, $traits);
        assert_impl_all!($name<$($life,)? $value>: UnwindSafe, RefUnwindSafe, Debug);
    };
    (@has $type:ty, []) => { assert_not_impl_any!($type: Send, Sync); };
    (@has $type:ty, [Send Sync]) => { assert_impl_all!($type: Send, Sync); };
    (@has $type:ty, [Send]) => { assert_impl_all!($type: Send); assert_not_impl_any!($type: Sync); };
    (@has $type:ty, [Sync]) => { assert_impl_all!($type: Sync); assert_not_impl_any!($type: Send); };
}

matrix! {
    [Mutex TxMutex] []: [Send Sync] [Send Sync] [];
    [RwLock TxRwLock TxCell] []: [Send Sync] [Send] [];
    [MutexGuard MappedMutexGuard Section MappedSection MutexReadGuard Transaction] ['static]: [Sync] [] [];
    [RwLockReadGuard MappedRwLockReadGuard RwLockWriteGuard MappedRwLockWriteGuard] ['static]: [Sync] [] [];
    [RwLockSection MappedRwLockSection RwLockTransaction] ['static]: [Sync] [] [];
    [Prepared TxMutexGuard TxRwLockWriteGuard] ['static]: [Sync] [] [];
    [CellTransaction] ['static]: [Send Sync] [Send] [];
}

#[cfg(feature = "arc_lock")]
matrix! {
    [ArcMutexGuard ArcSection ArcTransaction ArcTxMutexReadGuard] []: [Sync] [] [];
    [ArcRwLockReadGuard ArcRwLockWriteGuard ArcRwLockSection] []: [Sync] [] [];
    [ArcRwLockTransaction ArcTxRwLockReadGuard] []: [Sync] [] [];
}

#[cfg(feature = "tokio")]
mod asynchronous {
    use unwound::tokio::*;

    use super::{Both, Debug, Neither, OnlySend, RefUnwindSafe, UnwindSafe};
    use super::{assert_impl_all, assert_not_impl_any};

    matrix! {
        [Mutex TxMutex] []: [Send Sync] [Send Sync] [];
        [RwLock TxRwLock] []: [Send Sync] [Send] [];
        [Section MappedSection Transaction MutexReadGuard] ['static]: [Send Sync] [Send] [];
        [RwLockSection MappedRwLockSection RwLockTransaction RwLockReadGuard] ['static]: [Send Sync] [] [];
        [OwnedSection OwnedTransaction OwnedMutexReadGuard OwnedTxMutexReadGuard] []: [Send Sync] [Send] [];
        [OwnedRwLockSection OwnedRwLockTransaction] []: [Send Sync] [] [];
        [OwnedRwLockReadGuard OwnedTxRwLockReadGuard] []: [Send Sync] [] [];
    }
}

macro_rules! each_is {
    ($bounds:tt: $($type:ty),*) => { $(each_is!(@one $type, $bounds);)* };
    (@one $type:ty, [$($bound:path),*]) => { assert_impl_all!($type: $($bound),*); };
}

each_is! {
    [Send, Sync, UnwindSafe, RefUnwindSafe, Debug]:
    Error, unwound::PoisonError<u8>, unwound::Report, unwound::Cause, unwound::Outcome,
    unwound::Panic, Condvar, unwound::WaitTimeoutResult,
    policy::Refuse, policy::Strict, policy::Reset, policy::Ignore, policy::Abort, policy::Recovery,
    rollback::UndoError, rollback::Violation, rollback::Scope<'static>,
    rollback::Claim<u8>, rollback::Snapshot<u8>, rollback::Poison, rollback::Skip
}
each_is!([std::error::Error, Clone]: Error, rollback::UndoError, rollback::Violation);
each_is!([std::error::Error]: unwound::Panic, unwound::PoisonError<Neither>);
#[cfg(feature = "testing")]
each_is!([std::error::Error, Send, Sync, UnwindSafe]: unwound::testing::Mismatch);

type Map = std::collections::HashMap<u8, u8>;

each_is! {
    [Send, Sync, Debug]:
    Edit<'static, u8>, Edit<'static, Vec<u8>>, Edit<'static, Map>, Edit<'static, crate::cache::ByteCache>,
    Entry<'static, Map, u8, u8>, OccupiedEntry<'static, Map, u8, u8>, VacantEntry<'static, Map, u8, u8>
}
assert_not_impl_any!(rollback::Claim<Neither>: Send, Sync);
assert_not_impl_any!(Edit<'static, Neither>: Send, Sync);
assert_not_impl_any!(Edit<'static, u8>: UnwindSafe, Clone);

#[test]
fn a_lock_is_at_most_32_bytes_larger_than_parking_lots() {
    macro_rules! check {
        ($($value:ty),*) => {$(
            let mutex = size_of::<parking_lot::Mutex<$value>>() + 32;
            assert!(size_of::<Mutex<$value>>() <= mutex);
            assert!(size_of::<TxMutex<$value, policy::Reset>>() <= mutex);
            let rwlock = size_of::<parking_lot::RwLock<$value>>() + 32;
            assert!(size_of::<RwLock<$value, policy::Abort>>() <= rwlock);
            assert!(size_of::<TxRwLock<$value>>() <= rwlock);
        )*};
    }
    check!((), u8, u64, u128, Map);
}

#[test]
fn an_error_is_at_most_16_bytes() {
    assert!(size_of::<Error>() <= 16);
}
