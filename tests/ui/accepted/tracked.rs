use std::sync::Arc;
use unwound::{Rollback, TxMutex, tracked::{Deep, Tracked}};

pub struct Socket(u8);
#[derive(Clone, Rollback)] #[rollback(tracked)] pub struct Plain(u8);

#[derive(Rollback)] #[rollback(tracked)] pub struct Bare { items: Tracked<Vec<u8>> }
#[derive(Rollback)] #[rollback(tracked)] pub struct BareGeneric<T> { items: Tracked<Vec<T>> }
#[derive(Rollback)] #[rollback(tracked)] pub struct Untracked { plain: Plain }
#[derive(Rollback)] #[rollback(tracked)] pub struct Optional { #[rollback(snapshot)] items: Option<Tracked<Vec<u8>>> }
#[derive(Clone, Copy, Rollback)] pub enum Enum { One }
#[derive(Rollback)] #[rollback(tracked)] pub struct WithEnum { choice: Enum }
#[derive(Rollback)] pub struct OnlyTheField { items: Tracked<Vec<u8>> }
#[derive(Rollback)] #[rollback(tracked)] pub struct Generic<T> { #[rollback(tracked)] inner: T }

pub fn generic(state: &mut Generic<Tracked<Vec<u8>>>) { let _ = unwound::begin(state); }
pub fn not_clone() { let _ = TxMutex::new(Tracked::new(vec![Arc::new(Socket(0))])); }
pub fn not_listed(_: Plain) {}
pub fn plain_elements(_: Tracked<Vec<Plain>, Deep>) {}
pub fn no_elements(_: Tracked<String>) {}

fn main() {}
