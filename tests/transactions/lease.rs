//! Leases: every drop gives back, or poisons.

use std::sync::Arc;
use std::thread;

use static_assertions::assert_impl_all;
use support::{Even, OnDrop, assert_mentions, boom, during_unwind, fail};
use support::{isolated, observed, panics, poison_of, violation_of};
use unwound::policy::{Policy, Recovery, Reset};
use unwound::{Cause, Condvar, Edit, Error, Lease, Outcome, Report, TxMutex, TxRwLock};

assert_impl_all!(Lease<'static, u8>: Send, Sync, Unpin);

fn reserve(open: &mut Edit<'_, u32>) -> Result<u32, Error> {
    **open += 1;
    Ok(**open)
}

fn free(open: &mut Edit<'_, u32>, _: u32) {
    **open -= 1;
}

fn slot<P: Policy<u32> + Sync>(open: &TxMutex<u32, P>) -> Lease<'_, u32> {
    open.lease(reserve, free).unwrap()
}

#[test]
fn any_drop_gives_back_and_keep_does_not() {
    let open = TxMutex::new(0);
    let first = slot(&open);
    assert_eq!((*first, *open.try_read().unwrap()), (1, 1));
    drop(first);
    panics(|| (slot(&open), boom()));
    during_unwind(|| drop(slot(&open)));
    assert_eq!(*open.read().unwrap(), 0);
    assert_eq!(slot(&open).keep(), 1);
    assert_eq!(*open.read().unwrap(), 1);
}

#[test]
fn an_owned_lease_is_given_back_from_another_thread() {
    let open = Arc::new(TxRwLock::new(0));
    let lease = open.lease_arc(reserve, free).unwrap();
    thread::spawn(|| drop(lease)).join().unwrap();
    assert_eq!((*open.read().unwrap(), Arc::strong_count(&open)), (0, 1));
}

#[test]
fn a_reservation_that_does_not_commit_is_not_given_back() {
    let lock = TxMutex::new(Even(0));
    let lease = |value, end: fn() -> Result<(), Error>| {
        let take = |tx: &mut Edit<'_, Even>| (*tx.fields().0 = value, end()).1;
        lock.lease(take, |tx, ()| *tx.fields().0 = 100)
    };
    assert!(lease(2, fail).is_err());
    panics(|| lease(2, || panic!()));
    violation_of(lease(1, || Ok(())));
    assert_eq!(*lock.read().unwrap(), Even(0));
}

#[test]
fn a_panic_after_the_reservation_commits_gives_it_back() {
    let open = TxMutex::new(0);
    let take = |tx: &mut Edit<'_, u32>| (tx.on_commit(boom), reserve(tx)).1;
    panics(|| open.lease(take, free));
    assert_eq!(*open.read().unwrap(), 0);
}

#[test]
fn a_give_back_that_does_not_commit_poisons_and_never_panics() {
    type GiveBack = fn(&mut Edit<'_, Even>, ());
    let ways: [(GiveBack, _); 3] = [
        (|_, ()| boom(), Cause::Panicked),
        (|tx, ()| *tx.fields().0 = 13, Cause::Panicked),
        (|tx, ()| *tx.fields().0 = 1, Cause::Violated),
    ];
    for ((give_back, cause), is_unwinding) in ways.into_iter().flat_map(|w| [(w, false), (w, true)])
    {
        let lock = TxMutex::new(Even(0));
        let lease = lock.lease(|_| Ok::<_, Error>(()), give_back).unwrap();
        if is_unwinding {
            panics(|| (lease, boom()));
        } else {
            drop(lease);
        }
        let report = poison_of(lock.read());
        assert_eq!(
            (report.cause(), report.entered_at().file()),
            (cause, file!())
        );
        assert_mentions(report, &["lease"]);
        assert_eq!(*lock.lock_ignoring_poison().unwrap(), Even(0));
    }
}

#[test]
fn panics_after_a_give_back_commits_are_contained_and_do_not_poison() {
    let open = TxMutex::new(0);
    drop(open.lease(reserve, |tx, token| (tx.on_commit(boom), free(tx, token)).1));
    assert_eq!(*open.read().unwrap(), 0);
}

#[test]
fn a_drop_under_the_threads_own_guard_poisons_instead_of_waiting() {
    let open = TxMutex::new(0);
    let lease = open
        .lease(|_| Ok::<_, Error>(OnDrop(boom)), |_, _| ())
        .unwrap();
    open.update(|_| drop(lease)).unwrap();
    assert_mentions(poison_of(open.read()), &["lease", "has a guard"]);

    let open = TxRwLock::new(0);
    let (lease, reading) = (open.lease(reserve, free), open.read());
    drop((lease, reading));
    assert_eq!(poison_of(open.read()).cause(), Cause::Abandoned);
}

#[test]
fn a_hook_can_drop_a_lease_of_its_own_lock() {
    let open = Arc::new(TxMutex::new(0));
    let lease = open.lease_arc(reserve, free).unwrap();
    open.update(|tx| tx.on_commit(|| drop(lease))).unwrap();
    assert_eq!(*open.read().unwrap(), 0);
}

#[test]
fn a_drop_on_a_poisoned_lock_is_reported_and_the_first_report_stays() {
    isolated(|| {
        let (open, reports) = (TxMutex::new(0), observed());
        let lease = slot(&open);
        open.poison("first");
        drop(lease);
        assert_eq!(poison_of(open.read()).message(), Some("first"));
        let last = reports.try_iter().last().unwrap();
        assert_eq!(last.outcome(), Outcome::Poisoned);
        assert_mentions(last, &["lease"]);
    });
}

#[test]
fn the_policy_mends_a_lost_slot_and_its_poison_wakes_a_waiter() {
    let (open, freed) = (TxMutex::with_policy(0, Reset), Condvar::new());
    let lease = open.lease(reserve, |_, _| boom()).unwrap();
    thread::scope(|scope| {
        scope.spawn(|| drop(lease));
        assert_eq!(*open.begin_when(&freed, |open| *open == 0).unwrap(), 0);
    });
}

#[test]
fn a_lease_from_before_a_reset_frees_nobody_elses_slot() {
    let open = TxMutex::with_policy(0, Reset);
    let old = slot(&open);
    open.poison("gone");
    let new = slot(&open);
    drop(old);
    assert_eq!(*open.read().unwrap(), 1);

    open.poison("only a scare");
    open.repair(|_, _| Ok::<_, Error>(())).unwrap();
    drop(new);
    assert_eq!(*open.read().unwrap(), 0);
}

#[test]
fn a_lease_outlives_a_repair_by_a_policy_that_does_not_reset() {
    struct Vouch;

    impl Policy<u32> for Vouch {
        fn recover(&self, _: &mut u32, _: &Report) -> Recovery {
            Recovery::Repaired
        }
    }

    let open = TxMutex::with_policy(0, Vouch);
    let lease = slot(&open);
    open.poison("only a scare");
    assert_eq!(*open.read().unwrap(), 1);
    drop(lease);
    assert_eq!(*open.read().unwrap(), 0);
}

#[test]
fn a_lease_from_before_a_reset_may_be_dropped_under_a_guard() {
    let open = TxMutex::with_policy(0, Reset);
    let old = slot(&open);
    open.poison("gone");
    let _new = slot(&open);
    let guard = open.read().unwrap();
    drop(old);
    drop(guard);
    assert_eq!(*open.read().unwrap(), 1);
}
