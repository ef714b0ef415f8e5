//! Makes each call into user code panic in turn: in the body, in the rollback and after the commit.

use unwound::{Edit, Error, TxMutex};

use crate::config::quietly;
use crate::ending::{EXITS, Exit, FORMS, Form, Leaving};
use crate::subjects::{Op, Subject};
use crate::touchy::{self, Fired};

/// Three fill a small hash table, so that the next insertion grows it.
const LEN: u8 = 3;
const ARGUMENTS: [(u8, u8); 4] = [(0, 2), (1, 3), (2, 1), (5, 4)];

/// What stands between the operation and the transaction's exit.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Wrapper {
    Nothing,
    Savepoint,
    /// The user catches the operation's panic, and goes on.
    Catch,
}

#[derive(Clone, Copy, Debug)]
struct Trial {
    op: Op,
    form: Form,
    exit: Exit,
    wrapper: Wrapper,
    repeats: bool,
}

impl Trial {
    fn body<S: Subject>(self, tx: &mut Edit<'_, S>) -> Result<(), Error> {
        let operate = |tx: &mut Edit<'_, S>| drop(touchy::body(|| S::logged(tx, self.op)));
        match self.wrapper {
            Wrapper::Nothing => operate(tx),
            Wrapper::Catch => drop(unwound::catch(|| operate(tx))),
            Wrapper::Savepoint => tx.savepoint(|tx| {
                operate(tx);
                self.exit.take()
            })?,
        }
        self.exit.take()
    }

    /// Fails the call after the first `calls`. Returns whether there was one.
    fn run<S: Subject>(self, calls: usize) -> bool {
        let live = touchy::live();
        let lock = TxMutex::new(S::build(LEN));
        touchy::arm(calls, self.repeats);
        let result = quietly(|| self.form.run(&lock, |tx| self.body(tx)));
        let fired = touchy::disarm();
        let row = S::ROWS[self.op.row];
        let context = format!("`{row}`, {self:?}, call {calls}, {fired:?}");

        let mut model = S::build(LEN);
        let old = model.seen();
        let in_range = quietly(|| model.plain(self.op)).is_ok();
        let finished = in_range && !fired.in_body;
        let commits = finished && self.exit == Exit::Commit && !fired.compare_outside_body;
        match lock.into_inner() {
            Ok(state) if commits => assert_eq!(state.seen(), model.seen(), "{context}"),
            Ok(state) => assert_eq!(state.seen(), old, "{context}"),
            // Only a key that cannot be compared stops an undo.
            Err(poison) => assert!(fired.compare_outside_body, "{poison}: {context}"),
        }
        if finished && self.exit == Exit::Panic {
            let first_panic = result.unwrap_err().downcast::<Leaving>();
            assert!(first_panic.is_ok(), "a second panic took over: {context}");
        }
        drop(model);
        if !std_leaks::<S>(row, fired) {
            assert_eq!(touchy::live(), live, "elements leaked: {context}");
        }
        fired.any
    }
}

/// When a destructor panics as std drops a whole hash table, std leaks the other elements.
fn std_leaks<S>(row: &str, fired: Fired) -> bool {
    let name = std::any::type_name::<S>();
    let whole = row.contains(".set(") || row.contains(".to_mut()");
    fired.drop && whole && name.contains("Hash")
}

pub fn check<S: Subject>() {
    let mut faults = 0;
    for row in 0..S::ROWS.len() {
        let reaches_inside = S::ROWS[row].contains("op.inner()");
        for inner in 0..if reaches_inside { S::INNER_ROWS } else { 1 } {
            for (a, b) in ARGUMENTS {
                let inner = inner * 8;
                for trial in trials(Op { row, inner, a, b }) {
                    faults += (0..).take_while(|&calls| trial.run::<S>(calls)).count();
                }
            }
        }
    }
    println!("{faults} injected faults");
    assert!(faults > S::ROWS.len());
}

fn trials(op: Op) -> Vec<Trial> {
    let mut trials = Vec::new();
    for wrapper in [Wrapper::Nothing, Wrapper::Savepoint, Wrapper::Catch] {
        // A commit after a caught panic keeps whatever part of the operation ran, as in std.
        for &exit in &EXITS[usize::from(wrapper == Wrapper::Catch)..] {
            for (form, repeats) in FORMS.into_iter().flat_map(|f| [(f, false), (f, true)]) {
                trials.push(Trial {
                    op,
                    form,
                    exit,
                    wrapper,
                    repeats,
                });
            }
        }
    }
    trials
}
