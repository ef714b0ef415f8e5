//! `on_commit` and `on_rollback`.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

use support::{Connection, Even, OnDrop, boom, during_unwind, fail, panics};
use unwound::{Edit, Error, TxCell, TxMutex};

/// What the hooks have said: a number for a commit hook, and its negative for a rollback hook.
struct Heard(Sender<i8>, Receiver<i8>);

impl Heard {
    fn new() -> Self {
        let (sender, receiver) = channel();
        Self(sender, receiver)
    }

    fn hook(&self, number: i8) -> impl FnOnce() + Send + use<> {
        let sender = self.0.clone();
        move || sender.send(number).unwrap()
    }

    fn both<T, L>(&self, tx: &Edit<'_, T, L>, number: i8) {
        tx.on_commit(self.hook(number));
        tx.on_rollback(self.hook(-number));
    }

    fn all(&self) -> Vec<i8> {
        self.1.try_iter().collect()
    }
}

#[test]
fn commit_hooks_run_in_order_and_rollback_hooks_in_reverse() {
    let (lock, heard) = (TxMutex::new(Even(0)), Heard::new());
    let run = |n, end: fn() -> Result<(), Error>| {
        lock.transact(|tx| {
            heard.both(tx, 1);
            heard.both(&tx.fields().0, 2);
            *tx.fields().0 = n;
            assert!(heard.all().is_empty());
            end()
        })
    };
    run(2, || Ok(())).unwrap();
    assert_eq!(heard.all(), [1, 2]);
    let failures: [&dyn Fn(); 5] = [
        &|| drop(run(2, fail)),
        &|| drop(run(3, || Ok(()))),
        &|| drop(panics(|| run(13, || Ok(())))),
        &|| drop(panics(|| run(2, || fail().inspect_err(|_| boom())))),
        &|| {
            [1, 2]
                .into_iter()
                .fold(lock.begin().unwrap(), |mut tx, n| {
                    (heard.both(&tx.edit(), n), tx).1
                })
                .rollback()
        },
    ];
    for failure in failures {
        failure();
        assert_eq!(heard.all(), [-2, -1]);
    }
}

#[test]
fn a_failed_savepoints_rollback_hooks_run_whatever_the_transaction_does() {
    let (mut cell, heard) = (TxCell::new(0), Heard::new());
    for (outcome, expected) in [(Ok(()), [-3, -2, 1, 4]), (fail(), [-4, -3, -2, -1])] {
        let _ = cell.transact(|tx| {
            heard.both(tx, 1);
            let inner =
                |tx: &mut Edit<'_, u8>, n| Ok::<_, Error>(()).inspect(|()| heard.both(tx, n));
            let failed = tx.savepoint(|tx| {
                heard.both(tx, 2);
                tx.savepoint(|tx| inner(tx, 3)).and(fail())
            });
            assert!(failed.is_err() && heard.all().is_empty());
            tx.savepoint(|tx| inner(tx, 4)).and(outcome)
        });
        assert_eq!(heard.all(), expected);
    }
}

#[test]
fn a_hook_may_take_the_lock_and_a_claim() {
    let (lock, (sender, taken)) = (Arc::new(TxMutex::new(vec![1, 2])), channel());
    let same = Arc::clone(&lock);
    let updated = lock.update(|tx| {
        let mut claim = tx.claim_back().unwrap();
        tx.on_commit(move || {
            sender
                .send((claim.take(), same.update(|tx| tx.len())))
                .unwrap()
        });
    });
    updated.unwrap();
    assert_eq!(taken.try_recv(), Ok((Some(2), Ok(1))));
}

#[test]
fn hooks_survive_a_replaced_value_and_poison() {
    let (lock, heard) = (TxMutex::new(vec![Connection::default()]), Heard::new());
    let mut tx = lock.begin().unwrap();
    tx.edit().to_mut();
    heard.both(&tx.edit().edit(0).unwrap(), 1);
    tx.edit().irreversible();
    drop(tx);
    assert_eq!((heard.all(), lock.is_poisoned()), (vec![-1], true));
}

#[test]
fn a_panic_stops_no_other_hook_and_only_the_first_goes_on() {
    let (lock, heard) = (TxMutex::new(Vec::<OnDrop<fn()>>::new()), Heard::new());
    let register = |tx: &Edit<'_, Vec<_>>| {
        for text in ["first", "second"] {
            let capture = OnDrop(|| assert!(std::thread::panicking(), "a capture"));
            tx.on_commit(move || panic!("{text}"));
            tx.on_rollback(move || drop(capture));
            heard.both(tx, 1);
        }
    };
    let committed = panics(|| lock.update(|tx| (register(tx), tx.push(OnDrop(boom)))));
    assert_eq!(
        (committed.message(), heard.all()),
        (Some("first"), vec![1, 1])
    );
    let dropped = panics(|| lock.update(|tx| (register(tx), tx.clear())));
    assert_eq!((dropped.message(), heard.all()), (Some("boom"), vec![1, 1]));
    let failed = panics(|| lock.update(|tx| (register(tx), boom())));
    assert_eq!(
        (failed.message(), heard.all()),
        (Some("boom"), vec![-1, -1])
    );
    during_unwind(|| lock.update(|tx| tx.on_commit(boom)).unwrap());
    assert!(lock.read().unwrap().is_empty());
}
