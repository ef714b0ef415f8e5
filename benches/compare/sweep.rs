//! The same changes in growing numbers, so that no inline size can be tuned to one row.

use std::hint::black_box;

use parking_lot::Mutex;
use unwound::TxMutex;

use crate::state::{LEN, State, alone};
use crate::work::{Work, with_commas};

/// The rows for one kind of change, made to consecutive keys.
macro_rules! sweep {
    ($name:literal, |$state:ident, $key:pat_param| $ours:expr, $bare:expr) => {{
        #[inline(never)]
        fn ours(lock: &TxMutex<State>, first: usize, changes: usize) {
            let done = lock.update(|tx| {
                let mut $state = tx.fields();
                for $key in keys(first, changes) {
                    $ours;
                }
            });
            done.unwrap();
        }

        #[inline(never)]
        fn bare(lock: &Mutex<State>, first: usize, changes: usize) {
            let $state = &mut *lock.lock();
            for $key in keys(first, changes) {
                $bare;
            }
        }

        rows($name, ours, bare)
    }};
    ($name:literal, |$state:ident, $key:pat_param| $both:expr) => {
        sweep!($name, |$state, $key| $both, $both)
    };
}

#[inline]
fn keys(first: usize, changes: usize) -> impl Iterator<Item = usize> {
    (first..first + changes).map(|key| key % LEN)
}

fn rows(
    name: &str,
    ours: impl Fn(&TxMutex<State>, usize, usize) + Copy + 'static,
    bare: impl Fn(&Mutex<State>, usize, usize) + Copy + 'static,
) -> [Work; 5] {
    [1, 2, 8, 64, 1000].map(|changes| {
        let contenders = move || {
            vec![
                alone("", move |lock, first| ours(lock, first, black_box(changes))),
                alone("bare", move |lock, first| {
                    bare(lock, first, black_box(changes))
                }),
            ]
        };
        Work::new(
            format!("sweep, {name} × {}", with_commas(changes)),
            contenders,
        )
        .counted(Some(20_000 / changes as u64))
        .uncharted()
    })
}

pub fn works() -> Vec<Work> {
    let all = [
        sweep!("`Vec` slot", |state, key| state.balances[key] += 1),
        sweep!(
            "queue push or pop",
            |state, key| if state.queue.len() > LEN {
                state.queue.pop_front();
            } else {
                state.queue.push_back(key as u64);
            }
        ),
        sweep!("`BTreeMap` insert", |state, key| state
            .counts
            .insert(key as u64, 1)),
        sweep!(
            "`HashMap` edit",
            |state, key| *state.users.edit(&(key as u64)).unwrap().fields().visits += 1,
            state.users.get_mut(&(key as u64)).unwrap().visits += 1
        ),
    ];
    all.into_iter().flatten().collect()
}
