use std::cell::RefCell;
use std::sync::Barrier;
use std::thread;

use proptest::prelude::*;
use support::{OnDrop, assert_mentions, boom, during_unwind, fail, on_another_thread};
use unwound::testing::{Counterexample, Faults, check_failures};
use unwound::{Condvar, Error, Mutex, RwLock, TxCell, TxMutex, TxRwLock, begin_all, transact_all};

use crate::pool::Pool;

#[test]
fn it_names_the_line_at_which_a_pool_loses_its_connection() {
    let check = |records| {
        check_failures(|faults| {
            let pool = Pool::new(records);
            let connection = pool.get().ok();
            faults.during(|| pool.give_back(connection, || ()));
            assert!(pool.state.is_poisoned() || pool.get().is_ok(), "it is lost");
        })
    };
    let line = format!("pool.rs:{}:", Pool::GIVE_BACK_LINE);
    assert_mentions(check(false), &["on entering", &line, "it is lost"]);
    assert_eq!(check(true).unwrap(), 3);
}

#[test]
fn it_finds_a_captured_cursor_that_parts_from_the_state() {
    let found = check_failures(|faults| {
        let (left, mut cursor) = (TxMutex::new(3), 0);
        faults.during(|| {
            left.update(|left| {
                **left += 0;
                cursor += 1;
                **left -= 1;
            })
        });
        assert_eq!(cursor + *left.read().unwrap(), 3);
    });
    assert_mentions(found, &["before write 2 of", file!(), "left: 4"]);
}

/// How many points `operation` has. Each must unwind out of it.
pub(super) fn points<R>(operation: impl Fn() -> R) -> usize {
    let mut stopped = 0;
    let tried =
        check_failures(|faults| stopped += usize::from(faults.during(&operation).is_none()));
    assert_eq!(tried.unwrap(), stopped);
    stopped
}

#[test]
fn every_form_has_an_entry_its_writes_and_an_end() {
    assert_eq!(points(|| *Mutex::new(0).lock().unwrap() += 1), 2);
    assert_eq!(points(|| Mutex::new(0).begin().unwrap().finish()), 2);
    assert_eq!(points(|| RwLock::new(0).update(|n| **n += 1)), 2);
    assert_eq!(points(|| drop(RwLock::new(0).read())), 0);
    assert_eq!(
        points(|| TxMutex::new(0).update(|n| (**n += 1, **n += 1))),
        4
    );
    assert_eq!(points(|| TxMutex::new(0).transact(|_| fail())), 1);
    assert_eq!(points(|| *TxRwLock::new(0).write().unwrap().edit() += 1), 3);
    assert_eq!(points(|| TxCell::new(0).begin().unwrap().commit()), 2);
    assert_eq!(
        points(|| TxMutex::new(0).begin().unwrap().prepare().unwrap().commit()),
        2
    );
    let two = || [0, 1].map(TxMutex::new);
    assert_eq!(
        points(|| transact_all(&two(), |all| anyhow::Ok(()).inspect(|()| *all[1] += 1))),
        3
    );
    assert_eq!(
        points(|| begin_all(&two()).unwrap().prepare().unwrap().commit()),
        2
    );
    let wait = || {
        let lock = Mutex::new(0);
        drop(Condvar::new().wait_timeout(lock.lock().unwrap(), std::time::Duration::ZERO));
    };
    assert_eq!(points(wait), 4);
    let wait_in_a_transaction = || {
        let lock = TxMutex::new(0);
        drop(Condvar::new().wait_timeout(lock.lock().unwrap(), std::time::Duration::ZERO));
    };
    assert_eq!(points(wait_in_a_transaction), 4);
}

