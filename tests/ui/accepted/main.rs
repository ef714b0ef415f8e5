//! Every twin, as a module. trybuild builds all dependencies again for a case that should pass, but
//! only checks them for one that should fail. So this file fails on purpose, by a lint that rustc
//! runs only once it has found no error in the types and borrows of the modules. Its expected output has
//! the warnings of `through_shared`, which is no twin.

#![allow(dead_code, unused)]

mod attributes;
mod cell;
mod enum_view;
mod escape;
mod no_log;
mod not_clone;
mod only_clone;
mod through_shared;
mod unlogged;
mod wrong_lock;

#[deny(dead_code)]
fn every_twin_was_accepted() {}

fn main() {}
