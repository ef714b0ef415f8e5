//! Makes each call into user code panic in turn: in the body, in the rollback and after the commit.

use std::cell::Cell;

use unwound::{Edit, Error, TxMutex};

use crate::config::quietly;
use crate::effects;
use crate::ending::{EXITS, Exit, FORMS, Form, Leaving};
use crate::seen::Numbers;
use crate::subjects::{Op, Subject};
use crate::touchy::{self, Fired};

/// Three fill a small hash table, so that the next insertion grows it.
const LEN: u8 = 3;
const ARGUMENTS: [(u8, u8); 4] = [(0, 2), (1, 3), (2, 1), (5, 4)];

/// Rows with one of these make several writes, and a caught panic keeps those that came before it.
const SEVERAL_CALLS: [&str; 6] = [
    "for_each",
    "and_modify",
    "on_entry",
    "edit_or_default",
    "to_mut",
    "op.inner()",
];

/// What stands between the operation and the transaction's exit.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Wrapper {
    Nothing,
    Savepoint,
    /// The user catches the operation's panic, and goes on.
    Catch,
}

/// What the plain value does.
struct Expected {
    old: Numbers,
    without_op: Numbers,
    /// `None` if the arguments are out of range.
    with_op: Option<Numbers>,
    claims: Vec<effects::Due>,
}

