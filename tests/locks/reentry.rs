//! A thread that asks for a lock of which it has a guard.

use std::cell::RefCell;
use std::sync::mpsc::{Sender, channel};
use std::thread;

use support::on_another_thread;
use unwound::{Error, RwLock, RwLockReadGuard, RwLockWriteGuard, TxRwLock, policy, transact_all};

use crate::common::{SHORT, assert_already_held, until_a_writer_waits};

#[test]
fn a_reader_that_waits_to_write_is_refused() {
    let lock = RwLock::new(None::<u8>);
    let fill = || {
        match *lock.read()? {
            None => *lock.write()? = Some(1),
            Some(_) => unreachable!(),
        }
        Ok(())
    };
    assert_already_held(fill());

    let reader = lock.read().unwrap();
    assert_already_held(lock.begin());
    assert_already_held(lock.update(|_| ()));
    assert_already_held(lock.repair(|_, _| Ok(())));
    assert_already_held(lock.lock_ignoring_poison());
    assert_already_held(lock.try_write_for(SHORT));
    assert_eq!(lock.try_write().map(drop), Err(Error::WouldBlock));
    drop(reader);
    assert!(lock.write().is_ok());
}

#[test]
fn a_reader_that_waits_for_a_transaction_is_refused() {
    let (lock, other) = (TxRwLock::new(0), TxRwLock::new(0));
    let _reader = lock.read().unwrap();
    assert_already_held(lock.begin());
    assert_already_held(lock.transact(|_| Ok(())));
    assert_already_held(transact_all((&other, &lock), |_| Ok(())));
    assert_already_held(transact_all(&[&lock, &other], |_| Ok(())));
    assert!(!other.is_locked());
}

/// `guard` must count as a read of `lock` for exactly as long as it lives.
fn assert_counts_as_a_read<T: Send + Sync>(lock: &RwLock<T>, guard: impl Sized) {
    assert_already_held(lock.write());
    thread::scope(|scope| {
        scope.spawn(|| drop(lock.write().unwrap()));
        until_a_writer_waits(|| lock.try_read());
        let again = lock.read().unwrap();
        drop(guard);
        assert!(lock.try_read_for(SHORT).is_ok());
        assert_already_held(lock.write());
        drop(again);
    });
    assert!(lock.write().is_ok());
}

#[test]
fn every_kind_of_read_guard_can_read_again_behind_a_waiting_writer() {
    let lock = RwLock::new((1, 2));
    assert_counts_as_a_read(&lock, lock.read().unwrap());
    assert_counts_as_a_read(&lock, lock.try_read().unwrap());
    let part = RwLockReadGuard::map(lock.read().unwrap(), |pair| &pair.0);
    assert_counts_as_a_read(&lock, part);
    let unmapped = RwLockReadGuard::try_map(lock.read().unwrap(), |_| None::<&u8>);
    assert_counts_as_a_read(&lock, unmapped.unwrap_err());
    assert_counts_as_a_read(&lock, RwLockWriteGuard::downgrade(lock.write().unwrap()));
}

#[test]
#[cfg(feature = "arc_lock")]
fn an_owned_read_guard_counts_too() {
    let lock = std::sync::Arc::new(RwLock::new(0));
    assert_counts_as_a_read(&lock, lock.read_arc().unwrap());
    let _reader = lock.read().unwrap();
    assert_already_held(lock.write_arc());
}

#[test]
fn a_waiting_writer_goes_before_a_thread_that_is_not_reading_yet() {
    let lock = RwLock::new(0);
    let reader = lock.read().unwrap();
    thread::scope(|scope| {
        scope.spawn(|| *lock.write().unwrap() = 1);
        until_a_writer_waits(|| lock.try_read());
        let timed = on_another_thread(|| lock.try_read_for(SHORT).map(drop));
        assert_eq!(timed, Err(Error::TimedOut));
        let newcomer = scope.spawn(|| *lock.read().unwrap());
        drop(reader);
        assert_eq!(newcomer.join().unwrap(), 1);
    });
}

#[test]
fn a_writer_that_gives_up_lets_readers_in_again() {
    let lock = RwLock::new(0);
    let _reader = lock.read().unwrap();
    on_another_thread(|| {
        assert_eq!(lock.try_write_for(SHORT).map(drop), Err(Error::TimedOut));
        assert!(lock.try_read().is_ok() && lock.try_upgradable_read().is_ok());
    });
}

