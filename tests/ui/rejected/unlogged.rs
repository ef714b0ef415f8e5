use std::collections::{HashMap, HashSet};
use unwound::{Edit, Rollback, Transaction, TxMutex};

#[derive(Clone, Rollback)]
pub struct State { pub count: u32, pub items: Vec<u32> }

pub fn field(tx: &mut Edit<'_, State>) { tx.count += 1; }
pub fn whole(tx: &mut Edit<'_, State>) -> Vec<u32> { std::mem::take(&mut tx.items) }
pub fn guard(tx: &mut Transaction<'_, Vec<u32>>) { tx.push(1); }
pub fn slice(tx: &mut Edit<'_, Vec<u32>>) { tx.fill(0); }
pub fn range(tx: &mut Edit<'_, Vec<u32>>) { tx[..2].fill(0); }
pub fn map(tx: &mut Edit<'_, HashMap<u32, u32>>) { let _: &mut HashMap<_, _> = tx; }
pub fn set(tx: &mut Edit<'_, HashSet<u32>>) { **tx = HashSet::new(); }
pub fn displaced(tx: &mut Edit<'_, Vec<u32>>) { *tx.pop().unwrap() = 1; }
pub fn inside(tx: &mut Edit<'_, u32>) { *tx.value = 1; }
pub fn reader(lock: &TxMutex<u32>) { *lock.read().unwrap() = 1; }

fn main() {}
