//! Every interleaving of small programs, on the shipped code.
//!
//! `RUSTFLAGS="--cfg loom" cargo test --release --features loom --test loom`

#![cfg(all(loom, feature = "loom"))]

mod deadlock;

use std::panic::resume_unwind;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering, Ordering::Relaxed};

use loom::thread::{self, JoinHandle};
use unwound::policy::{self, Policy, Recovery};
use unwound::{Condvar, Error, Mutex, Report, RwLock, RwLockUpgradableReadGuard};
use unwound::{TxMutex, TxRwLock, transact_all};

/// Runs to exhaustion, or to a preemption bound. loom's other caps would end a model as a pass.
fn model(preemption_bound: Option<usize>, f: impl Fn() + Send + Sync + 'static) {
    let mut builder = loom::model::Builder::new();
    builder.preemption_bound = preemption_bound;
    (builder.max_duration, builder.max_permutations) = (None, None);
    let runs = Arc::new(AtomicUsize::new(0));
    let counter = Arc::clone(&runs);
    builder.check(move || {
        counter.fetch_add(1, Relaxed);
        f();
    });
    println!("{runs:?} interleavings");
    assert!(runs.load(Relaxed) > 1, "loom saw no choice to make");
}

fn spawn<S: 'static, R: 'static>(
    shared: &Arc<S>,
    f: impl FnOnce(&S) -> R + 'static,
) -> JoinHandle<R> {
    let shared = Arc::clone(shared);
    thread::spawn(move || f(&shared))
}

/// A real unwind, which skips only the hook's printing.
fn panic_quietly() {
    resume_unwind(Box::new("injected"));
}

#[test]
fn a_reader_sees_a_commit_whole_and_a_rollback_never() {
    model(None, || {
        let lock = Arc::new(TxRwLock::new(Vec::new()));
        let commit = spawn(&lock, |lock| lock.update(|tx| tx.extend([1, 2])).unwrap());
        let rollback = spawn(&lock, |lock| lock.begin().unwrap().edit().insert(0, 9));
        let seen = lock.read().unwrap().clone();
        assert!(matches!(seen[..], [] | [1, 2]));
        commit.join().unwrap();
        rollback.join().unwrap();
        assert_eq!(*lock.read().unwrap(), [1, 2]);
    });
}

#[test]
fn a_second_writer_finds_a_panicked_transaction_undone() {
    model(None, || {
        let lock = Arc::new(TxMutex::new(0));
        let panicking = spawn(&lock, |lock| {
            unwound::catch(|| lock.update(|tx| (**tx += 10, panic_quietly()))).is_err()
        });
        lock.update(|tx| **tx += 1).unwrap();
        assert!(panicking.join().unwrap());
        assert_eq!(*lock.read().unwrap(), 1);
    });
}

#[test]
fn a_second_writer_finds_a_panicked_section_whole_or_is_told() {
    model(None, || {
        let lock = Arc::new(Mutex::new(0));
        let panicking = spawn(&lock, |lock| {
            unwound::catch(|| lock.update(|value| (**value = 10, panic_quietly()))).is_err()
        });
        assert!(matches!(
            lock.update(|value| **value),
            Ok(0) | Err(Error::Poisoned(_))
        ));
        assert!(panicking.join().unwrap() && lock.is_poisoned());
    });
}

#[test]
fn poison_that_is_seen_can_be_repaired() {
    model(None, || {
        let lock = Arc::new(Mutex::new(0));
        let breaker = spawn(&lock, |lock| *lock.begin().unwrap() = 1);
        let (was_poisoned, mut repaired) = (lock.is_poisoned(), false);
        let repair = lock.repair(|value, _| {
            (*value, repaired) = (0, true);
            Ok::<(), Error>(())
        });
        repair.unwrap();
        breaker.join().unwrap();
        assert!(repaired || !was_poisoned);
        assert_eq!(lock.lock().ok().map(|value| *value), repaired.then_some(0));
    });
}

#[test]
fn only_one_of_two_repairers_runs() {
    model(None, || {
        let lock = Arc::new(Mutex::new(0));
        lock.poison("broken");
        let repair = |lock: &Mutex<u8>| {
            let counted = lock.repair(|runs, _| {
                *runs += 1;
                Ok::<(), Error>(())
            });
            counted.unwrap();
        };
        let other = spawn(&lock, repair);
        repair(&lock);
        other.join().unwrap();
        assert_eq!(*lock.lock().unwrap(), 1);
    });
}

#[test]
fn two_readers_have_an_rwlock_reset_once() {
    struct CountedReset(Arc<AtomicUsize>);
    impl Policy<u8> for CountedReset {
        fn recover(&self, value: &mut u8, report: &Report) -> Recovery {
            self.0.fetch_add(1, Relaxed);
            policy::Reset.recover(value, report)
        }
    }

    model(None, || {
        let resets = Arc::new(AtomicUsize::new(0));
        let lock = Arc::new(RwLock::with_policy(0, CountedReset(Arc::clone(&resets))));
        *lock.begin().unwrap() = 1;
        let other = spawn(&lock, |lock| *lock.read().unwrap());
        assert_eq!(*lock.read().unwrap(), 0);
        assert_eq!((other.join().unwrap(), resets.load(Relaxed)), (0, 1));
    });
}

