//! What the model tests do not reach: costs, checks, the derive, and logs that cannot vouch.

mod adopt;
#[cfg(feature = "bytes")]
mod bytes;
mod caught;
mod chains;
mod checks;
mod claim;
mod copy_fields;
mod costs;
mod deep_types;
mod derive;
mod enum_poison;
mod enums;
mod exchanges;
mod following;
mod heap;
mod hooks;
mod irreversible;
mod large;
mod lints;
mod mixed_writes;
mod no_change;
mod set_aside;
mod torn;
mod void_logs;
