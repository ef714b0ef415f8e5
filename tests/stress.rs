//! Many threads on locks of every blocking type. The calls are seeded, and the schedule is not.
//!
//! `UNWOUND_STRESS=600 cargo test --release --test stress` runs each test for so many seconds.

#![cfg(not(loom))]

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};
use std::{mem, thread};

use fastrand::Rng;
use support::deadline::{LIMIT, within};
use unwound::{Condvar, Error, Mutex, RwLock, RwLockUpgradableReadGuard, TxMutex, TxRwLock};

const THREADS: u64 = 8;
const ACCOUNTS: usize = 8;
const BALANCE: i64 = 1_000;

enum Account {
    Mutex(Mutex<i64>),
    RwLock(RwLock<i64>),
    TxMutex(TxMutex<i64>),
    TxRwLock(TxRwLock<i64>),
}

type Next<'a> = &'a mut dyn FnMut(&mut Rng) -> Result<(), Error>;

impl Account {
    fn all() -> [Self; ACCOUNTS] {
        std::array::from_fn(|nth| match nth % 4 {
            0 => Self::Mutex(BALANCE.into()),
            1 => Self::RwLock(BALANCE.into()),
            2 => Self::TxMutex(BALANCE.into()),
            _ => Self::TxRwLock(BALANCE.into()),
        })
    }

    /// Calls `next` under the lock, and adds `amount` if that succeeds. A transaction writes first.
    fn add(&self, amount: i64, rng: &mut Rng, next: Next<'_>) -> Result<(), Error> {
        let (way, limit) = (rng.u8(..4), Duration::from_micros(rng.u64(..3_000)));
        match self {
            Self::Mutex(lock) => {
                let mut guard = match way {
                    0 => lock.try_lock_for(limit)?,
                    1 => Condvar::new().wait_timeout(lock.lock()?, limit / 100)?.0,
                    _ => lock.lock()?,
                };
                next(rng).map(|()| *guard += amount)
            }
            Self::RwLock(lock) if amount == 0 && way > 0 => {
                lock.read().and_then(|_guard| next(rng))
            }
            Self::RwLock(lock) => {
                let mut guard = match way {
                    0 => lock.try_write_for(limit)?,
                    1 => RwLockUpgradableReadGuard::upgrade(lock.upgradable_read()?)?,
                    _ => lock.write()?,
                };
                next(rng).map(|()| *guard += amount)
            }
            Self::TxMutex(lock) if amount == 0 => lock.read().and_then(|_guard| next(rng)),
            Self::TxMutex(lock) => unwound::transact_all(lock, |tx| (**tx += amount, next(rng)).1),
            Self::TxRwLock(lock) if amount == 0 => match way {
                0 => lock.upgradable_read().and_then(|_guard| next(rng)),
                1 => lock.try_read_for(limit).and_then(|_guard| next(rng)),
                _ => lock.read().and_then(|_guard| next(rng)),
            },
            Self::TxRwLock(lock) => lock.transact(|tx| (**tx += amount, next(rng)).1),
        }
    }

    fn balance(self) -> i64 {
        let balance = match self {
            Self::Mutex(lock) => lock.into_inner(),
            Self::RwLock(lock) => lock.into_inner(),
            Self::TxMutex(lock) => lock.into_inner(),
            Self::TxRwLock(lock) => lock.into_inner(),
        };
        balance.unwrap()
    }
}

/// Holds each account of `legs` while it takes the next.
fn transfer(accounts: &[Account], legs: &[(usize, i64)], rng: &mut Rng) -> Result<(), Error> {
    let Some((&(account, amount), rest)) = legs.split_first() else {
        return Ok(());
    };
    accounts[account].add(amount, rng, &mut |rng| {
        // Now and then a lock is held for longer, so that others queue for it and cycles form.
        match rng.u16(..300) {
            0 => thread::sleep(Duration::from_millis(2)),
            1..30 => thread::yield_now(),
            _ => {}
        }
        transfer(accounts, rest, rng)
    })
}

/// A debit, a credit and up to two reads, on different accounts and in any order.
fn legs(rng: &mut Rng) -> Vec<(usize, i64)> {
    let mut accounts = Vec::from_iter(0..ACCOUNTS);
    rng.shuffle(&mut accounts);
    let amount = rng.i64(1..10);
    let mut legs = Vec::from_iter(accounts.into_iter().zip([-amount, amount, 0, 0]));
    legs.truncate(rng.usize(2..=4));
    rng.shuffle(&mut legs);
    legs
}

/// How long each test goes on.
fn duration() -> Duration {
    Duration::from_secs(std::env::var("UNWOUND_STRESS").map_or(2, |text| text.parse().unwrap()))
}

/// Makes transfers on every thread, each retried until it succeeds. Returns the deadlocks.
fn run(prepare: fn(&mut Rng, &mut [(usize, i64)]), is_enough: fn(u64) -> bool) -> u64 {
    let end = Instant::now() + duration();
    let (accounts, [transfers, deadlocks]) = (Account::all(), [0, 0].map(AtomicU64::new));
    let work = |seed| {
        let rng = &mut Rng::with_seed(seed);
        while Instant::now() < end || !is_enough(deadlocks.load(Relaxed)) {
            let mut legs = legs(rng);
            prepare(rng, &mut legs);
            while let Err(error) = transfer(&accounts, &legs, rng) {
                match error {
                    Error::Deadlock(_) => _ = deadlocks.fetch_add(1, Relaxed),
                    other => assert_eq!(other, Error::TimedOut),
                }
                // A random backoff, so that the same cycle does not form again at once.
                thread::sleep(Duration::from_micros(rng.u64(..2_000)));
            }
            transfers.fetch_add(1, Relaxed);
        }
    };
    thread::scope(|scope| (0..THREADS).for_each(|seed| drop(scope.spawn(move || work(seed)))));
    println!("{transfers:?} transfers, {deadlocks:?} deadlocks");
    let total: i64 = accounts.map(Account::balance).iter().sum();
    assert_eq!(total, BALANCE * ACCOUNTS as i64);
    deadlocks.into_inner()
}

#[test]
fn in_a_fixed_order_no_call_gets_deadlock() {
    fn prepare(rng: &mut Rng, legs: &mut [(usize, i64)]) {
        legs.sort_unstable();
        // Each time at the same address.
        let lock = RwLock::new(0);
        match rng.u16(..400) {
            0 => mem::forget(lock.write().unwrap()),
            1 => mem::forget(lock.read().unwrap()),
            _ => drop(lock.write().unwrap()),
        }
    }
    assert_eq!(within(duration() + LIMIT, || run(prepare, |_| true)), 0);
}

#[test]
fn in_random_order_every_transfer_ends_and_the_total_holds() {
    within(duration() + LIMIT, || {
        run(|_, _| (), |deadlocks| deadlocks >= 10)
    });
}