#[test]
fn poison_wakes_a_thread_that_is_about_to_wait() {
    let breakers: [fn(&Mutex<bool>); 2] = [
        |lock| *lock.begin().unwrap() = true,
        |lock| lock.poison("broken"),
    ];
    for breaker in breakers {
        model(None, move || {
            let lock = Arc::new(Mutex::new(false));
            let breaker = spawn(&lock, breaker);
            let waited =
                (lock.lock()).and_then(|done| Condvar::new().wait_while(done, |done| !*done));
            assert!(matches!(waited, Err(Error::Poisoned(_))));
            breaker.join().unwrap();
        });
    }
}

#[test]
fn a_notification_reaches_a_transaction_that_is_about_to_wait() {
    model(None, || {
        let shared = Arc::new((TxMutex::new(false), Condvar::new()));
        let producer = spawn(&shared, |(ready, changed)| {
            ready.update(|ready| ready.set(true)).unwrap();
            changed.notify_one();
        });
        assert!(*shared.0.begin_when(&shared.1, |ready| *ready).unwrap());
        producer.join().unwrap();
    });
}

#[test]
fn transact_all_in_opposite_orders_neither_deadlocks_nor_tears() {
    for outcome in [Ok(()), Err(Error::TimedOut)] {
        model(None, move || {
            let pair = Arc::new((TxMutex::new(5), TxRwLock::new(5)));
            let outcome = outcome.clone();
            let other = spawn(&pair, |(a, b)| {
                transact_all((a, b), |(a, b)| {
                    (**a, **b) = (**a - 1, **b + 1);
                    outcome
                })
            });
            let total = transact_all((&pair.1, &pair.0), |(b, a)| Ok::<_, Error>(**a + **b));
            assert_eq!(total.unwrap(), 10);
            let moved = i32::from(other.join().unwrap().is_ok());
            assert_eq!(*pair.1.read().unwrap(), 5 + moved);
        });
    }
}

#[test]
fn a_transaction_that_cannot_be_undone_poisons_before_it_unlocks() {
    model(None, || {
        let lock = Arc::new(TxMutex::with_policy(0, policy::Strict));
        let entered = Arc::new(AtomicUsize::new(0));
        let unlogged = Arc::clone(&entered);
        let breaker = spawn(&lock, move |lock| {
            lock.begin().map(|_tx| unlogged.store(1, Relaxed))
        });
        if let Ok(_held) = lock.read() {
            assert_eq!(entered.load(Relaxed), 0);
        }
        breaker.join().unwrap().unwrap();
    });
}

#[test]
fn a_job_that_is_rolled_back_reaches_the_other_worker() {
    // Three threads and two waits are too many to exhaust, so at most four preemptions.
    model(Some(4), || {
        let shared = Arc::new((TxMutex::new(false), Condvar::new(), AtomicUsize::new(0)));
        let work = |(job, added, attempts): &(TxMutex<bool>, Condvar, AtomicUsize)| {
            let mut tx = job.begin_when(added, |job| *job).unwrap();
            tx.edit().set(false);
            if attempts.fetch_add(1, Relaxed) > 0 {
                tx.commit().unwrap();
            }
        };
        let workers = [spawn(&shared, work), spawn(&shared, work)];
        shared.0.update(|job| job.set(true)).unwrap();
        shared.1.notify_one();
        for worker in workers {
            worker.join().unwrap();
        }
        assert!(!*shared.0.read().unwrap());
    });
}

#[test]
fn a_repair_clears_no_poison_that_came_after_it_began() {
    model(None, || {
        let lock = Arc::new(Mutex::new(0));
        lock.poison("first");
        let repairing = Arc::new(loom::sync::atomic::AtomicBool::new(false));
        let seen = Arc::clone(&repairing);
        let breaker = spawn(&lock, move |lock| {
            let is_late = seen.load(Ordering::Acquire);
            lock.poison("second");
            is_late
        });
        let repair = lock.repair(|_, _| {
            repairing.store(true, Ordering::Release);
            Ok::<(), Error>(())
        });
        repair.unwrap();
        if breaker.join().unwrap() {
            let error = lock.lock().unwrap_err();
            assert_eq!(error.report().unwrap().message(), Some("second"));
        }
    });
}

#[test]
fn a_reader_reads_again_behind_a_waiting_writer() {
    model(None, || {
        let lock = Arc::new(RwLock::new(0));
        let first = lock.read().unwrap();
        let writer = spawn(&lock, |lock| *lock.write().unwrap() = 1);
        let second = lock.read().unwrap();
        drop(first);
        assert_eq!((*second, lock.write().err()), (0, Some(Error::AlreadyHeld)));
        drop(second);
        writer.join().unwrap();
        assert_eq!(*lock.read().unwrap(), 1);
    });
}

