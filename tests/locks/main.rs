//! The locks: poison and repair, waiting, deadlocks and stalls.

#![cfg(all(feature = "derive", not(loom)))]

#[macro_use]
extern crate test_with_deadline;

#[cfg(feature = "tokio")]
mod asynchronous;
mod callbacks;
mod catch;
mod common;
mod condvar;
mod deadlock;
mod every_lock;
mod guards;
mod holders;
mod leaks;
mod location;
mod mutex;
mod observer;
#[cfg(feature = "arc_lock")]
mod owned;
mod panic_hook;
mod parties;
mod readers;
mod reentry;
mod repair;
mod report;
mod rwlock;
#[cfg(feature = "serde")]
mod serde;
mod stalls;
mod std_compat;
#[cfg(feature = "tracing")]
mod subscribers;
#[cfg(feature = "tracing")]
mod tracing;
mod upgrade;
mod waiting;
