//! parking_lot or loom: the only place that knows which.
//!
//! In both builds the data lives in a parking_lot lock, behind a `Gate`. Natively the gate is
//! empty. Under loom it does all the blocking, and the parking_lot lock is never contended. That
//! keeps loom's own guards out of user code, where a panic would break the model.

mod locks;
mod project;
mod wait;

#[cfg_attr(all(loom, feature = "loom"), path = "model.rs")]
#[cfg_attr(not(all(loom, feature = "loom")), path = "native.rs")]
mod backend;

pub(crate) use backend::{AtomicBool, Signal, const_unless_loom, thread_token};
pub(crate) use locks::{MappedMutexGuard, MappedReadGuard, MappedWriteGuard};
pub(crate) use locks::{Mutex, MutexGuard, ReadGuard, RwLock, WriteGuard};
#[cfg(feature = "tokio")]
pub(crate) use project::projections;
pub(crate) use project::{Project, ProjectMut};
pub(crate) use wait::Wait;
