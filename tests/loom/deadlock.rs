//! A cycle costs exactly one thread its wait, and anything else costs none.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use unwound::policy::Reset;
use unwound::{Condvar, Error, Mutex, RwLock, RwLockUpgradableReadGuard};

use super::{model, spawn};

#[derive(Default)]
struct Locks {
    mutexes: [Mutex<bool>; 3],
    a: RwLock<u8>,
    b: RwLock<u8>,
    resetting: [RwLock<u8, Reset>; 2],
    changed: Condvar,
}

type Party = fn(&Locks) -> Result<(), Error>;

/// Every set of parties that is refused in some interleaving. That the model ends shows that no cycle
/// was missed.
fn victims(bound: Option<usize>, parties: &'static [Party]) -> Vec<Vec<usize>> {
    let seen = Arc::new(std::sync::Mutex::new(BTreeSet::new()));
    let collected = Arc::clone(&seen);
    model(bound, move || {
        let locks = Arc::new(Locks::default());
        let others = Vec::from_iter(parties[1..].iter().map(|party| spawn(&locks, *party)));
        let mut ends = vec![parties[0](&locks)];
        ends.extend(others.into_iter().map(|other| other.join().unwrap()));
        assert!(
            ends.iter()
                .all(|end| matches!(end, Ok(()) | Err(Error::Deadlock(_))))
        );
        let refused = (0..ends.len()).filter(|&nth| ends[nth].is_err());
        collected.lock().unwrap().insert(Vec::from_iter(refused));
    });
    Vec::from_iter(seen.lock().unwrap().clone())
}

fn both<A, B>(
    first: Result<A, Error>,
    second: impl FnOnce() -> Result<B, Error>,
) -> Result<(), Error> {
    let _first = first?;
    second().map(drop)
}

fn in_order<const FIRST: usize, const SECOND: usize>(locks: &Locks) -> Result<(), Error> {
    both(locks.mutexes[FIRST].lock(), || locks.mutexes[SECOND].lock())
}

const NONE_OR_EITHER: [&[usize]; 3] = [&[], &[0], &[1]];

#[test]
fn either_of_two_threads_in_opposite_orders_is_refused_and_never_both() {
    assert_eq!(
        victims(None, &[in_order::<0, 1>, in_order::<1, 0>]),
        NONE_OR_EITHER
    );
}

#[test]
fn any_one_of_a_ring_of_three_is_refused() {
    let ring: &[Party] = &[in_order::<0, 1>, in_order::<1, 2>, in_order::<2, 0>];
    assert_eq!(victims(Some(3), ring), [&[][..], &[0], &[1], &[2]]);
}

#[test]
fn nobody_is_refused_in_one_order() {
    let chain: &[Party] = &[in_order::<0, 1>, in_order::<1, 2>, in_order::<0, 2>];
    assert_eq!(victims(Some(3), chain), [[]]);
}

#[test]
fn writers_that_read_each_others_lock_lose_one_and_readers_none() {
    let writers: &[Party] = &[
        |l| both(l.a.write(), || l.b.read()),
        |l| both(l.b.write(), || l.a.read()),
    ];
    assert_eq!(victims(None, writers), NONE_OR_EITHER);
    let readers: &[Party] = &[
        |l| both(l.a.read(), || l.b.read()),
        |l| both(l.b.write(), || l.a.read()),
    ];
    assert_eq!(victims(None, readers), [[]]);
}

#[test]
fn a_reader_behind_a_queued_writer_costs_nobody() {
    let parties: &[Party] = &[
        |l| both(l.a.read(), || l.mutexes[0].lock()),
        |l| both(l.mutexes[0].lock(), || l.a.read()),
        |l| l.a.write().map(drop),
    ];
    assert_eq!(victims(Some(3), parties), [[]]);
}

#[test]
fn an_upgrade_and_the_reader_that_it_waits_for_lose_one() {
    fn upgrade(l: &Locks) -> Result<(), Error> {
        RwLockUpgradableReadGuard::upgrade(l.a.upgradable_read()?).map(drop)
    }

    let parties: &[Party] = &[
        |l| both(l.mutexes[0].lock(), || upgrade(l)),
        |l| both(l.a.read(), || l.mutexes[0].lock()),
    ];
    assert_eq!(victims(None, parties), NONE_OR_EITHER);
}

#[test]
fn a_relock_and_its_notifier_lose_one() {
    let parties: &[Party] = &[
        |l| {
            let [outer, done, _] = &l.mutexes;
            both(outer.lock(), || {
                l.changed.wait_while(done.lock()?, |done| !*done)
            })
        },
        |l| {
            let [outer, done, _] = &l.mutexes;
            let mut done = done.lock()?;
            *done = true;
            l.changed.notify_one();
            outer.lock().map(drop)
        },
    ];
    assert_eq!(victims(Some(3), parties), NONE_OR_EITHER);
}

#[test]
fn a_reader_behind_a_timed_writer_costs_nobody() {
    let parties: &[Party] = &[
        |l| both(l.a.read(), || l.mutexes[0].lock()),
        |l| both(l.mutexes[0].lock(), || l.a.read()),
        |l| l.a.try_write_for(Duration::from_secs(3_600)).map(drop),
    ];
    assert_eq!(victims(Some(3), parties), [[]]);
}

fn read_poison(lock: &RwLock<u8, Reset>) -> Result<(), Error> {
    lock.poison("broken");
    lock.read().map(drop)
}

#[test]
fn a_reader_behind_a_writer_that_waits_for_a_repair_costs_nobody() {
    let parties: &[Party] = &[
        |l| both(l.a.read(), || read_poison(&l.resetting[0])),
        |l| both(l.resetting[0].read(), || l.a.read()),
        |l| l.a.write().map(drop),
    ];
    assert_eq!(victims(Some(2), parties), [[]]);
}

#[test]
fn two_readers_that_would_repair_each_others_lock_lose_one() {
    let parties: &[Party] = &[
        |l| both(l.resetting[0].read(), || read_poison(&l.resetting[1])),
        |l| both(l.resetting[1].read(), || read_poison(&l.resetting[0])),
    ];
    assert_eq!(victims(Some(3), parties), NONE_OR_EITHER);
}
