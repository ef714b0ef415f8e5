//! A value that is not `Clone` leaves the state at the commit, and only then.

use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};
use std::rc::Rc;
use std::thread::{self, JoinHandle};

use support::{assert_mentions, fail, violation_of};
use unwound::{Error, Rollback, TxMutex};

#[derive(Debug, PartialEq)]
struct Unique(u8);

#[test]
fn a_claim_is_good_after_the_commit_and_only_once() {
    let lock = TxMutex::new(HashMap::from([("key", Unique(1))]));
    let mut tx = lock.begin().unwrap();
    assert!(tx.edit().claim("absent").is_none());
    let mut claim = tx.edit().claim("key").unwrap();
    assert_eq!((claim.take(), tx.len()), (None, 0));
    tx.commit().unwrap();
    assert_eq!((claim.take(), claim.take()), (Some(Unique(1)), None));
}

#[test]
fn a_rollback_takes_the_value_back() {
    let lock = TxMutex::new(VecDeque::from([0, 1, 2].map(Unique)));
    let mut claim = lock.begin().unwrap().edit().claim(1).unwrap();
    assert_eq!(claim.take(), None);
    assert_eq!(*lock.read().unwrap(), [0, 1, 2].map(Unique));
}

#[test]
fn only_the_claims_of_a_failed_savepoint_are_void() {
    let lock = TxMutex::new(Vec::from([0, 1].map(Unique)));
    let claims = lock.update(|tx| {
        let kept = tx.savepoint(|tx| tx.claim(0).ok_or(())).unwrap();
        let void = tx.savepoint(|tx| Err::<(), _>(tx.claim(0).unwrap()));
        [kept, void.unwrap_err()]
    });
    assert_eq!(
        claims.unwrap().map(|mut claim| claim.take()),
        [Some(Unique(0)), None]
    );
    assert_eq!(*lock.read().unwrap(), [Unique(1)]);
}

#[test]
fn a_claim_that_is_asked_too_early_and_dropped_refuses_the_commit() {
    let lock = TxMutex::new(vec![Unique(0)]);
    let refused = violation_of(lock.update(|tx| tx.claim(0)?.take()));
    assert_mentions(refused, &["`take` after the commit"]);
    let in_a_savepoint = |keep: Result<(), ()>| {
        lock.update(|tx| tx.savepoint(|tx| keep.inspect(|()| _ = tx.claim(0).unwrap().take())))
    };
    violation_of(in_a_savepoint(Ok(())));
    assert_eq!(*lock.read().unwrap(), [Unique(0)]);

    let undone = lock.update(|tx| tx.savepoint(|tx| Err::<(), _>(tx.claim(0).unwrap().take())));
    assert_eq!(undone, Ok(Err(None)));
    lock.update(|tx| drop(tx.claim(0))).unwrap();
    assert!(lock.read().unwrap().is_empty());
}

#[test]
fn a_shutdown_takes_the_handle_and_the_queue_or_neither() {
    type Job = Box<dyn FnOnce() -> u8 + Send>;

    #[derive(Rollback)]
    struct Pool {
        worker: Option<JoinHandle<u8>>,
        #[allow(deprecated_in_future, reason = "a job is a trait object")]
        queue: VecDeque<Job>,
    }

    let pool = TxMutex::new(Pool {
        worker: Some(thread::spawn(|| 1)),
        queue: [2_u8, 3].map(|n| Box::new(move || n) as Job).into(),
    });
    let shut_down = |outcome: Result<(), Error>| {
        let mut claims = None;
        let _ = pool.transact(|tx| {
            let mut pool = tx.fields();
            let worker = pool.worker.claim().unwrap();
            assert!(pool.worker.claim().is_none());
            claims = Some((worker, pool.queue.claim_replace(VecDeque::new())));
            outcome
        });
        let (mut worker, mut queue) = claims.unwrap();
        (worker.take(), queue.take())
    };
    assert!(matches!(shut_down(fail()), (None, None)));
    let left = |pool: &Pool| (pool.worker.is_some(), pool.queue.len());
    assert_eq!(left(&pool.read().unwrap()), (true, 2));

    let (worker, queue) = shut_down(Ok(()));
    assert_eq!(worker.unwrap().join().unwrap(), 1);
    assert!(queue.unwrap().into_iter().map(|job| job()).eq([2, 3]));
    assert_eq!(left(&pool.read().unwrap()), (false, 0));
}

#[test]
fn claims_by_predicate_come_in_order() {
    let list = TxMutex::new(Vec::from_iter((0..10).map(Unique)));
    let claims = list.update(|tx| tx.claim_if(|unique| unique.0 % 3 == 0));
    let taken = claims
        .unwrap()
        .into_iter()
        .flat_map(|mut claim| claim.take());
    assert!(taken.eq([0, 3, 6, 9].map(Unique)));
    assert_eq!(*list.read().unwrap(), [1, 2, 4, 5, 7, 8].map(Unique));

    let map = TxMutex::new(BTreeMap::from_iter((0..5).map(|n| (n, Unique(n)))));
    let claims = map.update(|tx| {
        let ends = [tx.claim_last().unwrap(), tx.claim_first().unwrap()];
        ends.into_iter().chain(tx.claim_if(|key, _| key % 2 == 1))
    });
    let taken = claims.unwrap().flat_map(|mut claim| claim.take());
    assert!(taken.eq([4, 0, 1, 3].map(|n| (n, Unique(n)))));

    let set = TxMutex::new(BTreeSet::from([1, 2, 3]));
    let claims = set.update(|tx| [tx.claim_last(), tx.claim(&1), tx.claim_first()]);
    let taken = claims.unwrap().map(|claim| claim.unwrap().take());
    assert_eq!(taken, [Some(3), Some(1), Some(2)]);
}

#[test]
fn a_void_claim_keeps_nothing_alive() {
    let value = Rc::new(());
    let lock = TxMutex::new(Vec::new());
    let mut tx = lock.begin().unwrap();
    tx.edit().set(vec![Rc::clone(&value)]);
    let mut claim = tx.edit().claim_front().unwrap();
    drop(tx);
    assert_eq!((Rc::strong_count(&value), claim.take()), (1, None));
}
