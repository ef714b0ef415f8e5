//! Undo logs: how each kind of state is written in a transaction, and how to add your own.
//!
//! The state stays plain. Its [`Log`] lives beside it, in the transaction, and the only way to
//! write is an [`Edit`], which pairs the two. Most programs need only
//! [`#[derive(Rollback)]`](derive@crate::Rollback) and the methods of `Edit`.
//!
//! To journal a container of your own, implement [`Rollback`], [`Log`] and [`View`]:
//!
//! ```
#![doc = include_str!("../../docs/examples/own_log.rs")]
//! ```

mod claim;
mod edit;
#[cfg(feature = "testing")]
mod fuse;
mod grow;
mod iterate;
mod journal;
mod kept;
mod log;
mod map;
mod nested;
mod opaque;
mod replace;
mod scope;
mod sequence;
mod set;
mod snapshot;
mod vacancy;
mod visit;

pub use claim::Claim;
pub use edit::Edit;
pub use log::{Log, Rollback, UndoError, View, Violation};
pub use map::{Entry, OccupiedEntry, VacantEntry};
pub use opaque::{Poison, Skip};
pub use scope::Scope;
pub use snapshot::Snapshot;

#[cfg(feature = "testing")]
pub(crate) use fuse::Fuse;
pub(crate) use log::{check_written, try_undo};
pub(crate) use scope::Status;

/// What the derive's output names. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use super::log::probe::{Checked, Probe, Unchecked};
    pub use super::replace::Replaceable;
}
