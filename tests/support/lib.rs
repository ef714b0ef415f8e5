//! What the test binaries share.

#![cfg(not(loom))]

pub mod child;
pub mod deadline;
pub mod futures;
#[cfg(feature = "derive")]
mod states;
pub mod threads;

use std::fmt::Debug;
use std::sync::mpsc::{Receiver, channel};
use std::thread;

use unwound::{Edit, Error, Panic, Report, Rollback, TxMutex};

use crate::child::{STARTED, child};
#[cfg(feature = "derive")]
pub use crate::states::{Connection, Even};

/// The report of a call that must have found poison.
#[track_caller]
pub fn poison_of<T>(result: Result<T, Error>) -> Report {
    match result {
        Err(Error::Poisoned(report)) => report,
        other => panic!("expected poison, found {:?}", other.map(drop)),
    }
}

/// The report of a commit that must have been refused.
#[track_caller]
pub fn violation_of<T>(result: Result<T, Error>) -> Report {
    match result {
        Err(Error::Violated(report)) => report,
        other => panic!("expected a violation, found {:?}", other.map(drop)),
    }
}

/// The panic of a call that must panic.
#[track_caller]
pub fn panics<R>(f: impl FnOnce() -> R) -> Panic {
    unwound::catch(f).map(drop).expect_err("it should panic")
}

/// Panics with the text "boom". Unlike `panic!`, it leaves the code after it reachable.
pub fn boom() {
    panic!("boom");
}

/// An `Err` for a transaction to fail with.
pub fn fail() -> Result<(), Error> {
    Err(Error::TimedOut)
}

/// Writes in a savepoint that succeeds.
pub fn saved<T: Rollback>(tx: &mut Edit<'_, T>, write: impl FnOnce(&mut Edit<'_, T>)) {
    let saved = tx.savepoint(|tx| {
        write(tx);
        Ok::<_, ()>(())
    });
    saved.unwrap();
}

/// Whether a check refuses the commit of `write`.
pub fn is_refused<T: Rollback>(state: T, write: impl FnOnce(&mut Edit<'_, T>)) -> bool {
    matches!(TxMutex::new(state).update(write), Err(Error::Violated(_)))
}

/// Runs `f` on a new thread, and waits for it.
pub fn on_another_thread<R: Send>(f: impl FnOnce() -> R + Send) -> R {
    thread::scope(|scope| scope.spawn(f).join().unwrap())
}

/// Runs `f` on a new thread whose stack has this size, and waits for it.
pub fn on_a_stack_of<R: Send>(bytes: usize, f: impl FnOnce() -> R + Send) -> R {
    let thread = thread::Builder::new().stack_size(bytes);
    thread::scope(|scope| thread.spawn_scoped(scope, f).unwrap().join().unwrap())
}

/// Calls a closure when it is dropped.
pub struct OnDrop<F: FnMut()>(pub F);

impl<F: FnMut()> Drop for OnDrop<F> {
    fn drop(&mut self) {
        (self.0)();
    }
}

/// Runs `f` in a destructor, while a panic unwinds.
pub fn during_unwind(f: impl FnMut()) {
    panics(|| {
        let _destructor = OnDrop(f);
        boom();
    });
}

/// Runs `f` in its own process, for a test that sets the observer or the panic hook.
pub fn isolated<F: FnOnce()>(f: F) {
    let Some(mut command) = child(f) else { return };
    let output = command.output().unwrap();
    let started = String::from_utf8_lossy(&output.stdout).contains(STARTED);
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(started && output.status.success(), "{errors}");
}

/// Sets an observer that collects its reports. For [`isolated`] tests.
pub fn observed() -> Receiver<Report> {
    let (sender, reports) = channel();
    unwound::observe(move |report| sender.send(report.clone()).unwrap());
    reports
}

/// Fails unless the `Debug` form of `text` contains each of `parts`.
#[track_caller]
pub fn assert_mentions(text: impl Debug, parts: &[&str]) {
    let text = format!("{text:?}");
    for part in parts {
        assert!(text.contains(part), "`{part}` is not in: {text}");
    }
}
