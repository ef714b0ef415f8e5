//! Async callers that find poison under a policy.

use std::pin::pin;
use std::sync::mpsc::channel;
use std::task::{Context, Waker};
use std::time::Duration;

use futures_executor::block_on;
use support::isolated;
use tokio::sync::{Barrier, Semaphore};
use unwound::policy::Reset;
use unwound::tokio::{RwLock, TxMutex, transact_all};

/// Whatever is left of a task's budget, one of these runs out at each step of the repair.
#[tokio::test(start_paused = true)]
#[deadline]
async fn readers_meet_after_a_repair_whatever_their_budget() {
    for spent in 120..=130 {
        let lock = RwLock::with_policy(5, Reset);
        let shared = std::sync::Arc::new((lock, Barrier::new(2)));
        shared.0.poison("broken");
        let readers = [spent, 0].map(|spent| {
            let shared = std::sync::Arc::clone(&shared);
            tokio::spawn(async move {
                let free = Semaphore::new(1);
                for _ in 0..spent {
                    drop(free.acquire().await);
                }
                let value = shared.0.read().await.unwrap();
                shared.1.wait().await;
                *value
            })
        });
        for reader in readers {
            // Paused time moves only when every task is stuck.
            let read = tokio::time::timeout(Duration::from_secs(1), reader).await;
            assert_eq!(read.expect("the readers hang").unwrap(), 0);
        }
    }
}

#[test]
fn a_reader_stops_waiting_to_repair_when_the_poison_is_cleared() {
    let lock = RwLock::with_policy(5, Reset);
    let _first = lock.try_read().unwrap();
    lock.poison("broken");
    let mut second = pin!(lock.read());
    let mut poll = || {
        second
            .as_mut()
            .poll(&mut Context::from_waker(Waker::noop()))
    };
    assert!(poll().is_pending());
    lock.clear_poison();
    assert_eq!(poll().map(|value| *value.unwrap()), 5.into());
}

#[test]
fn transact_all_announces_a_repair_with_no_lock_held() {
    static LOCKS: [TxMutex<u8, Reset>; 2] = [const { TxMutex::with_policy(5, Reset) }; 2];

    isolated(|| {
        let (sender, first_free) = channel();
        unwound::observe(move |_| sender.send(LOCKS[0].try_read().is_ok()).unwrap());
        LOCKS[1].poison("broken");
        let tuple = transact_all((&LOCKS[0], &LOCKS[1]), async |(_, b)| anyhow::Ok(**b));
        assert_eq!(block_on(tuple).unwrap(), 0);
        LOCKS[1].poison("broken");
        block_on(transact_all(&LOCKS, async |_| anyhow::Ok(()))).unwrap();
        assert_eq!(Vec::from_iter(first_free.try_iter()), [true; 4]);
    });
}
