//! `cancel_safe`: a section that a dropped future does not poison.

use std::time::Duration;

use futures_executor::block_on;
use support::futures::{cancel_after, pause, poll};
use support::{OnDrop, boom, panics, poison_of};
use tokio::sync::mpsc::channel;
use unwound::policy::Strict;
use unwound::tokio::{Mutex, RwLock};
use unwound::{Cause, Error};

#[tokio::test(start_paused = true)]
#[deadline]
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
