//! The types in the signatures of [`transact_all`](crate::transact_all),
//! [`begin_all`](crate::begin_all) and [`savepoint_all`](crate::savepoint_all).
//!
//! Calls infer them all. Name them to pass a set of locks, or its guard, to a function.

pub use crate::rollback::sets::{EditRefs, EditSet};
#[cfg(feature = "tokio")]
pub use crate::tokio::all::{Async, LendsTo};
pub use crate::transaction::{Blocking, LockSet, MultiPrepared, MultiTransaction};
