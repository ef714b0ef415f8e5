//! With its feature `log` and no subscriber, `tracing` hands its events to the logger.

#![cfg(test)]

use std::sync::Mutex;

use log::{Level, LevelFilter, Log, Metadata, Record};
use unwound::TxMutex;

struct Levels(Mutex<Vec<Level>>);

impl Log for Levels {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.target() == "unwound"
    }

    fn log(&self, record: &Record<'_>) {
        assert!(record.args().to_string().contains("rolled back"));
        self.0.lock().unwrap().push(record.level());
    }

    fn flush(&self) {}
}

#[test]
fn rollbacks_reach_the_logger() {
    static LEVELS: Levels = Levels(Mutex::new(Vec::new()));
    log::set_logger(&LEVELS).unwrap();
    log::set_max_level(LevelFilter::Debug);

    let lock = TxMutex::new(0);
    let panicked = unwound::catch(|| {
        lock.update(|tx| {
            **tx = 1;
            panic!("half way");
        })
    });
    assert!(panicked.is_err());
    *lock.begin().unwrap().edit() = 1;
    assert_eq!(*LEVELS.0.lock().unwrap(), [Level::Warn, Level::Debug]);
}
