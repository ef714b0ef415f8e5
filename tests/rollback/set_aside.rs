//! A log that is never undone, or whose undo fails, still has its effects.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::fmt::Debug;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use support::{Connection, OnDrop, boom, fail, panics, poison_of};
use unwound::{Edit, Rollback, TxMutex, policy};

#[test]
fn a_claim_made_after_the_value_was_replaced_is_void_after_a_rollback() {
    type Grid = Vec<Vec<u8>>;

    let replacements: [fn(&mut Edit<'_, Grid>); 4] = [
        |tx| tx.to_mut().sort(),
        |tx| tx.set(vec![vec![3]]),
        |tx| tx[0].push(3),
        |tx| tx.edit(0).unwrap().to_mut().sort(),
    ];
    for replace in replacements {
        let lock = TxMutex::new(vec![vec![2], vec![1]]);
        let mut tx = lock.begin().unwrap();
        replace(&mut tx.edit());
        let mut inner = tx.edit().edit(0).unwrap().claim(0).unwrap();
        let mut outer = tx.edit().claim(0).unwrap();
        drop(tx);
        assert_eq!((inner.take(), outer.take()), (None, None));

        let claim = lock.update(|tx| {
            tx.savepoint(|tx| {
                replace(tx);
                Err::<(), _>(tx.claim(0).unwrap())
            })
        });
        assert_eq!(claim.unwrap().unwrap_err().take(), None);
        assert_eq!(*lock.read().unwrap(), [[2], [1]]);
    }
}

#[test]
fn a_poison_write_made_after_the_value_was_replaced_poisons() {
    let replacements: [fn(&mut Edit<'_, Vec<Connection>>); 4] = [
        |tx| _ = tx.to_mut(),
        |tx| tx.set(vec![Connection::default()]),
        |tx| tx[0].sent = 1,
        |tx| tx.edit(0).unwrap().set(Connection::default()),
    ];
    for (replace, write) in replacements.iter().flat_map(|r| [(r, false), (r, true)]) {
        let lock = TxMutex::new(vec![Connection::default()]);
        let failed = lock.transact(|tx| {
            replace(tx);
            if write {
                tx.edit(0).unwrap().fields().socket.push(1);
            }
            fail()
        });
        assert_eq!((failed.is_err(), lock.is_poisoned()), (true, write));
    }
}

#[test]
fn an_undo_goes_on_past_a_write_that_it_cannot_take_back() {
    let connection = |sent| Connection {
        sent,
        socket: Vec::new(),
    };
    let list = TxMutex::new(Vec::from([0, 1, 2].map(connection)));
    let map = TxMutex::new(BTreeMap::from([0, 1, 2].map(|n| (n, connection(n)))));
    let failed = unwound::transact_all((&list, &map), |(list, map)| {
        list.pop();
        list[1].sent = 9;
        list.edit(0).unwrap().fields().socket.push(1);
        map.pop_last();
        map.get_mut(&1).unwrap().sent = 9;
        map.edit(&0).unwrap().fields().socket.push(1);
        map.pop_first();
        fail()
    });
    assert!(failed.is_err() && list.is_poisoned() && map.is_poisoned());
    let (list, map) = (list.into_inner(), map.into_inner());
    assert!(list.unwrap_err().get_ref().iter().map(|c| c.sent).eq(0..3));
    assert!(map.unwrap_err().get_ref().values().map(|c| c.sent).eq(0..3));
}

#[test]
fn under_strict_a_failed_savepoint_loses_the_transaction() {
    let lock = TxMutex::with_policy(Some(Cell::new(0)), policy::Strict);
    let write = |outcome: Result<(), ()>| {
        lock.update(|tx| tx.savepoint(|tx| outcome.inspect_err(|()| tx.as_ref().unwrap().set(1))))
    };
    assert_eq!(write(Ok(())), Ok(Ok(())));
    poison_of(write(Err(())));
    assert!(lock.is_poisoned());
}

/// Accepts every other value, and panics at the sixth.
fn touchy_predicate() -> impl FnMut() -> bool {
    let mut calls = 0;
    move || {
        calls += 1;
        assert!(calls < 6, "the predicate");
        calls % 2 == 0
    }
}

/// Overwrites two values, adds two, and panics.
fn touchy_iterator() -> impl Iterator<Item = u8> {
    (8..13).inspect(|&n| (n == 12).then(boom).unwrap_or_default())
}

fn is_unchanged<T: Rollback + Clone + Debug + PartialEq>(state: &T, call: fn(&mut Edit<'_, T>)) {
    let lock = TxMutex::new(state.clone());
    lock.update(|tx| drop(panics(|| call(tx)))).unwrap();
    assert_eq!(&*lock.read().unwrap(), state);
}

#[test]
fn a_call_that_panics_leaves_none_of_its_changes_though_the_panic_is_caught() {
    macro_rules! each {
        ($($state:expr),*; $calls:tt) => { $(each!(@one $state, $calls);)* };
        (@one $state:expr, [$(|$tx:ident, $keep:pat_param| $call:expr),*]) => {$(
            is_unchanged(&$state, |$tx| {
                let $keep = &mut touchy_predicate();
                $call;
            });
        )*};
    }
    let pairs = || (0..10_u8).zip(0_u8..);
    each!(HashMap::<_, _>::from_iter(pairs()), BTreeMap::from_iter(pairs()); [
        |tx, keep| tx.retain(|_, _| keep()),
        |tx, keep| tx.claim_if(|_, _| keep()),
        |tx, _| tx.extend(touchy_iterator().map(|n| (n, 0)))
    ]);
    each!(
        HashSet::<_>::from_iter(0..10_u8), BTreeSet::from_iter(0..10_u8),
        Vec::from_iter(0..10_u8), VecDeque::from_iter(0..10_u8); [
        |tx, keep| tx.retain(|_| keep()),
        |tx, keep| tx.claim_if(|_| keep()),
        |tx, _| tx.extend(touchy_iterator())
    ]);
    each!(vec![String::new(); 10], VecDeque::from(vec![String::new(); 10]); [
        |tx, keep| tx.retain_mut(|text| (text.push('!'), keep()).1)
    ]);

    #[derive(Debug, PartialEq)]
    struct Limited(u8);

    impl Clone for Limited {
        fn clone(&self) -> Self {
            thread_local!(static CLONES: Cell<u8> = const { Cell::new(0) });
            assert!(
                self.0 == 0 || CLONES.replace(CLONES.get() + 1) < 3,
                "the clone"
            );
            Self(self.0)
        }
    }
    is_unchanged(&vec![Limited(0)], |tx| tx.resize(10, Limited(1)));
}

#[test]
fn what_a_manual_write_returned_outlives_the_lock_though_its_value_was_replaced() {
    #[derive(Rollback)]
    struct Counter(#[rollback(manual)] u32);
    static LOCK: TxMutex<(Counter, Option<Counter>, Vec<Counter>)> =
        TxMutex::new((Counter(0), None, Vec::new()));
    static DROPS_AFTER_THE_UNLOCK: AtomicU8 = AtomicU8::new(0);

    fn add(counter: &mut Edit<'_, Counter>) {
        let count = || _ = DROPS_AFTER_THE_UNLOCK.fetch_add(u8::from(!LOCK.is_locked()), Relaxed);
        (counter.fields().0).apply(|n| (*n += 1, OnDrop(count)), |n, _| *n -= 1);
    }
    let write = |tx: &mut Edit<'_, (Counter, Option<Counter>, Vec<Counter>)>| {
        let (mut bare, mut optional, mut list) = tx.fields();
        bare.set(Counter(1));
        add(&mut bare);
        optional.set(Some(Counter(1)));
        add(&mut optional.edit().unwrap());
        list.push(Counter(1));
        let mut element = list.edit(0).unwrap();
        element.set(Counter(2));
        add(&mut element);
        fail()
    };
    let failed = LOCK.transact(|tx| {
        (0..2).for_each(|_| _ = tx.savepoint(write));
        write(tx)
    });
    assert_eq!((failed, LOCK.is_poisoned()), (fail(), false));
    assert_eq!(DROPS_AFTER_THE_UNLOCK.load(Relaxed), 9);
}

#[test]
fn what_a_failed_savepoint_set_in_a_snapshot_outlives_a_later_write() {
    #[derive(Rollback)]
    struct State(#[rollback(snapshot)] std::sync::Arc<u8>);

    let (lock, discarded) = (TxMutex::new(State(0.into())), std::sync::Arc::new(1));
    let owners = lock.update(|tx| {
        _ = tx.savepoint(|tx| (tx.fields().0.set(discarded.clone()), support::fail()).1);
        *tx.fields().0 = 2.into();
        std::sync::Arc::strong_count(&discarded)
    });
    assert_eq!(
        (owners, std::sync::Arc::strong_count(&discarded)),
        (Ok(2), 1)
    );
}
