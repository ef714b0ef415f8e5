//! Failures that real programs have had. The cancelled futures are in `asynchronous::failures`.

use std::collections::{BTreeSet, HashMap, VecDeque};
use std::panic::panic_any;
use std::sync::Barrier;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::thread;

use support::child::child;
use support::{OnDrop, assert_mentions, boom, panics, poison_of, violation_of};
use unwound::{Cause, Condvar, Edit, Error, Mutex, Rollback, TxMutex, TxRwLock, policy};

use crate::cache::{ByteCache, CacheError};

#[test]
fn a_cache_forgets_the_bytes_of_a_put_that_panicked() -> anyhow::Result<()> {
    let cache = TxMutex::new(ByteCache::new(5));
    let put = |key: &str, len| cache.transact(|tx| tx.fields().put(key, vec![0; len]));
    put("watch", 1)?;
    put("it", 1)?;
    panics(|| {
        cache.transact(|tx| {
            tx.fields().reserve("burn", 3)?;
            boom();
            Ok::<(), CacheError>(())
        })
    });
    let after = cache.read()?.clone();
    assert_eq!((after.size, after.entries.len()), (2, 2));

    put("new", 3)?;
    let cache = cache.read()?;
    assert_eq!((cache.size, cache.true_size(), cache.evictions), (5, 5, 0));
    assert_eq!(cache.get("new"), Some(&[0; 3][..]));
    Ok(())
}

#[test]
fn a_read_past_the_end_does_not_stop_the_next_request() {
    let comments = Mutex::new(vec!["first"]);
    panics(|| comments.lock().unwrap()[1]);
    panics(|| comments.begin().unwrap()[1]);
    panics(|| comments.update(|comments| comments[1]));
    assert_eq!(comments.lock().unwrap()[0], "first");
}

#[test]
fn a_failed_budget_lookup_takes_back_all_three_totals() {
    #[derive(Debug, Default, PartialEq, Rollback)]
    struct Totals {
        global: u64,
        database: u64,
        tenant: u64,
    }

    let totals = TxMutex::new(Totals::default());
    let result = totals.transact(|tx| {
        let mut totals = tx.fields();
        *totals.global += 1000;
        *totals.database += 1000;
        *totals.tenant += 1000;
        anyhow::Ok("no budget".parse::<u64>()?)
    });
    assert!(result.is_err());
    assert_eq!(*totals.read().unwrap(), Totals::default());
}

#[test]
fn a_request_refused_with_none_uses_up_nothing() {
    let total = TxMutex::new(0);
    let reserve = |amount: u32| {
        let mut tx = total.begin().ok()?;
        *tx.edit() += amount;
        (*tx <= 50).then_some(())?;
        tx.commit().ok()
    };
    assert_eq!(reserve(100), None);
    assert_eq!(reserve(1), Some(()));
    assert_eq!(*total.read().unwrap(), 1);
}

#[test]
fn readers_see_neither_key_after_a_return_between_the_two() {
    let store = TxRwLock::new(HashMap::new());
    let write_both = |second: Option<u8>| {
        let mut tx = store.begin().ok()?;
        tx.edit().insert(1, 10);
        tx.edit().insert(2, second?);
        tx.commit().ok()
    };
    assert_eq!(write_both(None), None);
    assert!(store.read().unwrap().is_empty());
}

#[test]
fn every_later_error_names_the_first_failure() {
    let state = Mutex::new(0);
    let line = line!() + 2;
    let first = || {
        state.update(|state| {
            **state = 1;
            boom();
        })
    };
    thread::scope(|scope| {
        let worker = thread::Builder::new().name("first-worker".into());
        let ended = worker.spawn_scoped(scope, first).unwrap().join();
        assert!(ended.is_err());
    });
    for _ in 0..3 {
        state.poison("a later failure");
        let at = format!("failures.rs:{line}:");
        assert_mentions(state.lock().unwrap_err(), &[&at, "first-worker", "boom"]);
    }
}

