//! Transactions of many changes, beside the fastest code that can undo them too: ena's `SnapshotVec`,
//! or an undo written for that one operation. Both keep their list between calls, and both are behind
//! a parking_lot mutex. Every call can still fail after its last write.

use std::cell::RefCell;
use std::collections::{HashMap, VecDeque, hash_map::Entry};
use std::hint::black_box;

use ena::snapshot_vec::{SnapshotVec, SnapshotVecDelegate};
use parking_lot::Mutex;
use unwound::tracked::{Deep, Tracked};
use unwound::{Error, Rollback, TxMutex};

use crate::cache::verdict;
use crate::state::{LEN, User};
use crate::work::{Contender, Work};

#[derive(Rollback)]
struct Tables {
    slots: Vec<u64>,
    queue: VecDeque<u64>,
    numbers: HashMap<usize, u64>,
    by_key: HashMap<usize, User>,
    by_index: Vec<User>,
}

impl Tables {
    fn new() -> Self {
        Self {
            slots: vec![0; LEN],
            queue: (0..LEN as u64).collect(),
            numbers: (0..LEN).map(|key| (key, 0)).collect(),
            by_key: (0..LEN).map(|key| (key, User::default())).collect(),
            by_index: (0..LEN).map(|_| User::default()).collect(),
        }
    }
}

#[derive(Rollback)]
#[rollback(tracked)]
struct TrackedTables {
    slots: Tracked<Vec<u64>>,
    queue: Tracked<VecDeque<u64>>,
    numbers: Tracked<HashMap<usize, u64>>,
    by_key: Tracked<HashMap<usize, TrackedUser>, Deep>,
    by_index: Tracked<Vec<TrackedUser>, Deep>,
}

#[derive(Clone, Default, Rollback)]
#[rollback(tracked)]
struct TrackedUser {
    visits: u64,
    last_seen: u64,
    name: String,
}

impl TrackedUser {
    fn visit(&mut self, key: usize) {
        (self.visits, self.last_seen) = (self.visits + 1, key as u64);
    }
}

impl From<Tables> for TrackedTables {
    fn from(tables: Tables) -> Self {
        Self {
            slots: tables.slots.into(),
            queue: tables.queue.into(),
            numbers: tables.numbers.into(),
            by_key: (0..LEN).map(|key| (key, TrackedUser::default())).collect(),
            by_index: (0..LEN).map(|_| TrackedUser::default()).collect(),
        }
    }
}

/// One call: it changes `count` elements, from `first` on and out of order.
#[derive(Clone, Copy)]
struct Call {
    first: usize,
    count: usize,
    commit: bool,
}

impl Call {
    fn keys(self) -> impl Iterator<Item = usize> {
        (0..self.count).map(move |nth| (self.first + 7 * nth) % LEN)
    }
}

/// The state, and the list of its undo.
type ByHand<U> = Mutex<(Tables, Vec<U>)>;

type Done = Result<(), Error>;

fn calls<L: 'static>(
    name: &'static str,
    count: usize,
    lock: L,
    call: fn(&L, Call) -> Done,
) -> Contender {
    let mut first = 0;
    Contender::new(name, move || {
        first = (first + 389) % LEN;
        let commit = true;
        call(
            &lock,
            black_box(Call {
                first,
                count,
                commit,
            }),
        )
        .unwrap();
    })
}

/// Our side of a row, through `fields()`.
macro_rules! ours {
    (|$tables:ident, $key:ident| $change:expr) => {
        |lock: &TxMutex<Tables>, call: Call| {
            lock.transact(|tx| {
                let mut $tables = tx.fields();
                for $key in call.keys() {
                    $change;
                }
                verdict(call.commit)
            })
        }
    };
}

/// Our side of a row, on tracked state.
macro_rules! tracked {
    (|$tables:ident, $key:ident| $change:expr) => {
        |lock: &TxMutex<TrackedTables>, call: Call| {
            lock.transact(|tx| {
                let $tables = &mut **tx;
                for $key in call.keys() {
                    $change;
                }
                verdict(call.commit)
            })
        }
    };
}

