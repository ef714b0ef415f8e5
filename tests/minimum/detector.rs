//! With parking_lot's feature `deadlock_detection`, which only `.ci/minimum` turns on.

use std::thread;
use std::time::Duration;

#[test]
fn a_writer_that_waits_for_a_reader_is_no_deadlock() {
    let lock = unwound::RwLock::new(0);
    thread::scope(|scope| {
        let _reader = lock.read().unwrap();
        scope.spawn(|| *lock.write().unwrap() += 1);
        for _ in 0..20 {
            thread::sleep(Duration::from_millis(5));
            assert!(parking_lot::deadlock::check_deadlock().is_empty());
        }
    });
    assert_eq!(*lock.read().unwrap(), 1);
}
