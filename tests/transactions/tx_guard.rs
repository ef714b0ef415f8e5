//! `lock` and `write` on the transactional locks, and their `Condvar` waits.

use std::sync::Arc;
use std::sync::mpsc::channel;
use std::thread;
use std::time::{Duration, Instant};

use support::{Connection, Even, assert_mentions, boom, during_unwind};
use support::{on_another_thread, panics, poison_of, violation_of};
use unwound::policy::{Policy, Refuse, Reset};
use unwound::{Cause, Condvar, Error, Mutex, MutexGuard, TxMutex, TxRwLock};

const SHORT: Duration = Duration::from_millis(2);

#[test]
fn writes_stay_with_no_commit_and_a_panic_undoes_them() {
    let (mutex, rwlock) = (TxMutex::new(vec![1]), TxRwLock::new(vec![1]));
    mutex.lock().unwrap().edit().push(2);
    rwlock.write().unwrap().edit().push(2);
    panics(|| {
        let (mut one, mut other) = (mutex.lock().unwrap(), rwlock.write().unwrap());
        one.edit().clear();
        other.edit().clear();
        boom();
    });
    assert_eq!(*mutex.lock().unwrap(), [1, 2]);
    assert_eq!(*rwlock.read().unwrap(), [1, 2]);
}

#[test]
fn the_other_forms_give_up_and_no_thread_waits_for_itself() {
    let (mutex, rwlock) = (TxMutex::new(0), TxRwLock::new(0));
    let _held = (mutex.try_lock().unwrap(), rwlock.read().unwrap());
    assert_eq!(mutex.lock().unwrap_err(), Error::AlreadyHeld);
    assert_eq!(rwlock.write().unwrap_err(), Error::AlreadyHeld);
    on_another_thread(|| {
        assert_eq!(mutex.try_lock().unwrap_err(), Error::WouldBlock);
        assert_eq!(mutex.try_lock_for(SHORT).unwrap_err(), Error::TimedOut);
        let late = rwlock.try_write_until(Instant::now());
        assert_eq!(late.unwrap_err(), Error::TimedOut);
    });
}

#[test]
fn a_refusal_is_a_panic_at_the_drop_and_an_error_from_commit() {
    let lock = TxMutex::new(Even(0));
    let panic = panics(|| *lock.lock().unwrap().fields().0 = 1);
    assert_mentions(panic, &["1 is odd", "rolled back", file!()]);
    let mut guard = lock.lock().unwrap();
    *guard.fields().0 = 3;
    assert_eq!(violation_of(guard.commit()).message(), Some("3 is odd"));
    assert_eq!(*lock.lock().unwrap(), Even(0));
}

#[test]
fn a_guard_taken_during_an_unwind_commits_and_never_panics() {
    let lock = TxMutex::new(Even(0));
    for value in [2, 3, 13] {
        during_unwind(|| {
            let mut guard = lock.lock().unwrap();
            *guard.fields().0 = value;
            guard.edit().on_commit(boom);
        });
        assert_eq!(*lock.read().unwrap(), Even(2));
    }
}

#[test]
fn a_panic_after_a_write_that_cannot_be_undone_poisons() {
    let lock = TxMutex::new(Connection::default());
    panics(|| {
        let mut guard = lock.lock().unwrap();
        guard.fields().socket.push(1);
        boom();
    });
    assert_eq!(poison_of(lock.lock()).cause(), Cause::Panicked);
}

#[test]
fn a_wait_commits_and_a_later_panic_undoes_only_what_followed() {
    let (lock, changed) = (TxRwLock::new(vec![]), Condvar::new());
    panics(|| {
        let mut guard = lock.write().unwrap();
        guard.edit().push(1);
        let (mut guard, waited) = changed.wait_timeout(guard, SHORT).unwrap();
        assert!(waited.timed_out());
        guard.edit().push(2);
        boom();
    });
    assert_eq!(*lock.read().unwrap(), [1]);
}

#[test]
fn two_threads_take_turns_through_waits() {
    let (turns, changed) = (TxMutex::new(Vec::new()), Condvar::new());
    let play = |me: usize| {
        let mut guard = turns.lock().unwrap();
        for _ in 0..3 {
            guard = (changed.wait_while(guard, |turns| turns.len() % 2 != me)).unwrap();
            guard.edit().push(me);
            changed.notify_one();
        }
    };
    thread::scope(|scope| (scope.spawn(|| play(1)), play(0)).1);
    assert_eq!(*turns.read().unwrap(), [0, 1, 0, 1, 0, 1]);
}

#[test]
fn a_wait_whose_commit_is_refused_does_not_sleep() {
    let (lock, changed) = (TxMutex::new(Even(0)), Condvar::new());
    let mut guard = lock.lock().unwrap();
    *guard.fields().0 = 1;
    violation_of(changed.wait(guard));
    assert_eq!(*lock.lock().unwrap(), Even(0));
}

