#![doc = include_str!("../../docs/async.md")]

mod aliases;
mod all;
mod backing;
mod forms;
mod mutex;
mod rwlock;
mod tx_mutex;
mod tx_rwlock;
mod unwind;

pub use aliases::*;
pub use all::transact_all;
pub use mutex::Mutex;
pub use rwlock::RwLock;
pub use tx_mutex::TxMutex;
pub use tx_rwlock::TxRwLock;
