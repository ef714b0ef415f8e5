//! `#[rollback(shared)]`. The derive's warning is in `ui/`.

use std::collections::BTreeSet;
use std::fs::File;
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Mutex};

use support::{assert_mentions, fail, poison_of};
use unwound::{Edit, Rollback, TxMutex};

#[derive(Rollback)]
struct Journal {
    lines: u32,
    #[rollback(shared)]
    file: File,
    #[rollback(shared)]
    wire: Sender<u8>,
    #[rollback(shared, check = is_small)]
    index: Arc<Mutex<BTreeSet<u8>>>,
}

fn is_small(index: &Arc<Mutex<BTreeSet<u8>>>) -> Result<(), &'static str> {
    (index.lock().unwrap().len() < 2)
        .then_some(())
        .ok_or("too large")
}

fn journal() -> TxMutex<Journal> {
    TxMutex::new(Journal {
        lines: 0,
        file: File::open(std::env::current_exe().unwrap()).unwrap(),
        wire: channel().0,
        index: Arc::default(),
    })
}

#[test]
fn a_failure_after_any_use_poisons_and_a_commit_does_not() {
    let uses: [fn(&mut Edit<'_, Journal>); 5] = [
        |tx| _ = tx.fields().file.set_len(0),
        |tx| _ = tx.fields().wire.send(1),
        |tx| _ = tx.fields().index.lock().unwrap().insert(1),
        |tx| *tx.fields().wire = channel().0,
        |tx| {
            tx.savepoint(|tx| anyhow::Ok(_ = tx.fields().wire.send(1)))
                .unwrap()
        },
    ];
    for touch in uses {
        let lock = journal();
        lock.update(touch).unwrap();
        lock.transact(|tx| (*tx.fields().lines += 1, touch(tx), fail()).2)
            .unwrap_err();
        assert_mentions(poison_of(lock.read()).undo_error(), &["`shared`"]);
        assert_eq!(lock.lock_ignoring_poison().unwrap().lines, 0);
    }
}

#[test]
fn a_failure_that_leaves_the_field_alone_stays_healthy() {
    let lock = journal();
    let failed = lock.transact(|tx| {
        let mut journal = tx.fields();
        *journal.lines += 1;
        assert_mentions(&journal.wire, &["Sender"]);
        fail()
    });
    assert!(failed.is_err() && !lock.is_poisoned());
}

#[test]
fn a_use_runs_the_fields_check() {
    let refused = journal().update(|tx| tx.fields().index.lock().unwrap().extend([1, 2]));
    assert_eq!(poison_of(refused).message(), Some("too large"));
}
