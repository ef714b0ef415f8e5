use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use support::{Connection, OnDrop, assert_mentions, boom, during_unwind, fail};
use support::{on_another_thread, panics, poison_of};
use unwound::{Cause, Error, Rollback, TxMutex, policy};

#[test]
fn only_a_commit_keeps_the_writes() {
    let lock = TxMutex::new(vec![0]);
    assert_eq!(lock.update(|tx| tx.replace(0, 1) + 5).unwrap(), 5);
    let mut tx = lock.begin().unwrap();
    tx.edit().push(2);
    assert_eq!(format!("{tx:?}"), "[1, 2]");
    tx.commit().unwrap();

    let mut tx = lock.begin().unwrap();
    tx.edit().push(3);
    tx.rollback();
    lock.begin().unwrap().edit().push(4);
    let failed = lock.transact(|tx| {
        tx.push(5);
        fail()
    });
    assert!(matches!(failed, Err(Error::TimedOut)));
    assert_eq!(*lock.read().unwrap(), [1, 2]);
}

#[test]
fn the_outcome_does_not_depend_on_another_panic() {
    let lock = TxMutex::new(Vec::new());
    during_unwind(|| {
        lock.update(|tx| tx.push(1)).unwrap();
        lock.begin().unwrap().edit().push(2);
        panics(|| lock.update(|tx| (tx.push(3), boom())));
        let mut tx = lock.begin().unwrap();
        tx.edit().push(4);
        tx.commit().unwrap();
    });
    assert_eq!(*lock.read().unwrap(), [1, 4]);
}

#[test]
fn a_held_lock_turns_other_calls_away() {
    let lock = TxMutex::new(0);
    let _tx = lock.begin().unwrap();
    assert!(matches!(lock.read(), Err(Error::AlreadyHeld)));
    assert!(matches!(lock.update(|_| ()), Err(Error::AlreadyHeld)));
    on_another_thread(|| {
        assert!(matches!(
            lock.try_transact(|_| Ok(())),
            Err(Error::WouldBlock)
        ));
        assert!(matches!(
            lock.try_update_for(Duration::ZERO, |_| ()),
            Err(Error::TimedOut)
        ));
    });
}

#[test]
fn a_poison_field_poisons_only_if_a_failed_transaction_wrote_it() {
    let lock = TxMutex::new(Connection::default());
    *lock.begin().unwrap().fields().sent += 1;
    lock.update(|tx| tx.fields().socket.push(1)).unwrap();

    let failed = lock.transact(|tx| {
        let mut connection = tx.fields();
        connection.socket.push(2);
        *connection.sent += 1;
        fail()
    });
    assert!(matches!(failed, Err(Error::TimedOut)));
    let report = poison_of(lock.read());
    assert_eq!(report.cause(), Cause::Failed);
    assert_mentions(report.undo_error(), &["rollback(poison)"]);
    let state = lock.into_inner().unwrap_err().into_inner();
    assert_eq!((state.sent, state.socket), (0, vec![1, 2]));
}

#[test]
fn to_mut_counts_as_a_write_to_a_poison_field_and_set_does_not() {
    #[derive(Clone, Default, Rollback)]
    struct Outer(Connection);

    let lock = TxMutex::new(Outer::default());
    lock.begin().unwrap().edit().set(Outer::default());
    assert!(!lock.is_poisoned());
    lock.begin().unwrap().edit().to_mut();
    assert!(lock.is_poisoned());
}

