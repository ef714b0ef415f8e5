//! Commit, undo and release, written once over any guard and any number of locks.
//!
//! A transaction commits in `Running::conclude`, in `running.rs`, and nowhere else.

mod borrowed;
mod cell;
mod ending;
mod group;
mod group_undo;
mod guard;
mod lock_set;
mod member;
mod multi_guard;
mod must_commit;
mod prepared;
mod running;

pub use borrowed::{BorrowedHold, BorrowedTransaction, begin, transact};
pub use cell::{CellHold, CellTransaction, TxCell};
pub use guard::Transaction;
pub use lock_set::{Blocking, LockSet};
pub use multi_guard::{MultiPrepared, MultiTransaction};
pub use must_commit::{Transactional, must_commit};
pub use prepared::Prepared;

pub(crate) use group::Group;
pub(crate) use lock_set::{Take, TxLock, hold_all};
pub(crate) use member::Member;
pub(crate) use must_commit::must_commit_at;
pub(crate) use running::Running;
