//! Mixed transactions on real threads, ending with no drift and flat memory.
//!
//! `UNWOUND_SOAK` sets how many, in all.

#![cfg(all(feature = "derive", not(loom)))]

#[path = "cache/mod.rs"]
mod cache;

use std::panic::resume_unwind;
use std::time::Duration;
use std::{env, thread};

use cache::{ByteCache, CacheError};
use fastrand::Rng;
use support::deadline::{LIMIT, within};
use unwound::{TxMutex, TxRwLock, transact_all};

const THREADS: u64 = 8;
const ROUNDS: u64 = 10;
const ACCOUNTS: usize = 4;
const OPENING_BALANCE: i64 = 1000;

struct Shared {
    cache: TxRwLock<ByteCache>,
    /// Each is a balance and a count of the transfers out of it.
    accounts: [TxMutex<(i64, u64)>; ACCOUNTS],
}

/// What the threads saw succeed, to compare with the state.
#[derive(Debug, Default)]
struct Tally {
    puts: u64,
    transfers: u64,
    errors: u64,
    panics: u64,
}

impl Shared {
    fn step(&self, rng: &mut Rng, tally: &mut Tally) -> Result<(), CacheError> {
        let (fate, key, len) = (rng.u8(..100), rng.u16(..500).to_string(), rng.usize(1..64));
        let maybe_fail = || match fate {
            0 => resume_unwind(Box::new("injected")),
            1..=5 => Err(CacheError::TooLarge),
            _ => Ok(()),
        };
        match rng.u8(..4) {
            0 => {
                self.cache.transact(|tx| {
                    tx.fields().reserve(&key, len)?;
                    maybe_fail().map(|()| tx.fields().store(&key, vec![0; len]))
                })?;
                tally.puts += 1;
            }
            1 => {
                let mut tx = self.cache.begin()?;
                tx.fields().put(&key, vec![0; len])?;
                maybe_fail()?;
                tx.commit()?;
                tally.puts += 1;
            }
            2 => {
                self.cache.transact(|tx| {
                    tx.savepoint(|tx| {
                        tx.fields()
                            .put("undone", vec![0; len])
                            .and(Err::<(), _>(CacheError::TooLarge))
                    })
                    .unwrap_err();
                    tx.fields().remove(&key);
                    maybe_fail()
                })?;
                assert_eq!(self.cache.read()?.get("undone"), None);
            }
            _ => {
                let from = rng.usize(..ACCOUNTS);
                let to = (from + rng.usize(1..ACCOUNTS)) % ACCOUNTS;
                transact_all((&self.accounts[from], &self.accounts[to]), |(from, to)| {
                    **from = (from.0 - 7, from.1 + 1);
                    maybe_fail().map(|()| to.0 += 7)
                })?;
                tally.transfers += 1;
            }
        }
        Ok(())
    }

    /// Returns the change in the bytes that are allocated.
    fn work(&self, seed: u64, steps: u64, tally: &mut Tally) -> i64 {
        let mut rng = Rng::with_seed(seed);
        let memory = allocation_counter::measure(|| {
            for _ in 0..steps {
                match unwound::catch(|| self.step(&mut rng, tally)) {
                    Ok(Ok(())) => {}
                    Ok(Err(CacheError::TooLarge)) => tally.errors += 1,
                    Ok(Err(error)) => panic!("{error}"),
                    Err(panic) if panic.message() == Some("injected") => tally.panics += 1,
                    Err(panic) => panic.resume(),
                }
            }
        });
        memory.bytes_current
    }
}

fn total() -> u64 {
    env::var("UNWOUND_SOAK").map_or(80_000, |text| text.parse().expect("a count"))
}

#[test]
fn the_state_never_drifts_and_memory_stays_flat() {
    within(LIMIT + Duration::from_micros(100 * total()), soak);
}

fn soak() {
    let total = total();
    let shared = &Shared {
        cache: TxRwLock::new(ByteCache::new(8 * 1024)),
        accounts: [(); ACCOUNTS].map(|()| TxMutex::new((OPENING_BALANCE, 0))),
    };
    let mut tallies: [Tally; THREADS as usize] = Default::default();
    let (mut in_use, mut history) = (0, Vec::new());
    for round in 0..ROUNDS {
        in_use += thread::scope(|scope| {
            let steps = total.div_ceil(THREADS * ROUNDS);
            let seeds = (round * THREADS..).zip(&mut tallies);
            let threads: Vec<_> = (seeds
                .map(|(seed, tally)| scope.spawn(move || shared.work(seed, steps, tally))))
            .collect();
            threads
                .into_iter()
                .map(|thread| thread.join().unwrap())
                .sum::<i64>()
        });
        history.push(in_use);
    }

    let sum = |count: fn(&Tally) -> u64| tallies.iter().map(count).sum::<u64>();
    let (errors, panics) = (sum(|t| t.errors), sum(|t| t.panics));
    println!("{total} transactions, {errors} errors, {panics} panics; bytes in use: {history:?}");
    assert!(panics > 0 && errors > panics);

    let cache = shared.cache.read().unwrap();
    assert_eq!(
        (cache.size, cache.next_age),
        (cache.true_size(), sum(|t| t.puts))
    );
    let accounts = shared
        .accounts
        .each_ref()
        .map(|account| *account.read().unwrap());
    assert_eq!(
        accounts.iter().map(|a| a.0).sum::<i64>(),
        OPENING_BALANCE * ACCOUNTS as i64
    );
    assert_eq!(
        accounts.iter().map(|a| a.1).sum::<u64>(),
        sum(|t| t.transfers)
    );
    // The cache itself, with 500 keys at most, fits in this.
    assert!(
        history.iter().all(|&bytes| bytes < 160 * 1024),
        "{history:?}"
    );
}
