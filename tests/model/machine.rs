//! Random transactions and savepoints, beside a plain copy that is cloned and restored.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use unwound::{Edit, TxMutex};

use crate::config::{for_all, quietly};
use crate::ending::{EXITS, Exit, FORMS, succeeds};
use crate::subjects::{LIMIT, Op, Subject};
use crate::touchy;

#[derive(Clone, Debug)]
enum Step {
    Op(Op),
    Savepoint(Vec<Step>, Exit),
}

fn exits() -> impl Strategy<Value = Exit> {
    prop_oneof![Just(Exit::Commit), select(&EXITS)]
}

fn steps(rows: usize) -> impl Strategy<Value = Vec<Step>> {
    let op = (0..rows, 0..1000_usize, 0..LIMIT, 0..LIMIT)
        .prop_map(|(row, inner, a, b)| Step::Op(Op { row, inner, a, b }));
    let step = op.prop_recursive(3, 12, 4, |step| {
        (vec(step, 0..5), exits()).prop_map(|(steps, exit)| Step::Savepoint(steps, exit))
    });
    vec(step, 0..8)
}

/// Runs `attempt` with the model, and restores the model if it does not commit.
fn or_restore<S: Subject>(model: &mut S, exit: Exit, attempt: impl FnOnce(&mut S) -> bool) {
    let saved = model.clone();
    assert_eq!(attempt(model), exit == Exit::Commit);
    if exit != Exit::Commit {
        *model = saved;
    }
}

fn run<S: Subject>(tx: &mut Edit<'_, S>, model: &mut S, steps: &[Step]) {
    for step in steps {
        match step {
            // An argument out of range must panic on both sides, and the transaction goes on.
            &Step::Op(op) => assert_eq!(
                quietly(|| S::logged(tx, op)).ok(),
                quietly(|| model.plain(op)).ok(),
                "{}",
                S::ROWS[op.row],
            ),
            Step::Savepoint(steps, exit) => or_restore(model, *exit, |model| {
                succeeds(|| {
                    tx.savepoint(|tx| {
                        run(tx, model, steps);
                        exit.take()
                    })
                })
            }),
        }
        assert_eq!(S::seen(tx), model.seen());
    }
}

pub fn check<S: Subject>() {
    let transaction = (select(&FORMS), steps(S::ROWS.len()), exits());
    for_all((0..LIMIT, vec(transaction, 1..4)), |(len, transactions)| {
        let live = touchy::live();
        let (lock, mut model) = (TxMutex::new(S::build(len)), S::build(len));
        for (form, steps, exit) in transactions {
            or_restore(&mut model, exit, |model| {
                succeeds(|| {
                    form.run(&lock, |tx| {
                        run(tx, model, &steps);
                        exit.take()
                    })
                })
            });
            assert_eq!(lock.read().unwrap().seen(), model.seen());
        }
        drop((lock, model));
        assert_eq!(touchy::live(), live, "elements leaked");
    });
}
