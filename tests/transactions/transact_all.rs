use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use support::{Connection, Even, OnDrop, boom, fail, panics, poison_of, violation_of};
use unwound::{Error, TxMutex, TxRwLock, transact_all};

#[test]
fn a_tuple_of_different_locks_commits_all_or_none() {
    let (list, even) = (TxMutex::new(Vec::new()), Arc::new(TxRwLock::new(Even(0))));
    let run = |n, end: fn() -> Result<(), Error>| {
        transact_all((&list, &even), |(list, even)| {
            list.push(n);
            *even.fields().0 = n;
            end()
        })
    };
    run(2, || Ok(())).unwrap();
    violation_of(run(3, || Ok(())));
    run(4, fail).unwrap_err();
    panics(|| run(6, || fail().inspect_err(|_| boom())));
    assert_eq!(*list.read().unwrap(), [2]);
    assert_eq!(*even.read().unwrap(), Even(2));
}

#[test]
fn a_slice_gives_its_edits_in_the_order_named() {
    let locks: Vec<_> = (0..20).map(|n| TxMutex::new(Even(2 * n))).collect();
    let reversed: Vec<_> = locks.iter().rev().collect();
    let add = |last| {
        transact_all(&reversed, |edits| {
            assert_eq!(edits[0].0 - edits[19].0, 38);
            edits.iter_mut().for_each(|edit| *edit.fields().0 += 100);
            *edits[19].fields().0 += last;
            Ok(())
        })
    };
    violation_of(add(1));
    add(0).unwrap();
    let values = locks.into_iter().map(|lock| lock.into_inner().unwrap().0);
    assert!(values.eq((100..140).step_by(2)));
}

#[test]
fn no_locks_is_an_empty_transaction() {
    let none: [TxMutex<u8>; 0] = [];
    assert_eq!(
        transact_all(&none, |edits| Ok::<_, Error>(edits.len())).unwrap(),
        0
    );
}

#[test]
fn the_same_lock_twice_is_an_error() {
    let (a, b) = (TxMutex::new(0), TxMutex::new(0));
    assert!(matches!(
        transact_all((&a, &b, &a), |_| Ok(())),
        Err(Error::AlreadyHeld)
    ));
    assert!(matches!(
        transact_all(&[&b, &b], |_| Ok(())),
        Err(Error::AlreadyHeld)
    ));
    let _held = b.begin().unwrap();
    assert!(matches!(
        transact_all((&a, &b), |_| Ok(())),
        Err(Error::AlreadyHeld)
    ));
    assert!(a.try_begin().is_ok());
}

#[test]
fn only_the_lock_that_cannot_be_undone_is_poisoned() {
    let (count, connection) = (TxMutex::new(0), TxMutex::new(Connection::default()));
    let failed = transact_all((&count, &connection), |(count, connection)| {
        **count += 1;
        connection.fields().socket.push(1);
        fail()
    });
    assert!(matches!(failed, Err(Error::TimedOut)));
    poison_of(transact_all((&count, &connection), |_| Ok(())));
    assert_eq!(*count.read().unwrap(), 0);
}

#[test]
fn displaced_values_are_dropped_after_every_lock_is_free() {
    type Slot = TxMutex<Option<OnDrop<fn()>>>;
    static LOCKS: [Slot; 2] = [TxMutex::new(None), TxMutex::new(None)];
    static ALL_FREE: AtomicBool = AtomicBool::new(false);

    let probe = || ALL_FREE.store(LOCKS.iter().all(|lock| lock.read().is_ok()), Relaxed);
    for outcome in [fail(), Ok(())] {
        let _ = transact_all((&LOCKS[0], &LOCKS[1]), |(first, _)| {
            first.set(Some(OnDrop(probe)));
            first.set(None);
            outcome
        });
        assert!(ALL_FREE.swap(false, Relaxed));
    }
}

#[test]
fn a_destructor_cannot_take_over_from_the_closures_panic() {
    let bomb = || Some(OnDrop((|| panic!("a destructor")) as fn()));
    let locks = [TxMutex::new(None), TxMutex::new(None)];
    let slice = panics(|| {
        transact_all(&locks, |all| {
            fail().inspect_err(|_| _ = (all[1].set(bomb()), boom()))
        })
    });
    let tuple = panics(|| {
        transact_all((&locks[0],), |(one,)| {
            fail().inspect_err(|_| _ = (one.set(bomb()), boom()))
        })
    });
    assert_eq!(
        (slice.message(), tuple.message()),
        (Some("boom"), Some("boom"))
    );
}

#[test]
fn a_destructor_that_panics_does_not_leak_the_other_locks_values() {
    let value = Arc::new(());
    let first = TxMutex::new(vec![OnDrop(boom)]);
    let second = TxMutex::new(vec![Arc::clone(&value)]);
    panics(|| {
        transact_all((&first, &second), |(first, second)| {
            first.clear();
            second.clear();
            Ok::<_, Error>(())
        })
    });
    assert_eq!(Arc::strong_count(&value), 1);
}

#[test]
fn a_refusal_tells_of_poison_though_an_earlier_lock_ignores_its_own() {
    let lenient = TxMutex::with_policy(0, unwound::policy::Ignore);
    let strict = TxMutex::new(Even(0));
    poison_of(transact_all((&lenient, &strict), |(lenient, strict)| {
        *lenient.irreversible() = 1;
        strict.irreversible().0 = 1;
        Ok(())
    }));
    assert!(strict.is_poisoned());
}

#[test]
fn the_checks_stop_at_the_first_refusal() {
    let locks = [0, 0].map(|n| TxMutex::new(Even(n)));
    let refused = transact_all((&locks[0], &locks[1]), |(first, second)| {
        (*first.fields().0, *second.fields().0) = (1, 3);
        Ok(())
    });
    assert_eq!(violation_of(refused).message(), Some("1 is odd"));
}
