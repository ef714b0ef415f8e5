#![doc = include_str!("../docs/overview.md")]
#![forbid(unsafe_code)]
#![cfg_attr(docsrs, feature(doc_cfg))]

// Each module imports only from those above it.
#[macro_use]
mod impls;

mod error;
mod report;

mod raw;

mod poison;

mod stall;

pub mod rollback;
pub mod tracked;

mod transaction;

mod sync;
#[cfg(feature = "testing")]
pub mod testing;
#[cfg(feature = "tokio")]
pub mod tokio;

pub mod guard;
pub mod multi;

// Only rustdoc sees it, so it takes no name in a user's glob import.
#[cfg(any(doc, doctest))]
pub mod manual;

pub use error::{Error, PoisonError};
#[doc(inline)]
pub use guard::{MutexGuard, RwLockReadGuard, RwLockUpgradableReadGuard, RwLockWriteGuard};
#[doc(inline)]
pub use guard::{TxMutexGuard, TxRwLockWriteGuard};
pub use poison::{Section, policy};
pub use report::{
    Cause, Holder, Outcome, Panic, Report, Stall, WaitCycle, catch, install_panic_hook, observe,
};
pub use rollback::sets::{Mark, savepoint_all};
#[doc(inline)]
pub use rollback::{Edit, Log, Rollback};
pub use stall::on_stall;
pub use sync::{Condvar, Lease, Mutex, RwLock, TxMutex, TxRwLock, WaitTimeoutResult};
pub use sync::{begin_all, transact_all};
pub use transaction::{Prepared, Transaction, TxCell, begin, must_commit, transact};
#[cfg(feature = "derive")]
#[doc = include_str!("../docs/derive.md")]
pub use unwound_derive::Rollback;
