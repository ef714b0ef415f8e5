use support::{Even, assert_mentions, boom, fail, panics, poison_of};
use unwound::{Cause, Error, TxCell, TxMutex, TxRwLock, begin_all, must_commit, transact_all};

use crate::pool::Pool;

#[test]
fn a_pool_that_loses_a_connection_is_poisoned_and_not_empty_for_ever() {
    for connection in [Some(7), None] {
        let [silent, told] = [false, true].map(|records| {
            let pool = Pool::new(records);
            pool.get().unwrap();
            panics(|| pool.give_back(connection, boom));
            pool.get()
        });
        assert_eq!(silent, Err(Error::TimedOut));
        assert_mentions(poison_of(told), &["`must_commit` was called at", "pool.rs"]);
    }
}

#[test]
fn every_failure_undoes_and_poisons_and_names_the_line() {
    type Exit = fn(&TxMutex<Even>, &dyn Fn(&mut unwound::Edit<'_, Even>));
    let exits: [(Exit, _); 6] = [
        (
            |lock, f| _ = lock.transact(|tx| (f(tx), fail()).1),
            Cause::Failed,
        ),
        (
            |lock, f| drop(panics(|| lock.update(|tx| (f(tx), boom())))),
            Cause::Panicked,
        ),
        (
            |lock, f| f(&mut lock.begin().unwrap().edit()),
            Cause::Abandoned,
        ),
        (
            |lock, f| _ = lock.update(|tx| (f(tx), *tx.fields().0 = 1)),
            Cause::Violated,
        ),
        (
            |lock, f| drop(panics(|| (f(&mut lock.lock().unwrap().edit()), boom()))),
            Cause::Panicked,
        ),
        (
            |lock, f| {
                let mut tx = lock.begin().unwrap();
                f(&mut tx.edit());
                drop(tx.prepare());
            },
            Cause::Abandoned,
        ),
    ];
    for ((exit, cause), writes) in exits.into_iter().flat_map(|e| [(e, false), (e, true)]) {
        let lock = TxMutex::new(Even(0));
        let line = format!("{}:{}:", file!(), line!() + 2);
        exit(&lock, &|tx| {
            must_commit(tx);
            writes.then(|| *tx.fields().0 = 2);
        });
        let report = poison_of(lock.read());
        assert_eq!(report.cause(), cause);
        assert_mentions(report.undo_error(), &[&line]);
        assert_eq!(*lock.lock_ignoring_poison().unwrap(), Even(0));
    }
}

#[test]
fn a_commit_and_an_explicit_rollback_stay_healthy() {
    let lock = TxRwLock::new(0);
    lock.update(|tx| (must_commit(tx), **tx = 1)).unwrap();
    let begin = || {
        let mut tx = lock.begin().unwrap();
        must_commit(&tx);
        *tx.edit() = 2;
        tx
    };
    begin().rollback();
    begin().prepare().unwrap().rollback();
    assert_eq!(*lock.read().unwrap(), 1);
}

#[test]
fn it_takes_a_field_and_every_guard() {
    let lock = TxMutex::new((0, 0));
    must_commit(&lock.begin().unwrap().fields().1);
    assert!(lock.is_poisoned());
    lock.clear_poison();
    must_commit(&lock.begin().unwrap().prepare().unwrap());
    assert!(lock.is_poisoned());
    lock.clear_poison();
    panics(|| (must_commit(&lock.lock().unwrap()), boom()));
    assert!(lock.is_poisoned());

    let mut cell = TxCell::new(0);
    must_commit(&cell.begin().unwrap());
    assert!(cell.is_poisoned());
}

#[test]
fn over_several_locks_it_binds_them_all() {
    let ways: [fn(&[TxMutex<u8>; 2]); 4] = [
        |[a, b]| _ = transact_all((a, b), |(_, b)| (must_commit(b), fail()).1),
        |all| _ = transact_all(all, |all| (must_commit(all), fail()).1),
        |[a, b]| must_commit(&begin_all((a, b)).unwrap()),
        |all| must_commit(&begin_all(all).unwrap().prepare().unwrap()),
    ];
    for way in ways {
        let locks = Default::default();
        way(&locks);
        assert!(locks.iter().all(TxMutex::is_poisoned));
    }
    let locks: [TxMutex<u8>; 2] = Default::default();
    let tx = begin_all(&locks).unwrap();
    must_commit(&tx);
    tx.rollback();
    assert!(!locks.iter().any(TxMutex::is_poisoned));
}

#[test]
fn in_a_savepoint_it_acts_as_irreversible_does() {
    let lock = TxMutex::new(0);
    let before = lock.update(|tx| (must_commit(tx), tx.savepoint(|_| fail())));
    assert!(before.is_ok());

    poison_of(lock.update(|tx| tx.savepoint(|tx| (must_commit(tx), fail()).1)));
    lock.clear_poison();

    let kept =
        |tx: &mut unwound::Edit<'_, u8>| tx.savepoint(|tx| Ok(()).inspect(|()| must_commit(tx)));
    lock.transact(kept).unwrap();
    lock.transact(|tx| kept(tx).and(fail())).unwrap_err();
    assert!(lock.is_poisoned());
}

#[test]
#[cfg(feature = "tokio")]
fn a_reply_that_never_comes_poisons_and_a_refusal_does_not() {
    use support::futures::{cancel_after, pause};

    let save = async |rows: &unwound::tokio::TxMutex<Vec<u8>>, is_stored: bool| {
        let mut tx = rows.begin().await?;
        tx.edit().push(1);
        let ready = tx.prepare()?;
        must_commit(&ready);
        pause().await;
        if is_stored {
            ready.commit()
        } else {
            ready.rollback()
        }
        Ok::<_, Error>(())
    };
    let rows = unwound::tokio::TxMutex::default();
    assert_eq!(cancel_after(2, save(&rows, false)), Some(Ok(())));
    assert_eq!(cancel_after(2, save(&rows, true)), Some(Ok(())));
    assert_eq!(*rows.try_read().unwrap(), [1]);
    assert_eq!(cancel_after(1, save(&rows, true)), None);
    assert_eq!(poison_of(rows.try_read()).cause(), Cause::Abandoned);

    let (a, b) = (
        unwound::tokio::TxMutex::new(0),
        unwound::tokio::TxRwLock::new(0),
    );
    let both = unwound::tokio::transact_all((&a, &b), async |(a, _)| {
        must_commit(a);
        pause().await;
        fail()
    });
    assert_eq!(cancel_after(1, both), None);
    assert_eq!(poison_of(b.try_read()).cause(), Cause::Cancelled);
}

#[test]
fn it_takes_a_shared_field_and_references_to_an_edit() {
    #[derive(Default, unwound::Rollback)]
    struct Wired(#[rollback(shared)] std::cell::Cell<u8>);
    let calls: [fn(&mut unwound::Edit<'_, Wired>); 3] = [
        |tx| must_commit(&tx.fields().0),
        |tx| must_commit(&tx),
        |tx| must_commit(&&*tx),
    ];
    for call in calls {
        let result =
            unwound::transact(&mut Wired::default(), |tx| fail().inspect_err(|_| call(tx)));
        assert!(
            poison_of(result)
                .undo_error()
                .unwrap()
                .contains("`must_commit`")
        );
    }
}

#[test]
fn its_poison_asks_for_the_truth_to_be_read_back_and_not_for_a_reset() {
    let lease = |open: &TxMutex<u32>, give_back: fn(&mut unwound::Edit<'_, u32>, ())| {
        drop(open.lease(|_| Ok::<_, Error>(()), give_back));
    };
    type Way<'a> = &'a dyn Fn(&TxMutex<u32>);
    let ways: [Way<'_>; 4] = [
        &|open| unwound::must_commit(&open.begin().unwrap()),
        &|open| {
            let mut tx = open.begin().unwrap();
            *tx.irreversible() += 1;
            unwound::must_commit(&tx);
        },
        &|open| lease(open, |_, ()| boom()),
        &|open| {
            let lease = open.lease(|_| Ok::<_, Error>(()), |_, ()| ());
            let _guard = open.read().unwrap();
            drop(lease);
        },
    ];
    for poison in ways {
        let open = TxMutex::new(0);
        poison(&open);
        let text = poison_of(open.read()).to_string();
        assert!(text.contains("read the truth back"), "{text}");
        assert!(!text.contains("Reset"), "{text}");
    }
}
