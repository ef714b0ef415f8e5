#![allow(dead_code)]

use unwound::Rollback;

fn valid<T>(_: &T) -> Result<(), String> { Ok(()) }
fn is_valid<T>(_: &T) -> bool { true }

#[derive(Rollback)] struct Unknown { #[rollback(ignore)] a: u8 }
#[derive(Rollback)] #[rollback(skip)] struct OnType { a: u8 }
#[derive(Rollback)] struct OnField { #[rollback(fields = View)] a: u8 }
#[derive(Rollback)] struct Two { #[rollback(skip, poison)] a: u8 }
#[derive(Rollback)] struct Value { #[rollback(skip = true)] a: u8 }
#[derive(Rollback)] #[rollback(check = "valid")] struct Quoted { a: u8 }
#[derive(Rollback)] #[rollback(check)] struct Bare { a: u8 }
#[derive(Rollback)] #[rollback(check = valid, check = valid)] struct Twice { a: u8 }
#[derive(Rollback)] struct Unseen { #[rollback(skip, check = valid)] a: u8 }
#[derive(Rollback)] #[rollback(snapshot)] struct Whole { #[rollback(skip)] a: u8 }
#[derive(Rollback)] #[rollback(snapshot, fields = View)] struct NoView { a: u8 }
#[derive(Rollback)] enum Variant { A(#[rollback(skip)] u8) }
#[derive(Rollback)] #[repr(C, packed)] struct Packed { a: u8 }
#[derive(Rollback)] union Union { a: u8 }
#[derive(Rollback)] #[rollback(check = is_valid)] struct WrongCheck { a: u8 }
#[derive(Rollback)] #[rollback(fields)] struct HasView { a: u8 }
#[derive(Rollback)] #[rollback(fields)] enum OnVariant { #[rollback(skip)] A(u8) }
#[derive(Rollback)] #[rollback(fields, snapshot)] enum Both { A(u8) }
#[derive(Rollback)] #[rollback(fields, fields = Other)] enum Again { A(u8) }

fn main() {}
