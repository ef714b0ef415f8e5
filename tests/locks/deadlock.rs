//! One thread of each cycle is refused, and nobody else.

use std::sync::mpsc::channel;
use std::sync::{Arc, Barrier};
use std::time::Duration;
use std::{mem, thread};

use support::threads::{Watch, spawn_watched};
use support::{assert_mentions, poison_of};
use unwound::{Condvar, Error, Mutex, RwLock, RwLockUpgradableReadGuard, TxMutex, TxRwLock};
use unwound::{policy, transact_all};

use crate::common::{SHORT, until_a_writer_waits};
use crate::parties::{Party, errors_of, holding, one_is_refused, party};

#[test]
fn of_two_writers_that_read_each_others_lock_one_is_told_all_the_lines() {
    let (a, b) = (RwLock::new(0_u8), RwLock::new(0_i64));
    let first = line!() + 2;
    let error = one_is_refused(&[
        &|meet| {
            let _a = a.write()?;
            meet();
            b.read().map(drop)
        },
        &|meet| {
            let _b = b.write()?;
            meet();
            a.read().map(drop)
        },
    ]);
    let at = |offset| format!("{}:{}:", file!(), first + offset);
    assert_mentions(&error, &[&format!("'party 0' waits at {}", at(3))]);
    assert_mentions(
        &error,
        &[&format!("`i64`, which thread 'party 1' took at {}", at(6))],
    );
    assert_mentions(&error, &[&format!("'party 1' waits at {}", at(8))]);
    assert_mentions(
        &error,
        &[&format!("`u8`, which thread 'party 0' took at {}", at(1))],
    );
    assert!(error.report().is_none() && !a.is_poisoned() && !b.is_poisoned());
}

#[test]
fn every_untimed_wait_is_covered() {
    let (a, b, c) = (Mutex::new(0), TxRwLock::new(0), TxMutex::new(0));
    let both = || transact_all((&b, &c), |_| Ok::<_, Error>(()));
    let repair = || b.repair(|_, _| Ok::<_, Error>(()));
    let upgrade = || RwLockUpgradableReadGuard::upgrade(b.upgradable_read()?);
    let rivals: [(Party<'_>, Party<'_>); 9] = [
        (holding!(b.read(), a.lock()), holding!(a.lock(), b.write())),
        (holding!(b.read(), a.begin()), holding!(a.lock(), upgrade())),
        (holding!(b.read(), a.lock()), holding!(a.lock(), repair())),
        (
            holding!(b.begin(), a.lock()),
            holding!(a.lock(), b.upgradable_read()),
        ),
        (
            holding!(b.upgradable_read(), a.lock()),
            holding!(a.lock(), b.upgradable_read()),
        ),
        (
            holding!(b.upgradable_read(), a.lock()),
            holding!(a.lock(), b.update(|_| ())),
        ),
        (holding!(c.read(), a.lock()), holding!(a.lock(), both())),
        (
            holding!(c.lock(), a.lock_ignoring_poison()),
            holding!(a.lock(), c.read()),
        ),
        (
            holding!(unwound::begin_all((&b, &c)), a.lock()),
            holding!(a.lock(), b.read()),
        ),
    ];
    for (one, other) in rivals {
        one_is_refused(&[one, other]);
    }
}

