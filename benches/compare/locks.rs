//! The locks around one integer: alone, contended, and left by a panic.

use std::hint::black_box;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Barrier;
use std::thread;
use std::time::Instant;

use crate::harness::{Contender, Suite};

/// Keeps a lock within one cache line, wherever the allocator puts it.
#[derive(Default)]
#[repr(align(128))]
struct Aligned<L>(L);

fn alone<L: Default + 'static>(name: &'static str, work: impl Fn(&L) + 'static) -> Contender {
    let lock = Box::<Aligned<L>>::default();
    Contender::new(name, move || work(black_box(&lock.0)))
}

/// The time is from the first thread's start to the last one's end, for each operation of any.
fn contended<L: Default + Sync + 'static>(
    name: &'static str,
    threads: u32,
    work: impl Fn(&L) + Sync + 'static,
) -> Contender {
    let (lock, ready) = (Box::<Aligned<L>>::default(), Barrier::new(threads as usize));
    Contender::batch(name, move |count| {
        let run = || {
            ready.wait();
            let start = Instant::now();
            (0..count).for_each(|_| work(black_box(&lock.0)));
            (start, Instant::now())
        };
        let (starts, ends): (Vec<_>, Vec<_>) = thread::scope(|scope| {
            let all: Vec<_> = (0..threads).map(|_| scope.spawn(run)).collect();
            all.into_iter().map(|one| one.join().unwrap()).unzip()
        });
        (*ends.iter().max().unwrap() - *starts.iter().min().unwrap()) / threads
    })
}

#[inline]
fn std_add(lock: &std::sync::Mutex<u64>) {
    *lock.lock().unwrap() += 1;
}

#[inline]
fn parking_lot_add(lock: &parking_lot::Mutex<u64>) {
    *lock.lock() += 1;
}

#[inline]
fn lock_add(lock: &unwound::Mutex<u64>) {
    *lock.lock().unwrap() += 1;
}

#[inline]
fn section_add(lock: &unwound::Mutex<u64>) {
    let mut section = lock.begin().unwrap();
    *section += 1;
    section.finish();
}

#[inline]
fn transaction_add(lock: &unwound::TxMutex<u64>) {
    lock.update(|tx| **tx += 1).unwrap();
}

pub fn run(suite: &mut Suite<'_>) {
    let on_std = || alone("std", std_add).target(1.1);
    suite.compare("`lock`", || {
        vec![
            alone("", lock_add),
            on_std(),
            alone("parking_lot", parking_lot_add),
        ]
    });
    suite.compare("`begin` and `finish`", || {
        vec![alone("", section_add), on_std()]
    });
    suite.compare("one-integer transaction", || {
        vec![alone("", transaction_add), on_std()]
    });
    suite.compare("`RwLock::read`", || {
        vec![
            alone("", |lock: &unwound::RwLock<u64>| {
                _ = black_box(*lock.read().unwrap())
            }),
            alone("std", |lock: &std::sync::RwLock<u64>| {
                _ = black_box(*lock.read().unwrap())
            })
            .target(1.1),
        ]
    });
    suite.compare("`RwLock::write`", || {
        vec![
            alone("", |lock: &unwound::RwLock<u64>| {
                *lock.write().unwrap() += 1
            }),
            alone("std", |lock: &std::sync::RwLock<u64>| {
                *lock.write().unwrap() += 1
            })
            .target(1.1),
        ]
    });

    for threads in [2, 8] {
        let peer = || contended("parking_lot", threads, parking_lot_add).target(1.1);
        suite.compare(&format!("`lock`, {threads} threads"), || {
            vec![contended("", threads, lock_add), peer()]
        });
        suite.compare(&format!("transaction, {threads} threads"), || {
            vec![contended("", threads, transaction_add), peer()]
        });
    }

    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    suite.compare("rollback by panic", || {
        vec![
            alone("", |lock: &unwound::TxMutex<u64>| {
                expect_panic(|| _ = lock.update(|tx| add_and_panic(tx)));
            }),
            alone("bare panic", |lock: &parking_lot::Mutex<u64>| {
                expect_panic(|| add_and_panic(&mut lock.lock()));
            }),
        ]
    });
    panic::set_hook(hook);
}

fn add_and_panic(value: &mut u64) {
    *value += 1;
    assert!(black_box(false), "injected");
}

fn expect_panic(f: impl FnOnce()) {
    assert!(panic::catch_unwind(AssertUnwindSafe(f)).is_err());
}
