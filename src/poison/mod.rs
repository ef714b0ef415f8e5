//! The flag, the policies and the section state machine, generic over any guard.
//!
//! Whether a section poisons its lock is decided in `Open::end`, in `open.rs`.

mod acquire;
mod entry;
mod flag;
mod hold;
mod lock;
mod open;
#[cfg(any(feature = "arc_lock", feature = "tokio"))]
mod owned;
pub mod policy;
mod read_guard;
mod repair;
mod section;
mod shell;
mod write_guard;

pub use read_guard::ReadGuard;
pub use section::Section;
pub use write_guard::WriteGuard;

pub(crate) use acquire::{Exclusive, RawLock, RawRwLock};
pub(crate) use entry::Entry;
pub(crate) use flag::{ANONYMOUS, Flag};
pub(crate) use hold::{Held, Hold, MutexHold};
pub(crate) use lock::{Core, Shell, Storage};
#[cfg(any(feature = "arc_lock", feature = "tokio"))]
pub(crate) use owned::{Alone, Lends, OwnedHold, OwnedRead, Shared};
pub(crate) use repair::Repair;
pub(crate) use shell::{debug_lock, guard_traits, lock_basics, lock_debug};
