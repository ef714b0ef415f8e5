//! Hooks, savepoints and slices in a transaction over several locks.

use std::sync::Arc;
use std::sync::mpsc::channel;

use support::{Connection, OnDrop, boom, fail, panics, poison_of};
use unwound::policy::Reset;
use unwound::{Error, TxMutex, TxRwLock, begin_all, savepoint_all, transact_all};

use crate::events::Events;

#[test]
fn the_hooks_of_all_locks_run_in_one_order() {
    let (a, b, events) = (TxMutex::new(0), TxRwLock::new(0), Events::default());
    let run = |end: Result<(), Error>| {
        let _ = transact_all((&a, &b), |(a, b)| {
            for (edit, name) in [(&b, "1"), (&a, "2"), (&b, "3")] {
                edit.on_commit(events.hook(name));
                edit.on_rollback(events.hook(name));
            }
            end
        });
        events.take()
    };
    assert_eq!(run(Ok(())), ["1", "2", "3"]);
    assert_eq!(run(fail()), ["3", "2", "1"]);
}

#[test]
fn a_hook_finds_every_lock_free_every_claim_honoured_and_every_log_dropped() {
    let (displaced, (seen, heard)) = (Arc::new(()), channel());
    let a = TxMutex::new(0);
    let b = Arc::new(TxMutex::new(vec![Arc::clone(&displaced), Arc::new(())]));
    let lock = Arc::clone(&b);
    transact_all((&a, &b), |(a, b)| {
        let mut claim = b.claim_back().unwrap();
        b.clear();
        a.on_commit(move || {
            let facts = (
                lock.is_locked(),
                claim.take().is_some(),
                Arc::strong_count(&displaced),
            );
            seen.send(facts).unwrap();
        });
        Ok::<_, Error>(())
    })
    .unwrap();
    assert_eq!(heard.try_recv(), Ok((false, true, 1)));
}

#[test]
fn panicking_destructors_in_two_logs_stop_no_hook() {
    let (locks, events) = (
        [(); 2].map(|()| TxMutex::new(vec![OnDrop(boom)])),
        Events::default(),
    );
    panics(|| {
        transact_all(&locks, |all| {
            all.iter_mut().for_each(|list| list.clear());
            all[0].on_commit(boom);
            all[1].on_commit(events.hook("last"));
            Ok::<_, Error>(())
        })
    });
    assert_eq!(events.take(), ["last"]);
    assert!(locks.iter().all(|lock| lock.read().unwrap().is_empty()));
}

#[test]
fn a_tuple_may_hold_slices_arrays_and_vecs() {
    let (one, array) = (TxMutex::new(0), [TxRwLock::new(0), TxRwLock::new(0)]);
    let (list, none) = (vec![Arc::new(TxMutex::new(0))], &array[..0]);
    for end in [Ok(()), fail()] {
        let result = transact_all((none, &array, &one, &list), |(none, array, one, list)| {
            assert!(none.is_empty());
            (*array[1], **one, *list[0]) = (*array[1] + 1, **one + 2, *list[0] + 3);
            end.clone()
        });
        assert_eq!(result, end);
    }
    let mut dropped = begin_all((none, &one)).unwrap();
    *dropped.edits().1 = 9;
    drop(dropped);
    let all = begin_all((&array[..], &one, &list)).unwrap();
    assert_eq!(all.states(), (vec![&0, &1], &2, vec![&3]));
}

#[test]
fn a_lock_that_is_also_in_a_slice_is_named_twice() {
    let shards = [TxMutex::new(0), TxMutex::new(0)];
    assert_eq!(
        begin_all((&shards[1], &shards)).unwrap_err(),
        Error::AlreadyHeld
    );
    assert!(!shards[0].is_locked() && !shards[1].is_locked());
}

#[test]
fn poison_in_a_slice_is_repaired_or_refuses_the_whole_set() {
    let (one, shards) = (
        TxMutex::new(1),
        [1, 2].map(|n| TxMutex::with_policy(n, Reset)),
    );
    shards[1].poison("gone");
    assert_eq!(
        begin_all((&one, &shards)).unwrap().states(),
        (&1, vec![&1, &0])
    );
    one.poison("gone too");
    assert_eq!(
        poison_of(begin_all((&shards, &one))).message(),
        Some("gone too")
    );
}

#[test]
fn a_savepoint_over_several_locks_undoes_all_their_writes_and_only_those() {
    let (total, shards) = (TxMutex::new(0), [(); 2].map(|()| TxMutex::new(vec![0])));
    let events = Events::default();
    let mut claim = None;
    transact_all((&total, &shards), |(total, shards)| {
        **total += 1;
        let failed = savepoint_all((&mut *total, &mut *shards), |(total, shards)| {
            **total += 10;
            claim = shards[0].claim_back();
            total.on_commit(events.hook("never"));
            shards[1].on_rollback(events.hook("undone"));
            savepoint_all(shards, |shards| {
                shards[1].push(7);
                Ok::<_, Error>(())
            })?;
            fail()
        });
        assert_eq!(failed, fail());
        panics(|| savepoint_all(&mut *shards, |shards| (shards[0].clear(), boom(), fail()).2));
        savepoint_all((total, shards), |(total, shards)| {
            shards[1].push(**total);
            Ok::<_, Error>(())
        })
    })
    .unwrap();
    assert_eq!(
        (claim.unwrap().take(), events.take()),
        (None, vec!["undone"])
    );
    let all = begin_all((&total, &shards)).unwrap();
    assert_eq!(all.states(), (&1, vec![&vec![0], &vec![0, 1]]));
}

#[test]
fn a_savepoint_that_one_lock_cannot_undo_loses_the_transaction() {
    let (count, connection) = (TxMutex::new(0), TxMutex::new(Connection::default()));
    poison_of(transact_all(
        (&count, &connection),
        |(count, connection)| {
            **count = 1;
            let _ = savepoint_all((count, connection), |(_, connection)| {
                connection.fields().socket.push(1);
                fail()
            });
            Ok(())
        },
    ));
    assert!(connection.is_poisoned());
    assert_eq!(*count.read().unwrap(), 0);
}

#[test]
fn a_savepoint_may_span_fields_of_one_state() {
    let lock = TxMutex::new((0, vec![0]));
    let updated = lock.update(|tx| {
        let (mut count, mut list) = tx.fields();
        savepoint_all((&mut count, &mut list), |(count, list)| {
            **count += 1;
            list.push(1);
            fail()
        })
    });
    assert_eq!(
        (updated, lock.read().unwrap().clone()),
        (Ok(fail()), (0, vec![0]))
    );
}
