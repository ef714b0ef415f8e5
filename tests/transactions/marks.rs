//! Marks: savepoints that are stored.

use std::sync::mpsc::channel;

use support::{Even, poison_of, violation_of};
use unwound::policy::Strict;
use unwound::{Error, Mark, Transaction, TxMutex, must_commit};

/// Gets its statements in separate calls.
struct Session<'a> {
    tx: Transaction<'a, Vec<&'static str>>,
    savepoints: Vec<(&'static str, Mark)>,
}

impl Session<'_> {
    fn run(&mut self, statement: &'static str) -> Result<(), Error> {
        match statement.split_once(' ').unwrap() {
            ("SAVEPOINT", name) => self
                .savepoints
                .push((name, Transaction::mark(&mut self.tx))),
            ("ROLLBACK", name) => {
                let (_, mark) = self
                    .savepoints
                    .iter()
                    .find(|(other, _)| *other == name)
                    .unwrap();
                Transaction::rollback_to(&mut self.tx, mark)?;
            }
            (_, row) => self.tx.edit().push(row),
        }
        Ok(())
    }
}

#[test]
fn a_mark_stays_and_later_ones_are_void() {
    let rows = TxMutex::new(Vec::new());
    let (tx, savepoints) = (rows.begin().unwrap(), Vec::new());
    let mut session = Session { tx, savepoints };
    for statement in [
        "INSERT 1",
        "SAVEPOINT a",
        "INSERT 2",
        "SAVEPOINT b",
        "INSERT 3",
        "ROLLBACK b",
    ] {
        session.run(statement).unwrap();
    }
    assert_eq!(*session.tx, ["1", "2"]);
    for statement in [
        "ROLLBACK a",
        "INSERT 4",
        "ROLLBACK a",
        "SAVEPOINT c",
        "INSERT 5",
    ] {
        session.run(statement).unwrap();
    }
    assert_eq!(session.run("ROLLBACK b"), Err(Error::InvalidMark));
    session.tx.commit().unwrap();
    assert_eq!(*rows.read().unwrap(), ["1", "5"]);
}

#[test]
fn a_mark_of_another_transaction_changes_nothing() {
    let lock = TxMutex::new(0_u8);
    let old = Transaction::mark(&mut lock.begin().unwrap());
    let mut tx = lock.begin().unwrap();
    tx.edit().set(1);
    assert_eq!(
        Transaction::rollback_to(&mut tx, &old),
        Err(Error::InvalidMark)
    );
    let _own = Transaction::mark(&mut tx);
    tx.edit().set(2);
    assert_eq!(
        Transaction::rollback_to(&mut tx, &old),
        Err(Error::InvalidMark)
    );
    assert_eq!(*tx, 2);
    drop(tx);
    assert_eq!(*lock.read().unwrap(), 0);
}

#[test]
fn the_commit_checks_what_followed_a_mark_unless_it_was_undone() {
    let lock = TxMutex::new(vec![Even(0)]);
    for is_undone in [true, false] {
        let mut tx = lock.begin().unwrap();
        let mark = Transaction::mark(&mut tx);
        *tx.edit().edit(0).unwrap().fields().0 = 1;
        if is_undone {
            Transaction::rollback_to(&mut tx, &mark).unwrap();
            tx.commit().unwrap();
        } else {
            violation_of(tx.prepare());
        }
        assert_eq!(*lock.read().unwrap(), [Even(0)]);
    }
}

#[test]
fn claims_and_hooks_end_as_in_a_savepoint() {
    let (lock, (events, heard)) = (TxMutex::new(vec!["a", "b", "c"]), channel());
    let mut tx = lock.begin().unwrap();
    let step = |tx: &mut Transaction<'_, Vec<&'static str>>, number| {
        let (on_commit, on_rollback) = (events.clone(), events.clone());
        tx.edit()
            .on_commit(move || on_commit.send(("commit", number)).unwrap());
        tx.edit()
            .on_rollback(move || on_rollback.send(("rollback", number)).unwrap());
        tx.edit().claim_back().unwrap()
    };
    let (first, mark, second) = (
        step(&mut tx, 1),
        Transaction::mark(&mut tx),
        step(&mut tx, 2),
    );
    Transaction::rollback_to(&mut tx, &mark).unwrap();
    let third = step(&mut tx, 3);
    tx.commit().unwrap();
    assert_eq!(
        [first, second, third].map(|mut claim| claim.take()),
        [Some("c"), None, Some("b")]
    );
    assert_eq!(
        Vec::from_iter(heard.try_iter()),
        [("rollback", 2), ("commit", 1), ("commit", 3)]
    );
}

#[test]
fn what_cannot_be_undone_to_a_mark_loses_the_transaction() {
    let losses: [fn(&mut Transaction<'_, u8>); 2] =
        [|tx| must_commit(tx), |tx| *tx.irreversible() = 1];
    for (lose, is_before_the_mark) in losses
        .into_iter()
        .flat_map(|lose| [(lose, true), (lose, false)])
    {
        let lock = TxMutex::new(0_u8);
        let mut tx = lock.begin().unwrap();
        is_before_the_mark.then(|| lose(&mut tx));
        let mark = Transaction::mark(&mut tx);
        (!is_before_the_mark).then(|| lose(&mut tx));
        Transaction::rollback_to(&mut tx, &mark).unwrap();
        assert_eq!(
            (tx.commit().is_ok(), !lock.is_poisoned()),
            (is_before_the_mark, is_before_the_mark)
        );
    }
    let lock = TxMutex::with_policy(0, Strict);
    let mut tx = lock.begin().unwrap();
    let mark = Transaction::mark(&mut tx);
    Transaction::rollback_to(&mut tx, &mark).unwrap();
    poison_of(tx.commit());
}

#[test]
fn must_commit_after_a_mark_binds_the_whole_transaction() {
    let lock = TxMutex::new(0_u8);
    let mut tx = lock.begin().unwrap();
    let _mark = Transaction::mark(&mut tx);
    must_commit(&tx);
    drop(tx);
    poison_of(lock.read());
}

#[test]
#[cfg(feature = "tokio")]
fn an_async_step_is_undone_alone() {
    let lock = std::sync::Arc::new(unwound::tokio::TxMutex::new(Vec::new()));
    let runtime = tokio::runtime::Builder::new_current_thread()
        .build()
        .unwrap();
    let task = runtime.spawn(async move {
        let mut tx = lock.begin().await?;
        for number in 0..4 {
            let mark = Transaction::mark(&mut tx);
            tx.edit().push(number);
            tokio::task::yield_now().await;
            if number == 2 {
                Transaction::rollback_to(&mut tx, &mark)?;
            }
        }
        tx.commit()?;
        Ok::<_, Error>(lock.read().await?.clone())
    });
    assert_eq!(runtime.block_on(task).unwrap().unwrap(), [0, 1, 3]);
}
