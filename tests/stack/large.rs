//! Large values stay off the stack, in a debug build too.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::iter::repeat;

use support::{fail, on_a_stack_of};
use unwound::{Edit, Rollback, TxMutex};

const MEBIBYTE: usize = 1 << 20;
type Block = [u8; MEBIBYTE];

#[derive(Clone, Rollback)]
struct State<const N: usize> {
    count: u32,
    names: Vec<String>,
    block: [u8; N],
    maybe: Option<[u8; N]>,
    by_key: HashMap<u8, [u8; N]>,
}

impl<const N: usize> State<N> {
    fn behind<L: From<Self> + Send>() -> Box<L> {
        on_a_stack_of(64 * MEBIBYTE, || {
            let (count, names, maybe, by_key) = Default::default();
            Box::new(L::from(Self {
                count,
                names,
                block: [0; N],
                maybe,
                by_key,
            }))
        })
    }
}

#[test]
fn a_field_that_is_not_touched_costs_no_stack() {
    let lock = State::<MEBIBYTE>::behind::<TxMutex<_>>();
    let write = |tx: &mut Edit<'_, State<MEBIBYTE>>| {
        *tx.fields().count += 1;
        tx.fields().names.push("name".into());
    };
    on_a_stack_of(80 * 1024, || {
        lock.update(write).unwrap();
        lock.transact(|tx| tx.savepoint(|tx| fail().inspect_err(|_| write(tx))))
            .unwrap_err();
        write(&mut lock.begin().unwrap().edit());
        let mut tx = lock.begin().unwrap();
        write(&mut tx.edit());
        tx.commit().unwrap();
    });
    assert_eq!(lock.read().unwrap().count, 2);
}

#[test]
fn a_field_that_is_written_is_copied_from_heap_to_heap() {
    let lock = State::<MEBIBYTE>::behind::<TxMutex<_>>();
    on_a_stack_of(64 * 1024, || {
        lock.begin().unwrap().fields().block[7] = 1;
        *lock.begin().unwrap().fields().block.edit(7).unwrap() = 1;
        lock.update(|tx| tx.fields().block[8] = 1).unwrap();
    });
    assert_eq!(lock.read().unwrap().block[7..9], [0, 1]);
}

#[test]
#[cfg(feature = "tokio")]
fn nor_does_a_future_grow_with_it() {
    fn future_size<const N: usize>() -> usize {
        let lock = State::<N>::behind::<unwound::tokio::TxMutex<_>>();
        size_of_val(&lock.update(async |tx| *tx.fields().count += 1))
    }
    assert_eq!(future_size::<MEBIBYTE>(), future_size::<1>());
}

