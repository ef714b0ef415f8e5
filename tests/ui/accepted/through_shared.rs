#![deny(warnings)]
#![forbid(deprecated)]

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::{Arc, Mutex, atomic::AtomicU8, mpsc};

type Index = Option<Arc<Mutex<u8>>>;

#[derive(unwound::Rollback)]
pub struct Warned<'a, T> {
    #[rollback(poison)]
    pub file: std::fs::File,
    #[rollback(poison)]
    pub wire: mpsc::Sender<T>,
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
pub struct Sender {
    pub inner: Arc<mpsc::Sender<u8>>,
}

type Bytes = Arc<AtomicU8>;
type Range = Vec<Arc<AtomicU8>>;
pub struct Handle(Rc<RefCell<u8>>);

#[derive(unwound::Rollback)]
pub struct Hidden<T> {
    pub alias: Bytes,
    pub named_as_in_std: Range,
    pub in_a_collection: Vec<Rc<RefCell<T>>>,
    pub in_a_tuple: (u8, Arc<Mutex<u8>>),
    pub in_a_struct: HashMap<u8, Handle>,
    pub behind_a_pointer: Arc<Marked>,
}

#[derive(unwound::Rollback)]
pub struct Marked(#[rollback(shared)] RefCell<u8>);

#[derive(unwound::Rollback)]
#[rollback(tracked)]
pub struct InTracked {
    pub cells: unwound::tracked::Tracked<Vec<std::cell::Cell<u8>>>,
    pub counter: Arc<AtomicU8>,
    pub quiet: unwound::tracked::Tracked<Vec<Arc<dyn Fn()>>>,
    #[rollback(skip)]
    pub events: mpsc::Sender<u8>,
}

pub struct Tree<T>(Vec<Tree<T>>, T);

#[derive(unwound::Rollback)]
pub struct Quiet<T> {
    pub marked: Vec<Marked>,
    pub recursive: Vec<Tree<T>>,
    pub callbacks: HashMap<u8, Box<dyn Fn()>>,
    #[rollback(shared)]
    pub file: std::fs::File,
    #[rollback(skip)]
    pub count: AtomicU8,
    #[allow(deprecated_in_future)]
    pub only_read: Index,
    pub text: Arc<str>,
}

pub fn main() {}
