//! The flag, the policies and the section state machine, generic over any hold.
//!
//! Whether a section finished is decided in `OpenSection::end`, in `open_section.rs`.

mod acquire;
mod flag;
mod hold;
mod holder;
mod lock;
mod macros;
mod open_section;
mod origin;
#[cfg(any(feature = "arc_lock", feature = "tokio"))]
mod owned;
pub mod policy;
mod read_guard;
mod repair;
mod section;
mod write_guard;

pub use hold::{Hold, Map, MapMut, MappedMutexHold, MutexHold};
#[cfg(any(feature = "arc_lock", feature = "tokio"))]
pub use owned::{Exclusive, OwnedHold, Shared};
pub use read_guard::ReadGuard;
pub use section::Section;
pub use write_guard::WriteGuard;

pub(crate) use acquire::{HoldOf, RawLock, RawRwLock};
pub(crate) use flag::Flag;
pub(crate) use hold::{Seal, exclusive_hold, mappable_holds};
pub(crate) use holder::{Occupant, Occupied, Recorded, RecordedRead};
pub(crate) use lock::{Core, CoreOf, Lock, Storage};
pub(crate) use macros::{debug_lock, guard_traits, lock_basics, lock_debug};
pub(crate) use origin::{Arrival, Damage, Origin};
#[cfg(any(feature = "arc_lock", feature = "tokio"))]
pub(crate) use owned::Lends;
pub(crate) use repair::Repair;