#[test]
fn an_injected_failure_is_a_panic_to_the_lock() {
    let poisoned = RefCell::new(Vec::new());
    let tried = check_failures(|faults| {
        let (plain, logged) = (Mutex::new(0), TxMutex::new(0));
        let done = faults.during(|| {
            *logged.lock().unwrap().edit() += 1;
            *plain.lock().unwrap() += 1;
        });
        assert!(done.is_none() || *logged.read().unwrap() == 1);
        let cause = plain
            .lock()
            .err()
            .map(|error| error.report().unwrap().cause());
        poisoned.borrow_mut().extend(cause);
    });
    assert_eq!(
        (tried.unwrap(), poisoned.take()),
        (5, vec![unwound::Cause::Panicked])
    );
}

#[test]
fn a_lease_is_given_back_exactly_once_or_poisons() {
    let tried = check_failures(|faults| {
        let open = TxMutex::new(0);
        faults.during(|| {
            drop(open.lease(
                |n| Ok::<_, Error>(()).inspect(|()| **n += 1),
                |n, ()| **n -= 1,
            ))
        });
        assert!(open.is_poisoned() || *open.read().unwrap() == 0);
    });
    assert_eq!(tried.unwrap(), 6);
}

#[test]
fn a_panic_of_the_scenarios_own_is_never_hidden() {
    let found = check_failures(|faults| _ = faults.during(boom));
    assert_mentions(found, &["with no failure injected", "boom"]);
}

#[test]
fn nothing_fails_outside_during_on_another_thread_or_in_an_unwind() {
    let write = || TxMutex::new(0).update(|n| **n += 1).unwrap();
    assert_eq!(
        points(|| (on_another_thread(write), during_unwind(write))),
        0
    );
    assert_eq!(check_failures(|_| write()).unwrap(), 0);
    let with_destructor = || (OnDrop(write), write()).1;
    assert_eq!(points(with_destructor), 6);
}

#[test]
fn checks_on_two_threads_leave_each_other_alone() {
    let together = Barrier::new(2);
    let check = || points(|| (together.wait(), TxMutex::new(0).update(|n| **n += 1)));
    thread::scope(|scope| assert_eq!((scope.spawn(check), check()).1, 3));
}

#[test]
fn it_fails_a_proptest_case() {
    let mut runner = proptest::test_runner::TestRunner::deterministic();
    let outcome = runner.run(&(0..9_usize), |count| {
        check_failures(|faults| {
            let (list, mut sent) = (TxMutex::new(Vec::new()), 0);
            faults.during(|| {
                list.update(|list| (0..count).for_each(|n| _ = (list.push(n), sent += 1)))
            });
            assert_eq!(list.read().unwrap().len(), sent);
        })?;
        prop_assert_eq!(count, 0);
        Ok(())
    });
    assert_mentions(outcome, &["between write 1 and the commit"]);
}

#[test]
#[cfg(feature = "tokio")]
fn a_future_is_also_dropped_at_each_await() {
    use support::futures::pause;

    let check = |records: bool| {
        check_failures(|faults| {
            let (rows, mut stored) = (unwound::tokio::TxMutex::new(0), 0);
            let save = async {
                pause().await;
                let mut tx = rows.begin().await.unwrap();
                *tx.edit() += 1;
                let ready = tx.prepare().unwrap();
                records.then(|| unwound::must_commit(&ready));
                stored += 1;
                pause().await;
                ready.commit();
            };
            futures_executor::block_on(faults.during_async(save));
            assert!(rows.is_poisoned() || *rows.try_read().unwrap() == stored);
        })
    };
    assert_mentions(
        check(false),
        &[
            "dropped at await 2, 1 write(s) after",
            file!(),
            "must_commit",
        ],
    );
    assert_eq!(check(true).unwrap(), 5);

    let section = check_failures(|faults| {
        let lock = unwound::tokio::Mutex::new(0);
        let update = lock.update(async |n| (**n += 1, pause().await));
        let done = futures_executor::block_on(faults.during_async(update));
        assert!(done.is_some() || lock.is_poisoned() || *lock.try_read().unwrap() == 0);
    });
    assert_eq!(section.unwrap(), 3);
}

