//! The blocking locks: thin shells over `poison` and `transaction`.

mod all;
mod backing;
mod condvar;
mod forms;
mod mutex;
mod rwlock;
mod tx_mutex;
mod tx_rwlock;

pub use all::transact_all;
pub use condvar::{Condvar, WaitTimeoutResult};
pub use mutex::Mutex;
pub use rwlock::RwLock;
pub use tx_mutex::TxMutex;
pub use tx_rwlock::TxRwLock;

pub mod aliases;