#[test]
fn a_ring_of_many_threads_with_many_guards_each_loses_one() {
    let (locks, filler) = (Vec::from_iter((0..80).map(Mutex::new)), RwLock::new(0));
    let member = |nth: usize| {
        let (locks, filler) = (&locks, &filler);
        move |meet: &dyn Fn()| {
            let _filler = Vec::from_iter((0..nth).map(|_| filler.read()));
            let _own = locks[nth].lock()?;
            meet();
            locks[(nth + 1) % locks.len()].lock().map(drop)
        }
    };
    let parties = Vec::from_iter((0..locks.len()).map(member));
    let error = one_is_refused(&Vec::from_iter(
        parties.iter().map(|party| party as Party<'_>),
    ));
    assert_eq!(error.to_string().matches("waits at").count(), 80);
}

#[test]
fn a_reader_passes_a_queued_writer_when_all_three_would_hang() {
    for reader_waits_first in [false, true] {
        let (a, b) = (RwLock::new(0), Mutex::new(0));
        let pause = |is_late: bool, other: usize| {
            until_a_writer_waits(|| a.try_read());
            is_late.then(|| party(other).until_blocked());
        };
        let errors = errors_of(&[
            holding!(a.read(), (pause(reader_waits_first, 1), b.lock()).1),
            holding!(b.lock(), (pause(!reader_waits_first, 0), a.read()).1),
            holding!(Ok::<_, Error>(()), a.write()),
        ]);
        assert_eq!(errors, []);
    }
}

#[test]
fn a_reader_with_another_lock_waits_its_turn_if_nothing_hangs() {
    let (a, b) = (RwLock::new(0), Mutex::new(0));
    let reader = a.read().unwrap();
    thread::scope(|scope| {
        scope.spawn(|| *a.write().unwrap() = 1);
        until_a_writer_waits(|| a.try_read());
        let (newcomer, watch) = spawn_watched(scope, || (b.lock(), *a.read().unwrap()).1);
        watch.until_blocked();
        drop(reader);
        assert_eq!(newcomer.join().unwrap(), 1);
    });
}

#[test]
fn a_queued_writer_can_close_a_cycle_for_an_upgradable_reader() {
    let (a, b) = (RwLock::new(0), Mutex::new(0));
    let behind_the_writer = || (until_a_writer_waits(|| a.try_read()), a.upgradable_read()).1;
    let error = one_is_refused(&[
        holding!(a.read(), b.lock()),
        holding!(b.lock(), behind_the_writer()),
        holding!(Ok::<_, Error>(()), a.write()),
    ]);
    assert_mentions(&error, &["behind thread 'party 2', which asked to write"]);
    assert!(!error.to_string().contains("'party 2' took"));
}

#[test]
fn the_relock_after_a_wait_is_covered_and_the_sleep_is_no_edge() {
    let (outer, inner, changed) = (Mutex::new(0), Mutex::new(false), Condvar::new());
    one_is_refused(&[
        &|meet| {
            let (_outer, inner) = (outer.lock()?, inner.lock()?);
            meet();
            changed.wait_while(inner, |done| !*done).map(drop)
        },
        &|meet| {
            meet();
            let mut done = inner.lock()?;
            assert_eq!(outer.try_lock_for(5 * SHORT).err(), Some(Error::TimedOut));
            *done = true;
            changed.notify_one();
            outer.lock().map(drop)
        },
    ]);
}

#[test]
fn a_wait_that_has_ended_is_no_edge() {
    let waits: [fn(&RwLock<u8>); 2] = [|b| drop(b.write().unwrap()), |b| drop(b.read().unwrap())];
    for wait in waits {
        let (a, b) = (Mutex::new(0), RwLock::new(0));
        let errors = errors_of(&[
            &|meet| {
                let _a = a.lock()?;
                meet();
                wait(&b);
                meet();
                party(1).until_blocked();
                Ok(())
            },
            &|meet| {
                let first = b.write()?;
                meet();
                party(0).until_blocked();
                drop(first);
                meet();
                let _b = b.write()?;
                a.lock().map(drop)
            },
        ]);
        assert_eq!(errors, []);
    }
}

#[test]
fn a_timed_wait_is_no_edge() {
    let (a, b) = (Mutex::new(0), Mutex::new(0));
    let errors = errors_of(&[
        holding!(a.lock(), b.try_lock_for(Duration::from_millis(30))),
        holding!(b.lock(), a.lock()),
    ]);
    assert_eq!(errors, [Error::TimedOut]);
}

#[test]
fn a_leaked_guard_is_no_edge_for_the_next_lock_at_its_address() {
    let (mut a, b) = (RwLock::new(0), Mutex::new(0));
    mem::forget(a.write());
    a = RwLock::new(0);
    let ((held, are_held), (tell, waiters)) = (channel(), channel::<[Watch; 2]>());
    let (a, b, held) = (&a, &b, &held);
    thread::scope(|scope| {
        scope.spawn(move || {
            let _a = a.write().unwrap();
            held.send(()).unwrap();
            let waiters = waiters.recv().unwrap();
            waiters.iter().for_each(Watch::until_blocked);
        });
        are_held.recv().unwrap();
        let (_, other) = spawn_watched(scope, || {
            let _b = b.lock().unwrap();
            held.send(()).unwrap();
            drop(a.write().unwrap());
        });
        are_held.recv().unwrap();
        tell.send([other, Watch::this_thread()]).unwrap();
        drop(b.lock().unwrap());
    });
}

#[test]
fn a_reader_that_would_repair_is_refused_too() {
    let (a, b) = (RwLock::with_policy(0, policy::Reset), Mutex::new(0));
    let read_poison = || (a.poison("broken"), a.read()).1;
    one_is_refused(&[
        holding!(a.read(), b.lock()),
        holding!(b.lock(), read_poison()),
    ]);
}

#[test]
fn the_victims_transaction_is_undone_and_the_other_commits() {
    let accounts = [10, 10].map(TxMutex::new);
    let transfer = |from: usize, meet: &dyn Fn()| {
        accounts[from].transact(|debit| {
            **debit -= 1;
            meet();
            accounts[1 - from].update(|credit| **credit += 1)
        })
    };
    one_is_refused(&[&|meet| transfer(0, meet), &|meet| transfer(1, meet)]);
    let [a, b] = accounts.map(|account| account.into_inner().unwrap());
    assert!(matches!((a, b), (9, 11) | (11, 9)));
}

#[test]
fn a_lease_that_cannot_wait_for_its_lock_poisons_it() {
    let (open, other) = (TxMutex::new(0), Mutex::new(0));
    let give_back = || open.lease(|_| Ok::<_, Error>(()), |_, ()| ()).unwrap();
    let errors = errors_of(&[
        &|meet| {
            let (_other, lease) = (other.lock()?, give_back());
            meet();
            meet();
            party(1).until_blocked();
            drop(lease);
            Ok(())
        },
        &|meet| {
            meet();
            let _open = open.read()?;
            meet();
            other.lock().map(drop)
        },
    ]);
    match &errors[..] {
        [] => assert_mentions(poison_of(open.read()), &["lease", "deadlock"]),
        _ => assert!(matches!(errors[..], [Error::Deadlock(_)]) && !open.is_poisoned()),
    }
}

#[test]
fn it_works_in_the_destructors_of_thread_locals() {
    type Shared = Arc<([Mutex<u8>; 2], Barrier)>;
    struct Late(Shared, usize, std::sync::mpsc::Sender<Option<Error>>);
    impl Drop for Late {
        fn drop(&mut self) {
            let (locks, both_hold) = &*self.0;
            let _own = locks[self.1].lock().unwrap();
            both_hold.wait();
            self.2.send(locks[1 - self.1].lock().err()).unwrap();
        }
    }
    thread_local!(static LATE: std::cell::Cell<Option<Late>> = const { std::cell::Cell::new(None) });

    let (shared, (sender, ends)) = (Arc::new((Default::default(), Barrier::new(2))), channel());
    for (nth, sender) in [sender.clone(), sender].into_iter().enumerate() {
        let late = Late(Arc::clone(&shared), nth, sender);
        thread::spawn(move || {
            // Set before the first lock, and so destroyed after what that registers.
            LATE.set(Some(late));
            drop(Mutex::new(0).lock());
        });
    }
    assert!(matches!(
        Vec::from_iter(ends.iter().flatten())[..],
        [Error::Deadlock(_)]
    ));
}

#[test]
fn the_text_tells_unnamed_threads_and_locks_of_one_type_apart() {
    let (accounts, both_hold) = ([Mutex::new(0), Mutex::new(0)], Barrier::new(2));
    let transfer = |from: usize| {
        let _from = accounts[from].lock()?;
        both_hold.wait();
        accounts[1 - from].lock().map(drop)
    };
    let (ids, errors): (Vec<_>, Vec<_>) = thread::scope(|scope| {
        let threads = [0, 1].map(|from| scope.spawn(move || transfer(from)));
        let end = |thread: thread::ScopedJoinHandle<'_, _>| (thread.thread().id(), thread.join());
        threads.map(end).into_iter().unzip()
    });
    let text = errors.into_iter().find_map(|end| end.unwrap().err());
    let text = text.unwrap().to_string();
    for id in ids {
        assert_mentions(
            &text,
            &[&format!("({id:?}) waits"), &format!("({id:?}) took")],
        );
    }
    assert_mentions(&text, &["lock 1 of", "lock 2 of"]);
    assert!(text.find("same order").unwrap() < text.find("transact_all").unwrap());
}
