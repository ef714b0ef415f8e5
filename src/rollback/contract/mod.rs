//! What users and their own logs see, and what the edits of one transaction share.

mod checks;
mod claim;
mod edit;
mod edit_refs;
mod hooks;
mod marks;
mod savepoint;
mod savepoint_all;
mod scope;
mod status;
mod tracked_steps;
mod traits;
mod undo;
mod watch;

pub use checks::{Each, Verdict, Whole, check_all_in_fields, check_exchanges};
pub use claim::Claim;
pub use edit::Edit;
pub use scope::{Scope, new_edit};
pub use tracked_steps::{Commit, Round};
pub use traits::{Log, Rollback, UndoByClone, UndoError, View, Violation};
pub use undo::undo_noting;

pub(crate) use checks::check_written;
pub(super) use checks::find_in_each;
pub(super) use claim::Escrow;
pub(super) use edit::edit_page;
pub(crate) use hooks::Hooks;
pub(crate) use marks::Marks;
pub(super) use status::POISON_FIELD;
pub(crate) use status::Status;
pub(super) use traits::absorb_by_reference;
pub(crate) use undo::undo_catching;
pub(super) use undo::{Undo, undo_dyn_noting};
pub(crate) use watch::Watch;

/// Several edits at once, and marks. `lib.rs` and `multi.rs` give these their public names.
pub(crate) mod sets {
    pub use super::edit_refs::EditRefs;
    #[cfg(feature = "tokio")]
    pub(crate) use super::edit_refs::LentBy;
    pub(crate) use super::edit_refs::{Editor, Editors, Sealed, for_each_tuple};
    pub use super::marks::Mark;
    pub use super::savepoint_all::{EditSet, savepoint_all};
}