/// The same writes on tracked state and on std's collections, with no lock and no transaction.
macro_rules! outside {
    ($name:literal, |$tables:ident, $key:ident| $change:expr) => {{
        let contenders = || {
            vec![
                outside!(@side "", TrackedTables, |$tables, $key| $change),
                outside!(@side "std's collection", Tables, |$tables, $key| $change),
            ]
        };
        Work::new(concat!("tracked, outside a transaction: 100 ", $name), contenders).counted(Some(400))
    }};
    (@side $name:literal, $state:ty, |$tables:ident, $key:ident| $change:expr) => {
        calls($name, 100, RefCell::new(<$state>::from(Tables::new())), |cell, call| {
            let $tables = &mut *cell.borrow_mut();
            for $key in call.keys() {
                $change;
            }
            Ok(())
        })
    };
}

/// Keeps the length of a queue steady.
macro_rules! push_or_pop {
    ($tables:ident, $key:ident) => {
        if $tables.queue.len() > LEN {
            $tables.queue.pop_front();
        } else {
            $tables.queue.push_back($key as u64);
        }
    };
}

/// The body of a call by hand: `change` returns what `undo` needs.
#[inline(always)]
fn with_undo<U>(
    lock: &ByHand<U>,
    call: Call,
    change: impl Fn(&mut Tables, usize) -> U,
    undo: impl Fn(&mut Tables, U),
) -> Done {
    let (tables, list) = &mut *lock.lock();
    list.clear();
    for key in call.keys() {
        list.push(change(tables, key));
    }
    verdict(call.commit).inspect_err(|_| list.drain(..).rev().for_each(|entry| undo(tables, entry)))
}

type Ours<T> = fn(&TxMutex<T>, Call) -> Done;

/// The row of `fields()`, and that of tracked state.
fn rows(
    name: &str,
    count: usize,
    (ours, tracked): (Ours<Tables>, Ours<TrackedTables>),
    peer: impl Fn() -> Contender + Copy + 'static,
) -> [Work; 2] {
    let with_fields = move || vec![calls("", count, Tables::new().into(), ours), peer()];
    let with_tracked = move || {
        vec![
            calls("", count, TxMutex::new(Tables::new().into()), tracked),
            peer(),
        ]
    };
    [
        Work::new(format!("{count} {name}"), with_fields),
        Work::new(
            format!("tracked: {count} {name}").replace("`edit`s of", "writes inside"),
            with_tracked,
        ),
    ]
    .map(|work| work.counted(Some(400)))
}

fn row<U: 'static>(
    name: &str,
    count: usize,
    ours: (Ours<Tables>, Ours<TrackedTables>),
    by_hand: fn(&ByHand<U>, Call) -> Done,
) -> [Work; 2] {
    let lock = || (Tables::new(), Vec::new()).into();
    rows(name, count, ours, move || {
        calls("hand-written undo", count, lock(), by_hand)
    })
}

struct Slots;

impl SnapshotVecDelegate for Slots {
    type Value = u64;
    type Undo = ();

    fn reverse(_: &mut Vec<u64>, (): ()) {}
}

fn with_ena(lock: &Mutex<SnapshotVec<Slots>>, call: Call) -> Done {
    let mut slots = lock.lock();
    let snapshot = slots.start_snapshot();
    for key in call.keys() {
        slots.update(key, |slot| *slot += 1);
    }
    let done = verdict(call.commit);
    match done {
        Ok(()) => slots.commit(snapshot),
        Err(_) => slots.rollback_to(snapshot),
    }
    done
}

fn visit(user: &mut User, key: usize) -> (usize, u64, u64) {
    let old = (key, user.visits, user.last_seen);
    (user.visits, user.last_seen) = (old.1 + 1, key as u64);
    old
}

fn visit_edit(mut user: unwound::Edit<'_, User>, key: usize) {
    let mut user = user.fields();
    *user.visits += 1;
    *user.last_seen = key as u64;
}

