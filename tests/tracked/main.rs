//! Tracked state.

#![cfg(all(feature = "derive", not(loom)))]
#![allow(
    clippy::type_complexity,
    clippy::unit_arg,
    reason = "tables of writes, each as one expression"
)]

#[macro_use]
extern crate test_with_deadline;

mod common;
mod deep;
mod derive;
mod ending;
mod failed_undo;
mod forms;
mod like_std;
mod methods;
mod model;
mod moves;
mod traps;
