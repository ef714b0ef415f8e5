//! How much stack a transaction needs, on deep, wide and large state.

#![cfg(all(feature = "derive", not(loom)))]

#[macro_use]
extern crate test_with_deadline;

mod chains;
mod deep_types;
mod large;
#[cfg(feature = "derive")]
mod tracked;
