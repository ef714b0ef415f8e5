#![allow(dead_code)]

use unwound::Rollback;

fn valid<T>(_: &T) -> Result<(), String> { Ok(()) }
fn is_valid<T>(_: &T) -> bool { true }

#[derive(Rollback)] struct Unknown { #[rollback(skip)] a: u8 }
#[derive(Rollback)] #[rollback(snapshot)] struct OnType { a: u8 }
#[derive(Rollback)] #[rollback(fields = View)] struct OnField { a: u8 }
#[derive(Rollback)] struct Two { #[rollback(skip)] a: u8 }
#[derive(Rollback)] struct Value { #[rollback(skip)] a: u8 }
#[derive(Rollback)] #[rollback(check = valid)] struct Quoted { a: u8 }
#[derive(Rollback)] #[rollback(check = valid)] struct Bare { a: u8 }
#[derive(Rollback)] #[rollback(check = valid)] struct Twice { a: u8 }
#[derive(Rollback)] struct Unseen { #[rollback(check = valid)] a: u8 }
#[derive(Rollback)] #[rollback(snapshot)] struct Whole { a: u8 }
#[derive(Rollback)] #[rollback(snapshot)] struct NoView { a: u8 }
#[derive(Rollback)] enum Variant { A(u8) }
#[derive(Rollback)] #[repr(C, packed)] #[rollback(snapshot)] struct Packed { a: u8 }
#[derive(Rollback)] struct Union { a: u8 }
#[derive(Rollback)] #[rollback(check = valid)] struct WrongCheck { a: u8 }
#[derive(Rollback)] struct HasView { a: u8 }
#[derive(Rollback)] #[rollback(fields)] enum OnVariant { A(#[rollback(skip)] u8) }
#[derive(Rollback)] #[rollback(fields)] enum Both { A(u8) }
#[derive(Rollback)] #[rollback(fields = Other)] enum Again { A(u8) }

fn main() {}
