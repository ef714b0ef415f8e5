//! The application's state, and putting a lock around it.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::hint::black_box;

use unwound::{Rollback, tracked::Tracked};

use crate::work::Contender;

/// The length of each collection.
pub const LEN: usize = 1024;

/// 12 fields, 4 of them collections.
#[derive(Default, Rollback)]
pub struct State {
    pub requests: u64,
    pub replies: u64,
    pub errors: u64,
    pub transfers: u64,
    pub limit: usize,
    pub is_open: bool,
    pub name: String,
    pub leader: Option<u64>,
    pub balances: Vec<i64>,
    pub queue: VecDeque<u64>,
    pub users: HashMap<u64, User>,
    pub counts: BTreeMap<u64, u64>,
}

/// The same, as tracked state.
#[derive(Default, Rollback)]
#[rollback(tracked)]
pub struct TrackedState {
    pub requests: u64,
    pub replies: u64,
    pub errors: u64,
    pub transfers: u64,
    pub limit: usize,
    pub is_open: bool,
    pub name: String,
    pub leader: Option<u64>,
    pub balances: Tracked<Vec<i64>>,
    pub queue: Tracked<VecDeque<u64>>,
    pub users: Tracked<HashMap<u64, User>>,
    pub counts: Tracked<BTreeMap<u64, u64>>,
}

impl From<State> for TrackedState {
    fn from(state: State) -> Self {
        Self {
            balances: state.balances.into(),
            queue: state.queue.into(),
            users: state.users.into(),
            counts: state.counts.into(),
            ..Self::default()
        }
    }
}

#[derive(Clone, Default, Rollback)]
pub struct User {
    pub visits: u64,
    pub last_seen: u64,
    pub name: String,
}

impl State {
    pub fn new(len: usize) -> Self {
        let keys = 0..len as u64;
        Self {
            balances: vec![0; len],
            queue: keys.clone().collect(),
            users: keys.clone().map(|key| (key, User::default())).collect(),
            counts: keys.map(|key| (key, 0)).collect(),
            ..Self::default()
        }
    }
}

/// Starts a lock at the start of a cache line, wherever the allocator puts it.
#[repr(align(128))]
pub struct Aligned<L>(pub L);

pub fn locked<L: From<State>>() -> Box<Aligned<L>> {
    Box::new(Aligned(State::new(LEN).into()))
}

/// Repeats `work` on one thread. Its second argument steps through the keys, out of order.
pub fn alone<L: From<State> + 'static>(
    name: &'static str,
    work: impl Fn(&L, usize) + 'static,
) -> Contender {
    let (lock, mut key) = (locked(), 0);
    Contender::new(name, move || {
        key = (key + 389) % LEN;
        work(black_box(&lock.0), key);
    })
}

/// How many operations a function from [`four_callers`] does.
pub const CALLERS: u64 = 4;

/// Defines a function that calls four others, which have the given body. In each,
/// `field!(value)` names another of the counters, so that the compiler cannot merge them.
macro_rules! four_callers {
    ($(fn $name:ident $signature:tt $body:tt)*) => {$(
        four_callers!(@outer [] [] $name $signature $body);
    )*};
    ($(async fn $name:ident $signature:tt $body:tt)*) => {$(
        four_callers!(@outer [async] [.await] $name $signature $body);
    )*};
    (@outer [$($async:tt)*] $await:tt $name:ident ($lock:ident: $type:ty) $body:tt) => {
        #[inline(always)]
        $($async)* fn $name($lock: $type) {
            four_callers!(@inner [$($async)*] $await requests ($lock: $type) $body);
            four_callers!(@inner [$($async)*] $await replies ($lock: $type) $body);
            four_callers!(@inner [$($async)*] $await errors ($lock: $type) $body);
            four_callers!(@inner [$($async)*] $await transfers ($lock: $type) $body);
        }
    };
    (@inner [$($async:tt)*] [$($await:tt)*] $field:ident ($lock:ident: $type:ty) $body:tt) => {{
        macro_rules! field {
            ($value:expr) => { $value.$field };
        }
        #[inline(never)]
        $($async)* fn $field($lock: $type) $body
        $field($lock)$($await)*;
    }};
}
pub(crate) use four_callers;
