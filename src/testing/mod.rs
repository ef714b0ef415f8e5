//! Fails your code at each point where it could fail, to find what a failure would leave wrong.
//!
//! | Check | Runs | Finds |
//! |---|---|---|
//! | [`check_failures`] | your own program, with its own locks | values and effects that cross the edge of a transaction |
//! | [`check_rollback`] | one operation on one state | writes through `&`, and a wrong [`Log`](crate::Log) |
//! | [`whole_clones`] | your own program, with no failure | tracked collections that are cloned whole |
//!
//! Enable the feature `testing` under `[dev-dependencies]`, so that a release build pays nothing.

mod failures;
mod rollback;
mod whole_clones;

pub use failures::{Counterexample, Faults, check_failures};
pub use rollback::{Mismatch, check_rollback, check_rollback_by};
pub use whole_clones::whole_clones;
