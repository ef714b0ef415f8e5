//! A panic half way through a cache update, on std's mutex, parking_lot's and `TxMutex`.
//!
//! `cargo run --example byte_cache`. The cache to copy is in `cache/mod.rs`.

mod cache;

use std::process::ExitCode;
use std::{panic, thread};

use anyhow::{Result, anyhow, bail};
use cache::ByteCache;
use unwound::TxMutex;

const THREADS: u64 = 4;
const STEPS: u32 = 25_000;

/// What goes wrong between counting a value's bytes and storing it.
#[derive(Clone, Copy)]
enum Fault {
    None,
    Error,
    Panic,
}

struct InjectedPanic;

impl Fault {
    fn strike(self) -> Result<()> {
        match self {
            Self::None => Ok(()),
            Self::Error => bail!("injected error"),
            Self::Panic => panic::panic_any(InjectedPanic),
        }
    }
}

/// A put that may fail half way.
fn put(cache: &mut ByteCache, key: &str, len: usize, fault: Fault) -> Result<()> {
    cache.reserve(key, len)?;
    fault.strike()?;
    cache.store(key, vec![0; len]);
    Ok(())
}

/// The same cache behind each kind of lock.
trait Shared: Sync {
    fn put(&self, key: &str, len: usize, fault: Fault) -> Result<()>;
    fn snapshot(&self) -> ByteCache;
}

impl Shared for TxMutex<ByteCache> {
    fn put(&self, key: &str, len: usize, fault: Fault) -> Result<()> {
        self.transact(|cache| put(cache, key, len, fault))
    }

    fn snapshot(&self) -> ByteCache {
        self.read().expect("every write can be undone").clone()
    }
}

impl Shared for parking_lot::Mutex<ByteCache> {
    fn put(&self, key: &str, len: usize, fault: Fault) -> Result<()> {
        put(&mut self.lock(), key, len, fault)
    }

    fn snapshot(&self) -> ByteCache {
        self.lock().clone()
    }
}

impl Shared for std::sync::Mutex<ByteCache> {
    fn put(&self, key: &str, len: usize, fault: Fault) -> Result<()> {
        let mut cache = self.lock().map_err(|poison| anyhow!("{poison}"))?;
        put(&mut cache, key, len, fault)
    }

    fn snapshot(&self) -> ByteCache {
        (self.lock().unwrap_or_else(|poison| poison.into_inner())).clone()
    }
}

/// A put whose injected panic is caught, as a server would catch it.
fn serve(cache: &dyn Shared, key: &str, len: usize, fault: Fault) -> Result<()> {
    unwound::catch(|| cache.put(key, len, fault))?
}

fn drift(cache: &ByteCache) -> usize {
    cache.size.abs_diff(cache.true_size())
}

/// Returns the drift.
fn one_panic(name: &str, cache: &dyn Shared) -> Result<usize> {
    serve(cache, "watch", 1, Fault::None)?;
    serve(cache, "it", 1, Fault::None)?;
    let _expected = serve(cache, "burn", 3, Fault::Panic);
    let after = cache.snapshot();
    let next = match serve(cache, "new", 3, Fault::None) {
        Ok(()) if cache.snapshot().get("watch").is_some() => "fits".to_owned(),
        Ok(()) => "evicts live entries, to free bytes that were never stored".to_owned(),
        Err(error) => format!("is refused: {error}"),
    };
    println!(
        "{name:<12} {:>8} {:>5}   {next}",
        after.size,
        after.true_size()
    );
    Ok(drift(&after))
}

/// Returns the drift.
fn workload(name: &str, cache: &dyn Shared) -> usize {
    let client = |seed| {
        let mut rng = fastrand::Rng::with_seed(seed);
        let put = |_: &u32| {
            let fault = match rng.u8(..100) {
                0 => Fault::Panic,
                1..=5 => Fault::Error,
                _ => Fault::None,
            };
            serve(
                cache,
                &format!("key-{}", rng.u16(..5_000)),
                rng.usize(1..64),
                fault,
            )
            .is_ok()
        };
        (0..STEPS).filter(put).count()
    };
    let commits: usize = thread::scope(|scope| {
        let clients: Vec<_> = (0..THREADS)
            .map(|n| scope.spawn(move || client(n)))
            .collect();
        (clients.into_iter().map(|client| client.join()))
            .map(|n| n.expect("caught"))
            .sum()
    });
    let failures = THREADS as usize * STEPS as usize - commits;
    let drift = drift(&cache.snapshot());
    println!("{name:<12} {commits:>8} {failures:>10} {drift:>14}");
    drift
}

fn main() -> Result<ExitCode> {
    let print_panic = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        if !info.payload().is::<InjectedPanic>() {
            print_panic(info);
        }
    }));

    println!(
        "A 5-byte cache holds 2 bytes. A put counts 3 more, and panics before it stores them.\n"
    );
    println!(
        "{:<12} {:>8} {:>5}   the next 3-byte put",
        "lock", "recorded", "true"
    );
    one_panic("std", &std::sync::Mutex::new(ByteCache::new(5)))?;
    one_panic("parking_lot", &parking_lot::Mutex::new(ByteCache::new(5)))?;
    let mut ours = one_panic("unwound", &TxMutex::new(ByteCache::new(5)))?;

    println!("\n{THREADS} threads make {STEPS} seeded puts each; 1% panic and 5% return an error.");
    println!("Only unwound rolls the failures back.\n");
    println!(
        "{:<12} {:>8} {:>10} {:>14}",
        "lock", "commits", "failures", "drift (bytes)"
    );
    let large = || ByteCache::new(64 * 1024);
    workload("std", &std::sync::Mutex::new(large()));
    workload("parking_lot", &parking_lot::Mutex::new(large()));
    let cache = TxMutex::new(large());
    let rollbacks = count_rollbacks();
    ours += workload("unwound", &cache);
    println!("\nunwound reported {} rollbacks.", rollbacks());

    cache.transact(|cache| cache.put("last", b"word".to_vec()))?;
    let still_serves = cache.read()?.get("last") == Some(b"word");
    Ok(if ours == 0 && still_serves {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    })
}

/// Starts counting, and returns a way to read the count.
fn count_rollbacks() -> impl Fn() -> usize {
    use std::sync::atomic::{AtomicUsize, Ordering};

    static ROLLBACKS: AtomicUsize = AtomicUsize::new(0);
    unwound::observe(|report| {
        if report.outcome() == unwound::Outcome::RolledBack {
            ROLLBACKS.fetch_add(1, Ordering::Relaxed);
        }
    });
    || ROLLBACKS.load(Ordering::Relaxed)
}

#[test]
#[cfg(feature = "testing")]
fn a_put_that_evicts_is_all_or_none_wherever_it_fails() -> Result<()> {
    unwound::testing::check_failures(|faults| {
        let cache = TxMutex::new(ByteCache::new(10));
        cache.put("old", 6, Fault::None).unwrap();
        let is_stored = faults
            .during(|| cache.put("new", 7, Fault::None).unwrap())
            .is_some();
        let cache = cache.snapshot();
        assert_eq!(cache.size, cache.true_size());
        assert!(cache.get(if is_stored { "new" } else { "old" }).is_some());
    })?;
    Ok(())
}
