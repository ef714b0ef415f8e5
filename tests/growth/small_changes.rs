//! A small change to a large value costs what it changes.

use std::collections::{BinaryHeap, HashMap, VecDeque};

use support::saved;
use unwound::{Edit, Rollback, TxMutex};

use crate::counted::{Leaf, cost};

const LARGE: usize = 10_000;

fn leaves() -> impl Iterator<Item = Leaf> {
    (0..LARGE).map(Leaf)
}

#[track_caller]
fn clones_only<T: Rollback>(clones: u64, state: impl Fn() -> T, write: impl Fn(&mut Edit<'_, T>)) {
    let cost = cost(state, write);
    assert!(cost.clones == clones && cost.peak_bytes < 4_096, "{cost:?}");
}

#[test]
fn nothing_is_cloned_but_what_changes() {
    clones_only(0, || BinaryHeap::from_iter(leaves()), |tx| _ = tx.pop());
    clones_only(
        1,
        || Some(Vec::from_iter(leaves())),
        |tx| tx.edit().unwrap()[7].0 = 0,
    );
    clones_only(
        1,
        || Vec::from_iter(leaves()),
        |tx| (0..100).for_each(|n| tx[7].0 = n),
    );
    #[cfg(feature = "indexmap")]
    clones_only(
        0,
        || {
            indexmap::IndexMap::<_, _>::from_iter(
                leaves().zip(leaves()).chain([(Leaf(0), Leaf(0))]),
            )
        },
        |tx| _ = tx.insert(Leaf(LARGE), Leaf(0)),
    );
}

#[test]
fn a_string_is_not_copied_to_change_its_end() {
    let text = || String::with_capacity(2 << 20) + &"x".repeat(1 << 20);
    clones_only(0, text, |tx| tx.push('!'));
    clones_only(0, text, |tx| {
        (0..LARGE).for_each(|_| saved(tx, |tx| tx.push('!')))
    });
    clones_only(0, text, |tx| {
        (0..100).for_each(|_| saved(tx, |tx| _ = tx.pop()))
    });
}

#[test]
fn grouping_by_key_and_filling_a_grid_take_memory_in_proportion_to_the_data() {
    let text = cost(HashMap::<u8, String>::new, |tx| {
        (0..LARGE).for_each(|_| tx.entry(0).edit_or_default().push_str("ten bytes."));
    });
    assert!(text.peak_bytes < 4 * 100_000, "{text:?}");
    let list = cost(HashMap::<u8, Vec<usize>>::new, |tx| {
        (0..LARGE).for_each(|n| tx.entry(0).or_default().push(n));
    });
    assert!(list.peak_bytes < 4 * 80_000, "{list:?}");
    let fill =
        |tx: &mut Edit<'_, Vec<Vec<u8>>>| (0..250_000).for_each(|n| tx[n % 500][n / 500] = 1);
    let grid = cost(|| vec![vec![0; 500]; 500], fill);
    assert!(grid.peak_bytes < 2 * 250_000, "{grid:?}");
}

#[test]
fn eight_small_changes_to_a_sequence_allocate_nothing() {
    #[derive(Rollback)]
    struct State(VecDeque<[u64; 4]>, Vec<u64>, String, [u8; 64], u128);

    let text = String::with_capacity(100);
    let lock = TxMutex::new(State([[0; 4]; 8].into(), vec![0; 16], text, [0; 64], 0));
    let change = |tx: &mut Edit<'_, State>| {
        let StateFields(mut queue, mut list, mut text, mut line, mut sum) = tx.fields();
        for n in 0..4 {
            let front = *queue.pop_front().unwrap();
            queue.push_back(front);
            list[n] += 1;
            list.swap_remove(n);
            text.push('!');
            line[n] = 1;
            *sum += 1;
        }
    };
    let memory = allocation_counter::measure(|| {
        lock.update(|tx| saved(tx, change)).unwrap();
        lock.update(|tx| tx.fields().4.irreversible().count_ones())
            .unwrap();
    });
    assert_eq!(memory.count_total, 0);
}

#[test]
fn the_log_of_a_part_is_freed_even_if_nothing_else_owns_anything() {
    assert!(cost(|| Some(0_u8), |tx| *tx.edit().unwrap() += 1).peak_bytes > 0);
}

#[test]
fn writes_inside_a_variant_clone_only_what_they_write() {
    #[derive(Rollback)]
    #[rollback(fields)]
    enum Phase {
        Filling { leaves: Vec<Leaf> },
    }

    let state = || Phase::Filling {
        leaves: leaves().collect(),
    };
    let clones = |write: fn(&mut Edit<'_, Vec<Leaf>>, usize)| {
        let each_saved = |tx: &mut Edit<'_, Phase>| {
            for n in 0..100 {
                saved(tx, |tx| {
                    let PhaseFields::Filling { mut leaves } = tx.fields();
                    write(&mut leaves, n);
                });
            }
        };
        cost(state, each_saved).clones
    };
    assert_eq!(clones(|leaves, n| leaves[n].0 += 1), 100);
    assert_eq!(clones(|leaves, n| leaves.push(Leaf(n))), 0);
}
