//! What is allocated, and that all of it comes back. Its own binary, for the counting allocator.

#![cfg(all(feature = "derive", not(loom)))]

#[macro_use]
extern crate test_with_deadline;

use std::collections::{BTreeSet, HashMap, VecDeque};

use allocation_counter::measure;
use unwound::{Condvar, Edit, Error, Mutex, Rollback, RwLock, TxMutex, TxRwLock};

#[track_caller]
fn assert_no_allocation(f: impl FnOnce()) {
    assert_eq!(measure(f).count_total, 0);
}

#[test]
fn the_counter_sees_an_allocation() {
    assert_eq!(
        measure(|| drop(std::hint::black_box(Box::new(1)))).count_total,
        1
    );
}

#[test]
fn a_healthy_lock_and_unlock_allocates_nothing() {
    assert_no_allocation(|| {
        let (mutex, rwlock, logged) = (Mutex::new(0), RwLock::new(0), TxRwLock::new(0));
        *mutex.lock().unwrap() += 1;
        mutex.begin().unwrap().finish();
        mutex.update(|value| **value += 1).unwrap();
        *rwlock.write().unwrap() += *logged.read().unwrap();
        logged.update(|tx| **tx += *rwlock.read().unwrap()).unwrap();
        *logged.write().unwrap().edit() += 1;
        logged.begin().unwrap().prepare().unwrap().commit();
        let other = TxMutex::new(0);
        unwound::transact_all((&logged, &other), |(_, n)| {
            **n += 1;
            Ok::<_, Error>(())
        })
        .unwrap();
        Condvar::new().notify_all();
    });
}

#[test]
#[cfg(feature = "tokio")]
fn nor_does_an_async_one() {
    let (plain, logged) = (
        unwound::tokio::Mutex::new(0),
        unwound::tokio::TxMutex::new(0),
    );
    let both = || {
        futures_executor::block_on(async {
            plain.begin().await.unwrap().finish();
            plain.cancel_safe(async |n| *n += 1).await.unwrap();
            logged.update(async |tx| **tx += 1).await.unwrap();
        });
    };
    both(); // The executor sets itself up.
    assert_no_allocation(both);
}

#[derive(Default, Rollback)]
struct State {
    count: u64,
    map: HashMap<u64, u64>,
    queue: VecDeque<u64>,
}

#[test]
fn two_changes_to_each_of_two_collections_allocate_nothing() {
    let mut state = State::default();
    state.map.extend([(0, 0)]);
    state.queue.extend([0]);
    let (lock, other) = (TxMutex::new(state), TxMutex::new(0));
    let change = |tx: &mut Edit<'_, State>| {
        let mut state = tx.fields();
        state.map.remove(&state.queue.pop_front().copied().unwrap());
        *state.count += 1;
        state.map.insert(*state.count, 0);
        state.queue.push_back(*state.count);
    };
    assert_no_allocation(|| {
        lock.update(change).unwrap();
        change(&mut lock.begin().unwrap().edit());
        let refused = lock.transact(|tx| {
            change(tx);
            Err::<(), _>(Error::TimedOut)
        });
        assert!(refused.is_err());
        let both = unwound::transact_all((&lock, &other), |(tx, _)| {
            change(tx);
            Ok::<_, Error>(())
        });
        both.unwrap();
    });
    assert_eq!(lock.read().unwrap().queue, [2]);
}

/// The most bytes in use during a transaction of `changes` changes, which leaves none in use.
fn peak(changes: usize, commit: bool) -> u64 {
    let lock = TxMutex::new(vec![0; 100]);
    let memory = measure(|| {
        let mut tx = lock.begin().unwrap();
        (0..changes).for_each(|n| tx.edit()[n % 100] += 1);
        if commit {
            tx.commit().unwrap();
        }
    });
    assert_eq!(memory.bytes_current, 0);
    memory.bytes_max
}

#[test]
fn a_large_transaction_takes_linear_memory_and_gives_it_back() {
    for commit in [true, false] {
        // Both sizes end at the same point of a doubling.
        let (small, large) = (peak(125_000, commit), peak(1_000_000, commit));
        assert!(small > 125_000 && large <= 8 * small, "{small} and {large}");
    }
}

