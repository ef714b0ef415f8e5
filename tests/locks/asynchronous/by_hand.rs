//! Futures that are polled by hand, and dropped at every await point.

use std::pin::pin;
use std::sync::Arc;

use futures_executor::block_on;
use support::futures::{cancel_after, pause, poll};
use support::{Even, boom, fail, isolated, observed, panics, poison_of, violation_of};
use unwound::tokio::{Mutex, RwLock, RwLockReadGuard, Section, TxMutex, TxRwLock, transact_all};
use unwound::{Cause, Edit, Error, Outcome, policy};

/// Pending three times: before, between and after its two writes.
async fn two_writes(mut push: impl FnMut(u8)) {
    pause().await;
    push(1);
    pause().await;
    push(2);
    pause().await;
}

macro_rules! section_tests {
    ($($module:ident: $lock:ident),*) => {$(
        #[test]
        fn $module() {
            let forms = [Cause::Cancelled, Cause::Abandoned, Cause::Abandoned];
            for (polls, (form, cause)) in (0..=4).flat_map(|n| (0..).zip(forms).map(move |f| (n, f))) {
                let lock = Arc::new($lock::new(Vec::new()));
                let done = cancel_after(polls, async {
                    if form == 0 {
                        lock.update(async |list| two_writes(|n| list.push(n)).await).await
                    } else if form == 1 {
                        let mut list = lock.begin().await?;
                        two_writes(|n| list.push(n)).await;
                        list.finish();
                        Ok(())
                    } else {
                        let mut list = Arc::clone(&lock).begin_owned().await?;
                        two_writes(|n| list.push(n)).await;
                        list.finish();
                        Ok(())
                    }
                });
                assert_eq!(done.is_some(), polls == 4);
                match polls {
                    0 | 1 => assert!(lock.try_read().unwrap().is_empty()),
                    2 | 3 => assert_eq!(poison_of(lock.try_read()).cause(), cause),
                    _ => assert_eq!(*lock.try_read().unwrap(), [1, 2]),
                }
            }
        }
    )*};
}
section_tests!(a_mutex_is_poisoned_only_after_a_write: Mutex, an_rwlock_is_poisoned_only_after_a_write: RwLock);

macro_rules! transaction_tests {
    ($($module:ident: $lock:ident),*) => {$(
        #[test]
        fn $module() {
            for (polls, form) in (0..=4).flat_map(|n| (0..5).map(move |form| (n, form))) {
                let lock = Arc::new($lock::new(Vec::new()));
                let write = async |list: &mut Edit<'_, Vec<u8>>| {
                    two_writes(|n| list.push(n)).await;
                    Ok::<(), Error>(())
                };
                let done = cancel_after(polls, async {
                    match form {
                        0 => lock.transact(write).await,
                        1 => transact_all((&lock,), async |(list,)| write(list).await).await,
                        2 => transact_all(&[&lock], async |all| write(&mut all[0]).await).await,
                        3 => {
                            let mut tx = lock.begin().await?;
                            write(&mut tx.edit()).await.and_then(|()| tx.commit())
                        }
                        _ => {
                            let mut tx = Arc::clone(&lock).begin_owned().await?;
                            write(&mut tx.edit()).await.and_then(|()| tx.commit())
                        }
                    }
                });
                assert_eq!(done.is_some(), polls == 4);
                assert_eq!(*lock.try_read().unwrap(), done.map_or(vec![], |_| vec![1, 2]));
            }
        }
    )*};
}
transaction_tests!(a_tx_mutex_keeps_all_or_nothing: TxMutex, a_tx_rwlock_keeps_all_or_nothing: TxRwLock);

#[test]
fn giving_up_in_the_queue_changes_nothing() {
    let lock = Arc::new(TxRwLock::with_policy(0, policy::Strict));
    let holder = lock.try_begin().unwrap();
    assert!(cancel_after(2, lock.begin()).is_none());
    assert!(cancel_after(2, lock.read()).is_none());
    assert!(cancel_after(2, Arc::clone(&lock).begin_owned()).is_none());
    assert!(cancel_after(2, lock.repair(async |_, _| fail())).is_none());
    assert!(matches!(lock.try_begin(), Err(Error::WouldBlock)));
    assert!(matches!(
        Arc::clone(&lock).try_read_owned(),
        Err(Error::WouldBlock)
    ));

    // This one has been handed the lock, and is dropped before it finds out.
    let mut chosen = Box::pin(lock.update(async |tx| **tx = 1));
    assert!(poll(chosen.as_mut()).is_pending());
    holder.commit().unwrap();
    drop(chosen);
    assert_eq!(*lock.try_read().unwrap(), 0);
    assert_eq!(Arc::strong_count(&lock), 1);
}

