//! `HashMap` and `BTreeMap`, and the log of anything whose elements have keys.

mod btree_map;
mod common;
mod cursor;
mod entry;
mod hash_map;
mod log;
mod repeats;
mod storage;
mod thinning;
mod undo;
mod writes;

pub use btree_map::BTreeMapEdit;
pub use cursor::{BTreeMapCursor, CursorEntry, HashMapCursor};
pub use entry::{Entry, OccupiedEntry, VacantEntry};
pub use hash_map::HashMapEdit;
pub use storage::Map;

#[cfg(feature = "slab")]
pub(super) use {
    log::MapLog,
    repeats::{Keys, repeats_hashed},
    storage::Keyed,
};
