//! Taking a lock to touch one counter: alone, under another, and left by a panic.

use std::hint::black_box;
use std::panic::{self, AssertUnwindSafe};
use std::sync;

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

struct Pair<L>(L, L);

impl<L: From<State>> From<State> for Pair<L> {
    fn from(state: State) -> Self {
        Self(State::default().into(), state.into())
    }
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

    fn add_inner(locks: &Pair<Mutex<State>>) {
        let _outer = locks.0.lock().unwrap();
        field!(locks.1.lock().unwrap()) += 1;
    }
    fn add_inner_std(locks: &Pair<sync::Mutex<State>>) {
        let _outer = locks.0.lock().unwrap();
        field!(locks.1.lock().unwrap()) += 1;
    }

    fn write_inner(locks: &Pair<RwLock<State>>) {
        let _outer = locks.0.write().unwrap();
        field!(locks.1.write().unwrap()) += 1;
    }
    fn write_inner_std(locks: &Pair<sync::RwLock<State>>) {
        let _outer = locks.0.write().unwrap();
        field!(locks.1.write().unwrap()) += 1;
    }
    fn read_inner(locks: &Pair<RwLock<State>>) {
        let _outer = locks.0.write().unwrap();
        black_box(field!(locks.1.read().unwrap()));
    }
    fn read_inner_std(locks: &Pair<sync::RwLock<State>>) {
        let _outer = locks.0.write().unwrap();
        black_box(field!(locks.1.read().unwrap()));
    }
    fn transact_inner(locks: &Pair<TxMutex<State>>) {
        let _outer = locks.0.read().unwrap();
        locks.1.update(|tx| *field!(tx.fields()) += 1).unwrap();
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
            let on_std = in_turn("std", add_std);
            vec![in_turn("", add), on_std, in_turn("parking_lot", add_bare)]
        }),
        Work::new("`lock`, guard returned by a function", || {
            let on_std = in_turn("std", add_by_helper_std);
            vec![in_turn("", add_by_helper), on_std]
        }),
        Work::new("a second `lock` under a first", || {
            vec![in_turn("", add_inner), in_turn("std", add_inner_std)]
        }),
        Work::new("a second `write` under a first", || {
            vec![in_turn("", write_inner), in_turn("std", write_inner_std)]
        }),
        Work::new("a second lock that is a `read`", || {
            vec![in_turn("", read_inner), in_turn("std", read_inner_std)]
        }),
        Work::new("a second lock that is a transaction", || {
            vec![in_turn("", transact_inner), in_turn("std", add_inner_std)]
        }),
        Work::new("`begin`, add, `finish`", || {
            vec![in_turn("", add_in_section), in_turn("std", add_std)]
        }),
        Work::new("`RwLock::read`", || {
            vec![in_turn("", read), in_turn("std", read_std)]
        }),
        Work::new("`RwLock::write`", || {
            vec![in_turn("", write), in_turn("std", write_std)]
        }),
        Work::new("`notify_one`, no waiter", || {
            vec![notifying("", notify), notifying("parking_lot", notify_bare)]
        }),
    ];
    let by_panic = || {
        let ours =
            |lock: &TxMutex<State>| _ = lock.update(|tx| add_and_panic(&mut tx.fields().errors));
        let bare = |lock: &parking_lot::Mutex<State>| add_and_panic(&mut lock.lock().errors);
        vec![panicking("", ours), panicking("bare panic", bare)]
    };
    works.push(Work::new("rollback by panic", by_panic).counted(Some(500)));
    works.push(Work::new("one integer field", || {
        vec![in_turn("", add_in_transaction), in_turn("bare", add_bare)]
    }));
    works
}
