use unwound::{Rollback, TxMutex, tracked::{Deep, Tracked}};

pub struct Socket(u8);
#[derive(Clone)] pub struct Plain(u8);

#[derive(Rollback)] #[rollback(tracked)] pub struct Bare { items: Vec<u8> }
#[derive(Rollback)] #[rollback(tracked)] pub struct BareGeneric<T> { items: Vec<T> }
#[derive(Rollback)] #[rollback(tracked)] pub struct Untracked { plain: Plain }
#[derive(Rollback)] #[rollback(tracked)] pub struct Optional { items: Option<Tracked<Vec<u8>>> }
#[derive(Rollback)] #[rollback(tracked)] pub struct Manual { #[rollback(manual)] plain: Plain }
#[derive(Rollback)] #[rollback(tracked)] pub struct Logged { #[rollback(log = MyLog)] plain: Plain }
#[derive(Rollback)] #[rollback(tracked)] pub enum Enum { One }
#[derive(Rollback)] #[rollback(tracked, fields = View)] pub struct WithView { count: u8 }
#[derive(Rollback)] pub struct OnlyTheField { #[rollback(tracked)] items: Tracked<Vec<u8>> }
#[derive(Rollback)] #[rollback(tracked)] pub struct Generic<T> { inner: T }

pub fn generic(state: &mut Generic<Tracked<Vec<u8>>>) { let _ = unwound::begin(state); }
pub fn not_clone() { let _ = TxMutex::new(Tracked::new(vec![Socket(0)])); }
pub fn not_listed(_: Tracked<Plain>) {}
pub fn plain_elements(_: Tracked<Vec<Plain>, Deep>) {}
pub fn no_elements(_: Tracked<String, Deep>) {}

fn main() {}
