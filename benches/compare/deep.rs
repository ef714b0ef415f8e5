//! A write inside an element of a `Deep` map, as that element grows.

use std::collections::HashMap;
use std::hint::black_box;

use unwound::tracked::{Deep, Tracked};
use unwound::{Rollback, TxMutex};

use crate::work::{Contender, Work, with_commas};

#[derive(Clone, Rollback)]
#[rollback(tracked)]
struct Account {
    total: u64,
    lots: Tracked<Vec<u64>>,
}

/// It pops the lot again, so that the account keeps its size.
fn push_a_lot(name: &'static str, lots: usize) -> Contender {
    let account = Account {
        total: 0,
        lots: vec![0; lots].into(),
    };
    let accounts: TxMutex<Tracked<_, Deep>> = TxMutex::new(HashMap::from([(1, account)]).into());
    Contender::new(name, move || {
        let pushed = black_box(&accounts).update(|accounts| {
            let account = accounts.get_mut(&1).unwrap();
            account.lots.push(1);
            account.total += black_box(&mut account.lots).pop().unwrap();
        });
        pushed.unwrap();
    })
}

pub fn works() -> Vec<Work> {
    Vec::from([5_000, 500_000].map(|lots| {
        let name = format!(
            "tracked: a push inside an account of {} lots",
            with_commas(lots)
        );
        Work::new(name, move || {
            vec![push_a_lot("", lots), push_a_lot("one of 50", 50)]
        })
        .uncharted()
    }))
}
