//! The blocking locks, each in a file with the names of its guards.

mod all;
mod condvar;
mod examples;
mod forms;
pub(crate) mod hold;
mod lease;
pub(crate) mod mutex;
pub(crate) mod rwlock;
pub(crate) mod tx_guard;
pub(crate) mod tx_mutex;
pub(crate) mod tx_rwlock;
pub(crate) mod upgradable;
pub(crate) mod waitable;

pub use all::{begin_all, transact_all};
pub use condvar::{Condvar, WaitTimeoutResult};
pub use lease::Lease;
pub use mutex::Mutex;
pub use rwlock::RwLock;
pub use tx_mutex::TxMutex;
pub use tx_rwlock::TxRwLock;