#[test]
#[should_panic = "deadlock"]
fn a_new_reader_blocks_behind_a_waiting_writer() {
    model(None, || {
        let lock = Arc::new(RwLock::new(0));
        let first = lock.read().unwrap();
        let writer = spawn(&lock, |lock| drop(lock.write()));
        spawn(&lock, |lock| drop(lock.read())).join().unwrap();
        drop(first);
        writer.join().unwrap();
    });
}

#[test]
fn a_reader_that_has_repaired_the_lock_can_join_another() {
    model(None, || {
        let lock = Arc::new(RwLock::with_policy(1, policy::Reset));
        lock.poison("broken");
        let other = spawn(&lock, |lock| *lock.read().unwrap());
        let value = lock.read().unwrap();
        assert_eq!((*value, other.join().unwrap()), (0, 0));
    });
}

#[test]
fn a_reader_stops_waiting_to_repair_when_the_poison_is_cleared() {
    model(None, || {
        let lock = Arc::new(RwLock::with_policy(1, policy::Reset));
        lock.poison("broken");
        let repairing = spawn(&lock, |lock| *lock.read().unwrap());
        lock.clear_poison();
        let value = lock.read().unwrap();
        assert_eq!(*value, repairing.join().unwrap());
    });
}

#[test]
fn an_upgrade_loses_no_write() {
    fn upgrade(lock: &RwLock<u8>) {
        let guard = lock.upgradable_read().unwrap();
        let next = *guard + 1;
        *RwLockUpgradableReadGuard::upgrade(guard).unwrap() = next;
    }

    let rivals: [fn(&RwLock<u8>); 2] = [upgrade, |lock| *lock.write().unwrap() += 1];
    for rival in rivals {
        model(None, move || {
            let lock = Arc::new(RwLock::new(0));
            let rival = spawn(&lock, rival);
            upgrade(&lock);
            rival.join().unwrap();
            assert_eq!(*lock.read().unwrap(), 2);
        });
    }
}

#[test]
fn a_wait_that_commits_misses_no_notification_while_its_hook_runs() {
    // Two waits are too many to exhaust, so at most three preemptions.
    model(Some(3), || {
        let shared = Arc::new((TxMutex::new(0), Condvar::new()));
        let other = spawn(&shared, |(step, changed)| {
            let mut step = changed
                .wait_while(step.lock().unwrap(), |step| **step != 1)
                .unwrap();
            *step.edit() = 2;
            changed.notify_all();
        });
        let (mut step, hook) = (shared.0.lock().unwrap(), Arc::clone(&shared));
        *step.edit() = 1;
        step.edit().on_commit(move || hook.1.notify_all());
        assert_eq!(*shared.1.wait_while(step, |step| **step != 2).unwrap(), 2);
        other.join().unwrap();
    });
}

#[test]
fn a_hook_that_takes_its_own_lock_finds_the_commit() {
    model(None, || {
        let lock = Arc::new(TxMutex::new(0));
        let other = spawn(&lock, |lock| *lock.lock().unwrap().edit() += 10);
        let again = Arc::clone(&lock);
        let done = lock.update(|tx| {
            **tx += 1;
            tx.on_commit(move || assert_eq!(*again.read().unwrap() % 10, 1));
        });
        other.join().unwrap();
        assert_eq!((done, *lock.read().unwrap()), (Ok(()), 11));
    });
}

#[test]
fn effects_between_prepare_and_commit_come_in_commit_order() {
    model(None, || {
        let shared = Arc::new((TxMutex::new(0), AtomicUsize::new(0)));
        let count = |(lock, written): &(TxMutex<usize>, AtomicUsize)| {
            let mut tx = lock.begin().unwrap();
            *tx.edit() += 1;
            let ready = tx.prepare().unwrap();
            thread::yield_now();
            assert_eq!(written.swap(*ready, Relaxed) + 1, *ready);
            ready.commit();
        };
        let other = spawn(&shared, count);
        count(&shared);
        other.join().unwrap();
    });
}

#[test]
fn a_failed_give_back_poisons_before_it_unlocks() {
    model(None, || {
        let shared = Arc::new((TxMutex::new(0), AtomicUsize::new(0)));
        let holder = spawn(&shared, |(open, entered)| {
            let lease = open.lease(
                |open| {
                    **open += 1;
                    Ok::<_, Error>(())
                },
                |_, ()| (entered.store(1, Relaxed), panic_quietly()).1,
            );
            drop(lease.unwrap());
        });
        if let Ok(_held) = shared.0.read() {
            assert_eq!(shared.1.load(Relaxed), 0);
        }
        holder.join().unwrap();
        assert!(shared.0.is_poisoned());
    });
}
