//! Locks that know nothing of poison, on parking_lot or loom: the only place that knows which.
//!
//! In both builds the data lives in a parking_lot lock, behind a gate that hands out passes.
//! Natively the gate of a mutex is empty, and that of a reader-writer lock only orders readers and
//! writers. Under loom the gate does all the blocking, and the parking_lot lock is never contended.
//! That keeps loom's own guards out of user code, where a panic would break the model.

mod deadlock;
pub(crate) mod guard;
#[cfg(all(loom, feature = "loom"))]
mod model;
mod mutex;
#[cfg(not(all(loom, feature = "loom")))]
mod native;
mod rwlock;
mod wait;

#[cfg(all(loom, feature = "loom"))]
use model as backend;
#[cfg(not(all(loom, feature = "loom")))]
use native as backend;

pub(crate) use backend::{AtomicBool, RwGate, Signal, const_unless_loom, lazy_box};
pub(crate) use backend::{IS_MODEL, thread_token};
pub(crate) use deadlock::{Access, Call, Entry, GuardId, LockId, Place, Want, Which};
pub(crate) use deadlock::{all_guards, holders, is_written, this_thread};
pub(crate) use mutex::{MappedMutexGuard, Mutex, MutexGuard};
pub(crate) use rwlock::{MappedReadGuard, MappedWriteGuard};
pub(crate) use rwlock::{ReadGuard, RwLock, UpgradableGuard, WriteGuard};
pub(crate) use wait::Wait;
