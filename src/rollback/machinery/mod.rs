//! What the logs of different kinds of state are built from.

mod any_logs;
mod bulky;
mod edit_log;
mod elements;
mod hashing;
mod iterators;
mod list;
mod on_demand;
mod parts;
mod positions;
mod replaceable;
mod saved;
mod spent_logs;
mod table;

pub use any_logs::CheckedLog;
pub use iterators::{Drained, IterMut};
pub use replaceable::Replaceable;

pub(super) use bulky::{is_bulky, reverse, rotate_by_reversing, rotate_right, swap};
pub(super) use edit_log::EditLog;
pub(super) use elements::{Elements, NO_RECORD};
pub(super) use hashing::{Extract, rehash, take_where};
pub(super) use iterators::Save;
pub(super) use list::{HeapList, List, SmallList, append};
pub(super) use on_demand::{Calls, OnDemand};
pub(super) use parts::Parts;
pub(super) use positions::{Move, Positions};
pub(super) use replaceable::Displaced;
pub(super) use saved::{Saved, is_cheap_to_log_again};
pub(super) use spent_logs::SpentLogs;
pub(super) use table::Table;

pub(super) const LOGGED: &str = "it was logged with its change";
