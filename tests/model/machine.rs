//! Random transactions and savepoints, beside a plain copy that is cloned and restored.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use unwound::{Edit, TxMutex};

use crate::config::{for_many, quietly};
use crate::ending::{EXITS, Exit, FORMS, Form, succeeds};
use crate::subjects::{LIMIT, Op, Subject};
use crate::{effects, touchy};

#[derive(Clone, Debug)]
enum Step {
    Op(Op),
    /// The operation, on the `&mut` that `irreversible` gives.
    Irreversible(Op),
    Hook {
        on_commit: bool,
    },
    Savepoint(Vec<Step>, Exit),
}

type Transaction = (Form, Vec<Step>, Exit);

fn exits() -> impl Strategy<Value = Exit> {
    prop_oneof![Just(Exit::Commit), select(&EXITS)]
}

fn steps(rows: usize) -> impl Strategy<Value = Vec<Step>> {
    let leaf = (0..rows, 0..1000_usize, 0..LIMIT, 0..LIMIT, 0..64_u8);
    let leaf = leaf.prop_map(|(row, inner, a, b, kind)| {
        let op = Op {
            row,
            inner,
            a,
            b,
            serial: 0,
        };
        match kind {
            63 => Step::Irreversible(op),
            57.. => Step::Hook {
                on_commit: kind % 2 == 0,
            },
            _ => Step::Op(op),
        }
    });
    let step = leaf.clone().prop_recursive(3, 12, 4, |step| {
        (vec(step, 0..5), exits()).prop_map(|(steps, exit)| Step::Savepoint(steps, exit))
    });
    // A log has room for eight changes, and then spills to the heap.
    let long = vec(leaf, 12..30);
    let long_savepoint = (long.clone(), exits(), long.clone())
        .prop_map(|(inner, exit, outer)| [outer, vec![Step::Savepoint(inner, exit)]].concat());
    prop_oneof![8 => vec(step, 0..8), 1 => long, 1 => long_savepoint]
}

fn cases(rows: usize) -> BoxedStrategy<(u8, Vec<Transaction>)> {
    (0..LIMIT, vec((select(&FORMS), steps(rows), exits()), 1..4)).boxed()
}

struct Model<S> {
    value: S,
    /// How many operations there have been, and how many of them were irreversible.
    ops: usize,
    irreversible: usize,
    /// A scope failed after an irreversible write.
    poisoned: bool,
}

impl<S: Subject> Model<S> {
    /// Runs a transaction or savepoint, and restores the model if it does not succeed. Returns
    /// whether it did, and whether it leaves a value that the model cannot know.
    fn scope(&mut self, attempt: impl FnOnce(&mut Self) -> bool) -> (bool, bool) {
        let (saved, irreversible, mark) = (self.value.clone(), self.irreversible, effects::mark());
        if attempt(self) {
            return (true, false);
        }
        self.value = saved;
        effects::fail_since(mark);
        let is_lost = self.irreversible > irreversible;
        self.poisoned |= is_lost;
        (false, is_lost)
    }

    /// An argument out of range must panic on both sides, and the transaction goes on.
    fn compare(&mut self, op: Op, real: impl FnOnce(Op) -> Vec<usize>) {
        self.ops += 1;
        let op = Op {
            serial: self.ops,
            ..op
        };
        let (real, expected) = (quietly(|| real(op)), quietly(|| self.value.plain(op)));
        assert_eq!(real.ok(), expected.ok(), "{}", S::ROWS[op.row]);
    }

    fn run(&mut self, tx: &mut Edit<'_, S>, steps: &[Step]) {
        for step in steps {
            match *step {
                Step::Op(op) => self.compare(op, |op| S::logged(tx, op)),
                Step::Irreversible(op) => {
                    let mark = effects::mark();
                    self.irreversible += 1;
                    self.compare(op, |op| tx.irreversible().plain(op));
                    // Both sides were plain, so there are no claims.
                    effects::take_since(mark);
                }
                Step::Hook { on_commit } => effects::hook(tx, on_commit),
                Step::Savepoint(ref steps, exit) => {
                    let (kept, is_lost) = self.scope(|model| {
                        succeeds(|| {
                            tx.savepoint(|tx| {
                                model.run(tx, steps);
                                exit.take()
                            })
                        })
                    });
                    assert_eq!(kept, exit == Exit::Commit);
                    if is_lost {
                        self.value = S::clone(tx);
                    }
                }
            }
            assert_eq!(S::seen(tx), self.value.seen());
        }
    }

    fn transact(&mut self, lock: &TxMutex<S>, (form, steps, exit): Transaction) {
        let (committed, is_lost) = self.scope(|model| {
            succeeds(|| {
                form.run(lock, |tx| {
                    model.run(tx, &steps);
                    exit.take()
                })
            })
        });
        assert_eq!(committed, exit == Exit::Commit && !self.poisoned);
        assert_eq!(lock.is_poisoned(), self.poisoned, "the poison");
        effects::settle(&String::new);
        if is_lost {
            lock.clear_poison();
            (self.value, self.poisoned) = (lock.read().unwrap().clone(), false);
        }
        assert_eq!(lock.read().unwrap().seen(), self.value.seen());
    }
}

fn run_case<S: Subject>((len, transactions): (u8, Vec<Transaction>)) {
    effects::clear();
    let (live, lock) = (touchy::live(), TxMutex::new(S::build(len)));
    let mut model = Model {
        value: S::build(len),
        ops: 0,
        irreversible: 0,
        poisoned: false,
    };
    for transaction in transactions {
        model.transact(&lock, transaction);
    }
    drop((lock, model));
    assert_eq!(touchy::live(), live, "elements leaked");
}

pub fn check<S: Subject>(count: u32) {
    // A pointer, so that the runner is compiled once for all subjects.
    for_many(count, cases(S::ROWS.len()), run_case::<S> as fn(_));
}
