//! When saved clones are dropped, and panics in the user's code.

use std::cell::Cell;
use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hash, Hasher};
use std::mem;
use std::sync::mpsc::{TryRecvError, channel};
use std::sync::{Arc, LazyLock};

use support::{boom, fail, panics, poison_of, saved};
use unwound::tracked::{Deep, Tracked};
use unwound::{Error, Rollback, Transaction, TxMutex, transact_all};

type Shared = Tracked<Vec<Arc<u8>>>;

#[derive(Clone, Default, Rollback)]
#[rollback(tracked)]
struct Pair(Shared, Shared, Tracked<Vec<Shared>, Deep>);

#[derive(Clone, Default, Rollback)]
struct WithView(Pair);

#[test]
fn no_saved_clone_outlives_the_commit() {
    let one = || Shared::from([Arc::new(0)]);
    let pair = || Pair(one(), one(), [one(), one()].into());
    let pops: [fn(&mut Pair) -> Option<Arc<u8>>; 6] = [
        |s| s.0.pop(),
        |s| (s.0.pop(), mem::swap(&mut s.0, &mut s.1)).0,
        |s| (s.0.pop(), s.0 = Shared::default()).0,
        |s| {
            (
                s.2[0].pop(),
                s.2.swap(0, 1),
                s.2.insert(0, Shared::default()),
            )
                .0
        },
        |s| (s.2[0].pop(), s.2.reverse()).0,
        |s| {
            (
                s.2[0].pop(),
                s.2.get_disjoint_mut([0, 1]).map(|[a, b]| mem::swap(a, b)),
            )
                .0
        },
    ];
    for pop in pops {
        let (lock, other) = (TxMutex::new(pair()), TxMutex::new(pair()));
        let (in_view, marked, nested) = (
            TxMutex::new(WithView(pair())),
            TxMutex::new(pair()),
            TxMutex::new(pair()),
        );
        let mut tx = marked.begin().unwrap();
        let (_mark, after_mark) = (Transaction::mark(&mut tx), pop(&mut tx));
        tx.commit().unwrap();
        let popped = [
            after_mark,
            in_view
                .update(|tx| (pop(&mut tx.fields().0), tx.to_mut()).0)
                .unwrap(),
            nested
                .transact(|tx| (tx.1.clear(), tx.savepoint(|tx| Ok::<_, Error>(pop(tx)))).1)
                .unwrap(),
            transact_all((&lock, &other), |(a, b)| {
                Ok::<_, Error>((pop(a), mem::swap(&mut a.1, &mut b.0)).0)
            })
            .unwrap(),
        ];
        assert_eq!(
            popped.map(|popped| Arc::strong_count(&popped.unwrap())),
            [1; 4]
        );
    }
}

#[test]
fn a_removed_sender_disconnects_its_channel() {
    let (sender, receiver) = channel::<()>();
    let senders = TxMutex::new(Tracked::new(HashMap::from([(1, sender)])));
    senders.lock().unwrap().remove(&1);
    assert_eq!(receiver.try_recv(), Err(TryRecvError::Disconnected));
}

#[derive(Clone)]
struct CallsOnDrop(fn());

impl Drop for CallsOnDrop {
    fn drop(&mut self) {
        (self.0)();
    }
}

#[test]
fn destructors_that_panic_at_the_commit_do_not_undo_it() {
    let lock = TxMutex::new(Tracked::new(vec![CallsOnDrop(boom); 3]));
    let panic = panics(|| lock.update(|tx| (0..3).for_each(|_| mem::forget(tx.pop()))));
    assert_eq!(
        (panic.message(), lock.read().unwrap().len()),
        (Some("boom"), 0)
    );
}

#[test]
fn what_a_rollback_discards_is_dropped_after_the_unlock() {
    static LOCK: LazyLock<TxMutex<Tracked<Vec<CallsOnDrop>>>> = LazyLock::new(TxMutex::default);
    thread_local!(static UNLOCKED: Cell<u8> = const { Cell::new(0) });
    let probe = || CallsOnDrop(|| UNLOCKED.set(UNLOCKED.get() + u8::from(!LOCK.is_locked())));
    _ = LOCK.transact(|tx| {
        (
            tx.push(probe()),
            saved(tx, |tx| tx.push(probe())),
            **tx = [probe()].into(),
            fail(),
        )
            .3
    });
    LOCK.update(|tx| _ = tx.savepoint(|tx| (tx.push(probe()), fail()).1))
        .unwrap();
    assert_eq!(UNLOCKED.get(), 4);
}

#[test]
fn a_rehash_that_loses_entries_poisons_even_if_its_panic_is_caught() {
    thread_local!(static PANICS_AT: Cell<Option<u64>> = const { Cell::new(None) });
    #[derive(Clone, Eq, PartialEq)]
    struct Key(u64);
    impl Hash for Key {
        fn hash<H: Hasher>(&self, state: &mut H) {
            assert_ne!(PANICS_AT.get(), Some(self.0));
            state.write_u64(self.0);
        }
    }
    #[derive(Default)]
    struct Identity(u64);
    impl Hasher for Identity {
        fn write(&mut self, bytes: &[u8]) {
            self.0 = u64::from_ne_bytes(bytes.try_into().unwrap());
        }
        fn finish(&self) -> u64 {
            self.0
        }
    }
    type Table = Tracked<HashMap<Key, String, BuildHasherDefault<Identity>>>;

    let writes: [fn(&mut Table); 3] = [
        |t| _ = t.entry(Key(120)),
        |t| _ = t.insert(Key(120), String::new()),
        |t| t.reserve(1),
    ];
    for (write, is_cloned) in writes
        .into_iter()
        .flat_map(|write| [(write, false), (write, true)])
    {
        // A full table whose removals leave tombstones, so that it rehashes in place.
        let mut table = Table::new((0..112).map(|n| (Key(n), String::new())).collect());
        (0..100).for_each(|n| _ = table.remove(&Key(n)));
        let lock = TxMutex::new(table);
        poison_of(lock.update(|table| {
            is_cloned.then(|| &mut ***table);
            PANICS_AT.set(Some(105));
            panics(|| write(table));
            PANICS_AT.set(None);
            assert!(table.len() < 12);
        }));
    }
}

#[test]
#[cfg(feature = "testing")]
fn a_failure_is_injected_at_each_mutable_borrow_and_none_inside_a_method() {
    let points = unwound::testing::check_failures(|faults| {
        let lock = TxMutex::new(crate::common::lists());
        let taken = faults.during(|| {
            lock.update(|s| (s.a.extend(["x".into(), "y".into()]), mem::take(&mut s.a)).1)
        });
        assert_eq!(
            lock.read().unwrap().a.len(),
            if taken.is_some() { 0 } else { 2 }
        );
    });
    assert_eq!(points.unwrap(), 4, "the entry, two borrows and the commit");
}
