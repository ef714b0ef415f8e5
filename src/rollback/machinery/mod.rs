//! What the logs of different kinds of state are built from.

mod bulky;
mod dropping;
mod element_log;
mod element_logs;
mod iter_mut;
mod list;
mod positions;
pub mod probe;
mod rehash;
mod replaceable;
mod saved;
mod stack;

pub use iter_mut::IterMut;
pub use replaceable::Replaceable;

pub(super) use bulky::{is_bulky, reverse, swap};
pub(super) use dropping::drop_each;
pub(super) use element_log::{CheckedLog, ElementLog, OwnLog};
pub(super) use element_logs::ElementLogs;
pub(super) use list::List;
pub(super) use positions::Positions;
pub(super) use rehash::rehash;
pub(super) use replaceable::Displaced;
pub(super) use saved::{Saved, is_cheap_to_log_again};
pub(super) use stack::{Bin, Stack};
