use std::sync::mpsc::{Receiver, channel};

use support::{Even, boom, during_unwind, fail, isolated, observed, panics};
use unwound::{Cause, Mutex, Outcome, Report, TxMutex, observe, policy, transact_all};

fn news(reports: &Receiver<Report>) -> Vec<(Cause, Outcome)> {
    (reports
        .try_iter()
        .map(|report| (report.cause(), report.outcome())))
    .collect()
}

#[test]
fn it_hears_once_of_each_poisoning_and_repair() {
    isolated(|| {
        let (reports, lock) = (observed(), Mutex::with_policy(0, policy::Reset));
        let ways_out: [fn(&Mutex<u8, policy::Reset>); 3] = [
            |lock| drop(lock.lock().unwrap()),
            |lock| lock.repair(|_, _| anyhow::Ok(())).unwrap(),
            Mutex::clear_poison,
        ];
        for way_out in ways_out {
            *lock.begin().unwrap() = 1;
            lock.repair(|_, _| fail()).unwrap_err();
            assert_eq!(news(&reports), [(Cause::Abandoned, Outcome::Poisoned)]);
            way_out(&lock);
            way_out(&lock);
            assert_eq!(news(&reports), [(Cause::Abandoned, Outcome::Repaired)]);
        }
        *Mutex::with_policy(0, policy::Ignore).begin().unwrap() = 1;
        assert_eq!(news(&reports), [(Cause::Abandoned, Outcome::Ignored)]);
    });
}

#[test]
fn it_hears_only_of_rollbacks_that_undid_something() {
    isolated(|| {
        let (reports, lock) = (observed(), TxMutex::new(Even(0)));
        lock.update(|tx| *tx.fields().0 = 2).unwrap();
        lock.transact(|_| fail()).unwrap_err();
        let undone = |tx: &mut unwound::Edit<'_, Even>| fail().inspect_err(|_| *tx.fields().0 = 4);
        lock.transact(|tx| tx.savepoint(undone)).unwrap_err();
        let nested = TxMutex::new(vec![vec![1]]);
        nested.begin().unwrap().edit().edit(0).unwrap();
        nested.begin().unwrap().edit().retain(|_| true);
        let map = TxMutex::new(std::collections::BTreeMap::from([(1, 1)]));
        map.begin().unwrap().edit().edit(&1).unwrap();
        assert_eq!(news(&reports), []);

        transact_all((&lock, &nested), |(even, _)| undone(even)).unwrap_err();
        lock.update(|tx| *tx.fields().0 = 3).unwrap_err();
        panics(|| lock.update(|tx| (*tx.fields().0 = 4, boom())));
        *lock.begin().unwrap().fields().0 = 4;
        let causes = [
            Cause::Failed,
            Cause::Violated,
            Cause::Panicked,
            Cause::Abandoned,
        ];
        assert_eq!(
            news(&reports),
            causes.map(|cause| (cause, Outcome::RolledBack))
        );
    });
}

#[test]
fn it_runs_after_the_unlock() {
    isolated(|| {
        static PLAIN: Mutex<u8, policy::Reset> = Mutex::with_policy(0, policy::Reset);
        static PAIR: [TxMutex<u8>; 2] = [TxMutex::new(0), TxMutex::new(0)];
        let (sender, found_free) = channel();
        observe(move |_| {
            let free = PAIR.iter().all(|lock| lock.read().is_ok());
            sender
                .send(free && PLAIN.lock_ignoring_poison().is_ok())
                .unwrap();
        });
        *PLAIN.begin().unwrap() = 1;
        drop(PLAIN.lock().unwrap());
        transact_all(&PAIR, |pair| fail().inspect_err(|_| *pair[0] = 1)).unwrap_err();
        assert_eq!(Vec::from_iter(found_free.try_iter()), [true; 3]);
    });
}

#[test]
fn its_panic_is_contained_even_during_an_unwind() {
    isolated(|| {
        observe(|_| boom());
        let lock = TxMutex::new(0);
        during_unwind(|| *lock.begin().unwrap().edit() = 1);
        assert_eq!(*lock.read().unwrap(), 0);
    });
}

#[test]
fn one_that_fails_transactions_itself_does_not_recurse_for_ever() {
    isolated(|| {
        let (sender, calls) = channel();
        let roll_back = || *TxMutex::new(0).begin().unwrap().edit() = 1;
        observe(move |_| _ = (sender.send(()), roll_back()));
        for _ in 0..2 {
            roll_back();
            assert_eq!(calls.try_iter().count(), 4);
        }
    });
}
