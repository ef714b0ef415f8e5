//! Guards that own an `Arc` of their lock.

use std::sync::Arc;
use std::time::Duration;

use support::{boom, on_another_thread, panics, poison_of};
use unwound::guard::{ArcMutexGuard, ArcSection, ArcTransaction};
use unwound::{Cause, Error, Mutex, RwLock, TxMutex, TxRwLock};

#[test]
fn the_guard_keeps_the_lock_alive() {
    let lock = Arc::new(Mutex::new(String::from("kept")));
    let (mut guard, weak): (ArcMutexGuard<_>, _) =
        (lock.lock_arc().unwrap(), Arc::downgrade(&lock));
    drop(lock);
    guard.push('!');
    assert_eq!(*guard, "kept!");
    drop(guard);
    assert!(weak.upgrade().is_none());
}

#[test]
fn an_owned_section_keeps_the_record() {
    let lock = Arc::new(Mutex::new(0));
    let mut section: ArcSection<_> = lock.begin_arc().unwrap();
    *section = 1;
    assert!(matches!(lock.lock_arc(), Err(Error::AlreadyHeld)));
    let waited = on_another_thread(|| lock.try_lock_arc_for(Duration::ZERO).map(drop));
    assert!(matches!(waited, Err(Error::TimedOut)));
    section.finish();
    *lock.try_begin_arc().unwrap() = 2;
    assert_eq!(poison_of(lock.lock_arc()).cause(), Cause::Abandoned);
    assert_eq!(Arc::strong_count(&lock), 1);
}

#[test]
fn owned_readers_share_and_an_owned_writer_poisons() {
    let lock = Arc::new(RwLock::new(1));
    assert_eq!(*lock.read_arc().unwrap() + *lock.try_read_arc().unwrap(), 2);
    lock.begin_arc().unwrap().finish();
    panics(|| {
        let mut writer = lock.write_arc().unwrap();
        *writer = 2;
        boom();
    });
    assert_eq!(poison_of(lock.read_arc()).cause(), Cause::Panicked);
}

#[test]
fn an_owned_transaction_commits_or_rolls_back() {
    let lock = Arc::new(TxMutex::new(vec![1]));
    let mut tx: ArcTransaction<_> = lock.begin_arc().unwrap();
    tx.edit().push(2);
    tx.commit().unwrap();
    lock.begin_arc().unwrap().edit().clear();
    assert_eq!(*lock.read_arc().unwrap(), [1, 2]);

    let lock = Arc::new(TxRwLock::new(vec![1]));
    lock.begin_arc().unwrap().edit().clear();
    assert_eq!(*lock.read_arc().unwrap(), [1]);
}
