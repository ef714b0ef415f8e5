//! State whose ordinary `&mut self` methods roll back, at the cost of what they touch.
//!
//! Wrap each collection in [`Tracked`], add `#[rollback(tracked)]` to the struct, and leave its methods
//! as they are.
//!
//! ```
//! use std::collections::HashMap;
//! use unwound::{Rollback, TxMutex, tracked::Tracked};
//!
//! #[derive(Default, Rollback)]
//! #[rollback(tracked)]
//! struct Cache { size: usize, entries: Tracked<HashMap<String, Vec<u8>>> }
//!
//! impl Cache {
//!     fn put(&mut self, key: &str, data: Vec<u8>) -> anyhow::Result<()> {
//!         self.size += data.len();
//!         self.entries.insert(key.to_owned(), data);
//!         anyhow::ensure!(self.size <= 4, "the cache is full");
//!         Ok(())
//!     }
//! }
//!
//! let cache = TxMutex::new(Cache::default());
//! cache.transact(|cache| cache.put("small", vec![0; 3]))?;
//! assert!(cache.transact(|cache| cache.put("large", vec![0; 9])).is_err());
//!
//! let cache = cache.read()?;
//! assert_eq!((cache.size, cache.entries.len()), (3, 1)); // both writes were undone
//! # anyhow::Ok(())
//! ```
//!
//! The first `&mut` that a transaction or savepoint takes to the struct *opens* it. From then on each
//! `Tracked` field records how to undo its changes. Each other field is cloned at that moment, so the
//! [derive](derive@crate::Rollback) accepts only those that are cheap to clone.
//!
//! If the elements of a collection are large, make them tracked types too, and make the collection [`Deep`].

// To follow one write: `sequence/vec.rs` has `push`, which asks `wrapper.rs` for the `journal.rs`, and adds a
// record. `log.rs` opened the collection by taking a `ticket.rs`, and `undo.rs` takes the record back.

mod collection;
mod deep;
mod fields;
mod iterators;
mod journal;
mod levels;
mod log;
mod map;
mod opening;
mod saved_keys;
mod sequence;
mod ticket;
mod traits;
mod undo;
mod whole;
mod wrapper;

pub use collection::{Deep, Shallow};
pub use iterators::{ExtractIf, IterMut, RangeMut, ValuesMut};
pub use log::Track;
pub use map::{Entry, OccupiedEntry, VacantEntry};
pub use wrapper::Tracked;

pub(crate) use log::open;

/// What the derive's output names. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use super::fields::{CheapClone, CopyField, IsCheap, IsCopy, IsTracked, Kind, No, Select};
    pub use super::log::TrackedLog;
    pub use super::opening::{Cloned, Open, Opening, TypesSeen, Unsaved};
}
