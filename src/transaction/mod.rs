//! Commit, undo and release, written once over any guard and any number of locks.
//!
//! Whether a transaction commits is decided in `Running::conclude`, in `running.rs`.

mod aftermath;
mod cell;
mod group;
mod guard;
mod member;
mod order;
mod record;
mod running;

pub use cell::{CellHold, CellTransaction, TxCell};
pub use guard::Transaction;

pub(crate) use group::{Edits, Group, Lend, for_each_tuple};
pub(crate) use member::Member;
pub(crate) use order::{At, MemberOf, TxLock, join, lock_order};
pub(crate) use running::Running;
