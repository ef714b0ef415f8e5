//! A repair costs an async caller no place in line.

use std::cell::{Cell, RefCell};
use std::pin::Pin;

use support::futures::{pause, poll};
use support::{isolated, observed};
use unwound::policy::Reset;
use unwound::tokio::{Mutex, RwLock, TxMutex, transact_all};
use unwound::{Outcome, Report};

type Task<'a> = Pin<Box<dyn Future<Output = ()> + 'a>>;

/// Lets each task join the queue in turn, calls `release`, and runs them all to their end.
fn run_after(mut tasks: Vec<Task<'_>>, release: impl FnOnce()) {
    tasks.retain_mut(|task| poll(task.as_mut()).is_pending());
    release();
    while !tasks.is_empty() {
        tasks.retain_mut(|task| poll(task.as_mut()).is_pending());
    }
}

#[test]
fn tasks_that_queue_on_a_lock_that_is_then_poisoned_are_served_in_order() {
    let (lock, other) = (TxMutex::with_policy(5, Reset), TxMutex::new(0));
    let served = RefCell::new(Vec::new());
    let serve = |nth| served.borrow_mut().push(nth);
    for form in 0..3 {
        let (lock, other, serve) = (&lock, &other, &serve);
        let task = |nth: u8| -> Task<'_> {
            Box::pin(async move {
                match if nth == 1 { form } else { 0 } {
                    0 => drop(lock.begin().await.unwrap()),
                    1 => drop(lock.read().await.unwrap()),
                    _ => transact_all((lock, other), async |_| anyhow::Ok(()))
                        .await
                        .unwrap(),
                }
                serve(nth);
            })
        };
        let first = lock.try_begin().unwrap();
        run_after(vec![task(1), task(2), task(3)], || {
            (lock.poison("broken"), drop(first)).1
        });
        assert_eq!(served.take(), [1, 2, 3]);
    }
}

#[test]
fn nobody_waits_for_all_the_failures_of_another_task() {
    let (mutex, rwlock) = (Mutex::with_policy(0, Reset), RwLock::with_policy(0, Reset));
    let (failures, waited_for) = (Cell::new(0), Cell::new(0));
    macro_rules! failures_before {
        ($lock:ident.$wait:ident) => {{
            let fails = async {
                for _ in 0..300 {
                    let mut section = $lock.begin().await.unwrap();
                    *section += 1;
                    pause().await;
                    failures.update(|count| count + 1);
                }
            };
            let waits = async { waited_for.set(($lock.$wait().await.unwrap(), failures.get()).1) };
            run_after(vec![Box::pin(fails), Box::pin(waits)], || failures.set(0));
            waited_for.get()
        }};
    }
    assert_eq!(failures_before!(mutex.begin), 1);
    assert_eq!(failures_before!(rwlock.begin), 1);
    // A reader has to queue once more, for the write lock.
    assert_eq!(failures_before!(rwlock.read), 2);
}

#[test]
fn the_observer_hears_of_the_repair_after_the_unlock_and_before_the_next_poison() {
    static LOCKS: [TxMutex<u8, Reset>; 2] = [const { TxMutex::with_policy(5, Reset) }; 2];

    isolated(|| {
        let reports = observed();
        let outcomes = || Vec::from_iter(reports.try_iter().map(|report: Report| report.outcome()));
        let lock = Mutex::with_policy(5, Reset);
        lock.poison("broken");
        let mut section = futures_executor::block_on(lock.begin()).unwrap();
        *section += 1;
        assert_eq!(outcomes(), [Outcome::Poisoned]);
        drop(section);
        assert_eq!(outcomes(), [Outcome::Repaired, Outcome::Poisoned]);

        LOCKS[0].poison("broken");
        let (sender, all_free) = std::sync::mpsc::channel();
        unwound::observe(move |_| {
            sender
                .send(LOCKS.iter().all(|l| l.holders().is_empty()))
                .unwrap()
        });
        drop(futures_executor::block_on(unwound::tokio::begin_all(
            &LOCKS,
        )));
        assert!(all_free.try_iter().eq([true]));
    });
}
