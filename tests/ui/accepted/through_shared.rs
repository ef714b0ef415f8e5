#![deny(warnings)]
#![forbid(deprecated)]

use std::cell::RefCell;
use std::sync::{Arc, Mutex, atomic::AtomicU8, mpsc::Sender};

type Index = Option<Arc<Mutex<u8>>>;

#[derive(unwound::Rollback)]
pub struct Warned<'a, T> {
    #[rollback(poison)]
    pub file: std::fs::File,
    #[rollback(poison)]
    pub wire: Sender<T>,
    pub index: Index,
    #[rollback(snapshot)]
    pub cell: RefCell<u8>,
    pub count: &'a AtomicU8,
    pub ours: Box<unwound::TxMutex<u8>>,
}

#[derive(unwound::Rollback)]
pub enum Link {
    Open(Index),
}

#[derive(unwound::Rollback)]
pub struct Quiet {
    #[rollback(shared)]
    pub file: std::fs::File,
    #[rollback(skip)]
    pub count: AtomicU8,
    #[allow(deprecated_in_future)]
    pub only_read: Index,
    pub text: Arc<str>,
}

pub fn main() {}
