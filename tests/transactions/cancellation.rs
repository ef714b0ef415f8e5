//! Leases, hooks and `prepare` in futures, which are dropped at every await.

use std::sync::Arc;

use support::fail;
use support::futures::{cancel_after, pause};
use tokio::task::yield_now;
use unwound::tokio::{Mutex, TxMutex, TxRwLock, begin_all, transact_all};
use unwound::{Error, savepoint_all};

use crate::events::Events;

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

#[tokio::test(flavor = "multi_thread")]
#[deadline]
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
