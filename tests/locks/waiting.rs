//! What a `Condvar` wait keeps, and what a woken thread owes the others.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::channel;
use std::thread;
use std::time::Instant;

use support::threads::{Watch, spawn_watched};
use support::{Even, boom, panics, violation_of};
use unwound::{Condvar, Mutex, Transaction, TxMutex, catch, policy};

use crate::common::SHORT;

/// Two threads wait for one job, and one is notified. The first to be woken fails, in `ready` or
/// with its transaction. The test ends only if the other then gets the job.
fn the_job_outlives(fail_ready: fn(), fail: fn(Transaction<'_, Even>)) {
    let (job, added) = (TxMutex::new(Even(0)), Condvar::new());
    let (looked, both_looked) = channel();
    let has_failed = AtomicBool::new(false);
    let work = || {
        let mut is_first = false;
        let tx = job.begin_when(&added, |job| {
            looked.send(()).unwrap();
            is_first = job.0 != 0 && !has_failed.swap(true, Relaxed);
            is_first.then(fail_ready);
            job.0 != 0
        });
        let mut tx = tx.unwrap();
        if is_first {
            return fail(tx);
        }
        *tx.fields().0 = 0;
        tx.commit().unwrap();
    };
    thread::scope(|scope| {
        (0..2).for_each(|_| drop(scope.spawn(|| catch(work))));
        assert_eq!(both_looked.iter().take(2).count(), 2);
        job.update(|job| *job.fields().0 = 2).unwrap();
        added.notify_one();
    });
    assert_eq!(*job.read().unwrap(), Even(0));
}

#[test]
fn a_job_that_a_woken_thread_does_not_commit_goes_to_the_next() {
    the_job_outlives(|| (), |mut tx| _ = (*tx.fields().0 = 0, boom()));
    the_job_outlives(|| (), |mut tx| *tx.fields().0 = 0);
    the_job_outlives(|| (), |tx| tx.rollback());
    the_job_outlives(boom, |_| ());
    the_job_outlives(
        || (),
        |mut tx| {
            *tx.fields().0 = 1;
            violation_of(tx.commit());
        },
    );
}

#[test]
fn a_woken_guard_that_panics_before_it_writes_wakes_the_next() {
    let (job, added) = (Mutex::new(false), Condvar::new());
    let (locked, both_locked) = channel();
    let has_failed = AtomicBool::new(false);
    let work = || {
        let mut job = job.lock().unwrap();
        locked.send(()).unwrap();
        while !*job {
            job = added.wait(job).unwrap();
        }
        assert!(has_failed.swap(true, Relaxed), "the first fails");
        *job = false;
    };
    thread::scope(|scope| {
        (0..2).for_each(|_| drop(scope.spawn(|| catch(work))));
        assert_eq!(both_locked.iter().take(2).count(), 2);
        *job.lock().unwrap() = true;
        added.notify_one();
    });
    assert!(!*job.lock().unwrap());
}

#[test]
fn a_wait_is_no_write_and_forgets_none() {
    for writes in [false, true] {
        let (lock, changed) = (Mutex::new(0), Condvar::new());
        panics(|| {
            let mut guard = lock.lock().unwrap();
            if writes {
                *guard += 1;
            }
            let (guard, _) = changed.wait_timeout(guard, SHORT).unwrap();
            let _guard = changed.wait_until(guard, Instant::now()).unwrap();
            boom();
        });
        assert_eq!(lock.is_poisoned(), writes);
    }
}

#[test]
fn a_guard_that_ignores_poison_does_so_across_its_waits() {
    let (lock, changed) = (Mutex::with_policy(5, policy::Reset), Condvar::new());
    lock.poison("broken");
    let guard = lock.lock_ignoring_poison().unwrap();
    let (guard, result) = changed.wait_timeout(guard, SHORT).unwrap();
    assert_eq!((*guard, result.timed_out()), (5, true));
    thread::scope(|scope| {
        scope.spawn(|| {
            *lock.lock_ignoring_poison().unwrap() = 6;
            changed.notify_one();
        });
        assert_eq!(*changed.wait_while(guard, |n| *n == 5).unwrap(), 6);
    });
    assert!(lock.is_poisoned());
}

#[test]
fn wait_until_ends_at_the_deadline_or_a_notification() {
    let (lock, changed) = (Mutex::new(0), Condvar::new());
    let deadline = Instant::now() + SHORT;
    let (guard, result) = changed.wait_until(lock.lock().unwrap(), deadline).unwrap();
    assert!(result.timed_out() && Instant::now() >= deadline);
    thread::scope(|scope| {
        scope.spawn(|| lock.lock().map(|_held| changed.notify_all()));
        let far = deadline + SHORT * 1_000_000;
        assert!(!changed.wait_until(guard, far).unwrap().1.timed_out());
    });
}

#[test]
fn notify_one_wakes_one_waiter_and_no_more() {
    let (is_over, changed) = (Mutex::new(false), Condvar::new());
    let ((arrived, arrivals), (woke, wakes)) = (channel(), channel());
    thread::scope(|scope| {
        let wait = || {
            let guard = is_over.lock().unwrap();
            arrived.send(()).unwrap();
            woke.send(*changed.wait(guard).unwrap()).unwrap();
        };
        let waiters = [(); 3].map(|()| spawn_watched(scope, wait).1);
        assert_eq!(arrivals.iter().take(3).count(), 3);
        drop(is_over.lock());
        changed.notify_one();
        assert!(!wakes.recv().unwrap());
        // A waiter that was woken in error is not blocked, and has shown itself when this returns.
        waiters.iter().for_each(Watch::until_blocked);
        *is_over.lock().unwrap() = true;
        changed.notify_all();
    });
    assert!(wakes.try_iter().eq([true, true]));
}

#[test]
fn a_waiter_that_ignores_poison_passes_its_notification_on_too() {
    let (job, added) = (Mutex::new(false), Condvar::new());
    let (arrived, arrivals) = channel();
    let work = |then: fn()| {
        let guard = job.lock_ignoring_poison().unwrap();
        arrived.send(()).unwrap();
        let _guard = added.wait(guard).unwrap();
        then();
    };
    // The scope ends only if the second waiter is woken.
    thread::scope(|scope| {
        scope.spawn(|| panics(|| work(boom)));
        arrivals.recv().unwrap();
        scope.spawn(|| work(|| ()));
        arrivals.recv().unwrap();
        drop(job.lock());
        added.notify_one();
    });
    assert!(!job.is_poisoned());
}

#[test]
fn a_timed_wait_ends_though_its_own_hook_keeps_notifying() {
    static CHANGED: Condvar = Condvar::new();
    let lock = TxMutex::new(0);
    let waited = CHANGED.wait_timeout_while(lock.lock().unwrap(), SHORT, |guard| {
        guard.edit().on_commit(|| CHANGED.notify_one());
        true
    });
    assert!(waited.unwrap().1.timed_out());
}

#[test]
fn a_woken_worker_that_waits_again_and_times_out_still_owes_its_notification() {
    type Batch = fn(&TxMutex<Vec<u8>>, &Condvar, &dyn Fn());
    let batches: [Batch; 2] = [
        |jobs, added, arrived| {
            let guard = (jobs.lock().unwrap(), arrived()).0;
            let (mut guard, _) = added
                .wait_timeout(added.wait(guard).unwrap(), SHORT)
                .unwrap();
            guard.edit().pop();
            boom();
        },
        |jobs, added, arrived| {
            let is_full = |jobs: &Vec<u8>| (jobs.len() > 1, jobs.is_empty().then(arrived)).0;
            jobs.begin_when_for(added, 50 * SHORT, is_full).unwrap_err();
            _ = jobs.update(|jobs| (jobs.pop().is_some(), boom()));
        },
    ];
    for batch in batches {
        let (jobs, added, (arrived, arrivals)) = (TxMutex::default(), Condvar::new(), channel());
        let arrived = || arrived.send(()).unwrap();
        // The scope ends only if the second worker is woken.
        thread::scope(|scope| {
            scope.spawn(|| panics(|| batch(&jobs, &added, &arrived)));
            arrivals.recv().unwrap();
            scope.spawn(|| drop(jobs.begin_when(&added, |jobs| (!jobs.is_empty(), arrived()).0)));
            arrivals.recv().unwrap();
            jobs.update(|jobs| jobs.push(1)).unwrap();
            added.notify_one();
        });
        assert_eq!(*jobs.read().unwrap(), [1]);
    }
}

#[test]
fn a_waiters_own_hook_wakes_it_only_if_it_has_written_too() {
    static CHANGED: Condvar = Condvar::new();
    static LOCK: TxMutex<u8> = TxMutex::new(0);
    static OTHER: TxMutex<u8> = TxMutex::new(0);
    let hooks: [(fn(), bool); 6] = [
        (|| CHANGED.notify_all(), true),
        (|| CHANGED.notify_one(), true),
        (|| (LOCK.read(), CHANGED.notify_all()).1, true),
        (|| (OTHER.update(|_| ()), CHANGED.notify_all()).1, true),
        (|| drop(LOCK.update(|_| ())), true),
        (
            || (LOCK.update(|n| **n += 1), CHANGED.notify_one()).1,
            false,
        ),
    ];
    for (hook, sleeps) in hooks {
        let mut guard = LOCK.lock().unwrap();
        guard.edit().on_commit(hook);
        assert_eq!(
            CHANGED.wait_timeout(guard, SHORT).unwrap().1.timed_out(),
            sleeps
        );
        assert_eq!(LOCK.holders(), []);
    }
}
