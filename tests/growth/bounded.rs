//! A log's memory is in proportion to the state or to what it removes, however often it is written.

use std::cell::Cell;
use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};
use std::fmt::Debug;
use std::hash::{Hash, Hasher};

use support::saved;
use unwound::{Edit, Rollback, Transaction, TxMutex};

use crate::counted::cost;

const WRITES: usize = 100_000;

/// Also makes sure that a rollback still restores the state once the log has been thinned.
#[track_caller]
fn is_bounded<T: Rollback + PartialEq + Debug>(
    state: impl Fn() -> T,
    write: impl Fn(&mut Edit<'_, T>, usize),
) {
    for is_saved in [false, true] {
        let all = |tx: &mut Edit<'_, T>| {
            for n in 0..WRITES {
                if is_saved {
                    saved(tx, |tx| write(tx, n))
                } else {
                    write(tx, n)
                }
            }
        };
        let peak = cost(&state, all).peak_bytes;
        assert!(peak < 400_000, "{peak} bytes");
        let lock = TxMutex::new(state());
        all(&mut lock.begin().unwrap().edit());
        assert_eq!(*lock.read().unwrap(), state());
    }
}

fn word(n: usize) -> String {
    (n % 10).to_string()
}

#[test]
fn counting_in_a_sequence() {
    is_bounded(|| Vec::from_iter(0..256_u64), |tx, n| tx[n % 256] += 1);
    is_bounded(
        || VecDeque::from_iter(0..256_usize),
        |tx, n| _ = tx.replace(255 - n % 200, n),
    );
    is_bounded(
        || Vec::from_iter(0..256_u64),
        |tx, n| match n {
            0 => *tx.edit(7).unwrap() += 1,
            50_000 => _ = tx.remove(3),
            _ => tx[n % 200] += 1,
        },
    );
}

#[test]
#[cfg(feature = "derive")]
fn setting_a_copy_enum_and_writing_through_its_view() {
    #[derive(Clone, Copy, Debug, PartialEq, Rollback)]
    #[rollback(fields)]
    enum Phase {
        Counting(usize),
    }

    is_bounded(
        || Phase::Counting(0),
        |tx, n| {
            tx.set(Phase::Counting(n));
            let PhaseFields::Counting(mut count) = tx.fields();
            *count += 1;
        },
    );
}

#[test]
fn editing_an_element_after_a_failed_edit_of_it() {
    is_bounded(
        || vec![(0, word(0))],
        |tx, _| {
            let edit = |tx: &mut Edit<'_, Vec<(u32, String)>>| *tx.edit(0).unwrap().fields().0 += 1;
            _ = tx.savepoint(|tx| (edit(tx), support::fail()).1);
            edit(tx);
        },
    );
}

#[test]
fn counting_in_a_map() {
    let three = || (0..3).map(|n| (word(n), n));
    is_bounded(
        || HashMap::<_, _>::from_iter(three()),
        |tx, n| *tx.entry(word(n)).or_default() += 1,
    );
    is_bounded(
        || BTreeMap::from_iter(three()),
        |tx, n| _ = tx.insert(word(n), n),
    );
    is_bounded(
        || BTreeMap::from_iter(three()),
        |tx, n| match n % 10_000 {
            5_000 => _ = tx.remove(&word(1)),
            _ => *tx.entry(word(n)).or_default() += 1,
        },
    );
    is_bounded(
        || BTreeMap::from([(0, 0), (1, 1)]),
        |tx, _| tx.values_mut().for_each(|count| *count += 1),
    );
    is_bounded(
        || BTreeMap::from([(0, 0)]),
        |tx, _| *tx.cursor().next().unwrap().get_mut() += 1,
    );
    is_bounded(HashSet::new, |tx, n| _ = tx.insert(word(n)));
}

#[test]
fn overwriting_beside_an_element_that_was_edited() {
    is_bounded(
        || Vec::from_iter(0..10_usize),
        |tx, n| match n {
            0 | 9_000 => *tx.edit(n % 7).unwrap() += 1,
            _ => _ = tx.replace(n % 9 + 1, n),
        },
    );
    is_bounded(
        || HashMap::<_, _>::from_iter((0..10).zip(0..)),
        |tx, n| match n {
            0 | 1_000 => *tx.edit(&(n % 7)).unwrap() += 1,
            _ => _ = tx.insert(n % 9 + 1, n),
        },
    );
}

