//! What happened, and telling people.

mod hook;
mod observer;
mod origin;
mod panic;
mod record;
#[cfg(feature = "tracing")]
mod trace;

pub use hook::install_panic_hook;
pub use observer::observe;
pub use panic::{Panic, catch};
pub use record::{Cause, Outcome, Report};

pub(crate) use observer::{announce, wants_rollback};
pub(crate) use origin::{Failure, Origin};
pub(crate) use panic::{Payload, attempt, contain};