pub fn works() -> Vec<Work> {
    let beside_ena = [8, 24, 700].map(|count| {
        let ena = move || {
            let mut slots = SnapshotVec::new();
            slots.extend([0; LEN]);
            calls("ena", count, slots.into(), with_ena)
        };
        let ours = ours!(|tables, key| tables.slots[key] += 1);
        rows(
            "writes to `Vec` slots",
            count,
            (ours, tracked!(|tables, key| tables.slots[key] += 1)),
            ena,
        )
    });
    let beside_hand = [
        row(
            "queue pushes and pops",
            100,
            (
                ours!(|tables, key| push_or_pop!(tables, key)),
                tracked!(|tables, key| push_or_pop!(tables, key)),
            ),
            |lock, call| {
                let change = |tables: &mut Tables, key| {
                    if tables.queue.len() > LEN {
                        return tables.queue.pop_front();
                    }
                    tables.queue.push_back(key as u64);
                    None
                };
                with_undo(lock, call, change, |tables, popped| match popped {
                    Some(job) => tables.queue.push_front(job),
                    None => _ = tables.queue.pop_back(),
                })
            },
        ),
        row(
            "`get_mut`s of numbers in a `HashMap`",
            50,
            (
                ours!(|tables, key| *tables.numbers.get_mut(&key).unwrap() += 1),
                tracked!(|tables, key| *tables.numbers.get_mut(&key).unwrap() += 1),
            ),
            |lock, call| {
                let change = |tables: &mut Tables, key| {
                    let number = tables.numbers.get_mut(&key).unwrap();
                    (key, std::mem::replace(number, *number + 1))
                };
                with_undo(lock, call, change, |tables, (key, old)| {
                    _ = tables.numbers.insert(key, old)
                })
            },
        ),
        row(
            "`entry`s of numbers in a `HashMap`",
            50,
            (
                ours!(|tables, key| *tables.numbers.entry(key).or_default() += 1),
                tracked!(|tables, key| *tables.numbers.entry(key).or_default() += 1),
            ),
            |lock, call| {
                let change = |tables: &mut Tables, key| match tables.numbers.entry(key) {
                    Entry::Occupied(mut entry) => (key, Some(entry.insert(entry.get() + 1))),
                    Entry::Vacant(entry) => {
                        entry.insert(1);
                        (key, None)
                    }
                };
                with_undo(lock, call, change, |tables, (key, old)| match old {
                    Some(old) => _ = tables.numbers.insert(key, old),
                    None => _ = tables.numbers.remove(&key),
                })
            },
        ),
        row(
            "`edit`s of structs in a `HashMap`",
            50,
            (
                ours!(|tables, key| visit_edit(tables.by_key.edit(&key).unwrap(), key)),
                tracked!(|tables, key| tables.by_key.get_mut(&key).unwrap().visit(key)),
            ),
            |lock, call| {
                let change =
                    |tables: &mut Tables, key| visit(tables.by_key.get_mut(&key).unwrap(), key);
                with_undo(lock, call, change, |tables, (key, visits, last_seen)| {
                    let user = tables.by_key.get_mut(&key).unwrap();
                    (user.visits, user.last_seen) = (visits, last_seen);
                })
            },
        ),
        row(
            "`edit`s of structs in a `Vec`",
            50,
            (
                ours!(|tables, key| visit_edit(tables.by_index.edit(key).unwrap(), key)),
                tracked!(|tables, key| tables.by_index[key].visit(key)),
            ),
            |lock, call| {
                let change =
                    |tables: &mut Tables, key: usize| visit(&mut tables.by_index[key], key);
                with_undo(lock, call, change, |tables, (key, visits, last_seen)| {
                    let user = &mut tables.by_index[key];
                    (user.visits, user.last_seen) = (visits, last_seen);
                })
            },
        ),
    ];
    let outside = [
        outside!("writes to `Vec` slots", |tables, key| tables.slots[key] +=
            1),
        outside!("queue pushes and pops", |tables, key| push_or_pop!(
            tables, key
        )),
        outside!("`entry`s in a `HashMap`", |tables, key| *tables
            .numbers
            .entry(key)
            .or_default() +=
            1),
    ];
    beside_ena
        .into_iter()
        .chain(beside_hand)
        .flatten()
        .chain(outside)
        .collect()
}
