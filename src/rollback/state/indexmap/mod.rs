//! `IndexMap` and `IndexSet`. They are logged by index, as sequences, so no key is cloned.

mod entry;
mod map;
mod set;

pub use entry::IndexMapEntry;
pub use map::IndexMapEdit;
pub use set::IndexSetEdit;

use crate::rollback::UndoError;

/// The verdict on putting back items, which made the collection `grown` longer.
fn all_were_new(items: usize, grown: usize) -> Result<(), UndoError> {
    (items == grown)
        .then_some(())
        .ok_or_else(UndoError::unstable_key)
}
