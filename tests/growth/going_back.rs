//! Going back to a mark or a savepoint keeps only the discarded values that have a destructor.

use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap, VecDeque};
use std::fmt::Debug;

use allocation_counter::measure;
use unwound::{Edit, Rollback, Transaction};

const TRIES: usize = 2_000;

#[derive(Clone, Copy, Debug)]
enum Way {
    Savepoint,
    OneMark,
    /// A new mark for each try, which is then dropped.
    NewMarks,
    /// A mark before each write, and then back to each in turn.
    MarksInReverse,
}

/// The memory that the transaction has after `tries` writes that were each undone.
fn kept<T: Rollback + PartialEq + Debug>(
    state: &impl Fn() -> T,
    write: &impl Fn(&mut Edit<'_, T>, usize),
    way: Way,
    tries: usize,
) -> i64 {
    let (mut value, mut marks) = (state(), Vec::with_capacity(tries));
    let mut tx = unwound::begin(&mut value);
    let memory = measure(|| {
        for n in 0..tries {
            if let Way::Savepoint = way {
                let undone =
                    (tx.edit()).savepoint(|tx| Err::<(), ()>(()).inspect_err(|()| write(tx, n)));
                undone.unwrap_err();
                continue;
            }
            if marks.is_empty() || matches!(way, Way::MarksInReverse) {
                marks.push(Transaction::mark(&mut tx));
            }
            write(&mut tx.edit(), n);
            match way {
                Way::OneMark => Transaction::rollback_to(&mut tx, &marks[0]).unwrap(),
                Way::NewMarks => Transaction::rollback_to(&mut tx, &marks.remove(0)).unwrap(),
                _ => {}
            }
        }
        while let Some(mark) = marks.pop() {
            Transaction::rollback_to(&mut tx, &mark).unwrap();
        }
    });
    tx.commit().unwrap();
    assert_eq!(value, state());
    memory.bytes_current
}

/// Ten times the tries must keep at most `bytes` more for each. What is not kept is not passed over by
/// a later rollback either, so this also bounds the time.
#[track_caller]
fn keeps<T: Rollback + PartialEq + Debug>(
    bytes: i64,
    state: impl Fn() -> T,
    write: impl Fn(&mut Edit<'_, T>, usize),
) {
    for way in [
        Way::Savepoint,
        Way::OneMark,
        Way::NewMarks,
        Way::MarksInReverse,
    ] {
        let [few, many] = [TRIES / 10, TRIES].map(|tries| kept(&state, &write, way, tries));
        // The list of marks keeps its room, and so does a collection that grew.
        let room = if let Way::MarksInReverse = way { 64 } else { 0 };
        let allowed = (bytes + room) * TRIES as i64;
        assert!(many - few <= allowed, "{way:?}: {few} bytes, then {many}");
    }
}

#[derive(Clone, Debug, Default, PartialEq, Rollback)]
struct Cell {
    value: usize,
    options: [u8; 9],
}

#[derive(Clone, Debug, Default, PartialEq, Rollback)]
struct Row {
    name: String,
    cells: Vec<Cell>,
}

fn rows() -> Vec<Row> {
    let row = Row {
        name: "row".into(),
        cells: vec![Cell::default(); 9],
    };
    vec![row; 9]
}

fn numbers<C: FromIterator<usize>>() -> C {
    (0..TRIES).collect()
}

fn pairs<C: FromIterator<(usize, usize)>>() -> C {
    (0..TRIES).zip(0..).collect()
}

#[test]
fn an_edit_of_a_number_leaves_nothing() {
    keeps(0, numbers::<Vec<_>>, |tx, n| *tx.edit(n).unwrap() += 1);
    keeps(0, numbers::<VecDeque<_>>, |tx, n| *tx.edit(n).unwrap() += 1);
    keeps(0, numbers::<Box<[_]>>, |tx, n| *tx.edit(n).unwrap() += 1);
    keeps(0, pairs::<HashMap<_, _>>, |tx, n| {
        *tx.edit(&n).unwrap() += 1
    });
    keeps(0, pairs::<BTreeMap<_, _>>, |tx, n| {
        *tx.edit(&n).unwrap() += 1
    });
    keeps(
        0,
        || Some((0, 0)),
        |tx, _| *tx.edit().unwrap().fields().1 += 1,
    );
    #[cfg(feature = "indexmap")]
    keeps(0, pairs::<indexmap::IndexMap<_, _>>, |tx, n| {
        *tx.edit(&n).unwrap() += 1;
        *tx.get_mut(&0).unwrap() += 1;
    });
}

#[test]
fn nor_does_one_further_down() {
    keeps(0, rows, |tx, n| {
        for row in [n % 9, 8 - n % 9] {
            let mut row = Edit::into_fields(tx.edit(row).unwrap());
            let mut cell = Edit::into_fields(row.cells.edit(n % 7).unwrap());
            *cell.value += 1;
            *cell.options.edit(n % 9).unwrap() ^= 1;
        }
    });
}

#[test]
fn nor_does_a_copy_of_a_value_with_no_destructor() {
    keeps(0, || [0_u8; 81], |tx, n| tx[n % 81] ^= 1);
    keeps(0, || vec![[0_u8; 81]; 9], |tx, n| tx[n % 9][0] ^= 1);
    keeps(
        0,
        || vec![[0_u8; 2_000]],
        |tx, _| _ = tx.replace(0, [1; 2_000]),
    );
    keeps(0, Cell::default, |tx, _| tx.to_mut().value += 1);
    keeps(0, Cell::default, |tx, n| {
        tx.set(Cell::default());
        *tx.fields().value = n;
    });
    keeps(
        0,
        || vec![0; 3],
        |tx, _| {
            *tx.edit(0).unwrap() += 1;
            tx[0] += 1;
            *tx.edit(0).unwrap() += 1;
        },
    );
}

#[test]
fn nor_do_the_methods_that_move_elements() {
    let few = || vec![3, 1, 1, 2];
    keeps(0, few, |tx, _| tx.sort());
    keeps(0, few, |tx, _| tx.reverse());
    keeps(0, few, |tx, _| tx.dedup());
    keeps(0, few, |tx, n| tx.resize_with(n % 9, || 7));
    keeps(0, few, |tx, _| drop(tx.split_off(tx.len() / 2)));
    keeps(0, few, |tx, _| {
        for number in &mut *tx {
            *number += 1;
        }
    });
    keeps(0, BTreeSet::new, |tx, n| {
        _ = (tx.insert(n), tx.split_off(&7))
    });
    let tree = || BTreeMap::from([(0, 0), (1, 1)]);
    keeps(0, tree, |tx, _| *tx.cursor().next().unwrap().edit() += 1);
    keeps(0, tree, |tx, _| {
        *tx.range_cursor(1..).next_back().unwrap().get_mut() += 1
    });
    keeps(0, tree, |tx, _| *tx.first_entry().unwrap().into_edit() += 1);
    keeps(0, tree, |tx, n| *tx.last_entry().unwrap().get_mut() += n);
    keeps(0, tree, |tx, _| drop(tx.split_off(&1)));
}

#[test]
fn nor_does_a_heap_or_a_slab() {
    let mut heap = BinaryHeap::from([1, 2]);
    let mut tx = unwound::begin(&mut heap);
    let mark = Transaction::mark(&mut tx);
    let memory = measure(|| {
        for n in 3..TRIES {
            tx.edit().push(n);
            unwound::rollback::PeekMut::pop(tx.edit().peek_mut().unwrap());
            Transaction::rollback_to(&mut tx, &mark).unwrap();
        }
    });
    assert!(memory.bytes_max < 4_000, "{memory:?}");
    #[cfg(feature = "slab")]
    {
        let mut slab = slab::Slab::new();
        let mut tx = unwound::begin(&mut slab);
        let mark = Transaction::mark(&mut tx);
        let memory = measure(|| {
            for n in 0..TRIES {
                tx.edit().vacant_entry().insert(n);
                *tx.edit().into_edit(0).unwrap() += 1;
                Transaction::rollback_to(&mut tx, &mark).unwrap();
            }
        });
        assert!(memory.bytes_max < 8_000, "{memory:?}");
    }
}

#[test]
fn a_discarded_string_is_kept_without_the_log_around_it() {
    keeps(256, rows, |tx, n| {
        let mut row = Edit::into_fields(tx.edit(n % 9).unwrap());
        row.name.set("new".into());
        *row.cells.edit(0).unwrap().fields().value += 1;
    });
    let names = || HashMap::from([("key".to_owned(), 0)]);
    keeps(128, names, |tx, _| *tx.edit("key").unwrap() += 1);
}
