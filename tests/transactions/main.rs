//! Transactions: how they begin and end, savepoints, hooks and leases, and the helpers for testing them.

#![cfg(all(feature = "derive", not(loom)))]

#[macro_use]
extern crate test_with_deadline;

mod advice;
mod borrowed;
#[path = "../cache/mod.rs"]
mod cache;
#[cfg(feature = "tokio")]
mod cancellation;
mod debug;
mod events;
mod failures;
mod hooks;
mod lease;
mod marks;
mod must_commit;
mod pool;
mod prepare;
mod several_locks;
#[cfg(feature = "testing")]
mod testing;
mod traits;
mod transact_all;
mod tx_cell;
mod tx_guard;
mod tx_mutex;
