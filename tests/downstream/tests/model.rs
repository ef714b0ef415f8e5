//! A user's own loom models.

#![cfg(loom)]

use std::sync::Arc;

use downstream::{Hall, sell, sell_racily};
use locks::{Error, TxMutex};

fn two_sales(sell: fn(&TxMutex<Hall>, &str) -> Result<(), Error>) {
    loom::model(move || {
        let hall = Arc::new(TxMutex::new(Hall::default()));
        let shared = Arc::clone(&hall);
        let other = loom::thread::spawn(move || sell(&shared, "other"));
        sell(&hall, "main").unwrap();
        other.join().unwrap().unwrap();
        let sold = hall.read().unwrap().sold;
        assert_eq!(sold, 2, "a sale was lost");
    });
}

#[test]
fn one_transaction_loses_no_sale() {
    two_sales(sell);
}

#[test]
#[should_panic = "a sale was lost"]
fn loom_finds_the_lost_update() {
    two_sales(sell_racily);
}
