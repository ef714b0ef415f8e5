//! Observers, policies and hooks that take the very locks that they are called about.

use std::sync::mpsc::channel;
use std::sync::{Arc, OnceLock};

use support::{Even, boom, fail, isolated, panics};
use unwound::policy::{Policy, Recovery};
use unwound::{Condvar, Error, Mutex, Report, RwLock, TxCell, TxMutex, TxRwLock};
use unwound::{begin_all, observe, transact_all};

#[test]
fn the_observer_and_the_hooks_find_every_lock_free_after_every_kind_of_failure() {
    static PLAIN: RwLock<u8> = RwLock::new(0);
    static ONE: TxMutex<Even> = TxMutex::new(Even(0));
    static OTHER: TxRwLock<u8> = TxRwLock::new(0);
    fn are_free() -> bool {
        PLAIN.lock_ignoring_poison().is_ok()
            && ONE.lock_ignoring_poison().is_ok()
            && OTHER.lock_ignoring_poison().is_ok()
    }

    isolated(|| {
        let (sender, results) = channel();
        let probe = move || sender.send(are_free()).unwrap();
        let hook = probe.clone();
        observe(move |_| probe());
        let write = |tx: &mut unwound::Edit<'_, Even>, by| {
            *tx.fields().0 += by;
            tx.on_commit(hook.clone());
            tx.on_rollback(hook.clone());
        };
        let endings: [(&dyn Fn(), usize); 9] = [
            (&|| *PLAIN.begin().unwrap() = 1, 1),
            (&|| PLAIN.repair(|_, _| Ok::<_, Error>(())).unwrap(), 1),
            (&|| ONE.update(|tx| write(tx, 2)).unwrap(), 1),
            (&|| drop(ONE.update(|tx| write(tx, 1)).unwrap_err()), 2),
            (
                &|| drop(panics(|| ONE.update(|tx| (write(tx, 2), boom())))),
                2,
            ),
            (
                &|| write(&mut begin_all((&ONE, &OTHER)).unwrap().edits().0, 2),
                2,
            ),
            (
                &|| {
                    let both = transact_all((&ONE, &OTHER), |(one, other)| {
                        write(one, 2);
                        **other += 1;
                        fail()
                    });
                    both.unwrap_err();
                },
                3,
            ),
            (
                &|| {
                    let mut guard = ONE.lock().unwrap();
                    write(&mut guard.edit(), 2);
                    drop(
                        Condvar::new()
                            .wait_timeout(guard, crate::common::SHORT)
                            .unwrap(),
                    );
                },
                1,
            ),
            (
                &|| drop(OTHER.lease(|_| Ok::<_, Error>(()), |_, ()| boom())),
                1,
            ),
        ];
        for (end, calls) in endings {
            end();
            assert_eq!(Vec::from_iter(results.try_iter()), vec![true; calls]);
        }
    });
}

#[test]
fn an_observer_that_looks_at_a_cell_with_a_leaked_guard_is_told_once() {
    static CELL: OnceLock<TxCell<u8>> = OnceLock::new();
    isolated(|| {
        let mut cell = TxCell::new(0);
        std::mem::forget(cell.begin());
        let (cell, (sender, seen)) = (CELL.get_or_init(|| cell), channel());
        observe(move |_| sender.send(cell.is_poisoned()).unwrap());
        assert!(cell.is_poisoned());
        assert_eq!(Vec::from_iter(seen.try_iter()), [true]);
    });
}

/// Repairs only if its closure, which waits for the policy's own lock, is turned away.
#[derive(Clone, Default)]
struct Reenters(Arc<OnceLock<Reentry>>);
type Reentry = Box<dyn Fn() -> Option<Error> + Send + Sync>;

impl Policy<u8> for Reenters {
    fn recover(&self, _: &mut u8, _: &Report) -> Recovery {
        assert_eq!(self.0.get().unwrap()(), Some(Error::AlreadyHeld));
        Recovery::Repaired
    }
}

/// Takes a poisoned lock by each of `calls`, while its policy tries each of them again.
fn each_within_each<L: Send + Sync + 'static>(
    poisoned: fn(Reenters) -> L,
    calls: &[fn(&L) -> Option<Error>],
) {
    for outer in calls {
        for &inner in calls {
            let policy = Reenters::default();
            let lock = Arc::new(poisoned(policy.clone()));
            let weak = Arc::downgrade(&lock);
            (policy.0).get_or_init(|| Box::new(move || inner(&weak.upgrade().unwrap())));
            assert_eq!(outer(&lock), None);
        }
    }
}

macro_rules! poisoned {
    ($lock:ty) => {
        |policy| -> $lock {
            let lock = <$lock>::with_policy(0, policy);
            lock.poison("broken");
            lock
        }
    };
}

#[test]
fn a_policy_that_waits_for_its_own_lock_is_turned_away() {
    each_within_each::<Mutex<_, _>>(
        poisoned!(Mutex<u8, Reenters>),
        &[|l| l.lock().err(), |l| l.update(|_| ()).err()],
    );
    each_within_each::<TxRwLock<u8, _>>(
        poisoned!(TxRwLock<u8, Reenters>),
        &[
            |l| l.read().err(),
            |l| l.upgradable_read().err(),
            |l| l.write().err(),
            |l| begin_all((l,)).err(),
        ],
    );
}

#[test]
#[cfg(feature = "tokio")]
fn and_so_is_that_of_an_async_lock() {
    /// Neither call has to wait, so one poll is enough, and it can be made inside another.
    fn at_once<F: Future>(future: F) -> F::Output {
        let mut context = std::task::Context::from_waker(std::task::Waker::noop());
        match std::pin::pin!(future).poll(&mut context) {
            std::task::Poll::Ready(output) => output,
            std::task::Poll::Pending => panic!("it waits"),
        }
    }
    each_within_each::<unwound::tokio::RwLock<_, _>>(
        poisoned!(unwound::tokio::RwLock<u8, Reenters>),
        &[|l| at_once(l.read()).err(), |l| at_once(l.begin()).err()],
    );
}