#[test]
fn many_read_guards_are_counted_in_any_order_of_release() {
    let locks: Vec<_> = (0..40).map(RwLock::new).collect();
    let mut guards: Vec<_> = (0..200).map(|n| (n % 40, locks[n % 40].read())).collect();
    fastrand::Rng::with_seed(1).shuffle(&mut guards);
    while let Some((n, guard)) = guards.pop() {
        drop(guard.unwrap());
        let is_read = guards.iter().any(|(other, _)| *other == n);
        assert_eq!(
            locks[n].write().err(),
            is_read.then_some(Error::AlreadyHeld)
        );
    }
}

#[test]
fn it_works_in_the_destructor_of_a_thread_local() {
    static LOCK: RwLock<u8> = RwLock::new(0);
    struct Probe(Vec<RwLockReadGuard<'static, u8>>, Sender<Option<Error>>);
    impl Drop for Probe {
        fn drop(&mut self) {
            self.1.send(LOCK.write().err()).unwrap();
            self.0.clear();
            self.1.send(LOCK.write().err()).unwrap();
        }
    }
    thread_local!(static PROBE: RefCell<Option<Probe>> = const { RefCell::new(None) });

    let (sender, found) = channel();
    thread::spawn(move || {
        // Registered before the first read, and so destroyed after anything that a read registers.
        PROBE.set(None);
        let guards = (0..20).map(|_| LOCK.read().unwrap()).collect();
        PROBE.set(Some(Probe(guards, sender)));
    });
    assert_eq!(Vec::from_iter(found), [Some(Error::AlreadyHeld), None]);
}

#[test]
fn a_reader_does_not_wait_for_a_repair_that_its_own_guard_prevents() {
    let lock = RwLock::with_policy(5, policy::Reset);
    let reader = lock.read().unwrap();
    lock.poison("broken");
    assert_already_held(lock.read());
    assert_already_held(lock.upgradable_read());
    drop(reader);
    assert_eq!(*lock.read().unwrap(), 0);
}

#[test]
fn each_of_many_read_guards_counts_until_it_is_dropped() {
    let (filler, lock) = (RwLock::new(0), RwLock::new(0));
    let _inline_room = Vec::from_iter((0..16).map(|_| filler.read().unwrap()));
    let mut guards = Vec::from_iter((0..3).map(|_| lock.read().unwrap()));
    while let Some(_guard) = guards.pop() {
        assert_already_held(lock.try_write_for(SHORT));
    }

    let ((has_read, reading), (release, released)) = (channel(), channel::<()>());
    thread::scope(|scope| {
        let lock = &lock;
        scope.spawn(move || {
            let _guard = lock.read().unwrap();
            has_read.send(()).unwrap();
            released.recv().unwrap_err();
        });
        reading.recv().unwrap();
        let write = lock.try_write_for(SHORT).map(drop);
        drop(release);
        assert_eq!(write, Err(Error::TimedOut));
    });
}

#[test]
fn several_locks_are_refused_before_a_wait_for_any_of_them() {
    let locks = [TxRwLock::new(0), TxRwLock::new(0)];
    let both = || transact_all(&locks, |_| Ok::<_, Error>(()));
    thread::scope(|scope| {
        let _own = locks[1].read().unwrap();
        // It takes the first lock, and waits for the second.
        scope.spawn(|| both().unwrap());
        until_a_writer_waits(|| locks[0].try_read());
        assert_already_held(both());
    });
}

#[test]
#[cfg(unix)]
fn a_thread_can_wait_in_the_destructor_of_a_pthread_key() {
    use support::OnDrop;
    use support::threads::Watch;

    static LOCKS: [RwLock<u8>; 2] = [RwLock::new(0), RwLock::new(0)];
    support::isolated(|| {
        std::panic::set_hook(Box::new(|_| std::process::abort()));
        for holds_another in [true, false] {
            let (sender, watch) = channel();
            let at_exit = move || {
                let _other = holds_another.then(|| LOCKS[0].write().unwrap());
                *LOCKS[1].write().unwrap() += 1;
            };
            // Destructors run in the order of their keys, so std's must be made first.
            on_another_thread(|| drop(thread::current()));
            let key = &*Box::leak(Box::new(os_thread_local::ThreadLocal::new(
                RefCell::default,
            )));
            let reader = LOCKS[1].read().unwrap();
            let thread = thread::spawn(move || {
                drop(LOCKS[0].read());
                key.with(|slot| *slot.borrow_mut() = Some(OnDrop(at_exit)));
                sender.send(Watch::this_thread()).unwrap();
            });
            watch.recv().unwrap().until_blocked();
            drop(reader);
            thread.join().unwrap();
        }
        assert_eq!(*LOCKS[1].read().unwrap(), 2);
    });
}
