//! `prepare`: the checks, then the effect, then a commit that cannot fail.

use std::io::Write;
use std::sync::mpsc::channel;
use std::thread;

use support::{Even, boom, on_another_thread, panics, poison_of, violation_of};
use unwound::{Cause, Error, Prepared, TxCell, TxMutex, TxRwLock, begin_all};

use crate::events::Events;

fn persist(lock: &TxMutex<Even>, value: u32, mut file: impl Write) -> anyhow::Result<()> {
    let mut tx = lock.begin()?;
    *tx.fields().0 = value;
    let ready: Prepared<'_, Even> = tx.prepare()?;
    write!(file, "{}", ready.0)?;
    ready.commit();
    Ok(())
}

#[test]
fn the_check_comes_before_the_file_and_the_file_before_the_commit() {
    let (lock, mut file) = (TxMutex::new(Even(0)), Vec::new());
    let refused = persist(&lock, 1, &mut file).unwrap_err();
    assert!(matches!(refused.downcast(), Ok(Error::Violated(_))));
    panics(|| persist(&lock, 13, &mut file));
    assert!(file.is_empty());

    let full_disk: &mut [u8] = &mut [];
    assert!(persist(&lock, 2, full_disk).is_err());
    assert_eq!(*lock.read().unwrap(), Even(0));

    persist(&lock, 4, &mut file).unwrap();
    assert_eq!((lock.read().unwrap().0, &file[..]), (4, &b"4"[..]));
}

#[test]
fn events_sent_while_prepared_come_in_commit_order() {
    let (lock, (events, heard)) = (TxRwLock::new(0), channel());
    let count = || {
        for _ in 0..50 {
            let mut tx = lock.begin().unwrap();
            *tx.edit() += 1;
            let ready = tx.prepare().unwrap();
            events.send(*ready).unwrap();
            ready.commit();
        }
    };
    thread::scope(|scope| (scope.spawn(count), count()).1);
    assert!(heard.try_iter().eq(1..=100));
}

#[test]
fn the_lock_the_claims_and_the_hooks_wait_for_the_commit() {
    let (lock, events) = (TxMutex::new(vec![7]), Events::default());
    let mut tx = lock.begin().unwrap();
    let mut claim = tx.edit().claim_back().unwrap();
    tx.edit().on_commit(events.hook("committed"));
    let ready = tx.prepare().unwrap();
    assert_eq!(
        on_another_thread(|| lock.try_read().map(drop)),
        Err(Error::WouldBlock)
    );
    assert_eq!((claim.take(), events.take()), (None, vec![]));
    ready.commit();
    assert_eq!((claim.take(), events.take()), (Some(7), vec!["committed"]));
}

#[test]
fn every_other_exit_rolls_back_and_runs_the_rollback_hooks() {
    let (mut cell, events) = (TxCell::new(0), Events::default());
    for exit in 0..3 {
        let mut tx = cell.begin().unwrap();
        *tx.edit() = 1;
        tx.edit().on_commit(events.hook("committed"));
        tx.edit().on_rollback(events.hook("undone"));
        let ready = tx.prepare().unwrap();
        match exit {
            0 => drop(ready),
            1 => ready.rollback(),
            _ => drop(panics(move || (boom(), ready.commit()))),
        }
        assert_eq!((cell.read(), events.take()), (Ok(&0), vec!["undone"]));
    }
}

#[test]
fn dropping_it_after_an_irreversible_write_poisons() {
    let lock = TxMutex::new(vec![1]);
    let mut tx = lock.begin().unwrap();
    tx.edit().irreversible().clear();
    drop(tx.prepare().unwrap());
    assert_eq!(poison_of(lock.read()).cause(), Cause::Abandoned);
}

#[test]
fn several_locks_are_prepared_together_or_not_at_all() {
    let (total, shards) = (TxMutex::new(0), [0, 0].map(|n| TxRwLock::new(Even(n))));
    let write = |value| {
        let mut tx = begin_all((&total, &shards)).unwrap();
        let (mut total, mut shards) = tx.edits();
        *total += value;
        *shards[1].fields().0 = value;
        tx
    };
    violation_of(write(1).prepare());
    violation_of(write(1).commit());
    drop(write(2).prepare().unwrap());
    write(2).prepare().unwrap().rollback();
    write(2).rollback();
    assert_eq!(
        (*total.read().unwrap(), shards[1].read().unwrap().0),
        (0, 0)
    );

    let ready = write(4).prepare().unwrap();
    assert_eq!(ready.states(), (&4, vec![&Even(0), &Even(4)]));
    ready.commit();
    write(2).commit().unwrap();
    assert_eq!(
        (*total.read().unwrap(), shards[1].read().unwrap().0),
        (6, 2)
    );
}

#[test]
fn a_report_tells_a_requested_rollback_from_a_drop() {
    let endings: [fn(&TxMutex<u32>); 3] = [
        |lock| {
            let mut tx = lock.begin().unwrap();
            *tx.irreversible() += 1;
            tx.prepare().unwrap().rollback();
        },
        |lock| {
            let mut tx = begin_all((lock,)).unwrap();
            *tx.edits().0.irreversible() += 1;
            tx.rollback();
        },
        |lock| {
            let mut tx = begin_all((lock,)).unwrap();
            *tx.edits().0.irreversible() += 1;
            tx.prepare().unwrap().rollback();
        },
    ];
    for end in endings {
        let lock = TxMutex::new(0);
        end(&lock);
        let report = poison_of(lock.read());
        assert_eq!(report.cause(), Cause::Requested);
        assert_eq!(report.type_name(), "u32");
    }
}
