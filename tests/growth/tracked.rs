//! The time and memory of tracked state grow in proportion to the job.

use std::collections::{BTreeMap, HashMap};

use support::{fail, saved};
use unwound::tracked::{Deep, Track, Tracked};
use unwound::{Edit, Rollback, Transaction, TxMutex};

/// The bytes that `write` allocates in all, and its peak, with the commit or the rollback.
fn bytes<T: Track>(state: T, commits: bool, write: impl FnOnce(&mut Edit<'_, T>)) -> (u64, u64) {
    let lock = TxMutex::new(state);
    let measured = allocation_counter::measure(|| {
        let done = lock.transact(|tx| (write(tx), if commits { Ok(()) } else { fail() }).1);
        assert!(done.is_ok() == commits && !lock.is_poisoned());
    });
    (measured.bytes_total, measured.bytes_max)
}

/// Time goes where the bytes do: into clones.
#[track_caller]
fn is_linear(cost: impl Fn(usize) -> u64) {
    let [small, large] = [1_000, 10_000].map(cost);
    assert!(
        large <= 20 * small,
        "{small} bytes, and {large} at ten times the size"
    );
}

fn buckets<C: FromIterator<(usize, Vec<usize>)>>(len: usize) -> C {
    (0..len).map(|key| (key, Vec::new())).collect()
}

#[test]
fn repeated_writes_to_large_elements() {
    is_linear(|n| {
        bytes(buckets::<Tracked<HashMap<_, _>>>(n), false, |tx| {
            (0..n).for_each(|nth| {
                _ = (
                    tx.entry(nth % 40).or_default().push(nth),
                    tx.insert(n + nth, Vec::new()),
                )
            });
        })
        .0
    });
    is_linear(|n| {
        bytes(buckets::<Tracked<BTreeMap<_, _>>>(n), true, |tx| {
            (0..n).for_each(|nth| tx.get_mut(&3).unwrap().push(nth))
        })
        .0
    });
    is_linear(|n| {
        bytes(Tracked::new(vec![Vec::new(); n]), true, |tx| {
            (0..n).for_each(|nth| _ = (tx[3].push(nth), tx.push(Vec::new())))
        })
        .0
    });
    let (_, peak) = bytes(Tracked::new(vec![[0_u8; 10_000]; 2]), false, |tx| {
        (0..10_000).for_each(|nth| tx[1][nth] = 1)
    });
    assert!(peak < 100_000, "{peak}");
}

#[test]
fn many_savepoints_or_marks_count_as_one() {
    let large = || {
        Tracked::new(HashMap::<_, _>::from_iter(
            (0..20_000).map(|key| (key, vec![0_u8; if key == 0 { 5_000 } else { 0 }])),
        ))
    };
    for n in [1_000, 10_000] {
        let write =
            |tx: &mut Edit<'_, Tracked<HashMap<i32, Vec<u8>>>>| tx.get_mut(&0).unwrap()[0] ^= 1;
        let (_, peak) = bytes(large(), false, |tx| (0..n).for_each(|_| saved(tx, write)));
        assert!(peak < 50_000, "{peak}");

        let mut numbers = Tracked::new(vec![0; 10]);
        let mut tx = unwound::begin(&mut numbers);
        let measured = allocation_counter::measure(|| {
            let mut _last = Transaction::mark(&mut tx);
            for nth in 0..n {
                (tx[nth % 10], _last) = (nth, Transaction::mark(&mut tx));
                _ = tx.edit().savepoint(|tx| (tx.push(1), fail()).1);
            }
        });
        assert!(measured.bytes_max < 200_000, "{measured:?}");
    }
    is_linear(|n| {
        bytes(Tracked::new(vec![0; n]), false, |tx| {
            (0..n).for_each(|nth| saved(tx, |tx| tx[nth] += 1))
        })
        .0
    });
}

#[test]
fn a_long_transaction_takes_memory_in_proportion_to_the_state() {
    for n in [10_000, 100_000] {
        let (_, peak) = bytes(Tracked::new(vec![0_u64; 100]), false, |tx| {
            (0..n).for_each(|nth| tx[nth % 100] += 1)
        });
        let (_, ranges) = bytes(Tracked::new(vec![0_u8; 5_000]), false, |tx| {
            (0..n / 100).for_each(|_| tx[1..].fill(1))
        });
        assert!(peak < 120_000 && ranges < 50_000, "{peak} and {ranges}");
    }
}

#[derive(Clone, Default, Rollback)]
#[rollback(tracked)]
struct Account {
    total: usize,
    lots: Tracked<Vec<usize>>,
}

#[test]
fn a_write_inside_a_deep_element_costs_the_same_whatever_its_size() {
    for commits in [true, false] {
        let costs = [50, 5_000, 50_000, 500_000].map(|len| {
            let mut account = Account {
                total: 0,
                lots: (0..len).collect(),
            };
            account.lots.reserve(1);
            bytes(
                Tracked::deep(HashMap::from([(1, account)])),
                commits,
                |tx| tx.entry(1).or_default().lots.push(1),
            )
            .0
        });
        assert!(costs[0] < 20_000 && costs == [costs[0]; 4], "{costs:?}");
    }
}

#[test]
fn a_steady_transaction_allocates_nothing_and_a_large_one_keeps_little() {
    #[derive(Default, Rollback)]
    #[rollback(tracked)]
    struct State(
        Account,
        Tracked<HashMap<usize, Account>, Deep>,
        Tracked<BTreeMap<usize, usize>>,
    );

    let lock = TxMutex::new(State::default());
    let write = |state: &mut State, count: usize| {
        for key in 0..count {
            _ = (
                state.0.lots.push(key),
                state.0.lots[0] += 1,
                state.0.lots.pop(),
                *state.2.entry(key % 9).or_default() += 1,
            );
            let account = state.1.entry(key % 30).or_default();
            _ = (
                account.lots.push(key),
                account.lots.pop(),
                account.total += 1,
            );
        }
    };
    (0..2).for_each(|_| lock.update(|tx| write(tx, 100)).unwrap());
    assert_eq!(
        allocation_counter::measure(|| lock.update(|tx| write(tx, 100)).unwrap()).count_total,
        0
    );

    let lock = TxMutex::new(Tracked::new(vec![0; 100_000]));
    let kept = allocation_counter::measure(|| {
        lock.update(|tx| tx.iter_mut().for_each(|n| *n += 1))
            .unwrap()
    });
    assert!(kept.bytes_current < 34_000, "{kept:?}");
}