macro_rules! large_elements {
    ($test:ident, $list:ident, $push:ident, $least_copies:expr, $($call:expr),*) => {
        #[test]
        fn $test() {
            type Call = fn(&mut Edit<'_, $list<Block>>);
            // A debug build keeps the argument on the stack twice, as it does for std's `push`.
            let by_value: [Call; 4] = [
                |tx| tx.$push([9; MEBIBYTE]),
                |tx| tx.insert(1, [9; MEBIBYTE]),
                |tx| _ = tx.replace(1, [9; MEBIBYTE]),
                |tx| tx.resize(5, [9; MEBIBYTE]),
            ];
            let others: &[Call] = &[
                |tx| tx[1][0] = 9,
                |tx| tx.edit(1).unwrap()[0] = 9,
                |tx| tx.iter_mut().for_each(|block| block[0] = 9),
                |tx| tx.swap(0, 2),
                |tx| _ = tx.remove(1),
                |tx| _ = tx.claim(1),
                |tx| _ = tx.claim_if(|block| block[0] == 0),
                |tx| tx.retain(|block| block[0] != 0),
                |tx| tx.retain_mut(|block| block[0] != 0),
                |tx| drop(tx.drain(..2)),
                |tx| tx.clear(),
                |tx| tx.set($list::new()),
                $($call),*
            ];
            let marks = |list: &$list<Block>| Vec::from_iter(list.iter().map(|block| block[0]));
            for (call, copies) in by_value.iter().zip([2; 4]).chain(others.iter().zip(repeat(0))) {
                let build = || $list::from_iter((0..3).map(|n| [n; MEBIBYTE]));
                let lock = TxMutex::new(on_a_stack_of(64 * MEBIBYTE, build));
                // A quarter more is to spare, and is too little for a further copy.
                let room = usize::max(copies, $least_copies) * (MEBIBYTE + MEBIBYTE / 4);
                on_a_stack_of(room + 64 * 1024, || {
                    let saved = |tx: &mut Edit<'_, $list<Block>>| tx.savepoint(|tx| Ok(()).inspect(|()| call(tx)));
                    lock.transact(|tx| saved(tx).and(fail())).unwrap_err();
                    assert_eq!(marks(&lock.read().unwrap()), [0, 1, 2]);
                    lock.update(call).unwrap();
                    assert_ne!(marks(&lock.read().unwrap()), [0, 1, 2]);
                });
            }
        }
    };
}

large_elements! {
    a_vec_of_large_elements_keeps_them_off_the_stack, Vec, push, 0,
    |tx| _ = tx.pop(), |tx| _ = tx.swap_remove(0), |tx| tx.to_mut()[0][0] = 9
}

// When it is optimised, std's `VecDeque` takes room for two elements to rotate them.
large_elements! {
    and_so_does_a_deque, VecDeque, push_front, if cfg!(debug_assertions) { 0 } else { 2 },
    |tx| _ = tx.pop_front(), |tx| _ = tx.pop_back(), |tx| _ = tx.swap_remove_front(2)
}

/// std's own maps pass a value on by copying it, so these need more stack than a sequence's elements.
macro_rules! large_values {
    ($test:ident, $map:ident, $size:expr) => {
        #[test]
        fn $test() {
            type Map = $map<u8, [u8; $size]>;
            let calls: &[fn(&mut Edit<'_, Map>)] = &[
                |tx| _ = tx.insert(0, [9; $size]),
                |tx| _ = tx.insert(7, [9; $size]),
                |tx| tx.get_mut(&0).unwrap()[0] = 9,
                |tx| tx.edit(&0).unwrap()[0] = 9,
                |tx| tx.values_mut().for_each(|block| block[0] = 9),
                |tx| _ = tx.remove(&0),
                |tx| _ = tx.claim(&0),
                |tx| _ = tx.claim_if(|key, _| *key == 0),
                |tx| tx.clear(),
            ];
            let marks =
                |map: &Map| BTreeMap::from_iter(map.iter().map(|(key, block)| (*key, block[0])));
            for call in calls {
                let build = || Map::from_iter((0..2).map(|n| (n, [n; $size])));
                let lock = TxMutex::new(on_a_stack_of(64 * MEBIBYTE, build));
                on_a_stack_of(2 * MEBIBYTE, || {
                    let saved =
                        |tx: &mut Edit<'_, Map>| tx.savepoint(|tx| Ok(()).inspect(|()| call(tx)));
                    lock.transact(|tx| saved(tx).and(fail())).unwrap_err();
                    assert_eq!(marks(&lock.read().unwrap()), [(0, 0), (1, 1)].into());
                    lock.update(call).unwrap();
                    assert_ne!(marks(&lock.read().unwrap()), [(0, 0), (1, 1)].into());
                });
            }
        }
    };
}

large_values!(
    a_hash_map_rolls_back_values_of_128_kibibytes,
    HashMap,
    128 * 1024
);
large_values!(and_a_tree_those_of_16, BTreeMap, 16 * 1024);

#[test]
fn deeply_nested_savepoints_keep_their_logs_off_the_stack() {
    fn nest(tx: &mut Edit<'_, State<1>>, depth: u32) -> Result<(), ()> {
        *tx.fields().count += 1;
        if depth == 1 {
            return Ok(());
        }
        tx.savepoint(|tx| nest(tx, depth - 1))
    }
    let lock = State::<1>::behind::<TxMutex<_>>();
    on_a_stack_of(5 * MEBIBYTE, || lock.update(|tx| nest(tx, 3000)))
        .unwrap()
        .unwrap();
    assert_eq!(lock.read().unwrap().count, 3000);
}

#[test]
fn a_million_changes_need_no_deep_stack() {
    on_a_stack_of(128 * 1024, || {
        let lock = TxMutex::new(Vec::new());
        lock.update(|tx| (0..1_000_000).for_each(|n| tx.push(n)))
            .unwrap();
        let mut tx = lock.begin().unwrap();
        tx.edit().retain(|n| n % 2 == 0);
        while tx.edit().pop().is_some() {}
        drop(tx);
        assert!(lock.into_inner().unwrap().into_iter().eq(0..1_000_000));
    });
}
