//! Taking a lock to touch one counter: alone, contended, and left by a panic.

use std::hint::black_box;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{self, Barrier};
use std::thread;
use std::time::Instant;

use unwound::{Condvar, Mutex, MutexGuard, RwLock, TxMutex};

use crate::state::{CALLERS, State, four_callers, locked};
use crate::work::{Contender, Work, timed};

/// One for each counter.
#[derive(Default)]
struct Signals<C> {
    requests: C,
    replies: C,
    errors: C,
    transfers: C,
}

four_callers! {
    fn add(lock: &Mutex<State>) { field!(lock.lock().unwrap()) += 1; }
    fn add_std(lock: &sync::Mutex<State>) { field!(lock.lock().unwrap()) += 1; }
    fn add_bare(lock: &parking_lot::Mutex<State>) { field!(lock.lock()) += 1; }
    fn add_in_transaction(lock: &TxMutex<State>) {
        lock.update(|tx| *field!(tx.fields()) += 1).unwrap();
    }
    fn add_in_section(lock: &Mutex<State>) {
        let mut section = lock.begin().unwrap();
        field!(section) += 1;
        section.finish();
    }

    fn add_by_helper(lock: &Mutex<State>) { field!(guard(lock)) += 1; }
    fn add_by_helper_std(lock: &sync::Mutex<State>) { field!(guard_std(lock)) += 1; }

    fn read(lock: &RwLock<State>) { black_box(field!(lock.read().unwrap())); }
    fn read_std(lock: &sync::RwLock<State>) { black_box(field!(lock.read().unwrap())); }
    fn write(lock: &RwLock<State>) { field!(lock.write().unwrap()) += 1; }
    fn write_std(lock: &sync::RwLock<State>) { field!(lock.write().unwrap()) += 1; }

    fn notify(signals: &Signals<Condvar>) { field!(signals).notify_one(); }
    fn notify_bare(signals: &Signals<parking_lot::Condvar>) { field!(signals).notify_one(); }
}

#[inline(never)]
fn guard(lock: &Mutex<State>) -> MutexGuard<'_, State> {
    lock.lock().unwrap()
}

#[inline(never)]
fn guard_std(lock: &sync::Mutex<State>) -> sync::MutexGuard<'_, State> {
    lock.lock().unwrap()
}

fn in_turn<L: From<State> + 'static>(
    name: &'static str,
    callers: impl Fn(&L) + 'static,
) -> Contender {
    let lock = locked();
    Contender::new(name, move || callers(black_box(&lock.0))).operations(CALLERS)
}

fn notifying<S: Default + 'static>(
    name: &'static str,
    callers: impl Fn(&S) + 'static,
) -> Contender {
    let signals = S::default();
    Contender::new(name, move || callers(black_box(&signals))).operations(CALLERS)
}

/// The time is from the first thread's start to the last one's end, for each operation of any.
fn contended<L: From<State> + Sync + 'static>(
    name: &'static str,
    threads: u64,
    callers: impl Fn(&L) + Sync + 'static,
) -> Contender {
    let (lock, ready) = (locked(), Barrier::new(threads as usize));
    let repeat = move |count| {
        let run = || {
            ready.wait();
            let start = Instant::now();
            (0..count).for_each(|_| callers(black_box(&lock.0)));
            (start, Instant::now())
        };
        let (starts, ends): (Vec<_>, Vec<_>) = thread::scope(|scope| {
            let all: Vec<_> = (0..threads).map(|_| scope.spawn(run)).collect();
            all.into_iter().map(|one| one.join().unwrap()).unzip()
        });
        *ends.iter().max().unwrap() - *starts.iter().min().unwrap()
    };
    Contender::batch(name, repeat).operations(CALLERS * threads)
}

fn panicking<L: From<State> + 'static>(
    name: &'static str,
    work: impl Fn(&L) + 'static,
) -> Contender {
    let lock = locked();
    Contender::batch(name, move |count| {
        let hook = panic::take_hook();
        panic::set_hook(Box::new(|_| {}));
        let catch = |_| panic::catch_unwind(AssertUnwindSafe(|| work(&lock.0))).is_err();
        let time = timed(|| assert!((0..count).all(catch)));
        panic::set_hook(hook);
        time
    })
}

fn add_and_panic(value: &mut u64) {
    *value += 1;
    assert!(black_box(false), "injected");
}

pub fn works() -> Vec<Work> {
    let mut works = vec![
        Work::new("`lock`, add, unlock", || {
            let on_std = in_turn("std", add_std).ratio(1.25).extra(20);
            vec![in_turn("", add), on_std, in_turn("parking_lot", add_bare)]
        }),
        Work::new("`lock`, guard returned by a function", || {
            let on_std = in_turn("std", add_by_helper_std).ratio(1.4).extra(35);
            vec![in_turn("", add_by_helper), on_std]
        }),
        Work::new("`begin`, add, `finish`", || {
            vec![in_turn("", add_in_section), in_turn("std", add_std)]
        }),
        Work::new("`RwLock::read`", || {
            vec![
                in_turn("", read),
                in_turn("std", read_std).ratio(1.25).extra(25),
            ]
        }),
        Work::new("`RwLock::write`", || {
            vec![
                in_turn("", write),
                in_turn("std", write_std).ratio(1.25).extra(25),
            ]
        }),
        Work::new("`notify_one`, no waiter", || {
            vec![
                notifying("", notify),
                notifying("parking_lot", notify_bare).ratio(2.0),
            ]
        }),
    ];
    for threads in [2, 8] {
        let peer = move || contended("parking_lot", threads, add_bare).ratio(1.15);
        let lock = move || vec![contended("", threads, add), peer()];
        let transaction = move || vec![contended("", threads, add_in_transaction), peer()];
        works.push(Work::new(format!("`lock`, {threads} threads"), lock).counted(None));
        works.push(Work::new(format!("transaction, {threads} threads"), transaction).counted(None));
    }
    let by_panic = || {
        let ours =
            |lock: &TxMutex<State>| _ = lock.update(|tx| add_and_panic(&mut tx.fields().errors));
        let bare = |lock: &parking_lot::Mutex<State>| add_and_panic(&mut lock.lock().errors);
        vec![panicking("", ours), panicking("bare panic", bare)]
    };
    works.push(Work::new("rollback by panic", by_panic).counted(Some(500)));
    works.push(Work::new("one integer field", || {
        vec![
            in_turn("", add_in_transaction),
            in_turn("bare", add_bare).ratio(1.5).extra(40),
        ]
    }));
    works
}
