//! Seats for a show, as a user would write them. The derive's output must pass this crate's lints.

use std::collections::HashMap;

use locks::{Error, Rollback, TxMutex};

/// Who sits where.
#[derive(Debug, Default, PartialEq, Rollback)]
#[rollback(crate = locks, check = Self::is_in_step)]
pub struct Hall {
    /// How many seats are sold.
    pub sold: usize,
    /// The holder of each sold seat.
    pub seats: HashMap<usize, String>,
    stage: Stage,
    takings: Tally<u64>,
    marker: Marker,
}

/// An enum, which is undone by snapshot.
#[derive(Clone, Debug, Default, PartialEq, Rollback)]
#[rollback(crate = locks)]
pub enum Stage {
    /// Nothing is on.
    #[default]
    Dark,
    /// This play is on.
    Showing(String),
}

/// A generic tuple struct, with a field of each mode.
#[derive(Debug, Default, PartialEq, Rollback)]
#[rollback(crate = locks)]
pub struct Tally<T>(
    pub T,
    #[rollback(snapshot)] Vec<T>,
    #[rollback(poison)] u8,
    #[rollback(skip)] u8,
);

/// A unit struct.
#[derive(Debug, Default, PartialEq, Rollback)]
#[rollback(crate = locks)]
pub struct Marker;

impl Hall {
    fn is_in_step(&self) -> Result<(), &'static str> {
        (self.sold == self.seats.len())
            .then_some(())
            .ok_or("a seat is miscounted")
    }
}

impl HallFields<'_> {
    /// Gives the next seat to `name`.
    pub fn sell(&mut self, name: &str) {
        self.seats.insert(*self.sold, name.to_owned());
        *self.sold += 1;
    }
}

/// Sells a seat in one transaction.
///
/// # Errors
///
/// If the lock is poisoned.
pub fn sell(hall: &TxMutex<Hall>, name: &str) -> Result<(), Error> {
    hall.update(|tx| tx.fields().sell(name))
}

/// A bug: it unlocks between choosing the seat and selling it, so a sale can be lost.
///
/// # Errors
///
/// If the lock is poisoned.
pub fn sell_racily(hall: &TxMutex<Hall>, name: &str) -> Result<(), Error> {
    let seat = hall.read()?.sold;
    hall.update(|tx| {
        let mut hall = tx.fields();
        hall.seats.insert(seat, name.to_owned());
        *hall.sold = seat + 1;
    })
}
