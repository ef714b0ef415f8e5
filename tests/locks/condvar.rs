use std::sync::mpsc::channel;
use std::thread;
use std::time::Duration;

use support::{boom, panics, poison_of};
use unwound::{Cause, Condvar, Error, Mutex, TxMutex, policy};

const SHORT: Duration = Duration::from_millis(2);

#[test]
fn notify_one_hands_over_every_turn() {
    let (turn, changed) = (Mutex::new(0_u32), Condvar::new());
    let play = |parity| {
        for _ in 0..500 {
            let waiting = |turn: &mut u32| *turn % 2 != parity;
            *changed.wait_while(turn.lock().unwrap(), waiting).unwrap() += 1;
            changed.notify_one();
        }
    };
    thread::scope(|scope| {
        scope.spawn(|| play(0));
        play(1);
    });
    assert_eq!(turn.into_inner().unwrap(), 1000);
}

/// Has three threads wait once, calls `wake` when all do, and returns what each found.
fn wake_three<P: policy::Policy<u8> + Sync>(
    policy: P,
    wake: impl FnOnce(&Mutex<u8, P>, &[Condvar; 2]),
) -> Vec<Result<u8, Error>> {
    let (lock, condvars) = (
        Mutex::with_policy(1, policy),
        [Condvar::new(), Condvar::default()],
    );
    let (locked, all_locked) = channel();
    let wait = |n: usize| {
        let guard = lock.lock()?;
        locked.send(()).unwrap();
        condvars[n % 2].wait(guard).map(|value| *value)
    };
    thread::scope(|scope| {
        let waiters = [0, 1, 2].map(|n| scope.spawn(move || wait(n)));
        assert_eq!(all_locked.iter().take(3).count(), 3);
        drop(lock.lock());
        wake(&lock, &condvars);
        waiters.map(|waiter| waiter.join().unwrap()).into()
    })
}

#[test]
fn notify_all_wakes_everyone() {
    let found = wake_three(policy::Refuse, |_, both| {
        both.iter().for_each(Condvar::notify_all)
    });
    assert!(matches!(found[..], [Ok(1), Ok(1), Ok(1)]));
}

#[test]
fn poison_wakes_the_waiters_on_every_condvar() {
    for found in wake_three(policy::Refuse, |lock, _| lock.poison("broken")) {
        assert_eq!(poison_of(found).message(), Some("broken"));
    }
}

#[test]
fn a_waiter_that_leaves_does_not_take_the_others_wake_up_with_it() {
    let found = wake_three(policy::Refuse, |lock, [condvar, _]| {
        drop(condvar.wait_timeout(lock.lock().unwrap(), SHORT));
        lock.poison("broken");
    });
    assert!(found.iter().all(Result::is_err));
}

#[test]
fn the_policy_decides_what_woken_waiters_find() {
    let found = wake_three(policy::Reset, |lock, _| *lock.begin().unwrap() = 2);
    assert!(matches!(found[..], [Ok(0), Ok(0), Ok(0)]));
    let found = wake_three(policy::Ignore, |lock, _| *lock.begin().unwrap() = 2);
    assert!(matches!(found[..], [Ok(2), Ok(2), Ok(2)]));
}

#[test]
fn a_wait_on_a_lock_that_is_already_poisoned_returns() {
    let lock = Mutex::new(0);
    let guard = lock.lock().unwrap();
    lock.poison("broken");
    poison_of(Condvar::new().wait(guard));
}

#[test]
fn a_timed_wait_says_whether_it_ran_out() {
    let (lock, changed) = (Mutex::new(0), Condvar::new());
    let (guard, result) = changed.wait_timeout(lock.lock().unwrap(), SHORT).unwrap();
    assert!(result.timed_out());
    let (guard, result) = changed.wait_timeout_while(guard, SHORT, |_| true).unwrap();
    assert!(result.timed_out());
    thread::scope(|scope| {
        scope.spawn(|| {
            *lock.lock().unwrap() = 1;
            changed.notify_one();
        });
        let waited = changed.wait_timeout_while(guard, Duration::MAX, |value| *value == 0);
        assert!(!waited.unwrap().1.timed_out());
    });
}

#[test]
fn a_write_before_a_wait_still_counts_after_it() {
    let lock = Mutex::new(0);
    panics(|| {
        let mut guard = lock.lock().unwrap();
        *guard = 1;
        let _next = Condvar::new().wait_timeout(guard, SHORT).unwrap();
        boom();
    });
    assert_eq!(poison_of(lock.lock()).cause(), Cause::Panicked);
}

#[test]
fn begin_when_waits_for_the_state() {
    let (jobs, added) = (TxMutex::new(Vec::new()), Condvar::new());
    thread::scope(|scope| {
        let mut producer = Some(|| {
            jobs.update(|tx| tx.push(7)).unwrap();
            added.notify_one();
        });
        let ready = |jobs: &Vec<u8>| {
            drop(producer.take().map(|producer| scope.spawn(producer)));
            !jobs.is_empty()
        };
        assert_eq!(*jobs.begin_when(&added, ready).unwrap(), [7]);
    });
}

#[test]
fn begin_when_wakes_on_poison() {
    let (jobs, added) = (TxMutex::new(0), Condvar::new());
    thread::scope(|scope| {
        poison_of(jobs.begin_when(&added, |_| {
            scope.spawn(|| jobs.read().map(|_held| jobs.poison("broken")));
            false
        }));
    });
}