#[test]
fn a_destructor_that_locks_during_the_unwind_gets_an_error() {
    let counter = Mutex::new(0_u32);
    let mut errors = Vec::new();
    let mut release = || errors.push(counter.lock().unwrap_err());
    let mut underflow = || {
        let mut count = counter.lock().unwrap();
        let _handle = OnDrop(&mut release);
        let count = &mut *count;
        *count = count.checked_sub(1).expect("underflow");
    };
    panics(&mut underflow);
    support::during_unwind(release);
    assert!(matches!(
        errors[..],
        [Error::AlreadyHeld, Error::Poisoned(_)]
    ));
}

#[test]
fn a_check_blames_the_call_that_lists_a_key_twice() {
    #[derive(Default, Rollback)]
    #[rollback(check = in_step)]
    struct Bounded {
        values: HashMap<u8, u8>,
        order: VecDeque<u8>,
    }

    fn in_step(map: &Bounded) -> Result<(), &'static str> {
        let same = map.values.len() == map.order.len();
        same.then_some(()).ok_or("a key is listed twice")
    }

    fn set(tx: &mut Edit<'_, Bounded>, value: u8) {
        tx.fields().values.insert(7, value);
        tx.fields().order.push_back(7);
    }

    let map = TxMutex::new(Bounded::default());
    map.update(|tx| set(tx, 1)).unwrap();
    let (second, line) = (map.update(|tx| set(tx, 2)), line!());
    let report = violation_of(second);
    assert_eq!(report.entered_at().line(), line);
    assert_eq!(report.message(), Some("a key is listed twice"));
    let map = map.read().unwrap();
    assert_eq!((map.values[&7], map.order.len()), (1, 1));
}

#[test]
fn reset_heals_a_rebuildable_cache() {
    static CACHE: Mutex<Vec<u8>, policy::Reset> = Mutex::with_policy(Vec::new(), policy::Reset);
    CACHE.begin().unwrap().push(1);
    assert!(CACHE.is_poisoned());
    assert_eq!(*CACHE.lock().unwrap(), [0; 0]);
    assert!(!CACHE.is_poisoned());
}

#[test]
fn abort_ends_the_process_with_the_report() {
    let Some(mut command) = child(|| {
        let cache = Mutex::with_policy(vec![1], policy::Abort);
        panics(|| cache.lock().unwrap()[1]);
        println!("a panic before any write is survived");
        panics(|| cache.update(|cache| assert!(cache.pop().is_none(), "half written")));
    }) else {
        return;
    };
    let output = command.output().unwrap();
    assert!(!output.status.success());
    #[cfg(unix)]
    assert_eq!(
        std::os::unix::process::ExitStatusExt::signal(&output.status),
        Some(6)
    );
    assert_mentions(String::from_utf8(output.stdout), &["is survived"]);
    let errors = String::from_utf8(output.stderr).unwrap();
    assert_mentions(
        errors.lines().last(),
        &["Abort", "failures.rs:", "half written"],
    );
}

#[test]
fn shutdown_flushes_a_poisoned_tenant_and_leaves_the_poison() {
    let tenants = [1, 2, 3].map(|n| Mutex::new(vec![n]));
    tenants[1].begin().unwrap().push(20);
    let flush = |tenant: &Mutex<Vec<u8>>| tenant.lock_ignoring_poison().unwrap().split_off(0);
    assert_eq!(
        tenants.iter().flat_map(flush).collect::<Vec<_>>(),
        [1, 2, 20, 3]
    );
    assert_eq!(
        tenants.each_ref().map(Mutex::is_poisoned),
        [false, true, false]
    );
}

#[test]
fn a_waiter_wakes_when_its_worker_dies_before_notifying() {
    let (result, ready) = (Mutex::new(None), Condvar::new());
    let guard = result.lock().unwrap();
    thread::scope(|scope| {
        scope.spawn(|| {
            panics(|| {
                let mut result = result.lock().unwrap();
                *result = Some(1);
                boom();
                ready.notify_one();
            })
        });
        let woken = ready.wait_while(guard, |result| result.is_none());
        assert_eq!(poison_of(woken).cause(), Cause::Panicked);
    });
}

