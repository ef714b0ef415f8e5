//! `upgradable_read` and `upgrade`.

use std::thread;

use support::{boom, on_another_thread, panics, poison_of};
use unwound::{Cause, Error, RwLock, RwLockUpgradableReadGuard as Upgradable, TxRwLock, policy};

use crate::common::{SHORT, assert_already_held, until_a_writer_waits};

#[test]
fn it_admits_readers_and_nobody_else() {
    let lock = RwLock::new(1);
    let guard = lock.upgradable_read().unwrap();
    on_another_thread(|| {
        assert_eq!(*lock.read().unwrap(), *guard);
        assert_eq!(lock.try_upgradable_read().err(), Some(Error::WouldBlock));
        assert_eq!(
            lock.try_upgradable_read_for(SHORT).err(),
            Some(Error::TimedOut)
        );
        assert_eq!(lock.try_write_for(SHORT).err(), Some(Error::TimedOut));
    });
}

#[test]
fn no_writer_comes_between_the_read_and_the_write() {
    let lock = RwLock::new(0);
    let count = || {
        for _ in 0..500 {
            let guard = lock.upgradable_read().unwrap();
            let next = *guard + 1;
            *Upgradable::upgrade(guard).unwrap() = next;
            *lock.write().unwrap() += 1;
            assert!(*lock.read().unwrap() > next);
        }
    };
    thread::scope(|scope| (0..4).for_each(|_| drop(scope.spawn(count))));
    assert_eq!(lock.into_inner().unwrap(), 4000);
}

#[test]
fn an_upgrade_waits_for_readers_who_can_still_read_again() {
    let lock = RwLock::new(0);
    let reader = lock.read().unwrap();
    thread::scope(|scope| {
        scope.spawn(|| *Upgradable::upgrade(lock.upgradable_read().unwrap()).unwrap() = 1);
        until_a_writer_waits(|| lock.try_read());
        assert_eq!(*lock.read().unwrap(), 0);
        assert_already_held(lock.upgradable_read());
        drop(reader);
    });
    assert_eq!(*lock.read().unwrap(), 1);
}

#[test]
fn it_never_waits_for_its_own_thread() {
    let lock = RwLock::new(0);
    let guard = lock.upgradable_read().unwrap();
    assert_already_held(lock.write());
    assert_already_held(lock.upgradable_read());
    let reader = lock.read().unwrap();
    assert_already_held(Upgradable::upgrade(guard));

    let guard = lock.upgradable_read().unwrap();
    drop(reader);
    let _writer = Upgradable::upgrade(guard).unwrap();
    assert_already_held(lock.read());
    assert_already_held(lock.upgradable_read());
}

#[test]
fn only_the_upgraded_guard_poisons() {
    let lock = RwLock::with_policy(0, policy::Strict);
    panics(|| lock.upgradable_read().map(|_guard| boom()));
    let guard = lock.upgradable_read().unwrap();
    let line = line!() + 1;
    panics(|| Upgradable::upgrade(guard).map(|_writer| boom()));
    let report = poison_of(lock.upgradable_read());
    assert_eq!(
        (report.cause(), report.entered_at().line()),
        (Cause::Panicked, line)
    );
}

#[test]
fn the_policy_runs_before_the_read_and_not_at_the_upgrade() {
    let lock = RwLock::with_policy(5, policy::Reset);
    let guard = lock.upgradable_read().unwrap();
    lock.poison("broken");
    poison_of(Upgradable::upgrade(guard));
    assert_eq!(*lock.lock_ignoring_poison().unwrap(), 5);
    assert_eq!(*lock.upgradable_read().unwrap(), 0);
}

#[test]
fn on_a_transactional_lock_it_becomes_a_transaction() {
    let lock = TxRwLock::new(vec![1]);
    let upgrade = || Upgradable::upgrade(lock.upgradable_read().unwrap()).unwrap();
    let mut tx = upgrade();
    tx.edit().push(2);
    tx.commit().unwrap();
    upgrade().edit().clear();
    assert_eq!(*lock.read().unwrap(), [1, 2]);
}