#[test]
fn nothing_stays_allocated_after_savepoints_nesting_or_poison() {
    let lock = TxMutex::new(vec![BTreeSet::from([String::from("kept")])]);
    let (waited, changed) = (Mutex::new(()), Condvar::new());
    let churn = || {
        let mut tx = lock.begin().unwrap();
        for outcome in [Ok(()), Err(())] {
            let _ = tx.edit().savepoint(|tx| {
                tx.edit(0).unwrap().insert("new".into());
                tx.to_mut().reverse();
                outcome
            });
        }
        drop(tx);
        lock.poison("broken");
        lock.clear_poison();
        drop(changed.wait_timeout(waited.lock().unwrap(), std::time::Duration::ZERO));
    };
    churn(); // The `Condvar` keeps the room for its list of waiters.
    assert_eq!(measure(churn).bytes_current, 0);
}

/// A log that owns nothing is forgotten rather than dropped, so each kind of change must say so
/// truly. The elements have no destructor, which leaves only the change's own allocation.
#[test]
fn no_single_change_leaks_its_allocation() {
    #[derive(Clone, Rollback)]
    struct Small {
        list: Vec<u8>,
        map: HashMap<u8, u8>,
        set: BTreeSet<u8>,
        text: String,
    }

    let changes: [fn(&mut Edit<'_, Small>); 15] = [
        |tx| tx.fields().list.clear(),
        |tx| tx.fields().list.retain(|&n| n > 0),
        |tx| tx.fields().list.edit(0).unwrap().set(9),
        |tx| tx.fields().list.iter_mut().for_each(|n| *n += 1),
        |tx| tx.fields().list.set(Vec::new()),
        |tx| {
            tx.fields().list.swap(0, 1);
            tx.fields().list.truncate(1)
        },
        |tx| _ = tx.fields().list.claim(0),
        |tx| _ = tx.fields().map.claim(&1),
        |tx| tx.fields().map.clear(),
        |tx| tx.fields().map.edit(&1).unwrap().set(9),
        |tx| tx.fields().set.clear(),
        |tx| tx.fields().text.push('!'),
        |tx| tx.to_mut().list.reverse(),
        |tx| {
            tx.fields().text.set("one".into());
            tx.fields().text.set("two".into())
        },
        |tx| {
            _ = tx.savepoint(|tx| {
                tx.fields().text.set("undone".into());
                Err::<(), ()>(())
            })
        },
    ];
    let endings: [fn() -> Result<(), Error>; 3] = [
        || Ok(()),
        || Err(Error::TimedOut),
        || std::panic::resume_unwind(Box::new(())),
    ];
    for (n, change) in changes.iter().enumerate() {
        for ending in endings {
            let run = || {
                let (list, map, set) = (vec![0, 1, 2], [(1, 1)].into(), [1].into());
                let lock = TxMutex::new(Small {
                    list,
                    map,
                    set,
                    text: "text".into(),
                });
                drop(unwound::catch(|| {
                    lock.transact(|tx| {
                        change(tx);
                        ending()
                    })
                }));
                assert!(!lock.is_poisoned());
            };
            assert_eq!(measure(run).bytes_current, 0, "change {n}");
        }
    }
}

#[test]
fn a_thread_that_has_exited_leaves_its_record_to_the_next() {
    struct LocksLate;
    impl Drop for LocksLate {
        fn drop(&mut self) {
            drop(LOCK.read());
        }
    }
    static LOCK: RwLock<u8> = RwLock::new(0);
    thread_local!(static LATE: LocksLate = const { LocksLate });

    let first_lock = || measure(|| drop((LOCK.read(), LOCK.read()))).count_total;
    // Far more than the records that come with the program.
    for _ in 0..500 {
        assert_eq!(std::thread::spawn(first_lock).join().unwrap(), 0);
        // Made before the first lock, and so destroyed after the thread has given its record back.
        let locks_late = || (LATE.with(|_| ()), drop(LOCK.read()));
        std::thread::spawn(locks_late).join().unwrap();
    }
}