#[test]
fn pages_moved_in_opposite_lock_orders_are_never_lost() {
    const PAGES: usize = 16;
    let allocated = TxMutex::new(BTreeSet::new());
    let free = TxMutex::new(Vec::from_iter(0..PAGES));
    let start = Barrier::new(2);
    let sometimes = |round: u32| {
        anyhow::ensure!(!round.is_multiple_of(7));
        Ok(())
    };
    thread::scope(|scope| {
        scope.spawn(|| {
            start.wait();
            for round in 0..5_000 {
                let _ = unwound::transact_all((&allocated, &free), |(allocated, free)| {
                    let page = free.pop().copied();
                    sometimes(round).map(|()| allocated.extend(page))
                });
            }
        });
        start.wait();
        for round in 0..5_000 {
            let _ = unwound::transact_all((&free, &allocated), |(free, allocated)| {
                let page = allocated.pop_first().copied();
                sometimes(round).map(|()| free.extend(page))
            });
        }
    });
    let mut pages = free.into_inner().unwrap();
    pages.extend(allocated.into_inner().unwrap());
    pages.sort_unstable();
    assert_eq!(pages, Vec::from_iter(0..PAGES));
}

#[test]
fn a_removed_entry_may_lock_its_own_shard() {
    static SHARD: TxMutex<Vec<Entry>> = TxMutex::new(Vec::new());
    static RELOCKED: AtomicUsize = AtomicUsize::new(0);
    struct Entry;
    impl Drop for Entry {
        fn drop(&mut self) {
            RELOCKED.fetch_add(SHARD.read().is_ok().into(), Relaxed);
        }
    }

    SHARD.update(|tx| tx.push(Entry)).unwrap();
    SHARD.update(|tx| tx.pop().is_some()).unwrap();
    assert_eq!(RELOCKED.load(Relaxed), 1);
    SHARD.begin().unwrap().edit().push(Entry);
    assert_eq!(RELOCKED.load(Relaxed), 2);
}

#[test]
fn a_pool_counts_exactly_the_jobs_that_finished() {
    let totals = TxMutex::new((0, 0));
    let next = AtomicU64::new(0);
    let is_sound = |job: &u64| job % 10 != 3;
    let work = || {
        while let job @ ..200 = next.fetch_add(1, Relaxed) {
            let ran = unwound::catch(|| {
                totals.update(|totals| {
                    totals.0 += job;
                    assert!(is_sound(&job));
                    totals.1 += 1;
                })
            });
            assert_eq!(matches!(ran, Ok(Ok(()))), is_sound(&job));
        }
    };
    thread::scope(|scope| (0..4).for_each(|_| drop(scope.spawn(work))));
    assert_eq!(
        *totals.read().unwrap(),
        ((0..200).filter(is_sound).sum(), 180)
    );
}

#[test]
fn a_parser_error_becomes_a_value_and_its_bug_goes_on_unwinding() {
    #[derive(Debug, PartialEq)]
    struct SyntaxError;

    let tokens = TxMutex::new(Vec::new());
    let parse = |text: &str| {
        let parsed = unwound::catch(|| {
            tokens.update(|tx| {
                tx.push(text.len());
                if text.as_bytes()[0] == b'!' {
                    panic_any(SyntaxError);
                }
            })
        });
        (parsed.map(Result::unwrap))
            .map_err(|panic| panic.downcast().unwrap_or_else(|bug| bug.resume()))
    };
    assert_eq!(parse("!"), Err(SyntaxError));
    assert_mentions(panics(|| parse("")), &["index out of bounds"]);
    assert_eq!(parse("ok"), Ok(()));
    assert_eq!(*tokens.read().unwrap(), [2]);
}
