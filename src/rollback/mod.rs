//! Undo logs: how each kind of state is written in a transaction, and how to add your own.
//!
//! The state stays plain. Its [`Log`] lives beside it, in the transaction, and the only way to
//! write is an [`Edit`], which pairs the two. Each kind of state has a page here with its methods
//! and their costs, such as [`VecEdit`] and [`HashMapEdit`].
//!
//! To log a container of your own, implement [`Rollback`], [`Log`] and [`View`]:
//!
//! ```
#![doc = include_str!("../../docs/examples/own_log.rs")]
//! ```

mod contract;
mod machinery;
mod probe;
mod state;
mod through_shared;

pub use contract::{Claim, Edit, Log, Rollback, Scope, UndoByClone, UndoError, View, Violation};
pub use machinery::Replaceable;
use machinery::{Drained, IterMut};
pub use state::*;

pub(crate) use contract::{Commit, Each, Round, Verdict};
pub(crate) use contract::{
    Hooks, Marks, Status, Watch, check_written, new_edit, sets, undo_catching,
};
pub(crate) use through_shared::WrittenThroughShared;

/// What the derive's output names. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use super::contract::{Commit, Round, new_edit};
    pub use super::contract::{Each, Verdict, check_all_in_fields, check_exchanges, undo_noting};
    pub use super::machinery::CheckedLog;
    pub use super::probe::{Checks, Found, HasLog, NoCheck, NoLog, Probe};
    pub use super::state::enums::{HasFields, wrong_variant};
    pub use super::state::unlogged::share;
    pub use super::through_shared::{Derived, Owned, Shared, Unmarked, Unshared};
    pub use std::boxed::Box;
}
