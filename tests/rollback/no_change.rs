//! Calls that change no element: they count as no write, and capacity follows them.

use std::collections::{BinaryHeap, HashMap, HashSet};

use support::{fail, saved};
use unwound::{Edit, Rollback, TxMutex};

/// Its commit is refused if it was written at all.
#[derive(Rollback)]
#[rollback(check = Self::never)]
struct Frozen<T: Rollback>(T);

impl<T: Rollback> Frozen<T> {
    fn never(&self) -> Result<(), &'static str> {
        Err("it was written")
    }
}

fn is_a_write<T: Rollback>(state: T, call: impl FnOnce(&mut Edit<'_, T>)) -> bool {
    let lock = TxMutex::new(Frozen(state));
    lock.update(|tx| call(&mut tx.fields().0)).is_err()
}

#[test]
fn a_call_that_finds_nothing_to_do_runs_no_check() {
    assert!(is_a_write(BinaryHeap::from([1]), |heap| _ = heap.pop()));
    assert!(!is_a_write(BinaryHeap::<u8>::new(), |heap| _ = heap.pop()));
    assert!(!is_a_write(HashSet::from([1]), |set| _ = set.remove(&2)));
    assert!(!is_a_write([1_u8, 2], |pair| _ = pair.edit(0)));
    assert!(!is_a_write(String::from("ab"), |text| text.truncate(2)));
    #[cfg(feature = "bytes")]
    assert!(!is_a_write(bytes::BytesMut::new(), |buffer| buffer.truncate(8)));
}

/// Shrinks an empty collection that has room for 100.
macro_rules! assert_shrinks {
    ($collection:ty) => {
        let lock = TxMutex::new(<$collection>::with_capacity(100));
        lock.update(|tx| tx.shrink_to_fit()).unwrap();
        assert!(lock.read().unwrap().capacity() < 100);
    };
}

#[test]
fn shrinking_frees_the_spare_room() {
    assert_shrinks!(BinaryHeap<u8>);
    assert_shrinks!(HashMap<u8, u8>);
    assert_shrinks!(HashSet<u8>);
    #[cfg(feature = "indexmap")]
    {
        assert_shrinks!(indexmap::IndexMap<u8, u8>);
        assert_shrinks!(indexmap::IndexSet<u8>);
    }
}

#[test]
fn an_edit_that_writes_nothing_is_not_undone_on_a_neighbour() {
    let shards = || [HashMap::new(), HashMap::from([("bob", 5_u32)])];
    let lock = TxMutex::new(shards());
    let failed = lock.transact(|tx| {
        tx.edit(0).unwrap().insert("al", 1);
        saved(tx, |tx| _ = tx.edit(1).unwrap().edit("bob"));
        fail()
    });
    assert_eq!(failed, fail());
    assert_eq!(*lock.read().unwrap(), shards());
}
