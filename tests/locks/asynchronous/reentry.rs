//! An async closure form that waits for its own lock.

use std::sync::Arc;

use tokio::task::yield_now;
use unwound::Error;
use unwound::tokio::{Mutex, RwLock, TxMutex, TxRwLock, transact_all};

use crate::common::assert_already_held;

macro_rules! every_wait_is_refused {
    ($lock:expr) => {
        assert_already_held($lock.update(async |_| ()).await);
        yield_now().await;
        assert_already_held($lock.begin().await);
        assert_already_held($lock.read().await);
        assert_already_held($lock.lock_ignoring_poison().await);
        assert_already_held($lock.repair(async |_, _| Ok(())).await);
        assert_already_held(Arc::clone(&$lock).begin_owned().await);
        assert_already_held(Arc::clone(&$lock).read_owned().await);
        assert_eq!($lock.try_begin().err(), Some(Error::WouldBlock));
    };
}

#[tokio::test(flavor = "multi_thread")]
#[deadline]
async fn a_wait_inside_a_closure_of_the_same_lock_is_refused() {
    macro_rules! check {
        ($($lock:ident),*) => {$(
            let lock = Arc::new($lock::new(0));
            let task = tokio::spawn(async move {
                lock.update(async |_| { every_wait_is_refused!(lock); }).await?;
                lock.poison("broken");
                lock.repair(async |_, _| { every_wait_is_refused!(lock); Ok::<_, Error>(()) }).await?;
                lock.read().await.map(|value| *value)
            });
            assert_eq!(task.await.unwrap(), Ok(0));
        )*};
    }
    check!(Mutex, RwLock, TxMutex, TxRwLock);
}

#[tokio::test]
#[deadline]
async fn so_is_one_through_another_lock_or_in_transact_all() {
    let (a, b) = (TxMutex::new(0), TxMutex::new(0));
    let nested = a.update(async |_| b.update(async |_| a.read().await.map(drop)).await);
    assert_already_held(nested.await.unwrap().unwrap());
    assert_already_held(transact_all((&a, &b), async |_| b.read().await.map(drop)).await);
    assert_already_held(transact_all(&[&a, &b], async |_| a.read().await.map(drop)).await);
    let inner = b.transact(async |_| transact_all((&a, &b), async |_| Ok(())).await);
    assert_already_held(inner.await);
}

#[tokio::test]
#[deadline]
async fn futures_of_one_task_that_only_queue_take_turns() {
    let lock = Mutex::new(0);
    let add = || {
        lock.update(async |count| {
            yield_now().await;
            **count += 1;
        })
    };
    let read = async { lock.read().await.map(|count| *count) };
    assert_eq!(tokio::join!(add(), add(), read), (Ok(()), Ok(()), Ok(2)));
}

#[tokio::test]
#[deadline]
async fn several_locks_are_refused_before_a_wait_for_any_of_them() {
    let locks = [TxMutex::new(0), TxMutex::new(0)];
    let _busy = locks[0].begin().await.unwrap();
    let inner = locks[1].update(async |_| transact_all(&locks, async |_| Ok(())).await);
    assert_already_held(inner.await.unwrap());
}
