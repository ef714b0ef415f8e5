use support::{Connection, Even, boom, panics, poison_of, violation_of};
use unwound::{Cause, TxCell};

#[test]
fn it_commits_checks_and_rolls_back() {
    let mut cell = TxCell::new(Even(0));
    cell.update(|tx| *tx.fields().0 = 2).unwrap();
    violation_of(cell.update(|tx| *tx.fields().0 = 3));
    panics(|| cell.update(|tx| (*tx.fields().0 = 4, boom())));
    *cell.begin().unwrap().fields().0 = 6;
    assert_eq!(cell.read().unwrap(), &Even(2));
}

#[test]
fn it_keeps_state_whole_inside_a_lock_that_does_not_poison() {
    let lock = parking_lot::Mutex::new(TxCell::new(Connection::default()));
    panics(|| lock.lock().update(|tx| (*tx.fields().sent += 1, boom())));
    assert_eq!(lock.lock().read().unwrap().sent, 0);
    panics(|| {
        lock.lock()
            .update(|tx| (tx.fields().socket.push(1), boom()))
    });
    poison_of(lock.lock().read());
    poison_of(lock.lock().update(|_| ()));
}

#[test]
fn a_forgotten_transaction_shows_at_the_next_call() {
    let mut cell = TxCell::new(0);
    let mut tx = cell.begin().unwrap();
    *tx.edit() = 1;
    std::mem::forget(tx);
    assert_eq!(poison_of(cell.read()).cause(), Cause::Forgotten);
    cell.clear_poison();
    assert_eq!(cell.update(|tx| **tx).unwrap(), 1);
}