#[test]
fn transact_all_locks_in_address_order_and_lets_go_when_it_gives_up() {
    let locks = [TxMutex::new(0), TxMutex::new(0)];
    let _second = locks[1].try_begin().unwrap();
    let mut waiting = Box::pin(transact_all((&locks[1], &locks[0]), async |_| fail()));
    assert!(poll(waiting.as_mut()).is_pending());
    assert!(matches!(locks[0].try_begin(), Err(Error::WouldBlock)));
    drop(waiting);
    assert!(locks[0].try_begin().is_ok());

    let twice = cancel_after(1, transact_all((&locks[0], &locks[0]), async |_| Ok(())));
    assert!(matches!(twice, Some(Err(Error::AlreadyHeld))));
}

#[test]
fn a_waiter_in_the_queue_is_told_of_poison() {
    let lock = Mutex::new(0);
    let mut holder = lock.try_begin().unwrap();
    let mut waiter = pin!(lock.begin());
    assert!(poll(waiter.as_mut()).is_pending());
    *holder = 1;
    drop(holder);
    poison_of(block_on(waiter));
}

#[test]
fn a_cancelled_repair_leaves_the_poison() {
    let lock = Mutex::new(0);
    lock.poison("first");
    let repair = lock.repair(async |_, _| {
        pause().await;
        anyhow::Ok(())
    });
    assert!(cancel_after(1, repair).is_none());
    assert_eq!(poison_of(lock.try_read()).message(), Some("first"));
}

#[test]
fn readers_repair_once_and_then_read_together() {
    let lock = RwLock::with_policy(5, policy::Reset);
    let holder = lock.try_begin().unwrap();
    let (mut one, mut two) = (pin!(lock.read()), pin!(lock.read()));
    assert!(poll(one.as_mut()).is_pending() && poll(two.as_mut()).is_pending());
    lock.poison("broken");
    drop(holder);
    let (one, two) = block_on(async { tokio::join!(one, two) });
    assert_eq!((*one.unwrap(), *two.unwrap()), (0, 0));
}

#[test]
fn closure_forms_tell_a_cancellation_from_a_panic() {
    isolated(|| {
        let (reports, lock) = (observed(), TxMutex::new(Even(0)));
        let write =
            |n, end: fn()| lock.update(async move |tx| (*tx.fields().0 = n, pause().await, end()));
        assert!(cancel_after(1, write(2, || {})).is_none());
        assert_eq!(panics(|| block_on(write(2, boom))).message(), Some("boom"));
        violation_of(block_on(write(1, || {})));
        // A future that another panic drops was cancelled: its own code did not panic.
        panics(|| {
            let mut future = pin!(write(2, || {}));
            assert!(poll(future.as_mut()).is_pending());
            boom();
        });
        let heard: Vec<_> = reports.try_iter().collect();
        let causes = [
            Cause::Cancelled,
            Cause::Panicked,
            Cause::Violated,
            Cause::Cancelled,
        ];
        assert_eq!(
            heard
                .iter()
                .map(|report| report.cause())
                .collect::<Vec<_>>(),
            causes
        );
        assert!(
            heard
                .iter()
                .all(|report| report.outcome() == Outcome::RolledBack)
        );
    });
}

#[test]
fn mapped_guards_keep_the_record() {
    let lock = RwLock::new((1, 2));
    assert_eq!(
        *RwLockReadGuard::map(lock.try_read().unwrap(), |pair| &pair.1),
        2
    );
    let lock = Mutex::new((1, 2));
    Section::map(lock.try_begin().unwrap(), |pair| &mut pair.0).finish();
    *Section::map(lock.try_begin().unwrap(), |pair| &mut pair.0) = 3;
    assert!(lock.is_poisoned());
}
