//! Small transactions, beside the same code on a bare parking_lot mutex.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::hint::black_box;

use parking_lot::Mutex;
use unwound::{Rollback, TxMutex};

use crate::state::{CALLERS, LEN, State, alone, four_callers};
use crate::work::{Contender, Work};

#[inline(never)]
fn transfer(lock: &TxMutex<State>, from: usize) {
    let done = lock.update(|tx| {
        let mut state = tx.fields();
        state.balances[from] -= 1;
        state.balances[LEN - 1 - from] += 1;
        *state.transfers += 1;
    });
    done.unwrap();
}

#[inline(never)]
fn transfer_bare(lock: &Mutex<State>, from: usize) {
    let mut state = lock.lock();
    state.balances[from] -= 1;
    state.balances[LEN - 1 - from] += 1;
    state.transfers += 1;
}

#[inline(never)]
fn requeue(lock: &TxMutex<State>, _: usize) {
    let done = lock.update(|tx| {
        let mut state = tx.fields();
        for _ in 0..4 {
            let job = *state.queue.pop_front().unwrap();
            state.queue.push_back(job + 1);
        }
    });
    done.unwrap();
}

#[inline(never)]
fn requeue_bare(lock: &Mutex<State>, _: usize) {
    let mut state = lock.lock();
    for _ in 0..4 {
        let job = state.queue.pop_front().unwrap();
        state.queue.push_back(job + 1);
    }
}

#[inline(never)]
fn visit(lock: &TxMutex<State>, key: usize) {
    let done = lock.update(|tx| {
        let mut state = tx.fields();
        let mut user = state.users.edit(&(key as u64)).unwrap();
        let mut user = user.fields();
        *user.visits += 1;
        *user.last_seen = key as u64;
    });
    done.unwrap();
}

#[inline(never)]
fn visit_bare(lock: &Mutex<State>, key: usize) {
    let mut state = lock.lock();
    let user = state.users.get_mut(&(key as u64)).unwrap();
    user.visits += 1;
    user.last_seen = key as u64;
}

#[inline(never)]
fn tally(lock: &TxMutex<State>, key: usize) {
    lock.update(|tx| *tx.fields().counts.entry(key as u64).or_default() += 1)
        .unwrap();
}

#[inline(never)]
fn tally_bare(lock: &Mutex<State>, key: usize) {
    *lock.lock().counts.entry(key as u64).or_default() += 1;
}

#[derive(Rollback)]
#[rollback(fields)]
enum Game {
    Playing(u64, Vec<u64>),
    Over,
}

#[inline(never)]
fn play(lock: &TxMutex<Game>) {
    let done = lock.update(|tx| match tx.fields() {
        GameFields::Playing(mut turn, mut board) => {
            *turn += 1;
            board[7] += 1;
        }
        GameFields::Over => tx.set(Game::Over),
    });
    done.unwrap();
}

#[inline(never)]
fn play_in_a_tuple(lock: &TxMutex<(u64, Vec<u64>)>) {
    let done = lock.update(|tx| {
        let (mut turn, mut board) = tx.fields();
        *turn += 1;
        board[7] += 1;
    });
    done.unwrap();
}

/// 30 fields, 10 of them collections.
#[derive(Default, Rollback)]
#[rustfmt::skip]
struct Wide {
    requests: u64, replies: u64, errors: u64, transfers: u64, a: u64, b: u64,
    c: u32, d: u32, e: u32, f: u32, g: usize, h: usize, i: f64, j: f64, k: bool, l: bool,
    m: String, n: String, o: Option<u64>, p: Option<String>,
    q: Vec<u64>, r: Vec<String>, s: VecDeque<u64>, t: VecDeque<String>,
    u: HashMap<u64, u64>, v: HashMap<String, Vec<u8>>, w: HashSet<String>,
    x: BTreeMap<u64, u64>, y: BTreeMap<String, String>, z: BTreeSet<u64>,
}

four_callers! {
    fn add_wide(lock: &TxMutex<Wide>) { lock.update(|tx| *field!(tx.fields()) += 1).unwrap(); }
    fn add_wide_bare(lock: &Mutex<Wide>) { field!(lock.lock()) += 1; }
}

pub fn works() -> Vec<Work> {
    vec![
        Work::new("one field of 30", || {
            let (ours, bare) = (TxMutex::default(), Mutex::default());
            vec![
                Contender::new("", move || add_wide(black_box(&ours))).operations(CALLERS),
                Contender::new("bare", move || add_wide_bare(black_box(&bare))).operations(CALLERS),
            ]
        }),
        Work::new("two fields of an enum's variant", || {
            let ours = TxMutex::new(Game::Playing(0, vec![0; LEN]));
            let tuple = TxMutex::new((0, vec![0; LEN]));
            vec![
                Contender::new("", move || play(black_box(&ours))),
                Contender::new("our tuple", move || play_in_a_tuple(black_box(&tuple))),
            ]
        }),
        Work::new("two `Vec` slots and a counter", || {
            vec![alone("", transfer), alone("bare", transfer_bare)]
        }),
        Work::new("four `pop_front` and four `push_back`", || {
            vec![alone("", requeue), alone("bare", requeue_bare)]
        }),
        Work::new("`edit(&key)`, then two fields", || {
            vec![alone("", visit), alone("bare", visit_bare)]
        }),
        Work::new("`entry(key).or_default()` on a `BTreeMap`", || {
            vec![alone("", tally), alone("bare", tally_bare)]
        }),
    ]
}
