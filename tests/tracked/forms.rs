//! Tracked state in each kind of transaction.

use std::thread;

use support::{boom, fail, panics};
use unwound::{Condvar, Error, TxCell, TxMutex, TxRwLock, begin_all};

use crate::common::{Lists, list, lists};

impl Lists {
    fn shift(&mut self) {
        self.count += 1;
        self.b.extend(self.a.pop());
    }
}

#[test]
fn guards_give_a_plain_mut() {
    let (mutex, rwlock, mut cell) = (
        TxMutex::new(lists()),
        TxRwLock::new(lists()),
        TxCell::new(lists()),
    );
    mutex.begin().unwrap().shift();
    cell.begin().unwrap().shift();
    panics(|| {
        let mut guard = rwlock.write().unwrap();
        guard.shift();
        boom();
    });
    let mut both = begin_all((&mutex, &rwlock)).unwrap();
    _ = (both.edits().0.shift(), both.edits().1.shift());
    drop(both.prepare().unwrap());
    assert!(
        [
            &*mutex.read().unwrap(),
            &*rwlock.read().unwrap(),
            cell.read().unwrap()
        ] == [&lists(); 3]
    );

    mutex.lock().unwrap().shift();
    let mut tx = mutex.begin().unwrap();
    tx.shift();
    tx.prepare().unwrap().commit();
    assert_eq!(mutex.read().unwrap().b, list("b1 a2 a1"));
}

#[test]
fn a_wait_commits_and_the_next_write_opens_again() {
    let (lock, changed) = (TxMutex::new(lists()), Condvar::new());
    thread::scope(|scope| {
        panics(|| {
            let mut guard = lock.lock().unwrap();
            guard.shift();
            scope.spawn(|| (lock.update(|s| s.count = 9), changed.notify_one()));
            let mut guard = changed.wait_while(guard, |s| s.count < 9).unwrap();
            guard.shift();
            boom();
        });
    });
    assert_eq!(lock.read().map(|s| (s.count, s.b.len())), Ok((9, 2)));
}

#[test]
fn hooks_leases_and_irreversible_work_as_for_other_state() {
    let (lock, (sender, heard)) = (TxMutex::new(lists()), std::sync::mpsc::channel());
    _ = lock.transact(|tx| {
        (
            tx.shift(),
            tx.on_rollback(move || sender.send(()).unwrap()),
            fail(),
        )
            .2
    });
    assert_eq!(heard.try_recv(), Ok(()));

    let lease = lock
        .lease(
            |s| Ok::<_, Error>(s.a.pop().unwrap()),
            |s, word| s.a.push(word),
        )
        .unwrap();
    assert_eq!(lock.read().unwrap().a.len(), 1);
    drop(lease);
    assert_eq!(*lock.read().unwrap(), lists());

    _ = lock.transact(|tx| (tx.irreversible().shift(), fail()).1);
    assert!(lock.is_poisoned());
}

#[test]
fn threads_that_fail_now_and_then_lose_nothing() {
    let lock = TxMutex::new(Lists::default());
    thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| {
                for n in 0..500 {
                    _ = lock.transact(|s| {
                        s.a.push(String::new());
                        s.shift();
                        let s = &mut **s;
                        std::mem::swap(&mut s.a, &mut s.b);
                        if n % 5 == 0 { fail() } else { Ok(()) }
                    });
                }
            });
        }
    });
    assert_eq!(
        lock.read().map(|s| (s.count, s.a.len() + s.b.len())),
        Ok((1_600, 1_600))
    );
}

#[cfg(feature = "tokio")]
#[tokio::test]
#[deadline]
async fn a_cancelled_task_is_undone_even_with_a_collection_in_a_local() {
    use std::collections::HashMap;
    use std::sync::Arc;

    use unwound::tracked::{Deep, Tracked};

    #[derive(Default, unwound::Rollback)]
    #[rollback(tracked)]
    struct State(
        Tracked<HashMap<&'static str, Lists>, Deep>,
        Tracked<Vec<&'static str>>,
    );

    let lock = Arc::new(unwound::tokio::TxMutex::new(State(
        [("k", lists())].into(),
        ["x"].into(),
    )));
    for is_closure in [true, false] {
        let (inside, (written, has_written)) = (Arc::clone(&lock), tokio::sync::oneshot::channel());
        async fn write(state: &mut State, written: tokio::sync::oneshot::Sender<()>) {
            let _local = std::mem::take(&mut state.0.entry("k").or_default().a);
            let mut words = state.1.iter_mut();
            *words.next().unwrap() = "y";
            written.send(()).unwrap();
            std::future::pending::<()>().await;
            drop(words);
        }
        let task = tokio::spawn(async move {
            match is_closure {
                true => inside
                    .update(async move |tx| write(tx, written).await)
                    .await
                    .unwrap(),
                false => write(&mut inside.begin().await.unwrap(), written).await,
            }
        });
        has_written.await.unwrap();
        task.abort();
        let state = lock.read().await.unwrap();
        assert!(state.0["k"] == lists() && state.1 == ["x"]);
    }
    lock.update(async |state| state.1.push("z")).await.unwrap();
    assert_eq!(lock.read().await.unwrap().1, ["x", "z"]);
}