#[test]
fn a_skip_field_is_not_undone() {
    #[derive(Default, Rollback)]
    struct Metered(u8, #[rollback(skip)] u8);

    let lock = TxMutex::new(Metered::default());
    let mut tx = lock.begin().unwrap();
    *tx.fields().0 = 1;
    *tx.fields().1 = 1;
    drop(tx);
    assert!(matches!(*lock.read().unwrap(), Metered(0, 1)));
}

#[test]
fn strict_undoes_what_it_can_and_then_poisons() {
    let lock = TxMutex::with_policy(0, policy::Strict);
    lock.update(|tx| **tx = 1).unwrap();
    *lock.begin().unwrap().edit() = 2;
    assert_mentions(poison_of(lock.read()).undo_error(), &["Strict"]);
    assert_eq!(*lock.lock_ignoring_poison().unwrap(), 1);
}

type Hook = OnDrop<Box<dyn FnMut() + Send>>;

#[test]
fn every_displaced_or_discarded_value_is_dropped_after_the_unlock() {
    #[derive(Default, Rollback)]
    #[allow(deprecated_in_future, reason = "a hook is a trait object")]
    struct State {
        slot: Option<Hook>,
        list: Vec<Hook>,
        map: std::collections::HashMap<u8, Hook>,
        lists: Vec<Vec<Hook>>,
    }

    let lock = Arc::new(TxMutex::new(State::default()));
    let (made, unlocked) = (AtomicUsize::new(0), Arc::new(AtomicUsize::new(0)));
    let hook = || -> Hook {
        made.fetch_add(1, Relaxed);
        let (lock, unlocked) = (Arc::clone(&lock), Arc::clone(&unlocked));
        OnDrop(Box::new(move || {
            _ = unlocked.fetch_add(lock.read().is_ok().into(), Relaxed)
        }))
    };
    let churn = |tx: &mut unwound::Edit<'_, State>| {
        let mut state = tx.fields();
        for _ in 0..3 {
            state.slot.set(Some(hook()));
            state.map.insert(0, hook());
            state.list.extend([hook(), hook()]);
            state.list.insert(0, hook());
            state.list.replace(0, hook());
            state.list.push(hook());
            state.list.truncate(2);
            state.lists.push(Vec::new());
            state.lists.edit(0).unwrap().push(hook());
        }
        state.list.set(vec![hook()]);
        state.list.push(hook());
        state.list.set(vec![hook()]);
    };
    for commit in [false, true, false] {
        let ended = lock.transact(|tx| {
            churn(tx);
            for outcome in [fail(), Ok(())] {
                let _ = tx.savepoint(|tx| outcome.map(|()| churn(tx)).inspect_err(|_| churn(tx)));
            }
            if commit { Ok(()) } else { fail() }
        });
        assert_eq!(ended.is_ok(), commit);
    }
    lock.update(|tx| tx.set(State::default())).unwrap();
    assert_eq!(unlocked.load(Relaxed), made.load(Relaxed));
}

fn bombs(count: usize) -> impl Iterator<Item = OnDrop<fn()>> {
    (0..count).map(|_| OnDrop((|| panic!("a destructor")) as fn()))
}

#[test]
fn destructors_that_panic_after_a_commit_leave_it_standing() {
    let lock = TxMutex::new(Vec::from_iter(bombs(5)));
    let panic = panics(|| lock.update(|tx| while tx.pop().is_some() {}));
    assert_eq!(panic.message(), Some("a destructor"));
    assert!(lock.read().unwrap().is_empty());
}

#[test]
fn destructors_that_panic_after_a_rollback_give_way_to_the_first_panic() {
    let lock = TxMutex::new(Vec::new());
    let closure = panics(|| lock.update(|tx| (tx.extend(bombs(3)), boom())));
    let guard = panics(|| {
        lock.begin()
            .map(|mut tx| (tx.edit().extend(bombs(3)), boom()))
    });
    assert_eq!(
        (closure.message(), guard.message()),
        (Some("boom"), Some("boom"))
    );
    assert!(lock.read().unwrap().is_empty());
}

#[test]
fn an_edit_extends_by_reference_and_prints_as_its_value() {
    let (list, count) = (TxMutex::new(vec![1]), TxMutex::new(7));
    let mut tx = list.begin().unwrap();
    tx.edit().extend(&[2, 3]);
    assert_eq!(format!("{:?}", tx.edit()), "[1, 2, 3]");
    drop(tx);
    assert_eq!(*list.read().unwrap(), [1]);
    assert_eq!(count.update(|tx| tx.to_string()).unwrap(), "7");
}
