//! A log that can no longer vouch for the state poisons the lock.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::hash::{BuildHasherDefault, Hasher};
use std::rc::Rc;

use support::{Connection, OnDrop, assert_mentions, boom, fail, panics, poison_of};
use unwound::rollback::{Log, UndoError};
use unwound::{Edit, Error, Rollback, TxMutex};

thread_local!(static HASHES_LEFT: Cell<usize> = const { Cell::new(usize::MAX) });

/// Hashes a key to itself, so that the test knows where the table puts it.
#[derive(Default)]
struct Identity(u64);
type Placed = BuildHasherDefault<Identity>;

impl Hasher for Identity {
    fn write(&mut self, bytes: &[u8]) {
        let left = HASHES_LEFT.replace(HASHES_LEFT.get().wrapping_sub(1));
        assert!(left > 0, "the hasher");
        self.0 = u64::from_ne_bytes(bytes.try_into().unwrap());
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

/// A full table of 128 buckets has 112 keys. Removing a run of them leaves markers in their place,
/// so the next insertion elsewhere makes std rehash in place.
fn check_rehash<T: Rollback + Extend<E> + Default, E>(
    entry: fn(u64) -> E,
    remove: fn(&mut T, u64),
    insert: fn(&mut Edit<'_, T>, E),
) {
    for removed in [0, 80] {
        let mut table = T::default();
        table.extend((0..112).map(entry));
        (16..16 + removed).for_each(|key| remove(&mut table, key));
        let lock = TxMutex::new(table);
        let caught_inside = lock.update(|tx| {
            HASHES_LEFT.set(5);
            panics(|| insert(tx, entry(120)));
        });
        if removed == 0 {
            caught_inside.expect("growing into a new table loses nothing");
        } else {
            assert_mentions(poison_of(caught_inside).undo_error(), &["lost entries"]);
            assert!(lock.is_poisoned());
        }
    }
}

#[test]
fn a_table_that_loses_entries_in_a_rehash_is_poisoned() {
    check_rehash::<HashMap<u64, String, Placed>, _>(
        |key| (key, String::new()),
        |map, key| drop(map.remove(&key)),
        |tx, (key, value)| _ = tx.insert(key, value),
    );
    check_rehash::<HashSet<Box<u64>, Placed>, _>(
        Box::new,
        |set, key| _ = set.remove(&key),
        |tx, value| _ = tx.insert(value),
    );
}

#[test]
fn a_key_that_changes_its_order_poisons() {
    type Key = Rc<Cell<u8>>;
    let key = |n| Key::new(Cell::new(n));

    let (kept, removed) = (key(1), key(2));
    let map = TxMutex::new(BTreeMap::from([(kept.clone(), ()), (removed.clone(), ())]));
    let set = TxMutex::new(BTreeSet::from([kept.clone(), removed.clone()]));
    let failed = unwound::transact_all((&map, &set), |(map, set)| {
        map.remove(&removed);
        set.remove(&removed);
        kept.set(2);
        fail()
    });
    assert!(failed.is_err());
    assert_mentions((map.read(), set.is_poisoned()), &["`Ord` changed", "true"]);
}

#[test]
fn a_savepoint_that_cannot_be_undone_loses_the_transaction() {
    let lock = TxMutex::new(Connection::default());
    let result = lock.update(|tx| {
        *tx.fields().sent = 1;
        let _ignored = tx.savepoint(|tx| fail().inspect_err(|_| tx.fields().socket.push(1)));
    });
    poison_of(result);
    assert_eq!(lock.lock_ignoring_poison().unwrap().sent, 0);
}

#[test]
fn a_committed_savepoint_passes_its_poison_writes_on() {
    let lock = TxMutex::new(Connection::default());
    for write in [false, true] {
        let mut tx = lock.begin().unwrap();
        for _ in 0..2 {
            let saved = tx
                .edit()
                .savepoint(|tx| Ok::<_, Error>(write.then(|| tx.fields().socket.pop())));
            saved.unwrap();
        }
        drop(tx);
        assert_eq!(lock.is_poisoned(), write);
    }
}

#[test]
fn a_users_log_that_panics_poisons() {
    struct Broken;
    #[derive(Default)]
    struct BrokenLog;

    impl Rollback for Broken {
        type Log = BrokenLog;
    }

    impl Log<Broken> for BrokenLog {
        fn is_empty(&self) -> bool {
            panic!("is_empty")
        }

        fn undo(&mut self, _: &mut Broken) -> Result<(), UndoError> {
            panic!("undo")
        }

        fn absorb(&mut self, _: Self) {
            panic!("absorb")
        }
    }

    let lock = TxMutex::new(Broken);
    assert_eq!(
        panics(|| lock.begin().map(|_tx| boom())).message(),
        Some("boom")
    );
    assert_mentions(poison_of(lock.read()).undo_error(), &["panicked: undo"]);
    lock.clear_poison();
    let merged = lock.update(|tx| tx.savepoint(|_| Ok::<(), Error>(())));
    assert_mentions(poison_of(merged).undo_error(), &["panicked: absorb"]);
}

#[test]
fn a_users_log_is_dropped_and_its_panic_gives_way_to_the_first() {
    struct Plain;
    #[derive(Default)]
    struct BombLog;

    impl Rollback for Plain {
        type Log = BombLog;
    }

    impl Log<Plain> for BombLog {
        fn is_empty(&self) -> bool {
            true
        }

        fn undo(&mut self, _: &mut Plain) -> Result<(), UndoError> {
            Ok(())
        }

        fn absorb(&mut self, _: Self) {}
    }

    impl Drop for BombLog {
        fn drop(&mut self) {
            panic!("the log");
        }
    }

    let locks = [TxMutex::new(Plain), TxMutex::new(Plain)];
    assert_eq!(
        panics(|| locks[0].update(|_| ())).message(),
        Some("the log")
    );
    let both = panics(|| unwound::transact_all(&locks, |_| fail().inspect_err(|_| boom())));
    assert_eq!(both.message(), Some("boom"));
}

#[cfg(feature = "indexmap")]
#[test]
fn an_index_set_that_finds_a_removed_key_present_again_poisons() {
    #[derive(PartialEq, Eq)]
    struct Shifty(Cell<u8>);

    impl std::hash::Hash for Shifty {
        fn hash<H: Hasher>(&self, _: &mut H) {}
    }

    let keys = [1, 2].map(|key| Shifty(Cell::new(key)));
    let lock = TxMutex::new(indexmap::IndexSet::from(keys));
    lock.begin().unwrap().edit().pop().unwrap().0.set(1);
    assert_mentions(poison_of(lock.read()).undo_error(), &["key"]);
}

#[test]
fn a_hasher_and_then_a_values_destructor_may_panic_in_one_rollback() {
    let mut map = HashMap::<u64, _, Placed>::default();
    map.insert(1, OnDrop(boom));
    let lock = TxMutex::new(map);
    let mut tx = lock.begin().unwrap();
    tx.edit().remove(&1);
    HASHES_LEFT.set(0);
    drop(tx);
    assert_mentions(poison_of(lock.read()).undo_error(), &["the hasher"]);
}