#[test]
fn removing_a_few_elements_from_a_long_sequence() {
    let state = || {
        let mut bytes = vec![0_u8; 1 << 20];
        bytes[9] = 1;
        bytes
    };
    let writes: [fn(&mut Edit<'_, Vec<u8>>); 4] = [
        |tx| drop(tx.drain(..4)),
        |tx| drop(tx.claim_if(|byte| *byte == 1)),
        |tx| drop(tx.claim(5)),
        |tx| tx.retain(|byte| *byte == 0),
    ];
    for write in writes {
        assert!(cost(state, write).peak_bytes < 4_000);
    }
    let deque = || VecDeque::from(state());
    assert!(cost(deque, |tx| drop(tx.drain(1000..1004))).peak_bytes < 4_000);
}

#[test]
fn marks_that_are_dropped_give_their_room_back() {
    let memory = allocation_counter::measure(|| {
        let mut count = 0;
        let mut tx = unwound::begin(&mut count);
        let mut recent = VecDeque::from([(); 3].map(|()| Transaction::mark(&mut tx)));
        for _ in 0..WRITES {
            *tx.edit() += 1;
            recent.pop_front();
            recent.push_back(Transaction::mark(&mut tx));
        }
        *tx.edit() += 1;
        Transaction::rollback_to(&mut tx, &recent[2]).unwrap();
        assert_eq!(*tx, WRITES);
    });
    assert!(
        memory.bytes_max < 4_000 && memory.bytes_current == 0,
        "{memory:?}"
    );
}

#[test]
fn the_entries_that_a_cursor_passes_allocate_nothing() {
    let mut levels =
        BTreeMap::from_iter((0..1000).map(|price| (word(price) + &price.to_string(), vec![price])));
    let memory = allocation_counter::measure(|| {
        let mut tx = unwound::begin(&mut levels);
        let mut levels = tx.edit();
        let mut cursor = levels.cursor();
        while let Some(level) = cursor.next() {
            assert!(level.key().len() > level.get().len());
        }
        tx.commit().unwrap();
    });
    assert_eq!(memory.count_total, 0);
}

#[test]
fn ending_many_marks_compares_keys_a_linear_number_of_times() {
    thread_local!(static COMPARED: Cell<usize> = const { Cell::new(0) });
    #[derive(Clone, Eq)]
    struct Key(usize);
    impl PartialEq for Key {
        fn eq(&self, other: &Self) -> bool {
            COMPARED.set(COMPARED.get() + 1);
            self.0 == other.0
        }
    }
    impl Hash for Key {
        fn hash<H: Hasher>(&self, hasher: &mut H) {
            self.0.hash(hasher);
        }
    }
    let mut map = HashMap::from([(Key(0), 0)]);
    let mut tx = unwound::begin(&mut map);
    let _marks = Vec::from_iter((1..=2000).map(|n| {
        *tx.edit().edit(&Key(0)).unwrap() += 1;
        tx.edit().insert(Key(n), 0);
        Transaction::mark(&mut tx)
    }));
    tx.commit().unwrap();
    assert!(COMPARED.get() < 40_000, "{}", COMPARED.get());
}

#[test]
fn a_reversal_logs_one_entry_and_a_sort_logs_its_runs() {
    let row = || Vec::from_iter(0..81);
    let reversed = cost(row, |tx| (0..WRITES).for_each(|_| tx.reverse()));
    assert!(reversed.peak_bytes < 64 * WRITES as u64, "{reversed:?}");

    for pushes in [100, 1_000] {
        let sorted = cost(Vec::new, |tx| {
            for n in 0..pushes {
                tx.push(n * 7_919 % 1_009);
                tx.sort();
            }
        });
        let both_ways = cost(row, |tx| {
            (0..pushes).for_each(|_| _ = (tx.reverse(), tx.sort_by_key(|n| *n)));
        });
        for cost in [sorted, both_ways] {
            assert!(cost.peak_bytes < 300 * pushes, "{cost:?}");
        }
    }
}
