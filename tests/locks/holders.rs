//! Who has a lock.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::channel;
use std::{mem, thread};

use support::{OnDrop, assert_mentions};
use unwound::{Error, Holder, Mutex, RwLock, RwLockUpgradableReadGuard, RwLockWriteGuard, TxMutex};

use crate::common::{SHORT, until_a_writer_waits};

/// The line of each holder, and whether it is exclusive.
fn lines(holders: Vec<Holder>) -> Vec<(u32, bool)> {
    let mut lines = Vec::from_iter(
        holders
            .iter()
            .map(|h| (h.entered_at().line(), h.is_exclusive())),
    );
    lines.sort_unstable();
    lines
}

fn on_thread<R: Send>(name: &str, f: impl FnOnce() -> R + Send) -> R {
    let thread = thread::Builder::new().name(name.into());
    thread::scope(|scope| thread.spawn_scoped(scope, f).unwrap().join().unwrap())
}

#[test]
fn a_timeout_and_a_reentry_point_to_the_holder() {
    let lock = RwLock::new(0);
    on_thread("writer", || {
        let (_guard, line) = (lock.write().unwrap(), line!());
        assert_mentions(lock.read().unwrap_err(), &["already holds", "`holders()`"]);
        let (error, holders) = on_thread("reader", || {
            (lock.try_read_for(SHORT).err(), lock.holders())
        });
        assert_eq!(error, Some(Error::TimedOut));
        assert_mentions(error, &["`holders()`"]);
        assert_eq!(holders[0].thread_name(), Some("writer"));
        assert_mentions(
            holders[0].to_string(),
            &["an exclusive guard", file!(), "thread 'writer'"],
        );
        assert_eq!(lines(holders), [(line, true)]);
    });
    assert_eq!(lock.holders(), []);
}

#[test]
fn each_guard_keeps_its_own_line_in_any_order_of_release() {
    let (lock, filler) = (RwLock::new(0), RwLock::new(0));
    for others in [0, 15, 40] {
        let _others = Vec::from_iter((0..others).map(|_| filler.read()));
        let (first, one) = (lock.read(), line!());
        let (second, two) = (lock.read(), line!());
        let (third, three) = (lock.upgradable_read().unwrap(), line!());
        drop(first);
        assert_eq!(lines(lock.holders()), [(two, false), (three, false)]);
        let (first, again) = (lock.read(), line!());
        drop(second);
        assert_eq!(lines(lock.holders()), [(three, false), (again, false)]);
        drop((first, one));
        let (writer, four) = (RwLockUpgradableReadGuard::upgrade(third).unwrap(), line!());
        assert_eq!(lines(lock.holders()), [(four, true)]);
        let _reader = RwLockWriteGuard::downgrade(writer);
        assert_eq!(lines(lock.holders()), [(four, false)]);
    }
}

#[test]
fn every_form_of_a_mutex_is_exclusive_and_has_its_line() {
    let lock = TxMutex::new(0);
    let now = || lines(lock.holders());
    assert_eq!((lock.read(), now()).1, [(line!(), true)]);
    assert_eq!(lock.update(|_| now()).unwrap(), [(line!(), true)]);
    assert_eq!((unwound::begin_all((&lock,)), now()).1, [(line!(), true)]);
    assert_eq!((lock.lock_ignoring_poison(), now()).1, [(line!(), true)]);
}

#[test]
fn a_writer_that_still_waits_is_not_a_holder() {
    let lock = RwLock::new(0);
    thread::scope(|scope| {
        let (_reader, line) = (lock.read(), line!());
        scope.spawn(|| drop(lock.write()));
        until_a_writer_waits(|| lock.try_read());
        assert_eq!(lines(lock.holders()), [(line, false)]);
    });
}

#[test]
fn a_leaked_guard_is_named_after_its_thread_has_gone_and_its_lock_has_moved() {
    let lock = Mutex::new(0);
    on_thread("leaker", || mem::forget(lock.lock()));
    on_thread("next", || drop(Mutex::new(0).lock()));
    let moved = Box::new(lock);
    assert_eq!(moved.holders()[0].thread_name(), Some("leaker"));
}

#[test]
fn a_guard_in_the_destructor_of_a_thread_local_is_listed() {
    type Late = OnDrop<Box<dyn FnMut()>>;
    thread_local!(static LATE: std::cell::Cell<Option<Late>> = const { std::cell::Cell::new(None) });

    let (sender, counts) = channel();
    thread::spawn(move || {
        let lock = Mutex::new(0);
        LATE.set(None);
        drop(lock.lock());
        let while_held = |lock: &Mutex<u8>| (lock.lock(), lock.holders().len()).1;
        let probe = move || sender.send([while_held(&lock), lock.holders().len()]);
        LATE.set(Some(OnDrop(Box::new(move || probe().unwrap()))));
    });
    assert_eq!(counts.recv(), Ok([1, 0]));
}

#[test]
fn a_snapshot_never_mixes_one_lock_with_the_line_of_another() {
    let (a, b, is_over) = (Mutex::new(0), Mutex::new(0), AtomicBool::new(false));
    let line = line!() + 4;
    thread::scope(|scope| {
        scope.spawn(|| {
            while !is_over.load(Relaxed) {
                drop(a.lock());
                drop(b.lock());
            }
        });
        let _stop = OnDrop(|| is_over.store(true, Relaxed));
        let seen = std::iter::repeat_with(|| lines(a.holders())).flatten();
        assert!(seen.take(2_000).all(|seen| seen == (line, true)));
    });
}

#[test]
#[cfg(feature = "tokio")]
fn an_async_lock_names_the_line_of_its_exclusive_holder() {
    let (mutex, rwlock) = (
        unwound::tokio::Mutex::new(0),
        unwound::tokio::TxRwLock::new(0),
    );
    let (of_mutex, of_rwlock) = (|| lines(mutex.holders()), || lines(rwlock.holders()));
    futures_executor::block_on(async {
        assert_eq!((mutex.read().await, of_mutex()).1, [(line!(), true)]);
        assert_eq!((mutex.try_begin(), of_mutex()).1, [(line!(), true)]);
        let (inside, line) = (rwlock.update(async |_| of_rwlock()).await, line!());
        assert_eq!(inside.unwrap(), [(line, true)]);
        assert_eq!((rwlock.read().await, of_rwlock()).1, []);
    });
    assert_eq!(of_mutex(), []);
}

#[test]
fn a_thread_that_upgrades_and_downgrades_is_always_named() {
    let (lock, is_over) = (RwLock::new(0), AtomicBool::new(false));
    let (began, has_begun) = channel();
    thread::scope(|scope| {
        scope.spawn(|| {
            let mut reader = lock.read().unwrap();
            began.send(()).unwrap();
            while !is_over.load(Relaxed) {
                let upgradable = lock.upgradable_read().unwrap();
                drop(reader);
                let writer = RwLockUpgradableReadGuard::upgrade(upgradable).unwrap();
                reader = RwLockWriteGuard::downgrade(writer);
            }
        });
        let _stop = OnDrop(|| is_over.store(true, Relaxed));
        has_begun.recv().unwrap();
        assert!((0..50_000).all(|_| !lock.holders().is_empty()));
    });
}
