//! `transact` and `begin` on a value that has no lock.

use std::sync::mpsc::channel;

use support::child::child;
use support::{Connection, Even, assert_mentions, boom, fail, isolated, observed};
use support::{panics, poison_of, violation_of};
use unwound::{Cause, Error, Outcome, Rollback, must_commit};

#[derive(Debug, Default, PartialEq, Rollback)]
struct Ledger {
    entries: Vec<u32>,
    total: Even,
}

impl Ledger {
    fn add(&mut self, amount: u32, then: fn() -> Result<(), Error>) -> Result<(), Error> {
        unwound::transact(self, |tx| {
            let mut ledger = tx.fields();
            ledger.entries.push(amount);
            *ledger.total.fields().0 += amount;
            then()
        })
    }

    fn entries(&self) -> &[u32] {
        &self.entries
    }
}

#[test]
fn a_method_undoes_its_own_writes_on_any_failure() {
    let mut ledger = Ledger::default();
    ledger.add(2, || Ok(())).unwrap();
    assert_eq!(ledger.add(4, fail), Err(Error::TimedOut));
    panics(|| ledger.add(4, || fail().inspect_err(|_| boom())));
    assert_eq!(
        violation_of(ledger.add(1, || Ok(()))).message(),
        Some("3 is odd")
    );
    assert_eq!((ledger.entries(), ledger.total.0), (&[2][..], 2));
}

#[test]
fn writes_that_cannot_be_undone_replace_the_error_and_reach_the_observer() {
    isolated(|| {
        let (reports, mut connection) = (observed(), Connection::default());
        let (result, line) = (unwound::transact(&mut connection, send_and_fail), line!());
        let report = poison_of(result);
        assert_eq!(
            (report.cause(), report.outcome()),
            (Cause::Failed, Outcome::Poisoned)
        );
        assert_eq!(report.entered_at().line(), line);
        assert_mentions(&report, &["`#[rollback(poison)]`", "has no lock"]);
        assert_eq!(reports.try_recv(), Ok(report));
        assert_eq!((connection.sent, &connection.socket[..]), (0, &[1][..]));

        let then_panic = |tx: &mut unwound::Edit<'_, _>| send_and_fail(tx).inspect_err(|_| boom());
        assert_eq!(
            panics(|| unwound::transact(&mut connection, then_panic)).message(),
            Some("boom")
        );
        assert_eq!(reports.try_recv().unwrap().outcome(), Outcome::Poisoned);

        _ = send_and_fail(&mut unwound::begin(&mut connection).edit());
        assert_eq!(reports.try_recv().unwrap().cause(), Cause::Abandoned);
        // Nothing remembers, and no other value is affected.
        unwound::transact(&mut connection, |_| Ok::<_, Error>(())).unwrap();
    });
}

fn send_and_fail(tx: &mut unwound::Edit<'_, Connection>) -> Result<(), Error> {
    *tx.fields().sent += 1;
    tx.fields().socket.push(1);
    fail()
}

#[test]
fn a_dropped_guard_with_nobody_to_tell_prints_its_report() {
    let run = || {
        _ = send_and_fail(&mut unwound::begin(&mut Connection::default()).edit());
        _ = unwound::transact(&mut Connection::default(), send_and_fail);
        unwound::begin(&mut 0_u8).edit().set(1);
    };
    let Some(mut command) = child(run) else {
        return;
    };
    let errors = String::from_utf8(command.output().unwrap().stderr).unwrap();
    assert_eq!(errors.matches("has no lock").count(), 1, "{errors}");
    assert!(errors.contains("was dropped unfinished"), "{errors}");
}

#[test]
fn must_commit_makes_a_failure_poison() {
    let mut numbers = vec![1];
    poison_of(unwound::transact(&mut numbers, |tx| {
        must_commit(tx);
        tx.clear();
        fail()
    }));
    assert_eq!(numbers, [1]);
}

#[test]
fn hooks_claims_and_prepare_work_as_under_a_lock() {
    let (mut jobs, (events, heard)) = (vec![String::from("job")], channel());
    for commits in [false, true] {
        let (mut tx, (on_commit, on_rollback)) =
            (unwound::begin(&mut jobs), (events.clone(), events.clone()));
        let mut claim = tx.edit().claim_back().unwrap();
        tx.edit()
            .on_commit(move || on_commit.send("commit").unwrap());
        tx.edit()
            .on_rollback(move || on_rollback.send("rollback").unwrap());
        let ready = tx.prepare().unwrap();
        assert!(ready.is_empty());
        if commits {
            ready.commit()
        } else {
            drop(ready)
        }
        assert_eq!(
            (claim.take().is_some(), jobs.is_empty()),
            (commits, commits)
        );
    }
    assert_eq!(Vec::from_iter(heard.try_iter()), ["rollback", "commit"]);
}

#[test]
#[cfg(feature = "testing")]
fn check_failures_reaches_its_writes() {
    let scenario = |counts_outside: bool| {
        unwound::testing::check_failures(move |faults| {
            let (mut ledger, mut added) = (Ledger::default(), 0);
            faults.during(|| {
                added += usize::from(counts_outside);
                ledger.add(2, || Ok(())).unwrap();
                added += usize::from(!counts_outside);
            });
            assert_eq!(ledger.entries().len(), added);
        })
    };
    assert!(scenario(false).is_ok() && scenario(true).is_err());
}
