//! One element written in several ways, across savepoints and in logs that are long enough to be thinned.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::mem;

use support::{Even, fail, is_refused, saved};
use unwound::{Edit, Rollback};

#[track_caller]
fn is_undone<T: Rollback + Clone + Debug + PartialEq>(
    state: T,
    write: impl FnOnce(&mut Edit<'_, T>),
) {
    let mut value = state.clone();
    let result = unwound::transact(&mut value, |tx| fail().inspect_err(|_| write(tx)));
    assert_eq!((result, value), (fail(), state));
}

#[test]
fn a_number_that_was_edited_is_overwritten() {
    let overwrites: [fn(&mut Edit<'_, Vec<u8>>); 4] = [
        |tx| tx[0] = 7,
        |tx| _ = tx.replace(0, 7),
        |tx| tx.retain_mut(|number| mem::replace(number, 7) > 0),
        |tx| tx.sort_by(|a, b| b.cmp(a)),
    ];
    for overwrite in overwrites {
        for is_saved in [false, true] {
            is_undone(vec![1, 2, 3], |tx| {
                *tx.edit(0).unwrap() += 1;
                if is_saved {
                    saved(tx, overwrite)
                } else {
                    overwrite(tx)
                }
            });
        }
    }
}

#[test]
fn edited_elements_leave_in_another_order_than_they_were_edited() {
    is_undone(vec![1, 2, 3, 4, 5], |tx| {
        *tx.edit(4).unwrap() += 10;
        *tx.edit(3).unwrap() += 10;
        saved(tx, |tx| {
            *tx.edit(0).unwrap() += 20;
            tx.remove(0);
            tx[1] = 0;
            tx.retain(|&number| number != 2);
            tx.clear();
        });
    });
}

#[test]
fn elements_of_an_array_are_edited_on_both_sides_of_a_savepoint() {
    for (outside, inside) in [(1..2, 1..4), (1..4, 1..2)] {
        is_undone([0_u8; 4], |tx| {
            outside.for_each(|index| *tx.edit(index).unwrap() += 1);
            saved(tx, |tx| {
                inside
                    .chain([0])
                    .for_each(|index| *tx.edit(index).unwrap() += 2)
            });
        });
    }
}

#[test]
fn keys_that_are_first_written_late_survive_the_thinning() {
    is_undone(
        BTreeMap::from_iter((0..8).map(|key| (key, 100 * key))),
        |tx| {
            for n in 0..10_000 {
                match n {
                    1_000 => _ = tx.insert(1, n),
                    1_100 => _ = tx.remove(&2),
                    1_200 => *tx.edit(&3).unwrap() += 1,
                    1_300 | 1_500 => _ = tx.insert(3, n),
                    1_400 => *tx.edit(&3).unwrap() += 1,
                    5_000 => _ = tx.remove(&4),
                    5_100 => _ = tx.insert(5, n),
                    _ => _ = tx.insert(0, n),
                }
            }
        },
    );
}

#[test]
fn a_small_element_that_was_edited_is_checked_after_a_savepoint_copies_it() {
    assert!(is_refused(vec![Even(0)], |tx| {
        *tx.edit(0).unwrap().fields().0 = 1;
        saved(tx, |tx| tx[0].0 += 2);
    }));
    assert!(is_refused(BTreeMap::from([(0, Even(0))]), |tx| {
        saved(tx, |tx| {
            *tx.edit(&0).unwrap().fields().0 = 1;
            saved(tx, |tx| tx.get_mut(&0).unwrap().0 += 2);
        });
    }));
}

#[test]
fn an_edited_element_is_checked_after_it_moves_between_two_ways_of_lending() {
    assert!(is_refused(vec![vec![Even(0)], Vec::new()], |tx| {
        *tx.edit(0).unwrap().edit(0).unwrap().fields().0 = 1;
        tx[1] = mem::take(tx.edit(0).unwrap().to_mut());
    }));
    assert!(is_refused(vec![vec![Even(0)], Vec::new()], |tx| {
        *tx.edit(0).unwrap().edit(0).unwrap().fields().0 = 1;
        let moved = mem::take(&mut tx[0]);
        tx.edit(1).unwrap().set(moved);
    }));
    assert!(is_refused((vec![Even(0)], Vec::new()), |tx| {
        *tx.fields().0.edit(0).unwrap().fields().0 = 1;
        saved(tx, |tx| {
            let (mut first, mut second) = tx.fields();
            mem::swap(first.to_mut(), second.to_mut());
        });
    }));
}

#[test]
fn a_vec_is_sorted_stably_and_put_back() {
    is_undone(
        vec![(2, 'a'), (1, 'b'), (2, 'c'), (0, 'd'), (1, 'a')],
        |tx| {
            tx.sort_by_key(|&(rank, _)| rank);
            assert_eq!(String::from_iter(tx.iter().map(|&(_, name)| name)), "dbaac");
            tx.sort();
            assert_eq!(String::from_iter(tx.iter().map(|&(_, name)| name)), "dabac");
        },
    );
}

#[test]
#[cfg(feature = "indexmap")]
fn an_edited_value_is_moved_either_way() {
    is_undone(indexmap::IndexMap::from([(0, 0), (1, 10), (2, 20)]), |tx| {
        *tx.edit(&0).unwrap() += 1;
        tx.move_index(0, 2);
        *tx.edit(&2).unwrap() += 1;
        tx.move_index(1, 0);
    });
}
