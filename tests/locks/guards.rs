//! The shape of the guards.

use std::cell::Cell;
use std::panic::{RefUnwindSafe, UnwindSafe};

use static_assertions::{assert_impl_all, assert_not_impl_any};
use unwound::guard::*;
use unwound::{Error, Mutex, RwLock, Section, Transaction, TxMutex, TxRwLock};

assert_impl_all!(RwLockUpgradableReadGuard<'_, u8>: Sync, UnwindSafe, RefUnwindSafe);
assert_impl_all!(TxRwLockUpgradableReadGuard<'_, u8>: Sync, UnwindSafe, RefUnwindSafe);
assert_not_impl_any!(RwLockUpgradableReadGuard<'_, u8>: Send);
assert_not_impl_any!(RwLockUpgradableReadGuard<'_, Cell<u8>>: Send, Sync);

/// Compiles only if each guard is covariant in its lifetime.
macro_rules! assert_covariant {
    ($($guard:ident)*) => {$(
        const _: for<'a> fn($guard<'static, u8>, &'a ()) -> $guard<'a, u8> = |guard, ()| guard;
    )*};
}
assert_covariant! {
    MutexGuard MappedMutexGuard Section MappedSection MutexReadGuard Transaction CellTransaction
    RwLockReadGuard MappedRwLockReadGuard RwLockWriteGuard MappedRwLockWriteGuard RwLockSection
    MappedRwLockSection RwLockTransaction RwLockUpgradableReadGuard TxRwLockUpgradableReadGuard
}

#[test]
fn the_guards_of_a_mutex_are_at_most_32_bytes() {
    assert!(size_of::<Result<MutexGuard<'_, u64>, Error>>() <= 32);
    assert!(size_of::<Result<Section<'_, u64>, Error>>() <= 32);
}

#[test]
fn is_locked_sees_every_guard_and_ignores_poison() {
    fn follows<G>(is_locked: impl Fn() -> bool, guard: Result<G, Error>) {
        assert!(guard.is_ok() && is_locked());
        drop(guard);
        assert!(!is_locked());
    }

    let (mutex, tx_mutex) = (Mutex::new(0), TxMutex::new(0));
    let (rwlock, tx_rwlock) = (RwLock::new(0), TxRwLock::new(0));
    follows(|| mutex.is_locked(), mutex.lock());
    follows(|| tx_mutex.is_locked(), tx_mutex.read());
    follows(|| rwlock.is_locked(), rwlock.read());
    follows(|| rwlock.is_locked(), rwlock.write());
    follows(|| tx_rwlock.is_locked(), tx_rwlock.upgradable_read());
    mutex.poison("broken");
    follows(|| mutex.is_locked(), mutex.lock_ignoring_poison());
}

#[test]
fn an_rwlock_coerces_to_an_unsized_value() {
    let bytes: &RwLock<[u8]> = &RwLock::new([1, 2]);
    let guard = bytes.upgradable_read().unwrap();
    RwLockUpgradableReadGuard::upgrade(guard).unwrap().reverse();
    assert_eq!(*bytes.read().unwrap(), [2, 1]);
}
