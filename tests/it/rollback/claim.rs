//! A value that is not `Clone` leaves the state at the commit, and only then.

use std::collections::{HashMap, VecDeque};

use unwound::TxMutex;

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
