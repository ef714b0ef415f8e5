//! Each kind of write is one point at which `check_failures` can fail a transaction.

use std::collections::{BTreeMap, BTreeSet, BinaryHeap, LinkedList};

use support::Connection;
use unwound::{Edit, Rollback, TxMutex};

use super::check_failures::points;

type Write<T> = fn(&mut Edit<'_, T>);

/// The other two are the entry and the commit.
#[track_caller]
fn each_is_one_point<T: Rollback + Clone>(state: T, writes: &[Write<T>]) {
    for (nth, write) in writes.iter().enumerate() {
        let update = || TxMutex::new(state.clone()).update(write);
        assert_eq!(points(update), 3, "write {nth}");
    }
}

#[test]
fn in_sequences() {
    each_is_one_point(
        vec![2, 1],
        &[
            |tx| tx.push(0),
            |tx| tx[0] = 0,
            |tx| _ = tx.pop(),
            |tx| _ = tx.swap_remove(0),
            |tx| _ = tx.replace(0, 0),
            |tx| tx.swap(0, 1),
            |tx| tx.sort(),
            |tx| _ = tx.claim(0),
            |tx| tx.clear(),
            |tx| tx.extend([0]),
            |tx| tx.retain_mut(|_| true),
            |tx| tx.set(Vec::new()),
            |tx| _ = tx.to_mut(),
            |tx| _ = tx.irreversible(),
        ],
    );
    each_is_one_point(
        vec![String::new()],
        &[|tx| tx[0].clear(), |tx| tx.edit(0).unwrap().push('a')],
    );
    each_is_one_point(vec![[0_u8; 2000]], &[|tx| _ = tx.replace(0, [1; 2000])]);
}

#[test]
fn in_maps_sets_and_heaps() {
    each_is_one_point(
        BTreeMap::from([(0, 0)]),
        &[
            |tx| _ = tx.insert(1, 1),
            |tx| _ = tx.get_mut(&0),
            |tx| _ = tx.remove(&0),
            |tx| _ = tx.first_entry().unwrap().remove(),
            |tx| tx.clear(),
        ],
    );
    each_is_one_point(
        BTreeSet::from([0]),
        &[
            |tx| _ = tx.insert(1),
            |tx| _ = tx.remove(&0),
            |tx| _ = tx.split_off(&0),
        ],
    );
    each_is_one_point(
        BinaryHeap::from([0]),
        &[|tx| tx.push(1), |tx| _ = tx.pop(), |tx| tx.clear()],
    );
}

#[test]
fn in_fields_with_attributes() {
    #[derive(Clone, Default, Rollback)]
    struct Foreign(#[rollback(manual)] LinkedList<u8>);
    each_is_one_point(
        Foreign::default(),
        &[|tx| _ = tx.fields().0.apply(|list| list.len(), |_, _| ())],
    );
    each_is_one_point(Connection::default(), &[|tx| tx.fields().socket.push(0)]);
}

#[test]
#[cfg(all(feature = "bytes", feature = "indexmap", feature = "slab"))]
fn in_the_collections_of_other_crates() {
    each_is_one_point(bytes::BytesMut::new(), &[|tx| tx.put_u8(0)]);
    each_is_one_point(slab::Slab::new(), &[|tx| _ = tx.insert(0)]);
    each_is_one_point(
        indexmap::IndexMap::from([(0, 0)]),
        &[|tx| _ = tx.insert(1, 1)],
    );
    each_is_one_point(
        indexmap::IndexSet::from([0, 1]),
        &[|tx| _ = tx.insert(2), |tx| tx.move_index(0, 1)],
    );
}
