//! The effects in futures, which are dropped at every await.

use std::sync::Arc;
use std::time::Duration;

use futures_executor::block_on;
use tokio::sync::mpsc::channel;
use tokio::task::yield_now;
use unwound::policy::Strict;
use unwound::tokio::{Mutex, RwLock, TxMutex, TxRwLock, begin_all, transact_all};
use unwound::{Cause, Error, savepoint_all};

use super::Events;
use crate::asynchronous::{cancel_after, pause, poll};
use crate::support::{OnDrop, boom, fail, panics, poison_of};

#[test]
fn a_slot_is_free_again_wherever_its_future_is_dropped() {
    for polls in 0..=3 {
        let open = unwound::TxMutex::new(0);
        let done = cancel_after(polls, async {
            pause().await;
            let slot = open.lease(
                |n| {
                    **n += 1;
                    Ok::<_, Error>(())
                },
                |n, ()| **n -= 1,
            );
            pause().await;
            slot.unwrap().keep();
        });
        assert_eq!(
            (done.is_some(), *open.read().unwrap()),
            (polls == 3, polls / 3)
        );
    }
}

#[test]
fn one_kind_of_hook_runs_wherever_a_transaction_is_dropped() {
    for (polls, form) in (1..=3).flat_map(|polls| (0..4).map(move |form| (polls, form))) {
        let (lock, shards, events) = (TxMutex::new(0), [TxRwLock::new(0)], Events::default());
        let write = async |tx: &mut unwound::Edit<'_, usize>| {
            **tx = 1;
            tx.on_commit(events.hook("committed"));
            tx.on_rollback(events.hook("undone"));
            pause().await;
        };
        cancel_after(polls, async {
            match form {
                0 => {
                    lock.update(async |tx| (write(tx).await, pause().await).1)
                        .await?
                }
                1 => {
                    let body = transact_all((&shards, &lock), async |(_, tx)| {
                        write(tx).await;
                        pause().await;
                        Ok::<_, Error>(())
                    });
                    body.await?;
                }
                2 => {
                    let mut tx = lock.begin().await?;
                    write(&mut tx.edit()).await;
                    let ready = tx.prepare()?;
                    pause().await;
                    ready.commit();
                }
                _ => {
                    let mut tx = begin_all((&shards, &lock)).await?;
                    write(&mut tx.edits().1).await;
                    let ready = tx.prepare()?;
                    pause().await;
                    ready.commit();
                }
            }
            Ok::<_, Error>(())
        });
        let expected = if polls == 3 { "committed" } else { "undone" };
        assert_eq!(
            (*lock.try_read().unwrap(), events.take()),
            (polls / 3, vec![expected])
        );
        assert!(shards[0].try_begin().is_ok());
    }
}

#[test]
fn giving_up_on_a_set_frees_the_locks_taken_so_far() {
    let locks = [TxMutex::new(0), TxMutex::new(0)];
    let _last = locks[1].try_begin().unwrap();
    assert!(cancel_after(2, begin_all((&locks[..1], &locks[1]))).is_none());
    assert!(locks[0].try_begin().is_ok());
}

#[tokio::test(start_paused = true)]
async fn a_receiver_works_after_its_recv_loses_a_select() {
    let (sender, receiver) = channel(1);
    let jobs = Mutex::new(receiver);
    tokio::select! {
        job = jobs.cancel_safe(async |jobs| jobs.recv().await) => panic!("nobody sent {job:?}"),
        () = tokio::time::sleep(Duration::from_secs(1)) => sender.send(7).await.unwrap(),
    }
    assert_eq!(
        jobs.cancel_safe(async |jobs| jobs.recv().await).await,
        Ok(Some(7))
    );
}

#[test]
fn cancel_safe_keeps_its_writes_wherever_it_is_dropped() {
    for polls in 0..=3 {
        let lock = RwLock::with_policy(0, Strict);
        let count = lock.cancel_safe(async |n| {
            for _ in 0..2 {
                *n += 1;
                pause().await;
            }
        });
        assert_eq!(cancel_after(polls, count).is_some(), polls == 3);
        assert_eq!(*lock.try_read().unwrap(), polls.min(2));
    }
}

#[test]
fn cancel_safe_poisons_for_its_own_panics_only() {
    let lock = Mutex::new(0);
    panics(|| {
        let mut waiting = Box::pin(lock.cancel_safe(async |_| pause().await));
        assert!(poll(waiting.as_mut()).is_pending());
        boom();
    });
    assert!(!lock.is_poisoned());

    panics(|| block_on(lock.cancel_safe(async |_| (pause().await, boom()))));
    assert_eq!(poison_of(lock.try_read()).cause(), Cause::Panicked);

    lock.clear_poison();
    panics(|| cancel_after(1, lock.cancel_safe(async |_| (OnDrop(boom), pause().await))));
    assert!(lock.is_poisoned());
}

#[test]
fn cancel_safe_does_not_wait_for_itself() {
    let lock = Mutex::new(0);
    let nested = lock.cancel_safe(async |_| lock.cancel_safe(async |_| ()).await);
    assert_eq!(block_on(nested), Ok(Err(Error::AlreadyHeld)));
}

#[tokio::test(flavor = "multi_thread")]
async fn every_form_can_be_spawned() {
    let shards = vec![Arc::new(TxRwLock::new(vec![0]))];
    let (total, plain) = (TxMutex::new(0), Mutex::new(String::new()));
    let open = unwound::TxMutex::new(0);
    let task = tokio::spawn(async move {
        let slot = open.lease(
            |n| {
                **n += 1;
                Ok::<_, Error>(())
            },
            |n, ()| **n -= 1,
        )?;
        plain
            .cancel_safe(async |text| (yield_now().await, text.push('a')))
            .await?;
        transact_all((&total, &shards[..]), async |(total, shards)| {
            let _ = savepoint_all((&mut *total, &mut *shards), |(n, _)| (**n = 9, fail()).1);
            yield_now().await;
            shards[0].push(**total + 1);
            Ok::<_, Error>(())
        })
        .await?;
        let single = total.begin().await?.prepare()?;
        yield_now().await;
        single.commit();
        let ready = begin_all((&total, &shards)).await?.prepare()?;
        yield_now().await;
        slot.keep();
        Ok::<_, Error>(ready.states().1[0].clone())
    });
    assert_eq!(task.await.unwrap(), Ok(vec![0, 1]));
}