#[test]
fn a_point_that_a_later_run_does_not_reach_is_not_counted() {
    let mut is_first = true;
    let injected = unwound::testing::check_failures(|faults| {
        let lock = unwound::TxMutex::new(0);
        faults.during(|| std::mem::take(&mut is_first).then(|| lock.update(|tx| **tx += 1)));
    });
    assert_eq!(injected.unwrap(), 0);
}

/// Gives a connection back, and has `extra` run first inside the operation.
fn check_a_pool(records: bool, mut extra: impl FnMut()) -> Result<usize, Counterexample> {
    check_failures(|faults| {
        let pool = Pool::new(records);
        let connection = pool.get().ok();
        faults.during(|| (extra(), pool.give_back(connection, || ())));
        assert!(pool.state.is_poisoned() || pool.get().is_ok(), "it is lost");
    })
}

#[test]
fn a_lock_for_one_time_set_up_does_not_fail_correct_code() {
    for writes in 0..4 {
        let once = std::sync::Once::new();
        let set_up = || TxMutex::new(0).update(|n| (0..writes).for_each(|_| **n += 1));
        let tried = check_a_pool(true, || once.call_once(|| set_up().unwrap()));
        assert_eq!(tried.unwrap(), 3);
    }
}

#[test]
fn a_lock_that_the_first_run_skips_does_not_hide_a_fault() {
    let mut is_first = true;
    let found = check_failures(|faults| {
        let (pool, skips) = (Pool::new(false), std::mem::take(&mut is_first));
        if !skips {
            let connection = pool.get().ok();
            faults.during(|| pool.give_back(connection, || ()));
        }
        assert!(pool.state.is_poisoned() || pool.get().is_ok(), "it is lost");
    });
    assert_mentions(found, &["it is lost"]);
}

struct Disk {
    faults: Faults,
    rows: u32,
}

impl Disk {
    const LINE: u32 = line!() + 3;

    fn append(&mut self) -> anyhow::Result<()> {
        anyhow::ensure!(!self.faults.should_fail(), "the disk is full");
        self.rows += 1;
        Ok(())
    }
}

fn check_a_disk(
    save: fn(&TxMutex<u32>, &mut Disk) -> anyhow::Result<()>,
) -> Result<usize, Counterexample> {
    check_failures(|faults| {
        let mut disk = Disk {
            faults: faults.clone(),
            rows: 0,
        };
        let rows = TxMutex::new(1);
        disk.append().unwrap();
        faults.during(|| save(&rows, &mut disk));
        assert!(!faults.should_fail());
        assert!(rows.is_poisoned() || *rows.read().unwrap() == disk.rows);
    })
}

#[test]
fn a_mocks_error_finds_a_write_that_stays_after_a_question_mark() {
    let found = check_a_disk(|rows, disk| {
        let mut rows = rows.lock()?;
        *rows.edit() += 1;
        disk.append()
    });
    let line = format!("{}:{}:", file!(), Disk::LINE);
    assert_mentions(&found, &["`should_fail`", &line]);
    assert!(!format!("{found:?}").contains("must_commit"));

    let tried = check_a_disk(|rows, disk| {
        rows.transact(|rows| {
            unwound::must_commit(rows);
            **rows += 1;
            on_another_thread(|| disk.append())
        })
    });
    assert_eq!(tried.unwrap(), 4);
}

#[test]
#[cfg(feature = "tokio")]
fn a_mock_fails_between_the_awaits_of_a_future() {
    let mut errors = 0;
    let tried = check_failures(|faults| {
        let operation = async {
            support::futures::pause().await;
            errors += usize::from(faults.should_fail());
            support::futures::pause().await;
        };
        futures_executor::block_on(faults.during_async(operation));
    });
    assert_eq!((tried.unwrap(), errors), (3, 1));
}

#[test]
fn a_counterexample_after_a_healthy_rollback_mentions_must_commit() {
    assert_mentions(check_a_pool(false, || ()), &["call `must_commit` first"]);
}
