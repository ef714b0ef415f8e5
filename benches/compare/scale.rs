//! One transaction of 1,000,000 changes beside one of 100,000. Linear time gives a ratio of 10.

use std::collections::HashMap;

use unwound::{Edit, Rollback, TxMutex};

use crate::harness::{Contender, Suite};

fn compare<T: Rollback + 'static>(
    suite: &mut Suite<'_>,
    work: &str,
    commit: bool,
    build: fn(usize) -> T,
    change: fn(&mut Edit<'_, T>, usize),
) {
    let contender = |name, changes| {
        let lock = TxMutex::new(build(changes));
        Contender::new(name, move || {
            let mut tx = lock.begin().unwrap();
            change(&mut tx.edit(), changes);
            if commit {
                tx.commit().unwrap()
            } else {
                tx.rollback()
            }
        })
    };
    let end = if commit { "committed" } else { "rolled back" };
    suite.compare(&format!("1,000,000 {work}, {end}"), || {
        vec![contender("", 1_000_000), contender("100,000", 100_000)]
    });
}

pub fn run(suite: &mut Suite<'_>) {
    let vec = |len| Vec::from_iter(0..len);
    let map = |len| HashMap::<usize, usize>::from_iter((0..len).zip(0..));
    for commit in [true, false] {
        compare(suite, "`Vec` writes", commit, vec, |tx, n| {
            (0..n).for_each(|i| tx[i] += 1)
        });
        compare(suite, "`HashMap` writes", commit, map, |tx, n| {
            tx.extend((0..n).zip(1..))
        });
    }
    compare(suite, "through `Vec::retain`", false, vec, |tx, _| {
        tx.retain(|n| n % 2 == 0)
    });
    compare(suite, "through `Vec::drain`", false, vec, |tx, n| {
        drop(tx.drain(..n / 2))
    });
    compare(suite, "through `HashMap::retain`", false, map, |tx, _| {
        tx.retain(|n, _| n % 2 == 0)
    });
}
