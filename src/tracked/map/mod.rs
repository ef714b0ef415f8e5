//! The maps, and the sets, which are maps whose elements are `()`.

mod btree_map;
mod change;
mod common;
mod entry;
mod hash_map;
mod sets;
mod writes;

pub use entry::{Entry, OccupiedEntry, VacantEntry};
