//! `IndexMap` and `IndexSet`. They are logged by index, as sequences, so no key is cloned.

mod common;
mod entry;
mod map;
mod set;

pub use entry::IndexMapEntry;
pub use map::IndexMapEdit;
pub use set::IndexSetEdit;
