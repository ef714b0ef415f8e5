//! The library through its public interface, with a module for each part.

#![cfg(all(feature = "derive", not(loom)))]

#[path = "../../docs/examples/cache/mod.rs"]
mod cache;
#[path = "../support/child.rs"]
mod child;
mod support;

#[cfg(feature = "tokio")]
mod asynchronous;
mod catch;
mod condvar;
mod debug;
mod edge;
mod effects;
mod every_lock;
mod failures;
mod hook;
mod location;
mod locking;
mod mutex;
mod observer;
#[cfg(feature = "arc_lock")]
mod owned;
mod reach;
mod report;
mod rollback;
mod rwlock;
#[cfg(feature = "serde")]
mod serde;
mod std_compat;
#[cfg(feature = "testing")]
mod testing;
#[cfg(feature = "tracing")]
mod tracing;
mod traits;
mod transact_all;
mod tx_cell;
mod tx_guard;
mod tx_mutex;
