use std::sync::Barrier;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;
use std::time::Duration;

use support::{boom, on_another_thread, panics, poison_of};
use unwound::policy::{self, Policy, Recovery};
use unwound::{Cause, Error, Report, RwLock, RwLockReadGuard, RwLockWriteGuard, Section, TxRwLock};

#[test]
fn readers_share_and_keep_writers_out() {
    let (lock, short) = (RwLock::new(1), Duration::from_millis(1));
    let reader = lock.read().unwrap();
    on_another_thread(|| {
        assert_eq!(*lock.read().unwrap(), *reader);
        assert!(matches!(lock.try_write(), Err(Error::WouldBlock)));
        assert!(matches!(lock.try_begin_for(short), Err(Error::TimedOut)));
    });
}

#[test]
fn a_writer_keeps_everyone_out() {
    let (lock, short) = (TxRwLock::new(1), Duration::from_millis(1));
    let _writer = lock.begin().unwrap();
    assert!(matches!(lock.read(), Err(Error::AlreadyHeld)));
    assert!(matches!(lock.begin(), Err(Error::AlreadyHeld)));
    on_another_thread(|| {
        assert!(matches!(lock.try_read(), Err(Error::WouldBlock)));
        assert!(matches!(lock.try_read_for(short), Err(Error::TimedOut)));
    });
}

#[test]
fn readers_see_poison_and_never_cause_it() {
    let lock = RwLock::with_policy(0, policy::Strict);
    panics(|| lock.read().map(|_reader| boom()));
    assert!(!lock.is_poisoned());
    panics(|| lock.write().map(|_writer| boom()));
    assert_eq!(poison_of(lock.read()).cause(), Cause::Panicked);
    poison_of(lock.try_read());
}

#[test]
fn downgrade_finishes_the_section_and_keeps_writers_out() {
    let lock = RwLock::new(0);
    panics(|| {
        let mut writer = lock.write().unwrap();
        *writer = 1;
        let _reader = RwLockWriteGuard::downgrade(writer);
        assert_eq!(*lock.read().unwrap(), 1);
        assert!(matches!(lock.try_write(), Err(Error::WouldBlock)));
        boom();
    })
    .message()
    .filter(|text| *text == "boom")
    .unwrap();
    assert_eq!(*lock.write().unwrap(), 1);
}

#[test]
fn guards_can_be_mapped() {
    let lock = RwLock::new((1, vec![2]));
    *RwLockWriteGuard::map(lock.write().unwrap(), |pair| &mut pair.0) = 3;
    let whole = RwLockReadGuard::try_map(lock.read().unwrap(), |pair| pair.1.get(1)).unwrap_err();
    assert_eq!(*RwLockReadGuard::map(whole, |pair| &pair.0), 3);
    Section::map(lock.begin().unwrap(), |pair| &mut pair.1).push(4);
    assert_eq!(poison_of(lock.read()).cause(), Cause::Abandoned);
}

#[test]
fn racing_readers_repair_once_and_then_read_together() {
    struct Counted<'a>(&'a AtomicUsize);
    impl Policy<u8> for Counted<'_> {
        fn recover(&self, value: &mut u8, report: &Report) -> Recovery {
            self.0.fetch_add(1, Relaxed);
            policy::Reset.recover(value, report)
        }
    }

    let (repairs, together) = (AtomicUsize::new(0), Barrier::new(4));
    let lock = RwLock::with_policy(0, Counted(&repairs));
    let read = || {
        together.wait();
        let value = lock.read().unwrap();
        together.wait();
        assert_eq!(*value, 0);
    };
    for round in 1..=50 {
        *lock.begin().unwrap() = 9;
        thread::scope(|scope| (0..4).for_each(|_| drop(scope.spawn(read))));
        assert_eq!(repairs.load(Relaxed), round);
    }
}

#[test]
fn a_reader_that_cannot_get_at_the_poison_gives_up_in_time() {
    let lock = RwLock::with_policy(5, policy::Reset);
    let reader = lock.read().unwrap();
    lock.poison("broken");
    on_another_thread(|| {
        assert!(matches!(lock.try_read(), Err(Error::WouldBlock)));
        let deadline = std::time::Instant::now() + Duration::from_millis(20);
        assert!(matches!(
            lock.try_read_until(deadline),
            Err(Error::TimedOut)
        ));
        assert!(std::time::Instant::now() >= deadline);
    });
    drop(reader);
    assert_eq!(*lock.try_read().unwrap(), 0);
}

#[test]
fn a_reader_is_refused_without_waiting_for_other_readers() {
    let lock = RwLock::new(5);
    let _reader = lock.read().unwrap();
    lock.poison("broken");
    poison_of(lock.try_read());
}
