//! One transaction over 1,000,000 elements beside one over 100,000. Linear time gives a ratio of 10.

use unwound::{Edit, TxMutex};

use crate::state::{State, User};
use crate::work::{Contender, Work};

fn work(name: &str, commit: bool, change: fn(&mut Edit<'_, State>, usize)) -> Work {
    let contender = move |name, len| {
        let lock = TxMutex::new(State::new(len));
        Contender::new(name, move || {
            let mut tx = lock.begin().unwrap();
            change(&mut tx.edit(), len);
            if commit {
                tx.commit().unwrap()
            } else {
                tx.rollback()
            }
        })
    };
    let end = if commit { "committed" } else { "rolled back" };
    let contenders = move || vec![contender("", 1_000_000), contender("100,000", 100_000)];
    Work::new(format!("1,000,000 {name}, {end}"), contenders)
        .counted(None)
        .uncharted()
}

pub fn works() -> Vec<Work> {
    let mut works = Vec::new();
    for commit in [true, false] {
        works.push(work("`Vec` writes", commit, |tx, len| {
            let mut state = tx.fields();
            (0..len).for_each(|i| state.balances[i] += 1);
        }));
        works.push(work("`HashMap` writes", commit, |tx, len| {
            tx.fields()
                .users
                .extend((0..len as u64).map(|key| (key, User::default())));
        }));
    }
    works.push(work("through `VecDeque::retain`", false, |tx, _| {
        tx.fields().queue.retain(|n| n % 2 == 0)
    }));
    works.push(work("through `Vec::drain`", false, |tx, len| {
        drop(tx.fields().balances.drain(..len / 2))
    }));
    works.push(work("through `HashMap::retain`", false, |tx, _| {
        tx.fields().users.retain(|n, _| n % 2 == 0)
    }));
    works
}
