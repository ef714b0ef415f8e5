//! Code that is written as it would be for std's types. The models try what these methods do.

#![deny(unused_must_use)]

use std::any::TypeId;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap, LinkedList};
use std::io::ErrorKind;
use std::task::Waker;
use std::thread::{self, ThreadId};

use unwound::rollback::{ManualEdit, PeekMut};
use unwound::{Edit, Rollback};

#[derive(Clone, Debug, Default, PartialEq, Rollback)]
struct Shelves {
    list: Vec<u8>,
    table: HashMap<u8, u8>,
    tree: BTreeMap<u8, u8>,
    set: BTreeSet<u8>,
    #[rollback(manual)]
    jobs: LinkedList<String>,
}

fn shelves() -> Shelves {
    Shelves {
        list: vec![3, 1, 2],
        table: [(0, 1)].into(),
        tree: [(1, 1), (2, 2)].into(),
        set: [1].into(),
        jobs: ["job".into()].into(),
    }
}

#[test]
fn a_for_loop_writes_through_a_mutable_borrow() {
    let mut state = shelves();
    let mut tx = unwound::begin(&mut state);
    let mut fields = tx.fields();
    for number in &mut fields.list {
        *number += 1;
    }
    for (key, number) in &mut fields.table {
        *number += key + 1;
    }
    assert_eq!((&tx.list[..], tx.table[&0]), (&[4, 2, 3][..], 2));
    drop(tx);
    assert_eq!(state, shelves());
}

#[test]
#[allow(clippy::into_iter_on_ref, reason = "programs do write it")]
fn into_iter_on_a_borrowed_edit_still_reads() {
    fn copy(tx: &mut Edit<'_, Vec<u8>>) -> Vec<u8> {
        let read: std::slice::Iter<'_, u8> = tx.into_iter();
        read.copied().collect()
    }
    assert_eq!(copy(&mut unwound::begin(&mut vec![1, 2]).edit()), [1, 2]);
}

#[test]
fn drain_is_not_lazy_and_so_may_go_unused() {
    let (mut state, mut heap) = (shelves(), BinaryHeap::from([1]));
    let mut tx = unwound::begin(&mut state);
    tx.fields().list.drain(..2);
    tx.fields().table.drain();
    tx.fields().set.drain();
    assert_eq!((tx.list.len(), tx.table.len(), tx.set.len()), (1, 0, 0));
    let mut tx = unwound::begin(&mut heap);
    tx.edit().drain();
    assert!(tx.is_empty());
}

#[test]
fn split_off_and_pop_give_owned_values() {
    let (mut state, mut heap) = (shelves(), BinaryHeap::from([1, 5]));
    let mut tx = unwound::begin(&mut state);
    assert_eq!(tx.fields().list.split_off(1), [1, 2]);
    assert_eq!(tx.fields().tree.split_off(&2), [(2, 2)].into());
    assert_eq!(tx.fields().tree.first_entry().unwrap().remove(), &1);
    drop(tx);
    let mut tx = unwound::begin(&mut heap);
    let mut edit = tx.edit();
    let mut top = edit.peek_mut().unwrap();
    *top += 1;
    assert_eq!((PeekMut::pop(top), edit.len()), (6, 1));
    drop(tx);
    assert_eq!((state, heap.into_sorted_vec()), (shelves(), vec![1, 5]));
}

#[test]
fn a_claim_on_a_manual_field_yields_only_after_a_commit() {
    let mut state = shelves();
    for commits in [false, true] {
        let mut tx = unwound::begin(&mut state);
        let undo = |jobs: &mut LinkedList<_>, job| jobs.extend(job);
        let mut job = ManualEdit::claim(&mut tx.fields().jobs, LinkedList::pop_back, undo);
        if commits {
            tx.commit().unwrap()
        } else {
            tx.rollback()
        }
        assert_eq!(
            (job.take().flatten().is_some(), state.jobs.is_empty()),
            (commits, commits)
        );
    }
}

#[test]
fn plain_types_of_std_need_no_attribute() {
    type Tick = fn(u8, u8) -> u8;
    #[derive(Rollback)]
    struct Task<T> {
        tick: Tick,
        measure: fn(&str, &mut T) -> usize,
        thread: ThreadId,
        kind: TypeId,
        waker: Waker,
        error: ErrorKind,
    }
    let mut task = Task {
        tick: u8::min,
        measure: |text, (): &mut ()| text.len(),
        thread: thread::current().id(),
        kind: TypeId::of::<u8>(),
        waker: Waker::noop().clone(),
        error: ErrorKind::Other,
    };
    let mut tx = unwound::begin(&mut task);
    *tx.fields().tick = u8::max;
    tx.fields().measure.set(|_, ()| 0);
    *tx.fields().error = ErrorKind::NotFound;
    drop(tx);
    assert_eq!(
        (
            (task.tick)(1, 2),
            (task.measure)("four", &mut ()),
            task.error
        ),
        (1, 4, ErrorKind::Other)
    );
}
