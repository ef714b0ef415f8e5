//! Repairs that meet more poison, or other locks.

use std::sync::mpsc::{Sender, channel};

use support::{fail, isolated, on_another_thread, poison_of};
use unwound::policy::{Policy, Recovery, Reset};
use unwound::{Error, Mutex, Report, TxMutex, observe, transact_all};

#[test]
fn poison_that_comes_during_a_repair_outlives_it() {
    let lock = Mutex::new(0);
    let repair = |outcome| {
        lock.repair(|_, _| {
            on_another_thread(|| (lock.poison("second"), lock.poison("third")));
            outcome
        })
    };
    lock.poison("first");
    repair(fail()).unwrap_err();
    assert_eq!(poison_of(lock.lock()).message(), Some("first"));
    repair(Ok(())).unwrap();
    assert_eq!(poison_of(lock.lock()).message(), Some("second"));
}

#[test]
fn poison_that_came_before_a_repair_does_not() {
    let lock = Mutex::new(0);
    lock.poison("first");
    lock.poison("second");
    lock.repair(|_, _| Ok::<_, Error>(())).unwrap();
    assert!(!lock.is_poisoned());
}

#[test]
fn a_policy_is_shown_the_poison_that_came_while_it_ran() {
    struct Interrupted;
    static LOCK: Mutex<Vec<String>, Interrupted> = Mutex::with_policy(Vec::new(), Interrupted);
    impl Policy<Vec<String>> for Interrupted {
        fn recover(&self, seen: &mut Vec<String>, report: &Report) -> Recovery {
            if seen.is_empty() {
                on_another_thread(|| LOCK.poison("second"));
            }
            seen.extend(report.message().map(str::to_owned));
            Recovery::Repaired
        }
    }

    LOCK.poison("first");
    assert_eq!(*LOCK.lock().unwrap(), ["first", "second"]);
}

#[test]
fn transact_all_announces_a_repair_with_no_lock_held() {
    static LOCKS: [TxMutex<u8, Reset>; 3] = [const { TxMutex::with_policy(5, Reset) }; 3];
    fn probe(sender: Sender<bool>) {
        observe(move |_| sender.send(LOCKS.iter().any(TxMutex::is_locked)).unwrap());
    }

    isolated(|| {
        let (sender, any_held) = channel();
        probe(sender);
        LOCKS[1].poison("broken");
        let seen = transact_all((&LOCKS[0], &LOCKS[1]), |(a, b)| anyhow::Ok((**a, **b)));
        assert_eq!(seen.unwrap(), (5, 0));
        LOCKS[2].poison("broken");
        assert_eq!(transact_all(&LOCKS, |all| anyhow::Ok(*all[2])).unwrap(), 0);
        assert_eq!(Vec::from_iter(any_held.try_iter()), [false; 4]);
    });
}

#[test]
fn a_policy_that_always_poisons_its_own_lock_gives_poison() {
    struct Spoiler;
    static LOCK: unwound::RwLock<u8, Spoiler> = unwound::RwLock::with_policy(0, Spoiler);
    impl Policy<u8> for Spoiler {
        fn recover(&self, _: &mut u8, _: &Report) -> Recovery {
            LOCK.poison("again");
            Recovery::Repaired
        }
    }

    LOCK.poison("first");
    assert_eq!(poison_of(LOCK.try_write()).message(), Some("again"));
    poison_of(LOCK.write());
    poison_of(LOCK.try_read());
    poison_of(LOCK.read());
}

#[test]
fn a_reset_that_drops_a_lease_of_its_own_lock_leaves_it_healthy() {
    type Stored = Vec<unwound::Lease<'static, ()>>;
    static LOCK: TxMutex<Stored, Reset> = TxMutex::with_policy(Vec::new(), Reset);

    isolated(|| {
        let lease = LOCK.lease(|_| Ok::<_, Error>(()), |_, ()| unreachable!());
        LOCK.update(|stored| stored.push(lease.unwrap())).unwrap();
        LOCK.poison("broken");
        let reports = support::observed();
        assert!(LOCK.read().unwrap().is_empty());
        assert!(
            reports
                .try_iter()
                .map(|r| r.outcome())
                .eq([unwound::Outcome::Repaired])
        );
    });
}

/// `observe` names this exception to "after the unlock".
#[test]
fn a_downgrade_during_an_unwind_poisons_and_tells_the_observer_under_its_read_guard() {
    static LOCK: unwound::RwLock<u8> = unwound::RwLock::new(0);

    isolated(|| {
        let (sender, repairs) = channel();
        observe(move |_| sender.send(LOCK.repair(|_, _| Ok(()))).unwrap());
        support::panics(|| {
            let mut guard = LOCK.write().ok();
            **guard.as_mut().unwrap() += 1;
            let _downgrades = support::OnDrop(|| {
                drop(guard.take().map(unwound::RwLockWriteGuard::downgrade));
            });
            support::boom();
        });
        assert!(repairs.try_iter().eq([Err(Error::AlreadyHeld)]) && LOCK.is_poisoned());
    });
}
