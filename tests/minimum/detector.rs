//! With parking_lot's feature `deadlock_detection`, which only `.ci/minimum` turns on.

#[macro_use]
extern crate test_with_deadline;

use std::thread;

use support::threads::spawn_watched;

#[test]
fn a_writer_that_waits_for_a_reader_is_no_deadlock() {
    let lock = unwound::RwLock::new(0);
    thread::scope(|scope| {
        let _reader = lock.read().unwrap();
        let (_, writer) = spawn_watched(scope, || *lock.write().unwrap() += 1);
        writer.until_blocked();
        assert!(parking_lot::deadlock::check_deadlock().is_empty());
    });
    assert_eq!(*lock.read().unwrap(), 1);
}
