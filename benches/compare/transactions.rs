//! Transactions that do almost nothing, so that their fixed cost shows.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::hint::black_box;

use parking_lot::Mutex;
use unwound::{Rollback, TxMutex};

use crate::harness::{Contender, Suite};

const SLOTS: usize = 10_000;

#[derive(Rollback)]
struct Ledger {
    balances: Vec<i64>,
    transfers: u64,
}

#[inline(never)]
fn transfer_bare(ledger: &Mutex<Ledger>, from: usize, to: usize) {
    let mut ledger = ledger.lock();
    ledger.balances[from] -= 1;
    ledger.balances[to] += 1;
    ledger.transfers += 1;
}

#[inline(never)]
fn transfer_ours(ledger: &TxMutex<Ledger>, from: usize, to: usize) {
    let transfer = ledger.update(|tx| {
        let mut ledger = tx.fields();
        ledger.balances[from] -= 1;
        ledger.balances[to] += 1;
        *ledger.transfers += 1;
    });
    transfer.unwrap();
}

fn transfers<L: From<Ledger> + 'static>(
    name: &'static str,
    transfer: impl Fn(&L, usize, usize) + 'static,
) -> Contender {
    let ledger = L::from(Ledger {
        balances: vec![0; SLOTS],
        transfers: 0,
    });
    let mut rng = fastrand::Rng::with_seed(1);
    Contender::new(name, move || {
        transfer(&ledger, rng.usize(..SLOTS), rng.usize(..SLOTS))
    })
}

/// 30 fields, 10 of them collections.
#[derive(Default, Rollback)]
#[rustfmt::skip]
struct Wide(
    u64, u64, u64, u64, u64, u64, u32, u32, u32, u32,
    usize, usize, f64, f64, bool, bool, String, String, Option<u64>, Option<String>,
    Vec<u64>, Vec<String>, VecDeque<u64>, VecDeque<String>, HashMap<u64, u64>,
    HashMap<String, Vec<u8>>, BTreeMap<u64, u64>, BTreeMap<String, String>, HashSet<String>, BTreeSet<u64>,
);

#[inline(never)]
fn one_field_bare(wide: &Mutex<Wide>) {
    wide.lock().0 += 1;
}

#[inline(never)]
fn one_field_ours(wide: &TxMutex<Wide>) {
    wide.update(|tx| *tx.fields().0 += 1).unwrap();
}

pub fn run(suite: &mut Suite<'_>) {
    suite.compare("transfer between `Vec` slots", || {
        vec![
            transfers("", transfer_ours),
            transfers("bare", transfer_bare).target(1.5),
        ]
    });
    suite.compare("one field of 30", || {
        let (ours, bare) = (TxMutex::default(), Mutex::default());
        vec![
            Contender::new("", move || one_field_ours(black_box(&ours))),
            Contender::new("bare", move || one_field_bare(black_box(&bare))).target(2.0),
        ]
    });
}
