//! The logs, where the model tests do not reach: costs, checks, the derive, and undos that fail.

#![cfg(all(feature = "derive", not(loom)))]

#[macro_use]
extern crate test_with_deadline;

mod adopt;
#[cfg(feature = "bytes")]
mod bytes;
mod caught;
mod checks;
mod claim;
mod copy_fields;
mod costs;
mod derive;
mod enum_poison;
mod enums;
mod exchanges;
mod following;
mod heap;
mod irreversible;
mod lints;
mod methods;
mod mixed_writes;
mod name_clashes;
mod no_change;
mod set_aside;
mod shared;
mod torn;
mod void_logs;
mod walks;
