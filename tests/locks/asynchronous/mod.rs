//! The locks of `unwound::tokio`. Their policies and repair are in `every_lock`.

mod by_hand;
mod cancel_safe;
mod failures;
mod order;
mod reentry;
mod repair;
mod runtime;
mod spawning;
