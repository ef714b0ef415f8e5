//! What a transaction costs as it grows, by counts. Its own binary, for the counting allocator.

#![cfg(all(feature = "derive", not(loom)))]

#[macro_use]
extern crate test_with_deadline;

mod bounded;
mod counted;
mod going_back;
mod nesting;
mod repeats;
mod small_changes;
#[cfg(feature = "derive")]
mod tracked;
