//! What the logs of different kinds of state are built from.

mod bin;
mod bulky;
mod dropping;
mod element_log;
mod element_logs;
mod iter_mut;
mod list;
mod on_demand;
mod positions;
pub mod probe;
mod rehash;
mod replaceable;
mod room;
mod saved;
mod stack;
mod whole;

pub use iter_mut::IterMut;
pub use replaceable::Replaceable;

pub(super) use bin::Bin;
pub(super) use bulky::{is_bulky, reverse, swap};
use dropping::{DropOne, drop_each};
pub(super) use element_log::{CheckedLog, ElementLog, OwnLog};
pub(super) use element_logs::ElementLogs;
pub(super) use list::List;
pub(super) use on_demand::OnDemand;
pub(super) use positions::Positions;
pub(super) use rehash::rehash;
pub(super) use saved::{Saved, is_cheap_to_log_again};
pub(super) use stack::{Changes, Stack};
pub(super) use whole::Displaced;
