//! What happened, and telling people.

mod contents;
mod cycle;
mod failure;
mod fault;
mod holder;
mod hook;
mod observer;
mod panic;
mod payload;
#[cfg(feature = "testing")]
pub(crate) mod plan;
mod stall;
mod thread;
#[cfg(feature = "tracing")]
mod trace;
pub(crate) mod whole_clones;

pub use contents::{Cause, Outcome, Report};
pub use cycle::WaitCycle;
pub use holder::Holder;
pub use hook::install_panic_hook;
pub use observer::observe;
pub use panic::{Panic, catch};
pub use stall::Stall;

pub(crate) use cycle::{Link, Obstacle};
pub(crate) use failure::Failure;
pub(crate) use fault::{Step, note_rollback, reach, reach_or_unwind};
pub(crate) use hook::Epoch;
pub(crate) use observer::{News, announce, announce_lazily};
pub(crate) use panic::{Catcher, contain, repeat_despite_panics};
pub(crate) use payload::{Payload, attempt};
pub(crate) use stall::StallKind;
pub(crate) use thread::{ThreadLabel, current_thread};