impl Expected {
    fn of<S: Subject>(earlier: &[Op], op: Op) -> Self {
        let mut model = S::build(LEN);
        let old = model.seen();
        earlier.iter().for_each(|&op| drop(model.plain(op)));
        Self {
            old,
            without_op: model.seen(),
            with_op: quietly(|| model.plain(op)).ok().map(|_| model.seen()),
            claims: effects::take_since(0),
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct Trial<'a> {
    /// What the transaction does first, with no fault.
    earlier: &'a [Op],
    op: Op,
    form: Form,
    exit: Exit,
    wrapper: Wrapper,
    repeats: bool,
}

impl Trial<'_> {
    fn body<S: Subject>(self, tx: &mut Edit<'_, S>, reached: &Cell<bool>) -> Result<(), Error> {
        for &op in self.earlier {
            touchy::unarmed(|| S::logged(tx, op));
        }
        let operate = |tx: &mut Edit<'_, S>| drop(touchy::body(|| S::logged(tx, self.op)));
        let exit = || {
            reached.set(true);
            self.exit.take()
        };
        match self.wrapper {
            Wrapper::Nothing => operate(tx),
            Wrapper::Catch => drop(unwound::catch(|| operate(tx))),
            Wrapper::Savepoint => tx.savepoint(|tx| {
                operate(tx);
                exit()
            })?,
        }
        exit()
    }

    /// Fails the call after the first `calls`. If there was one, says whether the exit was reached.
    fn run<S: Subject>(self, calls: usize, expected: &Expected) -> Option<bool> {
        let (live, reached) = (touchy::live(), Cell::new(false));
        let lock = TxMutex::new(S::build(LEN));
        touchy::arm(calls, self.repeats);
        let result = quietly(|| self.form.run(&lock, |tx| self.body(tx, &reached)));
        let fired = touchy::disarm();
        let row = S::ROWS[self.op.row];
        let context = || format!("`{row}`, {self:?}, call {calls}, {fired:?}");

        let finished = expected.with_op.is_some() && !fired.in_body;
        let reaches_commit = finished || self.wrapper == Wrapper::Catch;
        let commits = reaches_commit && self.exit == Exit::Commit && !fired.compare_outside_body;
        let mut is_kept = false;
        match lock.into_inner().map(|state| state.seen()) {
            Ok(state) if commits => {
                // A spare value or an argument may be dropped when all of the change is made.
                is_kept = finished || (fired.drop && state != expected.without_op);
                let with_op = expected.with_op.as_ref().filter(|_| is_kept);
                let expected = with_op.unwrap_or(&expected.without_op);
                assert_eq!(&state, expected, "{}", context());
            }
            Ok(state) => assert_eq!(state, expected.old, "{}", context()),
            Err(poison) => {
                let reason = poison.report().undo_error().unwrap_or_default();
                let is_due = self.may_poison(row, fired, reason);
                assert!(is_due, "{reason}: {}", context());
            }
        }
        effects::expect(&expected.claims);
        if !is_kept {
            effects::fail_since(0);
        }
        effects::settle(&context);
        if finished && self.exit == Exit::Panic {
            let first_panic = result.unwrap_err().downcast::<Leaving>();
            assert!(
                first_panic.is_ok(),
                "a second panic took over: {}",
                context()
            );
        }
        if !std_leaks::<S>(row, fired) {
            assert_eq!(touchy::live(), live, "elements leaked: {}", context());
        }
        fired.any.then_some(reached.get())
    }

    /// Fails each call in turn, with each of `exits`. Returns the number of faults.
    fn run_all<S: Subject>(self, exits: &[Exit], expected: &Expected) -> usize {
        // A fault that comes before the exit is the same trial whichever exit that is.
        let (mut faults, mut before_exit) = (0, 0);
        for &exit in exits {
            for calls in before_exit.. {
                match (Self { exit, ..self }).run::<S>(calls, expected) {
                    Some(false) if calls == before_exit => before_exit += 1,
                    Some(_) => {}
                    None => break,
                }
                faults += 1;
            }
        }
        faults
    }

    fn may_poison(self, row: &str, fired: Fired, reason: &str) -> bool {
        // An `extend` has a log of its own, which is merged with those of the elements.
        let merges = !self.earlier.is_empty() && reason.contains("merging a savepoint");
        let reorders = reason.contains("while a heap was reordered");
        // A key that cannot be compared stops an undo, and so does a panic in one of the user's.
        fired.compare_outside_body
            || (fired.compare && (merges || reorders))
            || (fired.any && row.contains(".apply("))
    }
}

/// When a destructor panics as std drops a whole hash table, std leaks the other elements.
fn std_leaks<S>(row: &str, fired: Fired) -> bool {
    let name = std::any::type_name::<S>();
    let whole = [".set(", ".claim_replace(", ".to_mut()"]
        .iter()
        .any(|call| row.contains(call));
    fired.drop && whole && name.contains("Hash")
}

/// Writes that give the elements logs: one by `edit`, one by a clone, and one by both.
fn element_writes<S: Subject>() -> Vec<Op> {
    let writes = [
        (".edit(", 0),
        (".get_mut(", 1),
        (".edit(", 2),
        (".get_mut(", 2),
    ];
    let find = |(call, a): (&'static str, u8)| {
        let is_it =
            move |&row: &usize| S::ROWS[row].contains(call) && S::ROWS[row].contains("bump");
        (0..S::ROWS.len()).filter(is_it).map(move |row| Op {
            row,
            inner: 0,
            a,
            b: 0,
            serial: 0,
        })
    };
    writes.into_iter().flat_map(find).collect()
}

pub fn check<S: Subject>() {
    let (mut faults, earlier) = (0, element_writes::<S>());
    for (row, text) in S::ROWS.iter().enumerate() {
        let reaches_inside = text.contains("op.inner()");
        for inner in 0..if reaches_inside { S::INNER_ROWS } else { 1 } {
            for (a, b) in ARGUMENTS {
                let op = Op {
                    row,
                    inner: inner * 8,
                    a,
                    b,
                    serial: 1,
                };
                faults += try_op::<S>(&[], op, &FORMS);
                // A debug build has time for an element with both logs, and for one that is missing.
                if !earlier.is_empty() && (a >= 2 || !cfg!(debug_assertions)) {
                    faults += try_op::<S>(&earlier, op, &[Form::Closure]);
                }
            }
        }
    }
    println!("{faults} injected faults");
    assert!(faults > S::ROWS.len());
}

fn try_op<S: Subject>(earlier: &[Op], op: Op, forms: &[Form]) -> usize {
    let (mut faults, expected) = (0, Expected::of::<S>(earlier, op));
    let is_one_call = !(SEVERAL_CALLS.iter()).any(|call| S::ROWS[op.row].contains(call));
    for wrapper in [Wrapper::Nothing, Wrapper::Savepoint, Wrapper::Catch] {
        let exits = &EXITS[usize::from(wrapper == Wrapper::Catch && !is_one_call)..];
        for (&form, repeats) in forms.iter().flat_map(|form| [(form, false), (form, true)]) {
            let trial = Trial {
                earlier,
                op,
                form,
                exit: exits[0],
                wrapper,
                repeats,
            };
            faults += trial.run_all::<S>(exits, &expected);
        }
    }
    faults
}
