//! Transactions of many changes, beside the fastest code that can undo them too: ena's `SnapshotVec`,
//! or an undo written for that one operation. Both keep their list between calls, and both are behind
//! a parking_lot mutex. Every call can still fail after its last write.

use std::collections::{HashMap, VecDeque};
use std::hint::black_box;

use ena::snapshot_vec::{SnapshotVec, SnapshotVecDelegate};
use parking_lot::Mutex;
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

/// Our side of a row.
macro_rules! ours {
    (|$tables:ident, $key:ident| $change:expr) => {
        |lock: &TxMutex<Tables>, call| {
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

fn row<U: 'static>(
    name: &str,
    count: usize,
    ours: fn(&TxMutex<Tables>, Call) -> Done,
    by_hand: fn(&ByHand<U>, Call) -> Done,
) -> Work {
    let contenders = move || {
        vec![
            calls("", count, Tables::new().into(), ours),
            calls(
                "hand-written undo",
                count,
                (Tables::new(), Vec::new()).into(),
                by_hand,
            ),
        ]
    };
    Work::new(format!("{count} {name}"), contenders).counted(Some(400))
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
        let contenders = move || {
            let mut slots = SnapshotVec::new();
            slots.extend([0; LEN]);
            vec![
                calls(
                    "",
                    count,
                    Tables::new().into(),
                    ours!(|tables, key| tables.slots[key] += 1),
                ),
                calls("ena", count, slots.into(), with_ena),
            ]
        };
        Work::new(format!("{count} writes to `Vec` slots"), contenders).counted(Some(400))
    });
    let beside_hand = [
        row(
            "queue pushes and pops",
            100,
            ours!(|tables, key| if tables.queue.len() > LEN {
                tables.queue.pop_front();
            } else {
                tables.queue.push_back(key as u64);
            }),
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
            ours!(|tables, key| *tables.numbers.get_mut(&key).unwrap() += 1),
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
            "`edit`s of structs in a `HashMap`",
            50,
            ours!(|tables, key| visit_edit(tables.by_key.edit(&key).unwrap(), key)),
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
            ours!(|tables, key| visit_edit(tables.by_index.edit(key).unwrap(), key)),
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
    beside_ena.into_iter().chain(beside_hand).collect()
}
