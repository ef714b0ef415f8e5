//! Guards that are never dropped.

use std::{mem, thread};

use support::on_another_thread;
use unwound::{Error, Mutex, RwLock, TxMutex, TxRwLock, policy};

use crate::common::{SHORT, assert_already_held};

#[test]
fn a_leaked_read_guard_is_no_poison() {
    let mutex = TxMutex::with_policy(5, policy::Reset);
    mem::forget(mutex.read());
    assert_already_held(mutex.begin());
    assert_eq!(mutex.into_inner().unwrap(), 5);

    let rwlock = TxRwLock::with_policy(5, policy::Reset);
    mem::forget((rwlock.read(), rwlock.upgradable_read()));
    assert_eq!(rwlock.into_inner().unwrap(), 5);
}

#[test]
#[cfg(feature = "tokio")]
fn nor_is_that_of_an_async_mutex() {
    use unwound::tokio::{Mutex, TxMutex};

    let (plain, logged) = (Mutex::new(5), TxMutex::new(5));
    mem::forget((futures_executor::block_on(plain.read()), logged.try_read()));
    assert_eq!(plain.into_inner().unwrap(), 5);
    assert_eq!(logged.into_inner().unwrap(), 5);
}

#[test]
fn a_new_thread_does_not_inherit_the_guard_of_a_dead_one() {
    let (mutex, rwlock) = (Mutex::new(0), RwLock::new(0));
    on_another_thread(|| mem::forget((mutex.lock(), rwlock.read())));
    for _ in 0..8 {
        on_another_thread(|| {
            assert_eq!(mutex.try_lock_for(SHORT).err(), Some(Error::TimedOut));
            assert_eq!(rwlock.try_write_for(SHORT).err(), Some(Error::TimedOut));
        });
    }
}

#[test]
fn a_new_lock_does_not_inherit_the_readers_of_a_dead_one() {
    let mut lock = RwLock::new(0);
    for leaked in [1, 2, 20] {
        (0..leaked).for_each(|_| mem::forget(lock.read()));
        lock = RwLock::new(0);
        drop((lock.read(), lock.read()));
        thread::scope(|scope| drop(scope.spawn(|| mem::forget(lock.read()))));
        assert_eq!(lock.try_write_for(SHORT).err(), Some(Error::TimedOut));
    }
}
