//! What the guards and handles of a transaction print.

use std::collections::{BTreeMap, BinaryHeap};

use support::assert_mentions;
use unwound::{Condvar, Error, TxMutex, begin_all};

#[test]
fn a_guard_or_a_lease_shows_what_it_holds() {
    let lock = TxMutex::new(7_u8);
    let guard = lock.lock().unwrap();
    assert_eq!(format!("{guard} {guard:?}"), "7 7");
    drop(guard);
    let lease = lock.lease(|_| Ok::<_, Error>("slot"), |_, _| ());
    assert_mentions(lease.unwrap(), &["Lease", "slot"]);
}

#[test]
fn an_entry_shows_its_key_and_a_peek_its_element() {
    let lock = TxMutex::new((BTreeMap::from([(11, 0)]), BinaryHeap::from([33])));
    let mut tx = lock.begin().unwrap();
    let (mut map, mut heap) = tx.fields();
    assert_mentions(map.entry(11), &["Occupied", "11"]);
    assert_mentions(map.entry(22), &["Vacant", "22"]);
    assert_mentions(heap.peek_mut(), &["PeekMut", "33"]);
    assert_mentions(map.iter_mut(), &["IterMut"]);
    assert_mentions(map.claim(&11), &["Claim"]);
}

#[test]
fn what_cannot_show_its_state_shows_its_name() {
    let lock = TxMutex::new(0_u8);
    let tx = begin_all((&lock,)).unwrap();
    assert_mentions(&tx, &["MultiTransaction"]);
    assert_mentions(tx.prepare().unwrap(), &["MultiPrepared"]);
    assert_mentions(Condvar::new(), &["Condvar"]);
}
