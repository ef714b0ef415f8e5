use std::time::SystemTime;

use support::{Connection, Even, assert_mentions, boom, on_another_thread, panics};
use support::{poison_of, violation_of};
use unwound::{Error, Mutex, Outcome, TxMutex};

#[test]
fn a_report_reads_as_a_sentence() {
    let (lock, before) = (Mutex::new(0_u8), SystemTime::now());
    on_another_thread(|| panics(|| lock.update(|value| (**value = 1, boom()))));
    let error = lock.lock().unwrap_err();
    let report = error.report().unwrap();
    let sentence = format!(
        "an update of `u8`, entered at {}, panicked on an unnamed thread: boom; the lock is \
         poisoned: call `repair`, or give it a policy such as `Reset`",
        report.entered_at(),
    );
    assert_eq!(
        [format!("{error}"), format!("{error:?}")],
        [sentence.as_str(); 2]
    );
    assert!((before..=SystemTime::now()).contains(&report.time()));
    assert_eq!((report.thread_name(), report.undo_error()), (None, None));
    assert_eq!(format!("{:?}", lock.into_inner().unwrap_err()), sentence);
}

#[test]
fn each_failure_has_its_own_words() {
    let mut lock = Mutex::new(0_u8);
    *lock.begin().unwrap() = 1;
    assert_mentions(lock.lock(), &["was dropped unfinished"]);
    lock.clear_poison();
    lock.poison("no disk");
    assert_mentions(lock.lock(), &["`u8` was declared broken at", ": no disk;"]);
    lock.clear_poison();
    std::mem::forget(lock.lock());
    assert_mentions(
        lock.get_mut().map_err(Error::from),
        &["a leaked guard of `u8`"],
    );

    let refusal = violation_of(TxMutex::new(Even(0)).update(|tx| *tx.fields().0 = 1));
    assert_eq!(refusal.outcome(), Outcome::RolledBack);
    assert_mentions(
        refusal,
        &["was refused its commit", "1 is odd", "the state is whole"],
    );

    let lock = TxMutex::new(Connection::default());
    let mut tx = lock.begin().unwrap();
    tx.fields().socket.push(1);
    tx.rollback();
    assert_mentions(
        lock.read(),
        &["asked for a rollback", "could not be undone"],
    );
}

#[test]
fn a_payload_that_is_not_text_gives_no_message() {
    let lock = Mutex::new(0);
    panics(|| lock.update(|value| std::panic::panic_any(std::mem::take(&mut **value))));
    assert_eq!(poison_of(lock.lock()).message(), None);
}

#[test]
fn only_poison_and_violations_carry_a_report() {
    for error in [Error::WouldBlock, Error::TimedOut, Error::AlreadyHeld] {
        assert!(error.report().is_none());
        assert_eq!(format!("{error:?}"), error.to_string());
    }
}

#[test]
fn errors_are_equal_if_they_tell_of_the_same_failure() {
    let locks = [Mutex::new(0), Mutex::new(0)];
    locks.iter().for_each(|lock| lock.poison("the same text"));
    let error = |n: usize| locks[n].lock().unwrap_err();
    assert_eq!(error(0), error(0));
    assert_ne!(error(0), error(1));
}
