//! An element's checks follow it, and blame nobody else.

use std::collections::{BTreeMap, VecDeque};

use support::{Even, saved};
use unwound::{Cause, Edit, Rollback, TxMutex};

type Queues = BTreeMap<u8, VecDeque<Even>>;
type Grid = Vec<Vec<Even>>;

fn is_refused<T: Rollback>(state: T, write: impl FnOnce(&mut Edit<'_, T>)) -> bool {
    let refusal = TxMutex::new(state).update(write).err();
    refusal.is_some_and(|error| error.report().unwrap().cause() == Cause::Violated)
}

fn spoil(mut even: Edit<'_, Even>) {
    *even.fields().0 += 1;
}

#[test]
fn a_broken_element_is_found_after_a_move_through_another_handle() {
    let moves: [fn(&mut Edit<'_, Queues>); 7] = [
        |tx| _ = tx.edit(&0).unwrap().pop_front(),
        |tx| tx.edit(&0).unwrap().push_front(Even(0)),
        |tx| tx.get_mut(&0).unwrap().rotate_left(1),
        |tx| tx.values_mut().for_each(|queue| queue.rotate_left(1)),
        |tx| tx.edit(&0).unwrap().irreversible().rotate_left(1),
        |tx| {
            let queue = tx.to_mut().remove(&0).unwrap();
            tx.insert(7, queue);
        },
        |tx| {
            let even = tx.to_mut().get_mut(&0).unwrap().remove(1).unwrap();
            tx.edit(&1).unwrap().push_front(even);
        },
    ];
    let queues = || Queues::from([0, 1].map(|key| (key, [0, 2, 4].map(Even).into())));
    let break_one = |tx: &mut Edit<'_, Queues>| spoil(tx.edit(&0).unwrap().edit(1).unwrap());
    for (n, shift) in moves.into_iter().enumerate() {
        assert!(!is_refused(queues(), shift), "move {n}");
        assert!(
            is_refused(queues(), |tx| _ = (break_one(tx), shift(tx))),
            "move {n}"
        );
        assert!(
            is_refused(queues(), |tx| _ = (saved(tx, break_one), shift(tx))),
            "move {n}"
        );
        assert!(
            is_refused(queues(), |tx| _ = (break_one(tx), saved(tx, shift))),
            "move {n}"
        );
    }
}

#[test]
fn a_broken_element_is_found_after_a_move_one_level_up() {
    #[derive(Clone, Rollback)]
    struct Board(Grid);

    let grid = || vec![vec![Even(0)], vec![Even(2), Even(4)]];
    let break_one = |tx: &mut Edit<'_, Grid>| spoil(tx.edit(1).unwrap().edit(1).unwrap());
    assert!(is_refused(grid(), |tx| _ = (break_one(tx), tx.swap(0, 1))));
    assert!(!is_refused(grid(), |tx| _ =
        (break_one(tx), tx.swap(0, 1), tx.remove(0))));
    assert!(is_refused(Board(grid()), |tx| {
        break_one(&mut tx.fields().0);
        tx.to_mut().0.reverse();
    }));
    assert!(!is_refused(Board(grid()), |tx| {
        break_one(&mut tx.fields().0);
        tx.set(Board(grid()));
    }));
}

#[test]
fn a_broken_element_is_found_after_its_old_place_is_replaced() {
    assert!(is_refused(
        vec![vec![], vec![Even(0)]],
        |tx: &mut Edit<'_, Grid>| {
            tx.to_mut();
            spoil(tx.edit(1).unwrap().edit(0).unwrap());
            tx.to_mut().swap(0, 1);
            tx.edit(1).unwrap().set(Vec::new());
        }
    ));
}

#[test]
fn an_element_that_an_earlier_transaction_broke_is_not_blamed_on_this_one() {
    let moves: [fn(&mut Edit<'_, Vec<Even>>); 5] = [
        |tx| tx.swap(1, 2),
        |tx| tx.swap(0, 1),
        |tx| tx.insert(1, Even(0)),
        |tx| _ = tx.swap_remove(0),
        |tx| tx.retain(|even| even.0 != 4),
    ];
    for shift in moves {
        let lock = TxMutex::new(Vec::from([0, 2, 4].map(Even)));
        lock.update(|tx| tx[1].0 = 1).unwrap();
        let later = lock.update(|tx| {
            *tx.edit(0).unwrap().fields().0 = 6;
            shift(tx);
        });
        later.unwrap();
    }
}

#[test]
fn an_element_keeps_its_check_when_it_is_also_written_by_index() {
    assert!(is_refused(vec![Even(0)], |tx| {
        *tx.edit(0).unwrap().fields().0 = 2;
        tx[0].0 = 3;
    }));
    assert!(!is_refused(vec![Even(0)], |tx| {
        spoil(tx.edit(0).unwrap());
        saved(tx, |tx| tx[0].0 = 2);
    }));
}

#[test]
fn checks_run_through_options_boxes_arrays_and_tuples() {
    type Deep = Option<Box<[(u8, Box<[Even]>); 2]>>;

    let deep = || {
        Some(Box::new([
            (0, [Even(0)].into()),
            (0, [Even(0), Even(1)].into()),
        ]))
    };
    let add = |tx: &mut Edit<'_, Deep>, n| {
        let mut boxed = tx.edit().unwrap();
        let mut array = boxed.edit();
        let mut pair = array.edit(0).unwrap();
        *pair.fields().1.edit(0).unwrap().fields().0 += n;
    };
    assert!(!is_refused(deep(), |tx| add(tx, 2)));
    assert!(is_refused(deep(), |tx| add(tx, 1)));
    assert!(is_refused(deep(), |tx| _ =
        (add(tx, 1), tx.as_mut().unwrap().reverse())));
    assert!(!is_refused(deep(), |tx| _ = (add(tx, 1), tx.set(None))));
}

#[test]
fn a_copy_of_a_maps_small_value_leaves_its_check_in_place() {
    assert!(is_refused(BTreeMap::from([(1, Even(0))]), |map| {
        spoil(map.edit(&1).unwrap());
        map.get_mut(&1).unwrap().0 += 2;
    }));
}

#[test]
fn a_value_that_is_set_twice_is_not_blamed_for_the_edits_between() {
    assert!(!is_refused(Vec::new(), |list| {
        list.set(vec![Even(0)]);
        spoil(list.edit(0).unwrap());
        list.set(vec![Even(1)]);
    }));
}

#[cfg(feature = "slab")]
#[test]
fn a_slabs_edited_value_is_checked_wherever_it_has_gone() {
    let slab = || slab::Slab::from_iter([(0, Even(0))]);
    assert!(is_refused(slab(), |slab| spoil(slab.edit(0).unwrap())));
    assert!(is_refused(slab(), |slab| {
        spoil(slab.edit(0).unwrap());
        let slab = slab.to_mut();
        slab.insert(slab[0].clone());
        slab.remove(0);
    }));
}

#[test]
fn a_check_follows_its_element_across_any_gap() {
    for (start, end) in (0..6).flat_map(|end| (0..=end).map(move |start| (start, end))) {
        assert!(is_refused(vec![Even(0); 7], |list| {
            spoil(list.edit(end).unwrap());
            _ = list.drain(start..end);
        }));
    }
}