#[test]
fn poison_wakes_a_waiter_and_the_policy_runs() {
    let (lock, changed) = (TxMutex::with_policy(1, Reset), Condvar::new());
    thread::scope(|scope| {
        scope.spawn(|| lock.poison("gone"));
        let guard = changed.wait_while(lock.lock().unwrap(), |n| **n == 1);
        assert_eq!(*guard.unwrap(), 0);
    });
}

#[test]
fn a_notification_while_the_hooks_of_a_wait_run_is_not_lost() {
    let shared = Arc::new((TxMutex::new(0), Condvar::new()));
    let (mut guard, hook) = (shared.0.lock().unwrap(), Arc::clone(&shared));
    guard.edit().on_commit(move || {
        hook.0.update(|tx| **tx = 1).unwrap();
        hook.1.notify_one();
    });
    assert_eq!(*shared.1.wait(guard).unwrap(), 1);
}

#[test]
fn a_wait_whose_hook_panics_passes_its_notification_on() {
    let shared = Arc::new((TxMutex::new(0), Condvar::new()));
    let (mut guard, hook) = (shared.0.lock().unwrap(), Arc::clone(&shared));
    let ((looked, has_looked), other) = (channel(), Arc::clone(&shared));
    let second = thread::spawn(move || {
        let ready = |n: &u8| (looked.send(()), *n == 1).1;
        other.0.begin_when(&other.1, ready).map(|tx| *tx)
    });
    guard.edit().on_commit(move || {
        has_looked.recv().unwrap();
        hook.0.update(|tx| **tx = 1).unwrap();
        hook.1.notify_one();
        boom();
    });
    panics(|| shared.1.wait(guard));
    assert_eq!(second.join().unwrap(), Ok(1));
}

#[test]
fn a_hook_of_a_wait_may_wait_on_the_same_condvar() {
    let shared = Arc::new((TxMutex::new(0), Condvar::new()));
    let (mut guard, hook) = (shared.0.lock().unwrap(), Arc::clone(&shared));
    let (looked, has_looked) = channel();
    guard.edit().on_commit(move || {
        let ready = |n: &u8| (looked.send(()), *n == 1).1;
        drop(hook.0.begin_when(&hook.1, ready).unwrap());
    });
    let shared = &shared;
    thread::scope(|scope| {
        scope.spawn(move || {
            has_looked.recv().unwrap();
            shared.0.update(|tx| **tx = 1).unwrap();
            shared.1.notify_one();
        });
        assert_eq!(*shared.1.wait(guard).unwrap(), 1);
    });
}

#[test]
fn a_timed_begin_gives_up_or_begins() {
    let (idle, freed) = (TxMutex::new(0), Condvar::new());
    let any = |idle: &u8| *idle > 0;
    let late = idle.begin_when_for(&freed, SHORT, any);
    assert_eq!(late.unwrap_err(), Error::TimedOut);
    thread::scope(|scope| {
        scope.spawn(|| (idle.update(|tx| **tx = 1), freed.notify_one()));
        assert_eq!(*idle.begin_when_for(&freed, Duration::MAX, any).unwrap(), 1);
    });
    let held = idle.begin_when_until(&freed, Instant::now(), any).unwrap();
    let behind = on_another_thread(|| idle.begin_when_for(&freed, SHORT, any).map(drop));
    assert_eq!((behind, *held), (Err(Error::TimedOut), 1));
}

#[test]
fn the_waits_of_a_mutex_take_its_type_parameters() {
    fn pause<'a, T: ?Sized, P: Policy<T>>(guard: MutexGuard<'a, T, P>) -> MutexGuard<'a, T, P> {
        Condvar::new().wait_timeout(guard, SHORT).unwrap().0
    }
    let lock = Mutex::new(7_u8);
    let guard = Condvar::new().wait_while::<u8, Refuse>(pause(lock.lock().unwrap()), |n| *n != 7);
    assert_eq!(*guard.unwrap(), 7);
}

#[test]
fn a_waiter_whose_hook_is_still_running_does_not_use_up_a_notification() {
    let shared = Arc::new((TxMutex::new(0_u8), Condvar::new()));
    let (mut guard, hook) = (shared.0.lock().unwrap(), Arc::clone(&shared));
    guard.edit().on_commit(move || {
        let (arrived, arrival) = channel();
        let (lock, changed) = &*hook;
        // The scope ends only if the second in the queue is woken.
        thread::scope(|scope| {
            scope.spawn(|| {
                let guard = lock.lock().unwrap();
                arrived.send(()).unwrap();
                drop(changed.wait_while(guard, |step| **step == 0).unwrap());
            });
            arrival.recv().unwrap();
            lock.update(|step| **step = 1).unwrap();
            changed.notify_one();
        });
    });
    assert_eq!(*shared.1.wait(guard).unwrap(), 1);
}
